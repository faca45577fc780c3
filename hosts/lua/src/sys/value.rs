//! Lua's values in Rust: reading them from a stack, and pushing them.

use super::frame::Frame;
use super::roots::{Form, Ref, Slot};
use super::stack::{Seen, Stack, unlikely};
use super::version::copy_buffer;
use super::vm::Vm;
use mlua::ffi;
use primop::{Object, Result};
use std::ffi::{CStr, c_int};
use std::mem::{ManuallyDrop, MaybeUninit};
use std::{ptr, slice};

/// No field has a destructor, so that dropping a scalar is one comparison.
pub(crate) enum Value<'f> {
    Nil,
    /// mlua's null, which stands for nil where that would end a list. It goes back as nil, except
    /// into a new table.
    Null,
    /// That null, wherever it goes.
    ExplicitNull,
    Bool(bool),
    /// A Lua without integers rounds it.
    Int(i64),
    Float(f64),
    Str(&'f str),
    Bytes(&'f [u8]),
    Ref(ManuallyDrop<Ref<'f>>),
    /// It finds its userdata by its identity, or gets one when it goes into Lua.
    Object {
        object: ManuallyDrop<Object>,
        is_callable: bool,
    },
    /// The results of one call. Anywhere else they are a list.
    Several(ManuallyDrop<Box<[Self]>>),
}

impl Drop for Value<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        if matches!(self, Self::Ref(_) | Self::Object { .. } | Self::Several(_)) {
            self.release();
        }
    }
}

impl Clone for Value<'_> {
    #[inline]
    fn clone(&self) -> Self {
        match self {
            Self::Ref(it) => Self::Ref(it.clone()),
            Self::Object { object, is_callable } => {
                Self::object(Object::clone(object), *is_callable)
            }
            Self::Several(all) => Self::clone_several(all),
            // SAFETY: the others own nothing.
            _ => unsafe { ptr::read(self) },
        }
    }
}

impl<'f> From<Ref<'f>> for Value<'f> {
    #[inline]
    fn from(value: Ref<'f>) -> Self {
        Self::Ref(ManuallyDrop::new(value))
    }
}

/// Whether a value is dropped once it has been pushed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Use {
    Last,
    Again,
}

impl<'f> Value<'f> {
    #[inline(always)]
    pub(super) fn scalar(seen: Seen<'_>) -> Option<Self> {
        match seen {
            Seen::Int(value) => Some(Self::Int(value)),
            Seen::Float(value) => Some(Self::Float(value)),
            Seen::Bool(value) => Some(Self::Bool(value)),
            Seen::Nil => Some(Self::Nil),
            _ => None,
        }
    }

    /// A borrowed string. Bytes are spared the check for UTF-8.
    #[inline(always)]
    pub(super) fn string(bytes: &'f [u8], wants_bytes: bool) -> Self {
        (!wants_bytes).then(|| as_text(bytes)).flatten().map_or(Self::Bytes(bytes), Self::Str)
    }

    #[inline(never)]
    fn release(&mut self) {
        // SAFETY: only `drop` calls it, so this is the field's last use.
        unsafe {
            match self {
                Self::Ref(it) => ManuallyDrop::drop(it),
                Self::Object { object, .. } => ManuallyDrop::drop(object),
                Self::Several(all) => Self::drop_several(ManuallyDrop::take(all)),
                _ => {}
            }
        }
    }

    #[inline]
    pub(crate) fn object(object: Object, is_callable: bool) -> Self {
        Self::Object { object: ManuallyDrop::new(object), is_callable }
    }

    #[inline]
    pub(crate) fn several(results: impl ExactSizeIterator<Item = Self>) -> Self {
        // With no room to spare, boxing it does not allocate again.
        let mut all = Vec::with_capacity(results.len());
        for result in results {
            all.push(result);
        }
        Self::Several(ManuallyDrop::new(all.into_boxed_slice()))
    }

    /// Out of line, its loop costs the other kinds of value nothing.
    #[inline(never)]
    fn drop_several(all: Box<[Self]>) {
        drop(all);
    }

    #[cold]
    fn clone_several(all: &[Self]) -> Self {
        Self::several(all.iter().cloned())
    }

    /// The same value, but for a null that is to stay one.
    pub(crate) fn keeping_null(self) -> Self {
        if let Self::Null = self { Self::ExplicitNull } else { self }
    }

    /// Each of several results, or else itself.
    #[inline]
    pub(crate) fn results(&self) -> &[Self] {
        if let Self::Several(all) = self { all } else { slice::from_ref(self) }
    }
}

/// Most strings are short and ASCII, for which that test is several times the quicker.
#[inline(always)]
pub(super) fn as_text(bytes: &[u8]) -> Option<&str> {
    if bytes.is_ascii() {
        // SAFETY: ASCII is UTF-8.
        Some(unsafe { std::str::from_utf8_unchecked(bytes) })
    } else {
        unlikely();
        std::str::from_utf8(bytes).ok()
    }
}

impl Vm {
    /// # Safety
    ///
    /// The stack must be of the value's VM, with a step's room. It may raise, unless the value
    /// is a scalar or a `Ref`.
    #[inline(always)]
    pub(super) unsafe fn push(&self, stack: Stack, value: &Value<'_>, usage: Use) {
        // SAFETY: each pushes one value within that room.
        unsafe {
            match value {
                Value::Int(value) => stack.push_int(*value),
                Value::Float(value) => stack.push_float(*value),
                Value::Bool(value) => stack.push_bool(*value),
                Value::Nil | Value::Null => stack.push_nil(),
                Value::Ref(value) => value.push(stack),
                _ => self.push_other(stack, value, usage),
            }
        }
    }

    #[inline(never)]
    unsafe fn push_other(&self, stack: Stack, value: &Value<'_>, usage: Use) {
        // SAFETY: its callers ask what `push` does. A list asks for room of its own, since lists may nest.
        unsafe {
            match value {
                Value::Str(text) => stack.push_bytes(text.as_bytes()),
                Value::Bytes(bytes) => stack.push_bytes(bytes),
                Value::Object { object, .. } => self.push_object(stack, object, usage),
                Value::Several(items) => {
                    ffi::luaL_checkstack(stack.thread, ffi::LUA_MINSTACK, ptr::null());
                    self.push_list(stack, items.iter(), usage);
                }
                _ => stack.push_null(),
            }
        }
    }
}

impl<'f> Frame<'f> {
    /// Reads the value at a positive index, and leaves it there. It may run finalizers.
    ///
    /// # Safety
    ///
    /// There must be such a value.
    #[inline(always)]
    pub(super) unsafe fn read(&mut self, index: c_int) -> Result<Value<'f>> {
        // SAFETY: the value is there.
        unsafe {
            match Value::scalar(self.stack.see(index)) {
                Some(scalar) => Ok(scalar),
                None => self.read_other(index, false, None),
            }
        }
    }

    /// As `read`, for the value on top.
    #[inline(always)]
    pub(super) unsafe fn read_top(&mut self) -> Result<Value<'f>> {
        // SAFETY: the value is there.
        unsafe {
            match Value::scalar(self.stack.see(-1)) {
                Some(scalar) => Ok(scalar),
                None => self.read_other(self.stack.top(), false, None),
            }
        }
    }

    /// Borrows an argument that is a function or a table, if that takes no step on the stack.
    ///
    /// # Safety
    ///
    /// As for `read_other`, and `seen` must be what is at that index.
    #[inline(always)]
    pub(super) unsafe fn borrow_at_once(
        &self,
        index: c_int,
        seen: Seen<'_>,
        place: Option<&mut MaybeUninit<Slot>>,
    ) -> Option<Ref<'f>> {
        // SAFETY: the value is there, and is read as a table only if it is one.
        unsafe {
            let value = *self.stack.place(index)?;
            let form = match seen {
                Seen::Other(ffi::LUA_TTABLE) => self.vm.shapes.known_form(&*value.pointer())?,
                Seen::Other(ffi::LUA_TFUNCTION) => Form::Function,
                _ => return None,
            };
            Some(self.borrow(value, (form, &[]), place?))
        }
    }

    /// Reads what is no scalar. An argument brings a `place` for its slot, in case that can be used.
    ///
    /// # Safety
    ///
    /// As for `read`. An argument and its place must outlast every clone of the result.
    #[inline(never)]
    pub(super) unsafe fn read_other(
        &mut self,
        index: c_int,
        wants_bytes: bool,
        place: Option<&mut MaybeUninit<Slot>>,
    ) -> Result<Value<'f>> {
        self.make_room(0)?;
        // SAFETY: there is room, and a slot is reserved after all else that may run a finalizer.
        unsafe {
            std::hint::assert_unchecked(index > 0);
            let known = match self.stack.see(index) {
                Seen::Other(ffi::LUA_TTABLE) => (self.form_with_bookmark(index), &[][..]),
                Seen::Other(ffi::LUA_TFUNCTION) => (Form::Function, &[][..]),
                Seen::String(bytes) if wants_bytes => (Form::Bytes, bytes),
                _ => return self.reserve(1).map(|()| self.read_quietly(index)),
            };
            if let Some((place, value)) = place.zip(self.stack.place(index)) {
                return Ok(self.borrow(*value, known, place).into());
            }
            self.reserve(1)?;
            Ok(self.keep(index, known.0, known.1).into())
        }
    }

    /// Reads a value in the middle of a walk. It runs no finalizer or hook, which could change the
    /// table.
    ///
    /// # Safety
    ///
    /// There must be a value at this positive index, a step's room, and a reserved slot.
    #[inline(never)]
    pub(super) unsafe fn read_quietly(&self, index: c_int) -> Value<'f> {
        let stack = self.stack;
        // SAFETY: each step suits the value's type, so none converts or raises. Lua's names for its
        // types are ASCII constants.
        unsafe {
            std::hint::assert_unchecked(index > 0);
            let (form, bytes) = match stack.see(index) {
                Seen::String(bytes) => (as_text(bytes).map_or(Form::Bytes, |_| Form::Str), bytes),
                Seen::Other(ffi::LUA_TTABLE) => (self.form_of_table(index), &[][..]),
                Seen::Other(ffi::LUA_TFUNCTION) => (Form::Function, &[][..]),
                Seen::Other(ffi::LUA_TLIGHTUSERDATA) if stack.address(index) == 0 => {
                    return Value::Null;
                }
                Seen::Other(ffi::LUA_TUSERDATA) => match self.read_object(index) {
                    Ok(object) => return object,
                    Err(name) => (Form::Opaque, name.as_bytes()),
                },
                Seen::Other(ty) => {
                    (Form::Opaque, CStr::from_ptr(ffi::lua_typename(stack.thread, ty)).to_bytes())
                }
                scalar => return Value::scalar(scalar).unwrap_or(Value::Nil),
            };
            self.keep(index, form, bytes).into()
        }
    }

    /// Pushes a value, or nothing if that fails. A step's room is left above.
    #[inline]
    pub(super) fn push(&mut self, value: &Value<'f>, usage: Use) -> Result<()> {
        self.make_room(1)?;
        // SAFETY: there is room.
        unsafe { self.push_within_room(value, usage) }
    }

    /// # Safety
    ///
    /// There must be a step's room.
    #[inline(always)]
    pub(super) unsafe fn push_within_room(&mut self, value: &Value<'f>, usage: Use) -> Result<()> {
        // SAFETY: there is room, and only what has to be made first can raise.
        unsafe {
            match value {
                Value::Ref(value) => value.push(self.stack),
                Value::Int(value) => self.stack.push_int(*value),
                Value::Float(value) => self.stack.push_float(*value),
                Value::Bool(value) => self.stack.push_bool(*value),
                Value::Nil | Value::Null => self.stack.push_nil(),
                _ => return self.push_new(value, usage),
            }
        }
        Ok(())
    }

    /// # Safety
    ///
    /// There must be a step's room. Any scalar or `Ref` would be pushed as null.
    #[inline(never)]
    pub(super) unsafe fn push_new(&mut self, value: &Value<'f>, usage: Use) -> Result<()> {
        let vm = self.vm;
        // SAFETY: there is room, and the step owns nothing.
        unsafe { self.allocate(1, |stack| vm.push_other(stack, value, usage)) }
    }

    /// Keeps the one value that `step` pushes.
    ///
    /// # Safety
    ///
    /// As for `allocate`, and the value must be of that form, which is not opaque.
    #[inline(always)]
    pub(super) unsafe fn make(&mut self, form: Form, step: impl FnMut(Stack)) -> Result<Value<'f>> {
        let _top = self.step()?;
        // SAFETY: there is room, and a slot is reserved after the step.
        unsafe {
            self.allocate(1, step)?;
            self.reserve(1)?;
            let bytes = if let Seen::String(bytes) = self.stack.see(-1) { bytes } else { &[] };
            Ok(self.keep(-1, form, bytes).into())
        }
    }

    #[inline]
    pub(crate) fn make_str(&mut self, text: &str) -> Result<Value<'f>> {
        self.make_string(Form::Str, text.as_bytes())
    }

    pub(crate) fn make_bytes(&mut self, bytes: &[u8]) -> Result<Value<'f>> {
        self.make_string(as_text(bytes).map_or(Form::Bytes, |_| Form::Str), bytes)
    }

    #[inline(never)]
    fn make_string(&mut self, form: Form, bytes: &[u8]) -> Result<Value<'f>> {
        // SAFETY: the step owns nothing, and both callers know whether the bytes are text.
        unsafe { self.make(form, |stack| stack.push_bytes(bytes)) }
    }
}

impl Ref<'_> {
    /// The identity of a table or function.
    pub(crate) fn address(&self) -> Option<usize> {
        // SAFETY: it only reads the value on top.
        self.inspect(|frame| Some(unsafe { ffi::lua_topointer(frame.stack.thread, -1) }.addr()))
    }

    /// Whether its metatable has `__call`.
    pub(crate) fn is_callable(&self) -> bool {
        // SAFETY: raw reads never raise.
        let found = self.inspect(|Frame { stack, vm, .. }| unsafe {
            (ffi::lua_getmetatable(stack.thread, -1) != 0).then(|| {
                stack.push_registered(vm.call_name.id());
                ffi::lua_rawget(stack.thread, -2) != ffi::LUA_TNIL
            })
        });
        found == Some(true)
    }

    /// A copy of the bytes, if it is one of Luau's buffers.
    pub(crate) fn copy_buffer(&self) -> Option<Vec<u8>> {
        // SAFETY: it only reads the value on top.
        self.inspect(|frame| unsafe { copy_buffer(frame.stack.thread, -1) })
    }
}
