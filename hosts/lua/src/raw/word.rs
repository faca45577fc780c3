//! A Lua value as builtins see it.

use super::hold::Slot;
use super::version::State;
use mlua::ffi;
use primop::{Error, ErrorKind, Object, Peek, Result};
use std::ffi::c_int;
use std::mem::MaybeUninit;
use std::{ptr, slice};

/// Up to this length, a string is copied each time that it goes into Lua. That costs less than a
/// slot, and Lua's memory is not asked for until the string is needed there.
pub(super) const SHORT: usize = 128;

#[derive(Clone)]
pub(super) enum Word<'f> {
    Nil,
    Bool(bool),
    Int(i64),
    Float(f64),
    /// Lua's own string, which never moves. One without a slot is short, and is an argument.
    Str(&'f str, Option<Slot<'f>>),
    Bytes(&'f [u8], Option<Slot<'f>>),
    Inline(Inline),
    /// A short string that Lua does not have yet.
    String(String),
    /// A table that is empty or has items. It may have other keys too.
    List(Slot<'f>),
    Map(Slot<'f>),
    Function(Slot<'f>),
    /// It finds its userdata by its identity, or gets one when it goes into Lua.
    Object {
        object: Object,
        is_callable: bool,
        slot: Option<Slot<'f>>,
    },
    Opaque(&'static str, Slot<'f>),
    /// The results of one call.
    Several(Vec<Self>),
}

/// A string that fits in a word.
#[derive(Clone, Copy)]
pub(super) struct Inline {
    bytes: [MaybeUninit<u8>; 31],
    len: u8,
}

impl Inline {
    #[inline(always)]
    pub(super) fn new(text: &str) -> Option<Self> {
        let mut bytes = [MaybeUninit::uninit(); 31];
        let place = bytes.get_mut(..text.len())?;
        // SAFETY: the place is just as long.
        unsafe { ptr::copy_nonoverlapping(text.as_ptr(), place.as_mut_ptr().cast(), text.len()) };
        Some(Self { bytes, len: text.len() as u8 })
    }

    #[inline(always)]
    pub(super) fn as_str(&self) -> &str {
        // SAFETY: that many bytes were copied from a `str`.
        unsafe {
            str::from_utf8_unchecked(slice::from_raw_parts(
                self.bytes.as_ptr().cast(),
                self.len.into(),
            ))
        }
    }
}

impl<'f> Word<'f> {
    #[inline(always)]
    pub(super) fn string(bytes: &'f [u8], slot: Option<Slot<'f>>) -> Self {
        match as_text(bytes) {
            Some(text) => Self::Str(text, slot),
            None => Self::Bytes(bytes, slot),
        }
    }

    #[inline(always)]
    pub(super) fn look(&self) -> Peek<'_> {
        match self {
            Self::Nil => Peek::Nil,
            Self::Bool(value) => Peek::Bool(*value),
            Self::Int(value) => Peek::Int(*value),
            Self::Float(value) => Peek::Float(*value),
            Self::Str(text, _) => Peek::Str(text),
            Self::Bytes(bytes, _) => Peek::Bytes(bytes),
            Self::Inline(text) => Peek::Str(text.as_str()),
            Self::String(text) => Peek::Str(text),
            Self::List(_) | Self::Several(_) => Peek::List,
            Self::Map(_) => Peek::Map,
            Self::Function(_) => Peek::Function,
            Self::Object { object, .. } => Peek::Object(object),
            Self::Opaque(name, _) => Peek::Opaque(name),
        }
    }

    #[inline(always)]
    pub(super) fn slot(&self) -> Option<&Slot<'f>> {
        match self {
            Self::List(slot) | Self::Map(slot) | Self::Function(slot) | Self::Opaque(_, slot) => {
                Some(slot)
            }
            Self::Str(_, slot) | Self::Bytes(_, slot) | Self::Object { slot, .. } => slot.as_ref(),
            _ => None,
        }
    }

    #[inline(always)]
    pub(super) fn is_scalar(&self) -> bool {
        matches!(self, Self::Nil | Self::Bool(_) | Self::Int(_) | Self::Float(_))
    }

    /// Whether pushing it needs no memory.
    #[inline(always)]
    pub(super) fn is_made(&self) -> bool {
        self.is_scalar() || self.slot().is_some()
    }
}

/// # Safety
///
/// The value at `index` must be a string, and stay alive for `'f`.
#[inline(always)]
pub(super) unsafe fn string_at<'f>(state: State, index: c_int) -> &'f [u8] {
    let mut len = 0;
    // SAFETY: as the caller promises.
    unsafe { slice::from_raw_parts(ffi::lua_tolstring(state, index, &mut len).cast(), len) }
}

/// Most strings are short and ASCII, for which that test is several times the quicker.
#[inline]
pub(super) fn as_text(bytes: &[u8]) -> Option<&str> {
    if bytes.is_ascii() {
        // SAFETY: ASCII is UTF-8.
        Some(unsafe { str::from_utf8_unchecked(bytes) })
    } else {
        str::from_utf8(bytes).ok()
    }
}

/// The number for an integer, in a Lua that has only floats.
#[inline]
pub(super) fn lua_number(int: i64) -> Result<f64> {
    if int as f64 as i128 == int.into() {
        return Ok(int as f64);
    }
    let detail = format_args!("this Lua has only floats, and none holds {int} exactly");
    Err(Error::new(ErrorKind::Unsupported, detail))
}
