//! A Lua value as builtins see it.

use super::shared::Shared;
use super::{HAS_INTEGERS, State, object};
use mlua::ffi;
use primop::{Error, ErrorKind, Object, Peek, Result};
use std::ffi::c_int;
use std::rc::Rc;
use std::{ptr, slice};

#[derive(Clone)]
pub(super) enum Word<'a> {
    Nil,
    Bool(bool),
    Int(i64),
    Float(f64),
    Heap(Heap<'a>, Place<'a>),
}

/// What a collectable value is. Strings never move, and live as long as their word.
#[derive(Clone)]
pub(super) enum Heap<'a> {
    Str(&'a str),
    Bytes(&'a [u8]),
    /// A table that is empty or has items, with its address. It may have other keys too.
    List(usize),
    Map(usize),
    Function(usize),
    Object(Object),
    Opaque(&'static str),
}

/// Where a collectable value is kept alive.
#[derive(Clone)]
pub(super) enum Place<'a> {
    Stack(c_int),
    Anchored(Rc<Anchor<'a>>),
}

/// A slot in the table of anchors.
pub(super) struct Anchor<'a> {
    pub(super) state: State,
    pub(super) shared: &'a Shared,
    pub(super) slot: c_int,
}

impl Drop for Anchor<'_> {
    fn drop(&mut self) {
        // SAFETY: its frame is running, and the slot is filled, so this cannot raise.
        unsafe {
            ffi::lua_rawgeti(self.state, ffi::LUA_REGISTRYINDEX, self.shared.anchors.id().into());
            ffi::lua_pushboolean(self.state, 0);
            ffi::lua_rawseti(self.state, -2, self.slot.into());
            ffi::lua_pop(self.state, 1);
        }
        self.shared.free_anchors.borrow_mut().push(self.slot);
    }
}

impl<'a> Word<'a> {
    /// Reads any value. It never raises, and never sets off the collector.
    ///
    /// # Safety
    ///
    /// `index` must be a positive one on the stack of a running frame, and must keep its value for
    /// as long as the word refers to it.
    #[inline(always)]
    #[allow(clippy::useless_conversion)]
    pub(super) unsafe fn read(state: State, index: c_int) -> Self {
        // SAFETY: as the caller promises.
        unsafe {
            if HAS_INTEGERS && ffi::lua_isinteger(state, index) != 0 {
                return Self::Int(ffi::lua_tointeger(state, index).into());
            }
            match ffi::lua_type(state, index) {
                ffi::LUA_TNUMBER => Self::Float(ffi::lua_tonumber(state, index)),
                other => Self::read_other(state, index, other),
            }
        }
    }

    /// Reads a value of a Lua type other than number.
    unsafe fn read_other(state: State, index: c_int, ty: c_int) -> Self {
        // SAFETY: each call suits the value's type, so none converts or raises.
        let heap = unsafe {
            let address = || ffi::lua_topointer(state, index).addr();
            match ty {
                ffi::LUA_TNIL => return Self::Nil,
                ffi::LUA_TBOOLEAN => return Self::Bool(ffi::lua_toboolean(state, index) != 0),
                ffi::LUA_TSTRING => {
                    let bytes = string_at(state, index);
                    as_text(bytes).map_or(Heap::Bytes(bytes), Heap::Str)
                }
                ffi::LUA_TTABLE if is_list(state, index) => Heap::List(address()),
                ffi::LUA_TTABLE => Heap::Map(address()),
                ffi::LUA_TFUNCTION => Heap::Function(address()),
                ffi::LUA_TLIGHTUSERDATA if address() == 0 => return Self::Nil,
                ffi::LUA_TTHREAD => Heap::Opaque("thread"),
                _ => match object::storage(state, index) {
                    Some(storage) => {
                        (*storage).clone().map_or(Heap::Opaque("finalized object"), Heap::Object)
                    }
                    None => Heap::Opaque("userdata"),
                },
            }
        };
        Self::Heap(heap, Place::Stack(index))
    }

    /// Pushes the value. It never raises.
    ///
    /// # Safety
    ///
    /// `state` must be that of the word's frame, with two free slots.
    #[inline(always)]
    pub(super) unsafe fn push(&self, state: State) {
        // SAFETY: as the caller promises. Only a Lua with 64-bit integers makes a `Word::Int`.
        unsafe {
            match self {
                Self::Nil => ffi::lua_pushnil(state),
                Self::Bool(value) => ffi::lua_pushboolean(state, c_int::from(*value)),
                Self::Int(value) => ffi::lua_pushinteger(state, *value as ffi::lua_Integer),
                Self::Float(value) => ffi::lua_pushnumber(state, *value),
                Self::Heap(_, Place::Stack(index)) => ffi::lua_pushvalue(state, *index),
                Self::Heap(_, Place::Anchored(it)) => push_anchored(state, it.shared, it.slot),
            }
        }
    }

    /// Like `push`, for an item of a list. Nil would end the list, so mlua's `null` stands for it.
    ///
    /// # Safety
    ///
    /// As for `push`.
    pub(super) unsafe fn push_item(&self, state: State) {
        // SAFETY: as the caller promises.
        unsafe {
            match self {
                Self::Nil => ffi::lua_pushlightuserdata(state, ptr::null_mut()),
                _ => self.push(state),
            }
        }
    }

    #[inline(always)]
    pub(super) fn look(&self) -> Peek<'_> {
        match self {
            Self::Nil => Peek::Nil,
            Self::Bool(value) => Peek::Bool(*value),
            Self::Int(value) => Peek::Int(*value),
            Self::Float(value) => Peek::Float(*value),
            Self::Heap(Heap::Str(text), _) => Peek::Str(text),
            Self::Heap(Heap::Bytes(bytes), _) => Peek::Bytes(bytes),
            Self::Heap(Heap::List(_), _) => Peek::List,
            Self::Heap(Heap::Map(_), _) => Peek::Map,
            Self::Heap(Heap::Function(_), _) => Peek::Function,
            Self::Heap(Heap::Object(object), _) => Peek::Object(object),
            Self::Heap(Heap::Opaque(name), _) => Peek::Opaque(name),
        }
    }
}

/// # Safety
///
/// The value at `index` must be a string, and stay alive for `'a`.
#[inline]
pub(super) unsafe fn string_at<'a>(state: State, index: c_int) -> &'a [u8] {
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

/// Whether a number is below 2^53 in size, so that it is exact even if it was an integer.
#[inline(always)]
pub(super) fn is_unrounded(number: f64) -> bool {
    number.to_bits() << 1 < ((1_u64 << 53) as f64).to_bits() << 1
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

/// Pushes the value in a slot of the table of anchors.
///
/// # Safety
///
/// `state` must be a running thread of the VM, with two free slots.
pub(super) unsafe fn push_anchored(state: State, shared: &Shared, slot: c_int) {
    // SAFETY: raw reads never raise.
    unsafe {
        ffi::lua_rawgeti(state, ffi::LUA_REGISTRYINDEX, shared.anchors.id().into());
        ffi::lua_rawgeti(state, -1, slot.into());
        ffi::lua_replace(state, -2);
    }
}

/// Whether a table has items or is empty. It must not depend on the table's size.
unsafe fn is_list(state: State, index: c_int) -> bool {
    // SAFETY: the value is a table, and a walk that starts from nil cannot raise.
    unsafe {
        let has_first = ffi::lua_rawgeti(state, index, 1) != ffi::LUA_TNIL;
        if has_first || ffi::lua_rawlen(state, index) > 0 {
            ffi::lua_pop(state, 1);
            return true;
        }
        let is_empty = ffi::lua_next(state, index) == 0;
        ffi::lua_pop(state, if is_empty { 0 } else { 2 });
        is_empty
    }
}
