//! The small steps on a stack that every call takes many of.
//!
//! The C API defines each, but a call into C costs several times the step itself. So where the
//! check of Lua 5.4 has passed, each is taken in place.
//!
//! # Safety
//!
//! For every step: the thread is alive and its VM locked, each index is of a value on the stack and
//! is no pseudo-index, that value is of the type that the step is for, and two slots are free. No
//! step raises or allocates, unless it says so.
#![allow(unsafe_op_in_unsafe_fn, clippy::useless_conversion)]

use super::check::{IS_LUA54, has_passed};
use super::lua54::{self, Tagged};
use super::version::{HAS_INTEGERS, Thread};
use mlua::ffi;
use std::ffi::{c_int, c_void};
use std::slice;

/// A value, as far as it can be read without keeping it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Seen<'s> {
    Nil,
    Bool(bool),
    Int(i64),
    Float(f64),
    /// It never moves, but lasts only while something keeps it alive.
    String(&'s [u8]),
    /// With Lua's number for its type.
    Other(c_int),
}

#[derive(Clone, Copy)]
pub(super) struct Stack {
    pub(super) thread: Thread,
    /// Only true once the check has passed.
    pub(super) is_in_place: bool,
}

/// Lua's index for one that counts from 0.
#[inline]
pub(super) fn position(index: usize) -> ffi::lua_Integer {
    index as ffi::lua_Integer + 1
}

/// Marks a branch as rare, so that the others keep their registers.
#[cold]
pub(super) fn unlikely() {}

impl Stack {
    #[inline(always)]
    pub(super) fn of(thread: Thread) -> Self {
        Self { thread, is_in_place: has_passed() }
    }

    /// The thread's own structure, if steps are taken in place.
    #[inline(always)]
    pub(super) fn in_place(self) -> Option<*mut lua54::Thread> {
        if IS_LUA54 && !self.is_in_place {
            unlikely();
        }
        (IS_LUA54 && self.is_in_place).then_some(self.thread.cast())
    }

    /// Where a value lies, if steps are taken in place.
    #[inline(always)]
    pub(super) unsafe fn place(self, index: c_int) -> Option<*mut Tagged> {
        let own = self.in_place()?;
        let base = if index > 0 { (*(*own).call).function } else { (*own).top };
        Some(base.offset(index as isize))
    }

    #[inline(always)]
    pub(super) unsafe fn table<'t>(self, index: c_int) -> Option<&'t lua54::Table> {
        Some(&*(*self.place(index)?).pointer())
    }

    /// Pushes `value` in place, or else leaves that to `api`.
    #[inline(always)]
    pub(super) unsafe fn push_or(self, value: Option<Tagged>, api: impl FnOnce(Thread)) {
        let (Some(own), Some(value)) = (self.in_place(), value) else { return api(self.thread) };
        let top = (*own).top;
        debug_assert!(top < (*(*own).call).top, "no slot is free");
        value.store(top);
        (*own).top = top.add(1);
    }

    #[inline(always)]
    pub(super) unsafe fn top(self) -> c_int {
        let Some(own) = self.in_place() else { return ffi::lua_gettop(self.thread) };
        (*own).top.offset_from((*(*own).call).function) as c_int - 1
    }

    /// Pops all above an index, which may be 0.
    #[inline(always)]
    pub(super) unsafe fn truncate(self, index: c_int) {
        let Some(own) = self.in_place() else { return ffi::lua_settop(self.thread, index) };
        debug_assert!((0..=self.top()).contains(&index));
        (*own).top = (*(*own).call).function.offset(index as isize + 1);
    }

    #[inline(always)]
    pub(super) unsafe fn pop(self) {
        let Some(own) = self.in_place() else { return ffi::lua_pop(self.thread, 1) };
        (*own).top = (*own).top.sub(1);
    }

    /// Tries to make sure of free slots, and needs none.
    #[inline(always)]
    pub(super) unsafe fn has_room(self, slots: usize) -> bool {
        let free = self.in_place().map_or(0, |own| (*(*own).call).top.offset_from((*own).top));
        c_int::try_from(slots).is_ok_and(|slots| {
            free >= slots as isize || ffi::lua_checkstack(self.thread, slots) != 0
        })
    }

    #[inline(always)]
    pub(super) unsafe fn see<'s>(self, index: c_int) -> Seen<'s> {
        match self.place(index) {
            Some(value) => (*value).see(),
            None => see(self.thread, index),
        }
    }

    /// What a light userdata points to, or the identity of a table.
    #[inline(always)]
    pub(super) unsafe fn address(self, index: c_int) -> usize {
        let Some(value) = self.place(index) else {
            return ffi::lua_topointer(self.thread, index).addr();
        };
        (*value).pointer::<c_void>().addr()
    }

    /// The light userdata that is the running C function's first upvalue.
    #[inline(always)]
    pub(super) unsafe fn first_upvalue(self) -> *mut c_void {
        let Some(own) = self.in_place() else {
            return ffi::lua_touserdata(self.thread, ffi::lua_upvalueindex(1));
        };
        (*(*(*(*own).call).function).pointer::<lua54::Closure>()).first_upvalue.pointer()
    }

    /// The address of a full userdata's metatable or 0, and its memory if it has no user values.
    #[inline(always)]
    pub(super) unsafe fn userdata(self, index: c_int) -> (usize, *mut c_void) {
        if let Some(own) = self.place(index).map(|value| (*value).pointer::<lua54::Userdata>()) {
            return ((*own).metatable.addr(), (&raw mut (*own).memory).cast());
        }
        let memory = ffi::lua_touserdata(self.thread, index);
        if ffi::lua_getmetatable(self.thread, index) == 0 {
            return (0, memory);
        }
        let metatable = self.address(-1);
        self.pop();
        (metatable, memory)
    }

    #[inline(always)]
    pub(super) unsafe fn push_nil(self) {
        self.push_or(Some(Tagged::NIL), |it| ffi::lua_pushnil(it));
    }

    #[inline]
    pub(super) unsafe fn push_null(self) {
        ffi::lua_pushlightuserdata(self.thread, std::ptr::null_mut());
    }

    #[inline(always)]
    pub(super) unsafe fn push_bool(self, value: bool) {
        self.push_or(Some(Tagged::bool(value)), |it| ffi::lua_pushboolean(it, value.into()));
    }

    #[inline(always)]
    pub(super) unsafe fn push_int(self, value: i64) {
        if !HAS_INTEGERS {
            return self.push_float(value as f64);
        }
        self.push_or(Some(Tagged::int(value)), |it| ffi::lua_pushinteger(it, value as _));
    }

    #[inline(always)]
    pub(super) unsafe fn push_float(self, value: f64) {
        self.push_or(Some(Tagged::float(value)), |it| ffi::lua_pushnumber(it, value));
    }

    /// It may raise.
    #[inline(always)]
    pub(super) unsafe fn push_bytes(self, bytes: &[u8]) {
        ffi::lua_pushlstring(self.thread, bytes.as_ptr().cast(), bytes.len());
    }

    #[inline(always)]
    pub(super) unsafe fn push_copy(self, index: c_int) {
        self.push_or(self.place(index).map(|it| *it), |it| ffi::lua_pushvalue(it, index));
    }

    #[inline(always)]
    pub(super) unsafe fn push_registered(self, key: c_int) {
        ffi::lua_rawgeti(self.thread, ffi::LUA_REGISTRYINDEX, key.into());
    }

    /// Pops the top value into an index.
    #[inline(always)]
    pub(super) unsafe fn replace(self, index: c_int) {
        let Some((value, place)) = self.place(-1).zip(self.place(index)) else {
            return ffi::lua_replace(self.thread, index);
        };
        (*value).store(place);
        self.pop();
    }

    #[inline(always)]
    pub(super) unsafe fn len(self, table: c_int) -> usize {
        let known = self.table(table).and_then(|own| own.len());
        known.unwrap_or_else(|| ffi::lua_rawlen(self.thread, table))
    }

    /// Reads an item, counted from 0, through the C API.
    #[inline]
    pub(super) unsafe fn see_item<'s>(self, table: c_int, index: usize) -> Seen<'s> {
        ffi::lua_rawgeti(self.thread, table, position(index));
        let item = see(self.thread, -1);
        self.pop();
        item
    }

    /// Pushes an item, counted from 0.
    #[inline(always)]
    pub(super) unsafe fn push_item(self, table: c_int, index: usize) {
        let item = self.table(table).and_then(|own| own.item(index));
        self.push_or(item, |it| _ = ffi::lua_rawgeti(it, table, position(index)));
    }

    /// Pops the top value into an item. It may raise, unless the table was made with room for it.
    #[inline(always)]
    pub(super) unsafe fn set_item(self, table: c_int, index: usize) {
        match self.table(table).zip(self.place(-1)) {
            Some((own, value)) if own.set_item(index, *value) => self.pop(),
            _ => ffi::lua_rawseti(self.thread, table, position(index)),
        }
    }

    /// As `lua_next`, for a table at a positive index that does not change during the walk. The
    /// cursor starts at 0.
    #[inline(always)]
    pub(super) unsafe fn next(self, table: c_int, cursor: &mut usize) -> bool {
        let Some(own) = self.table(table) else { return ffi::lua_next(self.thread, table) != 0 };
        self.pop();
        let Some((key, value)) = own.next(cursor) else { return false };
        self.push_or(Some(key), |_| ());
        self.push_or(Some(value), |_| ());
        true
    }
}

/// Out of line its result would lie in memory, and with it that of the steps in place.
#[inline(always)]
unsafe fn see<'s>(thread: Thread, index: c_int) -> Seen<'s> {
    if HAS_INTEGERS && ffi::lua_isinteger(thread, index) != 0 {
        return Seen::Int(ffi::lua_tointeger(thread, index).into());
    }
    match ffi::lua_type(thread, index) {
        ffi::LUA_TNUMBER => Seen::Float(ffi::lua_tonumber(thread, index)),
        ffi::LUA_TSTRING => {
            let mut len = 0;
            let bytes = ffi::lua_tolstring(thread, index, &mut len);
            Seen::String(slice::from_raw_parts(bytes.cast(), len))
        }
        ffi::LUA_TBOOLEAN => Seen::Bool(ffi::lua_toboolean(thread, index) != 0),
        ffi::LUA_TNIL => Seen::Nil,
        other => Seen::Other(other),
    }
}
