//! Compares all that `lua54` declares with the C API, once, in a Lua of its own.
//!
//! The tests go from a structure to those that it points to, and stop at the first that fails.
#![allow(unsafe_op_in_unsafe_fn)]

use super::lua54::{self, MOST_SHORT, Tagged};
use super::stack::{Seen, Stack, position};
use super::version::Thread;
use mlua::ffi;
use std::ffi::c_int;
use std::ptr;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub(super) const IS_LUA54: bool = true;

/// It is set before the first VM is made, and never changes again.
static HAS_PASSED: AtomicBool = AtomicBool::new(false);

#[inline(always)]
pub(super) fn has_passed() -> bool {
    HAS_PASSED.load(Relaxed)
}

pub(super) fn run_once() {
    static ONCE: Once = Once::new();
    // SAFETY: the Lua is new and only this uses it. The tests run protected, and own nothing.
    ONCE.call_once(|| unsafe {
        let thread = ffi::luaL_newstate();
        if !thread.is_null() {
            ffi::lua_pushlightuserdata(thread, thread.cast());
            ffi::lua_pushcclosure(thread, run_tests, 1);
            let has_ended = ffi::lua_pcall(thread, 0, 1, 0) == ffi::LUA_OK;
            HAS_PASSED.store(has_ended && ffi::lua_toboolean(thread, -1) != 0, Relaxed);
            ffi::lua_close(thread);
        }
    });
}

unsafe extern "C-unwind" fn run_tests(thread: Thread) -> c_int {
    let [own, api] = [true, false].map(|is_in_place| Stack { thread, is_in_place });
    let has_passed =
        [thread_agrees, values_agree, tables_agree, colour_agrees].iter().all(|test| {
            api.truncate(0);
            test(own, api)
        });
    api.push_bool(has_passed);
    1
}

unsafe fn thread_agrees(own: Stack, api: Stack) -> bool {
    let thread = api.thread.cast::<lua54::Thread>();
    let before = (*thread).top;
    api.push_nil();
    (*thread).top == before.wrapping_add(1)
        && own.top() == 1
        && api.has_room(100)
        && (*(*thread).call).top == (*thread).top.wrapping_add(100)
        && own.first_upvalue() == api.first_upvalue()
}

/// Strings must be the same memory, which spares reading any that is not.
fn is_same(a: Seen<'_>, b: Seen<'_>) -> bool {
    if let (Seen::String(a), Seen::String(b)) = (a, b) { ptr::eq(a, b) } else { a == b }
}

unsafe fn values_agree(own: Stack, api: Stack) -> bool {
    for writer in [api, own] {
        writer.push_nil();
        writer.push_bool(false);
        writer.push_bool(true);
        writer.push_int(-7);
        writer.push_float(0.5);
    }
    let are_written = (1..=5).all(|index| api.see(index) == api.see(index + 5));
    api.push_bytes(&[1; MOST_SHORT]);
    api.push_bytes(&[1; MOST_SHORT + 1]);
    ffi::lua_pushcfunction(api.thread, run_tests);
    ffi::lua_pushthread(api.thread);
    ffi::lua_pushlightuserdata(api.thread, api.thread.cast());
    ffi::lua_newtable(api.thread);
    let table = api.top();
    let has_userdata = |user_values| {
        ffi::lua_newuserdatauv(api.thread, 1, user_values);
        api.push_copy(table);
        ffi::lua_setmetatable(api.thread, -2);
        let (own, api) = (own.userdata(-1), api.userdata(-1));
        own.0 == api.0 && (own.1 == api.1 || user_values > 0)
    };
    are_written
        && (0..2).all(has_userdata)
        && (1..=api.top()).all(|index| is_same(own.see(index), api.see(index)))
        && (table - 1..=table).all(|index| own.address(index) == api.address(index))
}

unsafe fn tables_agree(own: Stack, api: Stack) -> bool {
    // With 6 of 8 items, taking the length hides the rest of the array.
    [(0, 0), (8, 0), (6, 0), (0, 3), (6, 3)].into_iter().all(|(items, fields)| {
        let names = &["a", "bb", "ccc"][..fields];
        api.truncate(0);
        ffi::lua_createtable(api.thread, if items > 0 { 8 } else { 0 }, 0);
        for index in 0..items {
            api.push_int(position(index));
            api.set_item(1, index);
        }
        for name in names {
            api.push_bytes(name.as_bytes());
            api.push_int(name.len() as i64);
            ffi::lua_rawset(api.thread, 1);
        }
        let table = || &*ffi::lua_topointer(api.thread, 1).cast::<lua54::Table>();
        let field = |name| table().field(name).map(|it| it.see());
        let item_agrees = |index| {
            own.push_item(1, index);
            api.push_item(1, index);
            api.see(-1) == api.see(-2)
        };
        let is_read = api.len(1) == items
            && table().is_small()
            && table().has_only_items(items) == names.is_empty()
            && table().has_only_fields() == (items == 0 && fields > 0)
            && own.len(1) == items
            && (0..9).all(item_agrees)
            && names.iter().all(|name| field(name) == Some(Seen::Int(name.len() as i64)))
            && field("b") == Some(Seen::Nil);
        // The last item lies in the part that is hidden by now.
        api.push_bool(true);
        api.set_item(1, 7);
        is_read && walks_agree(api, table()) && writes_agree(own, api)
    })
}

unsafe fn walks_agree(api: Stack, table: &lua54::Table) -> bool {
    let mut cursor = 0;
    api.push_nil();
    while api.next(1, &mut 0) {
        let Some((key, value)) = table.next(&mut cursor) else { return false };
        if !is_same(key.see(), api.see(-2)) || !is_same(value.see(), api.see(-1)) {
            return false;
        }
        api.pop();
    }
    table.next(&mut cursor).is_none()
}

unsafe fn writes_agree(own: Stack, api: Stack) -> bool {
    (0..9).all(|index| {
        api.push_bytes(b"written");
        own.push_copy(-1);
        own.set_item(1, index);
        api.push_item(1, index);
        is_same(api.see(-1), api.see(-2))
    })
}

/// The generational mode leaves all that is alive black, until it is given something new.
unsafe fn colour_agrees(own: Stack, api: Stack) -> bool {
    let is_black = || own.table(1).is_some_and(lua54::Table::is_black);
    ffi::lua_gc(api.thread, ffi::LUA_GCSTOP);
    ffi::lua_createtable(api.thread, 1, 0);
    let starts_white = !is_black();
    ffi::lua_gc(api.thread, ffi::LUA_GCGEN, 0, 0);
    let takes_number = own.table(1).is_some_and(|it| it.set_item(0, Tagged::int(1)));
    let turns_black = is_black();
    ffi::lua_newtable(api.thread);
    own.set_item(1, 0);
    starts_white && takes_number && turns_black && !is_black()
}

#[test]
fn the_lua_that_mlua_builds_passes() {
    run_once();
    assert!(has_passed(), "calls fall back to the C API");
}
