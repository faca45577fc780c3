//! What differs between Luas.
//!
//! Users choose theirs with mlua's features, which this crate cannot see. So each name that only
//! some versions define has a stand-in here, which a glob import shadows in those that do.
#![allow(dead_code, unused_imports, unused_unsafe, unsafe_op_in_unsafe_fn)]

use mlua::ffi::{self, lua_Debug, lua_Hook};
use std::ffi::{c_char, c_int, c_void};
use std::mem::{transmute, zeroed};
use std::ptr;

pub(super) type Thread = *mut ffi::lua_State;

const LUA_OPIDIV: c_int = -1;
const LUA_GCGEN: c_int = -1;
const LUA_GCISRUNNING: c_int = -1;
const LUA_TVECTOR: c_int = -1;
const LUA_JITLIBNAME: *const c_char = ptr::null();

unsafe fn lua_newuserdatauv(thread: Thread, size: usize, _: c_int) -> *mut c_void {
    ffi::lua_newuserdata(thread, size)
}

/// Before Lua 5.4 a userdata has one value, and in 5.1 a function and a thread have one too.
unsafe fn lua_getiuservalue(thread: Thread, index: c_int, nth: c_int) -> c_int {
    let found = ffi::lua_getuservalue(thread, index);
    if nth == 1 { found } else { ffi::LUA_TNONE }
}

/// Lua 5.1 and 5.2 can tell only that the main thread cannot.
unsafe fn lua_isyieldable(thread: Thread) -> c_int {
    let is_main = ffi::lua_pushthread(thread);
    ffi::lua_pop(thread, 1);
    (is_main == 0).into()
}

fn lua_tobuffer(_: Thread, _: c_int, _: *mut usize) -> *mut c_void {
    ptr::null_mut()
}

fn lua_getstack(_: Thread, _: c_int, _: *mut lua_Debug) -> c_int {
    0
}

fn lua_gethook(_: Thread) -> Option<lua_Hook> {
    None
}

fn lua_gethookmask(_: Thread) -> c_int {
    0
}

fn lua_gethookcount(_: Thread) -> c_int {
    0
}

fn lua_sethook(_: Thread, _: Option<lua_Hook>, _: c_int, _: c_int) {}

/// Whether this is Lua 5.3 or later.
pub(crate) const HAS_INTEGERS: bool = {
    use ffi::*;
    LUA_OPIDIV >= 0
};

/// Whether this is Lua 5.4 or later. Before it, any allocation could raise a finalizer's error.
pub(super) const HAS_QUIET_FINALIZERS: bool = {
    use ffi::*;
    HAS_INTEGERS && LUA_GCGEN >= 0
};

pub(crate) const IS_LUAU: bool = {
    use ffi::*;
    LUA_TVECTOR >= 0
};

#[allow(useless_ptr_null_checks)]
pub(super) const IS_LUAJIT: bool = {
    use ffi::*;
    !LUA_JITLIBNAME.is_null()
};

// Each function below asks what the C function that it wraps does, and one free slot.

/// Pushes a userdata with no user values. It may raise.
#[inline]
pub(super) unsafe fn new_userdata<T>(thread: Thread) -> *mut T {
    use ffi::*;
    const { assert!(align_of::<T>() <= align_of::<usize>()) };
    lua_newuserdatauv(thread, size_of::<T>(), 0).cast()
}

/// Pushes a user value, counted from 1, or nil. It tells whether there may be more.
pub(super) unsafe fn push_user_value(thread: Thread, index: c_int, nth: c_int) -> bool {
    use ffi::*;
    lua_getiuservalue(thread, index, nth) != LUA_TNONE
}

pub(super) unsafe fn can_yield(thread: Thread) -> bool {
    use ffi::*;
    lua_isyieldable(thread) != 0
}

/// A hook, with its mask and count. Luau has none.
#[derive(Clone, Copy)]
pub(super) struct Hook(pub(super) lua_Hook, pub(super) c_int, pub(super) c_int);

pub(super) unsafe fn hook_of(thread: Thread) -> Option<Hook> {
    use ffi::*;
    Some(Hook(lua_gethook(thread)?, lua_gethookmask(thread), lua_gethookcount(thread)))
}

pub(super) unsafe fn set_hook(thread: Thread, hook: Option<Hook>) {
    use ffi::*;
    let (mask, count) = hook.map_or((0, 0), |Hook(_, mask, count)| (mask, count));
    lua_sethook(thread, hook.map(|hook| hook.0), mask, count);
}

/// The record of the function that is `level` calls up. Luau has none.
pub(super) unsafe fn activation(thread: Thread, level: c_int) -> Option<lua_Debug> {
    use ffi::*;
    let mut record = zeroed();
    (lua_getstack(thread, level, &raw mut record) != 0).then_some(record)
}

/// Pushes an activation's function, and fills in its current line. It is not for Luau, which gives
/// `lua_getinfo` another signature.
pub(super) unsafe fn push_function(thread: Thread, record: &mut lua_Debug) {
    type GetInfo = unsafe extern "C-unwind" fn(Thread, *const c_char, *mut lua_Debug) -> c_int;
    transmute::<*const (), GetInfo>(ffi::lua_getinfo as *const ())(thread, c"fl".as_ptr(), record);
}

/// Pushes a local of an activation and gives its name, or else gives null. It is not for Luau either.
pub(super) unsafe fn push_local(thread: Thread, record: &lua_Debug, nth: c_int) -> *const c_char {
    type GetLocal = unsafe extern "C-unwind" fn(Thread, *const lua_Debug, c_int) -> *const c_char;
    transmute::<*const (), GetLocal>(ffi::lua_getlocal as *const ())(thread, record, nth)
}

/// A copy of a value, if it is one of Luau's buffers.
pub(super) unsafe fn copy_buffer(thread: Thread, index: c_int) -> Option<Vec<u8>> {
    use ffi::*;
    let mut len = 0;
    let data = lua_tobuffer(thread, index, &raw mut len).cast::<u8>();
    (!data.is_null()).then(|| std::slice::from_raw_parts(data, len).to_vec())
}

/// Whether the running `__index` was called by Luau's loader, which in a sandbox reads each path
/// such as `player.health` once and keeps the answer. It pauses the collector meanwhile. This may
/// raise.
#[inline]
pub(super) unsafe fn is_loading(thread: Thread) -> bool {
    use ffi::*;
    IS_LUAU && lua_gc(thread, LUA_GCISRUNNING, 0) == 0 && {
        luaL_where(thread, 1);
        let has_script = lua_rawlen(thread, -1) > 0;
        lua_pop(thread, 1);
        !has_script
    }
}
