//! The steps of `portable`, taken in Lua 5.4's own structures.
//!
//! Only their first fields are declared, as the releases of 5.4 that mlua builds have them. An
//! install compares these steps with the C API's. Whatever has to allocate, hash or tell the collector
//! is left to that.
#![allow(unsafe_op_in_unsafe_fn)]

use super::portable::{self, Seen};
use crate::raw::version::State;
use mlua::ffi;
use std::ffi::{c_int, c_void};
use std::mem::MaybeUninit;
use std::slice;

// A tag has the type in its low four bits, and a variant in the next two.
const TYPE: u8 = 0x0f;
const COLLECTABLE: u8 = 0x40;
const NIL: u8 = 0x00;
const FALSE: u8 = 0x01;
const TRUE: u8 = 0x11;
const INTEGER: u8 = 0x03;
const FLOAT: u8 = 0x13;
const SHORT_STRING: u8 = 0x04 | COLLECTABLE;
const LONG_STRING: u8 = 0x14 | COLLECTABLE;
/// The longest string that Lua keeps only one copy of.
const MOST_SHORT: usize = 40;
/// In a table's `marked`: the collector is done with it, and must be told of a new reference.
const BLACK: u8 = 1 << 5;
/// In a table's `flags`: its array goes on from `limit` to the next power of two.
const HAS_HIDDEN_ITEMS: u8 = 1 << 7;

#[repr(C)]
#[derive(Clone, Copy)]
union Contents {
    int: i64,
    float: f64,
    pointer: *mut c_void,
    /// Nil and the truth values leave it unset.
    any: MaybeUninit<*mut c_void>,
}

/// Lua keeps other things in its padding, so it is written a field at a time.
#[repr(C)]
struct Value {
    contents: Contents,
    tag: u8,
}

#[repr(C)]
struct Thread {
    header: [usize; 2],
    top: *mut Value,
    global: *mut c_void,
    call: *mut Call,
}

#[repr(C)]
struct Call {
    function: *mut Value,
    top: *mut Value,
}

#[repr(C)]
struct Text {
    header: [u8; 11],
    short_len: u8,
    hash: u32,
    long_len: usize,
    bytes: [u8; 0],
}

#[repr(C)]
struct Userdata {
    header: [u8; 10],
    user_values: u16,
    len: usize,
    metatable: *mut Table,
    memory: [u8; 0],
}

#[repr(C)]
struct Closure {
    header: [usize; 4],
    first_upvalue: Value,
}

#[repr(C)]
struct Table {
    header: [u8; 9],
    marked: u8,
    flags: u8,
    log_of_nodes: u8,
    limit: u32,
    items: *mut Value,
    nodes: *mut Node,
    /// Null if the table has no nodes of its own.
    last_free: *mut Node,
}

#[repr(C)]
struct Node {
    contents: Contents,
    tag: u8,
    key_tag: u8,
    next: c_int,
    key: Contents,
}

#[inline(always)]
fn thread(state: State) -> *mut Thread {
    state.cast()
}

#[inline(always)]
unsafe fn at(state: State, index: c_int) -> *mut Value {
    let thread = thread(state);
    let base = if index > 0 { (*(*thread).call).function } else { (*thread).top };
    base.offset(index as isize)
}

#[inline(always)]
unsafe fn object<T>(state: State, index: c_int) -> *mut T {
    (*at(state, index)).contents.pointer.cast()
}

#[inline(always)]
unsafe fn push(state: State, contents: Contents, tag: u8) {
    let top = (*thread(state)).top;
    debug_assert!(top < (*(*thread(state)).call).top, "no slot is free");
    (*thread(state)).top = top.add(1);
    ((*top).contents, (*top).tag) = (contents, tag);
}

/// Pushes what a table has, where an empty place has a tag of its own.
#[inline(always)]
unsafe fn push_found(state: State, value: *const Value) {
    let tag = (*value).tag;
    push(state, (*value).contents, if tag & TYPE == 0 { NIL } else { tag });
}

#[inline(always)]
unsafe fn text<'s>(contents: Contents, tag: u8) -> &'s [u8] {
    let text = contents.pointer.cast::<Text>();
    let len = if tag == SHORT_STRING { (*text).short_len.into() } else { (*text).long_len };
    slice::from_raw_parts((&raw const (*text).bytes).cast(), len)
}

#[inline(always)]
unsafe fn read<'s>(value: *const Value) -> Seen<'s> {
    // Comparisons, the likeliest first, cost less than a jump table here.
    let tag = (*value).tag;
    if tag == INTEGER {
        Seen::Int((*value).contents.int)
    } else if tag == FLOAT {
        Seen::Float((*value).contents.float)
    } else if tag | 0x10 == LONG_STRING {
        Seen::String(text((*value).contents, tag))
    } else if tag & TYPE > FALSE {
        Seen::Other((tag & TYPE).into())
    } else if tag & TYPE == FALSE {
        Seen::Bool(tag == TRUE)
    } else {
        Seen::Nil
    }
}

#[inline(always)]
unsafe fn item_count(table: *const Table) -> usize {
    let limit = (*table).limit as usize;
    if (*table).flags & HAS_HIDDEN_ITEMS == 0 { limit } else { limit.next_power_of_two() }
}

#[inline(always)]
unsafe fn node_count(table: *const Table) -> usize {
    1 << (*table).log_of_nodes
}

pub(crate) unsafe fn are_sound(state: State) -> bool {
    let base = portable::top(state);
    let is_alike = |index| see(state, index) == portable::see(state, index);
    ffi::lua_pushinteger(state, -7);
    if top(state) != base + 1 || !is_alike(base + 1) {
        return false;
    }
    ffi::lua_pushlstring(state, [0; MOST_SHORT + 1].as_ptr(), MOST_SHORT + 1);
    ffi::lua_createtable(state, 1, 1);
    ffi::lua_pushnumber(state, 0.5);
    ffi::lua_rawseti(state, -2, 1);
    ffi::lua_pushboolean(state, 1);
    ffi::lua_setfield(state, -2, c"key".as_ptr());
    let block = ffi::lua_newuserdatauv(state, 1, 0);
    ffi::lua_pushvalue(state, -2);
    ffi::lua_setmetatable(state, -2);
    let table = base + 3;
    (1..=4).all(|index| is_alike(base + index))
        && (memory(state, -1), metatable(state, -1)) == (block, portable::address(state, table))
        && (len(state, table), see_item(state, table, 0)) == (1, Seen::Float(0.5))
        && push_field(state, table, "key")
        && see(state, -1) == Seen::Bool(true)
}

#[inline(always)]
pub(crate) unsafe fn top(state: State) -> c_int {
    let thread = thread(state);
    (*thread).top.offset_from((*(*thread).call).function) as c_int - 1
}

#[inline(always)]
pub(crate) unsafe fn truncate(state: State, index: c_int) {
    debug_assert!((0..=top(state)).contains(&index));
    let thread = thread(state);
    (*thread).top = (*(*thread).call).function.offset(index as isize + 1);
}

#[inline(always)]
pub(crate) unsafe fn pop(state: State) {
    (*thread(state)).top = (*thread(state)).top.sub(1);
}

#[inline(always)]
pub(crate) unsafe fn has_room(state: State, slots: c_int) -> bool {
    let thread = thread(state);
    (*(*thread).call).top.offset_from((*thread).top) >= slots as isize
        || portable::has_room(state, slots)
}

#[inline(always)]
pub(crate) unsafe fn see<'s>(state: State, index: c_int) -> Seen<'s> {
    read(at(state, index))
}

#[inline(always)]
pub(crate) unsafe fn string<'s>(state: State, index: c_int) -> &'s [u8] {
    let value = at(state, index);
    text((*value).contents, (*value).tag)
}

#[inline(always)]
pub(crate) unsafe fn address(state: State, index: c_int) -> usize {
    object::<c_void>(state, index).addr()
}

#[inline(always)]
pub(crate) unsafe fn pointer(state: State, index: c_int) -> *mut c_void {
    object(state, index)
}

#[inline(always)]
pub(crate) unsafe fn first_upvalue(state: State) -> *mut c_void {
    let closure = (*(*(*thread(state)).call).function).contents.pointer.cast::<Closure>();
    (*closure).first_upvalue.contents.pointer
}

#[inline(always)]
pub(crate) unsafe fn memory(state: State, index: c_int) -> *mut c_void {
    let userdata = object::<Userdata>(state, index);
    match (*userdata).user_values {
        0 => (&raw mut (*userdata).memory).cast(),
        _ => portable::memory(state, index),
    }
}

#[inline(always)]
pub(crate) unsafe fn metatable(state: State, index: c_int) -> usize {
    (*object::<Userdata>(state, index)).metatable.addr()
}

#[inline(always)]
pub(crate) unsafe fn push_nil(state: State) {
    push(state, Contents { any: MaybeUninit::uninit() }, NIL);
}

#[inline(always)]
pub(crate) unsafe fn push_bool(state: State, value: bool) {
    push(state, Contents { any: MaybeUninit::uninit() }, if value { TRUE } else { FALSE });
}

#[inline(always)]
pub(crate) unsafe fn push_int(state: State, int: i64) {
    push(state, Contents { int }, INTEGER);
}

#[inline(always)]
pub(crate) unsafe fn push_float(state: State, float: f64) {
    push(state, Contents { float }, FLOAT);
}

#[inline(always)]
pub(crate) unsafe fn push_copy(from: State, index: c_int, onto: State) {
    let value = at(from, index);
    push(onto, (*value).contents, (*value).tag);
}

#[inline(always)]
pub(crate) unsafe fn move_top(from: State, onto: State) {
    let value = at(from, -1);
    (*thread(from)).top = value;
    push(onto, (*value).contents, (*value).tag);
}

#[inline(always)]
pub(crate) unsafe fn replace(state: State, index: c_int) {
    let (value, place) = (at(state, -1), at(state, index));
    (*thread(state)).top = value;
    ((*place).contents, (*place).tag) = ((*value).contents, (*value).tag);
}

#[inline(always)]
pub(crate) unsafe fn len(state: State, index: c_int) -> usize {
    let table = object::<Table>(state, index);
    let limit = (*table).limit as usize;
    let is_full = limit > 0 && (*(*table).items.add(limit - 1)).tag & TYPE != 0;
    if is_full && (*table).last_free.is_null() && (*table).flags & HAS_HIDDEN_ITEMS == 0 {
        return limit;
    }
    portable::len(state, index)
}

#[inline(always)]
pub(crate) unsafe fn see_item<'s>(state: State, table: c_int, index: usize) -> Seen<'s> {
    #[inline(never)]
    unsafe fn elsewhere<'s>(state: State, table: c_int, index: usize) -> Seen<'s> {
        portable::see_item(state, table, index)
    }
    let own = object::<Table>(state, table);
    if index < (*own).limit as usize {
        read((*own).items.add(index))
    } else {
        elsewhere(state, table, index)
    }
}

#[inline(always)]
pub(crate) unsafe fn push_item(state: State, table: c_int, index: usize) {
    let own = object::<Table>(state, table);
    if index < (*own).limit as usize {
        push_found(state, (*own).items.add(index));
    } else {
        portable::push_item(state, table, index);
    }
}

#[inline(always)]
pub(crate) unsafe fn set_item(state: State, table: c_int, index: usize) {
    let (own, value) = (object::<Table>(state, table), at(state, -1));
    let is_unnoticed = (*value).tag & COLLECTABLE == 0 || (*own).marked & BLACK == 0;
    if index < (*own).limit as usize && is_unnoticed {
        let place = (*own).items.add(index);
        (*thread(state)).top = value;
        ((*place).contents, (*place).tag) = ((*value).contents, (*value).tag);
    } else {
        portable::set_item(state, table, index);
    }
}

#[inline(always)]
pub(crate) unsafe fn push_field(state: State, table: c_int, name: &str) -> bool {
    let table = object::<Table>(state, table);
    if node_count(table) > 16 || name.len() > MOST_SHORT {
        return false;
    }
    // The key of an empty node may have been freed.
    let is_it = |node: &*mut Node| {
        (**node).tag & TYPE != 0
            && (**node).key_tag == SHORT_STRING
            && text((**node).key, SHORT_STRING) == name.as_bytes()
    };
    match (0..node_count(table)).map(|index| (*table).nodes.add(index)).find(is_it) {
        Some(node) => push(state, (*node).contents, (*node).tag),
        None => push_nil(state),
    }
    true
}

#[inline(always)]
pub(crate) unsafe fn has_only_items(state: State, table: c_int, len: usize) -> bool {
    let table = object::<Table>(state, table);
    let is_empty = |index| (*(*table).items.add(index)).tag & TYPE == 0;
    (*table).last_free.is_null() && (len..item_count(table)).all(is_empty)
}

#[inline(always)]
pub(crate) unsafe fn is_small(state: State, table: c_int) -> bool {
    let table = object::<Table>(state, table);
    (*table).limit <= 16 && node_count(table) <= 32
}

#[inline(always)]
pub(crate) unsafe fn next(state: State, table: c_int, cursor: &mut usize) -> bool {
    let table = object::<Table>(state, table);
    let items = item_count(table);
    pop(state);
    while *cursor < items {
        let item = (*table).items.add(*cursor);
        *cursor += 1;
        if (*item).tag & TYPE != 0 {
            push_int(state, *cursor as i64);
            push(state, (*item).contents, (*item).tag);
            return true;
        }
    }
    while *cursor - items < node_count(table) {
        let node = (*table).nodes.add(*cursor - items);
        *cursor += 1;
        if (*node).tag & TYPE != 0 {
            push(state, (*node).key, (*node).key_tag);
            push(state, (*node).contents, (*node).tag);
            return true;
        }
    }
    false
}
