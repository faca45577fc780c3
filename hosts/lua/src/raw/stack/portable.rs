//! The steps through the C API. This is their definition.
#![allow(unsafe_op_in_unsafe_fn, clippy::useless_conversion)]

use crate::raw::version::{HAS_INTEGERS, State};
use mlua::ffi;
use std::ffi::{c_int, c_void};
use std::slice;

/// A value, as far as it can be read without keeping it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Seen<'s> {
    Nil,
    Bool(bool),
    Int(i64),
    Float(f64),
    /// It never moves, but lasts only while something keeps it alive.
    String(&'s [u8]),
    /// With Lua's number for its type.
    Other(c_int),
}

/// Whether these steps are right for the Lua that `state` is of. It needs eight free slots, and may
/// raise.
pub(crate) unsafe fn are_sound(_state: State) -> bool {
    true
}

#[inline(always)]
pub(crate) unsafe fn top(state: State) -> c_int {
    ffi::lua_gettop(state)
}

/// Pops all above an index, which may be 0.
#[inline(always)]
pub(crate) unsafe fn truncate(state: State, index: c_int) {
    ffi::lua_settop(state, index);
}

#[inline(always)]
pub(crate) unsafe fn pop(state: State) {
    ffi::lua_pop(state, 1);
}

/// Tries to make sure of free slots.
#[inline(always)]
pub(crate) unsafe fn has_room(state: State, slots: c_int) -> bool {
    ffi::lua_checkstack(state, slots) != 0
}

#[inline(always)]
pub(crate) unsafe fn see<'s>(state: State, index: c_int) -> Seen<'s> {
    if HAS_INTEGERS && ffi::lua_isinteger(state, index) != 0 {
        return Seen::Int(ffi::lua_tointeger(state, index).into());
    }
    match ffi::lua_type(state, index) {
        ffi::LUA_TNUMBER => Seen::Float(ffi::lua_tonumber(state, index)),
        ffi::LUA_TSTRING => Seen::String(string(state, index)),
        ffi::LUA_TBOOLEAN => Seen::Bool(ffi::lua_toboolean(state, index) != 0),
        ffi::LUA_TNIL => Seen::Nil,
        other => Seen::Other(other),
    }
}

#[inline(always)]
pub(crate) unsafe fn string<'s>(state: State, index: c_int) -> &'s [u8] {
    let mut len = 0;
    slice::from_raw_parts(ffi::lua_tolstring(state, index, &mut len).cast(), len)
}

/// The identity of a table or function.
#[inline(always)]
pub(crate) unsafe fn address(state: State, index: c_int) -> usize {
    ffi::lua_topointer(state, index).addr()
}

/// What a light userdata points to.
#[inline(always)]
pub(crate) unsafe fn pointer(state: State, index: c_int) -> *mut c_void {
    ffi::lua_touserdata(state, index)
}

/// The light userdata that is the running C function's first upvalue.
#[inline(always)]
pub(crate) unsafe fn first_upvalue(state: State) -> *mut c_void {
    ffi::lua_touserdata(state, ffi::lua_upvalueindex(1))
}

/// The memory of a full userdata.
#[inline(always)]
pub(crate) unsafe fn memory(state: State, index: c_int) -> *mut c_void {
    ffi::lua_touserdata(state, index)
}

/// The address of a full userdata's metatable, or 0. It needs a free slot.
#[inline(always)]
pub(crate) unsafe fn metatable(state: State, index: c_int) -> usize {
    if ffi::lua_getmetatable(state, index) == 0 {
        return 0;
    }
    let metatable = address(state, -1);
    pop(state);
    metatable
}

#[inline(always)]
pub(crate) unsafe fn push_nil(state: State) {
    ffi::lua_pushnil(state);
}

#[inline(always)]
pub(crate) unsafe fn push_bool(state: State, value: bool) {
    ffi::lua_pushboolean(state, value.into());
}

/// It is only for a Lua with integers.
#[inline(always)]
pub(crate) unsafe fn push_int(state: State, value: i64) {
    ffi::lua_pushinteger(state, value as ffi::lua_Integer);
}

#[inline(always)]
pub(crate) unsafe fn push_float(state: State, value: f64) {
    ffi::lua_pushnumber(state, value);
}

/// Pushes a value of one thread onto the same or another. Both need a free slot.
#[inline(always)]
pub(crate) unsafe fn push_copy(from: State, index: c_int, onto: State) {
    ffi::lua_pushvalue(from, index);
    ffi::lua_xmove(from, onto, 1);
}

#[inline(always)]
pub(crate) unsafe fn move_top(from: State, onto: State) {
    ffi::lua_xmove(from, onto, 1);
}

/// Pops the top value into an index.
#[inline(always)]
pub(crate) unsafe fn replace(state: State, index: c_int) {
    ffi::lua_replace(state, index);
}

#[inline(always)]
pub(crate) unsafe fn len(state: State, table: c_int) -> usize {
    ffi::lua_rawlen(state, table)
}

/// Lua's index for one that counts from 0, and fits an `int`.
#[inline(always)]
pub(super) fn position(index: usize) -> ffi::lua_Integer {
    index as ffi::lua_Integer + 1
}

/// Reads an item, counted from 0. It needs a free slot.
#[inline(always)]
pub(crate) unsafe fn see_item<'s>(state: State, table: c_int, index: usize) -> Seen<'s> {
    push_item(state, table, index);
    let item = see(state, -1);
    pop(state);
    item
}

#[inline(always)]
pub(crate) unsafe fn push_item(state: State, table: c_int, index: usize) {
    ffi::lua_rawgeti(state, table, position(index));
}

/// Pops the top value into an item. It may raise, unless the table was made with room for it.
#[inline(always)]
pub(crate) unsafe fn set_item(state: State, table: c_int, index: usize) {
    ffi::lua_rawseti(state, table, position(index));
}

/// Pushes the value of a string key and says so, if that can be done without making the string.
#[inline(always)]
pub(crate) unsafe fn push_field(_state: State, _table: c_int, _name: &str) -> bool {
    false
}

/// Whether a table is known to have no keys but those from 1 to `len`.
#[inline(always)]
pub(crate) unsafe fn has_only_items(_state: State, _table: c_int, _len: usize) -> bool {
    false
}

/// Whether a table is known to have so few places that searching them all costs little.
#[inline(always)]
pub(crate) unsafe fn is_small(_state: State, _table: c_int) -> bool {
    false
}

/// As `lua_next`, for a table at a positive index that does not change during the walk. The cursor
/// starts at 0.
#[inline(always)]
pub(crate) unsafe fn next(state: State, table: c_int, _cursor: &mut usize) -> bool {
    ffi::lua_next(state, table) != 0
}
