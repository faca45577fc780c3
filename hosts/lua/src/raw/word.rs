//! A Lua value as builtins see it.

use super::hold::Slot;
use primop::{Error, ErrorKind, Object, Peek, Result};
use std::cell::Cell;
use std::mem::{self, ManuallyDrop};

/// Up to this length, an argument that is a string gets no slot. If it goes back into Lua, it is
/// copied.
pub(super) const SHORT: usize = 128;

/// An empty vector with room, which saves calls with several results their allocations.
#[allow(clippy::box_collection)]
pub(super) type Spare = Cell<Option<Box<Vec<Word<'static>>>>>;

/// No field has a destructor, so that dropping a scalar is one comparison. Those that own something
/// come last.
pub(super) enum Word<'f> {
    Nil,
    Bool(bool),
    Int(i64),
    Float(f64),
    /// An argument's own string, which lives as long as the call.
    Str(&'f str),
    Bytes(&'f [u8]),
    /// A claim on a slot, which the word gives up when dropped.
    Held(Form, Slot<'f>),
    /// It finds its userdata by its identity, or gets one when it goes into Lua.
    Object {
        is_callable: bool,
        object: ManuallyDrop<Object>,
    },
    /// The results of one call, boxed to keep a word small.
    #[allow(clippy::box_collection)]
    Several(ManuallyDrop<Box<Vec<Self>>>, &'f Spare),
}

/// What is in a slot.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    Str,
    Bytes,
    /// A table that is empty or has items. It may have other keys too.
    List,
    Map,
    /// A table without items that is wanted as a map, and may be empty.
    Table,
    Function,
    /// An object in Luau, which could not make its userdata again in the middle of a step.
    Object,
    Userdata,
    Finalized,
    Thread,
    /// One of the types that only some Luas have.
    Other,
}

impl<'f> Word<'f> {
    #[inline(always)]
    pub(super) fn object(object: Object, is_callable: bool) -> Self {
        Self::Object { is_callable, object: ManuallyDrop::new(object) }
    }

    /// Several results, to begin with none.
    #[inline]
    pub(super) fn several(spare: &'f Spare, fill: impl FnOnce(&mut Vec<Self>)) -> Self {
        // SAFETY: it is empty, so it borrows nothing.
        let mut words: Box<Vec<Self>> = unsafe { mem::transmute(spare.take().unwrap_or_default()) };
        fill(&mut words);
        Self::Several(ManuallyDrop::new(words), spare)
    }

    #[inline(always)]
    pub(super) fn look(&self) -> Peek<'_> {
        match self {
            Self::Nil => Peek::Nil,
            Self::Bool(value) => Peek::Bool(*value),
            Self::Int(value) => Peek::Int(*value),
            Self::Float(value) => Peek::Float(*value),
            Self::Str(text) => Peek::Str(text),
            Self::Bytes(bytes) => Peek::Bytes(bytes),
            Self::Object { object, .. } => Peek::Object(object),
            Self::Held(Form::List, _) | Self::Several(..) => Peek::List,
            Self::Held(Form::Map | Form::Table, _) => Peek::Map,
            Self::Held(Form::Function, _) => Peek::Function,
            // SAFETY: the slot holds a string, which has been checked.
            Self::Held(Form::Str, slot) => Peek::Str(unsafe { text_in(slot) }),
            Self::Held(form, slot) => look_in(*form, slot),
        }
    }

    #[inline(always)]
    pub(super) fn owns_nothing(&self) -> bool {
        !matches!(self, Self::Held(..) | Self::Object { .. } | Self::Several(..))
    }

    /// Whether pushing it needs no memory.
    #[inline(always)]
    pub(super) fn is_made(&self) -> bool {
        matches!(self, Self::Nil | Self::Bool(_) | Self::Int(_) | Self::Float(_) | Self::Held(..))
    }

    pub(super) fn is_callable(&self) -> bool {
        match self {
            Self::Object { is_callable, .. } => *is_callable,
            Self::Held(Form::Str | Form::Bytes, _) => false,
            Self::Held(_, slot) => slot.is_callable(),
            _ => false,
        }
    }

    #[inline(never)]
    fn release(&mut self) {
        // SAFETY: the word is being dropped. The vector is empty when it loses its lifetime.
        unsafe {
            match self {
                Self::Held(_, slot) => slot.release(),
                Self::Object { object, .. } => ManuallyDrop::drop(object),
                Self::Several(words, spare) => recycle(ManuallyDrop::take(words), spare),
                _ => {}
            }
        }
    }
}

#[inline(never)]
#[allow(clippy::box_collection)]
fn recycle(mut words: Box<Vec<Word<'_>>>, spare: &Spare) {
    words.clear();
    // SAFETY: it is empty, so it borrows nothing.
    spare.set(Some(unsafe { mem::transmute::<Box<Vec<Word<'_>>>, Box<Vec<Word<'_>>>>(words) }));
}

#[inline(never)]
unsafe fn text_in<'w>(slot: &'w Slot<'_>) -> &'w str {
    // SAFETY: as the caller promises.
    unsafe { std::str::from_utf8_unchecked(slot.string()) }
}

#[cold]
#[inline(never)]
fn look_in<'w>(form: Form, slot: &'w Slot<'_>) -> Peek<'w> {
    // SAFETY: the form tells what is in the slot, which keeps it alive. A `Str` has been checked.
    unsafe {
        match form {
            Form::Str => Peek::Str(text_in(slot)),
            Form::Bytes => Peek::Bytes(slot.string()),
            Form::List => Peek::List,
            Form::Map | Form::Table => Peek::Map,
            Form::Function => Peek::Function,
            Form::Object => slot.object().map_or(Peek::Nil, Peek::Object),
            Form::Userdata => Peek::Opaque("userdata"),
            Form::Finalized => Peek::Opaque("finalized object"),
            Form::Thread => Peek::Opaque("thread"),
            Form::Other => Peek::Opaque(slot.type_name()),
        }
    }
}

impl Drop for Word<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        if !self.owns_nothing() {
            self.release();
        }
    }
}

impl Clone for Word<'_> {
    #[inline]
    fn clone(&self) -> Self {
        match self {
            Self::Held(form, slot) => Self::Held(*form, slot.claim()),
            Self::Object { is_callable, object } => {
                Self::object(Object::clone(object), *is_callable)
            }
            Self::Several(words, spare) => Self::Several(words.clone(), spare),
            // SAFETY: the others own nothing.
            _ => unsafe { std::ptr::read(self) },
        }
    }
}

/// Most strings are short and ASCII, for which that test is several times the quicker.
#[inline(always)]
pub(super) fn as_text(bytes: &[u8]) -> Option<&str> {
    if bytes.is_ascii() {
        // SAFETY: ASCII is UTF-8.
        Some(unsafe { std::str::from_utf8_unchecked(bytes) })
    } else {
        std::str::from_utf8(bytes).ok()
    }
}

/// The number for an integer, in a Lua that has only floats.
#[inline]
pub(super) fn lua_number(int: i64) -> Result<f64> {
    if int as f64 as i128 == int.into() {
        return Ok(int as f64);
    }
    let detail = format!("this Lua has only floats, and none holds {int} exactly");
    Err(Error::new(ErrorKind::Unsupported, detail))
}
