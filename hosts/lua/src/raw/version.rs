//! What differs between Luas.
//!
//! Users choose theirs with mlua's features, which this crate cannot see. So each name that only
//! some versions define has a stand-in here, which a glob import shadows in those that do.
#![allow(dead_code, unused_imports)]

use std::ffi::{c_int, c_void};

pub(super) type State = *mut mlua::ffi::lua_State;

const LUA_OPIDIV: c_int = -1;
const LUA_GCGEN: c_int = -1;
const LUA_GCISRUNNING: c_int = -1;
const LUA_TVECTOR: c_int = -1;

unsafe fn lua_newuserdatauv(state: State, size: usize, _: c_int) -> *mut c_void {
    // SAFETY: as for the function that this stands in for.
    unsafe { mlua::ffi::lua_newuserdata(state, size) }
}

unsafe fn lua_tobuffer(_: State, _: c_int, _: *mut usize) -> *mut c_void {
    std::ptr::null_mut()
}

/// Lua 5.1 and 5.2 can tell only that the main thread cannot.
unsafe fn lua_isyieldable(state: State) -> c_int {
    // SAFETY: as for the function that this stands in for, with a free slot.
    unsafe {
        let is_main = mlua::ffi::lua_pushthread(state);
        mlua::ffi::lua_pop(state, 1);
        (is_main == 0).into()
    }
}

unsafe fn lua_gethook(_: State) -> Option<()> {
    None
}

unsafe fn lua_gethookmask(_: State) -> c_int {
    0
}

unsafe fn lua_gethookcount(_: State) -> c_int {
    0
}

unsafe fn lua_sethook(_: State, _: Option<()>, _: c_int, _: c_int) {}

/// Whether this is Lua 5.3 or later.
pub(super) const HAS_INTEGERS: bool = {
    use mlua::ffi::*;
    LUA_OPIDIV >= 0
};

/// Whether this is Lua 5.4 or later. Before it, any allocation could raise a finalizer's error.
pub(super) const HAS_QUIET_FINALIZERS: bool = {
    use mlua::ffi::*;
    HAS_INTEGERS && LUA_GCGEN >= 0
};

pub(crate) const IS_LUAU: bool = {
    use mlua::ffi::*;
    LUA_TVECTOR >= 0
};

/// Pushes a userdata with no user values.
///
/// # Safety
///
/// It needs a free slot, and may raise.
#[inline]
pub(super) unsafe fn new_userdata<T>(state: State) -> *mut T {
    use mlua::ffi::*;
    const { assert!(align_of::<T>() <= align_of::<usize>()) };
    // SAFETY: as the caller promises.
    unsafe { lua_newuserdatauv(state, size_of::<T>(), 0).cast() }
}

/// Whether a C function's caller could yield.
///
/// # Safety
///
/// It needs a free slot.
pub(super) unsafe fn can_yield(state: State) -> bool {
    use mlua::ffi::*;
    // SAFETY: as the caller promises.
    unsafe { lua_isyieldable(state) != 0 }
}

/// # Safety
///
/// Both must be live threads of one VM.
pub(super) unsafe fn copy_hook(from: State, to: State) {
    use mlua::ffi::*;
    // SAFETY: as the caller promises.
    unsafe { lua_sethook(to, lua_gethook(from), lua_gethookmask(from), lua_gethookcount(from)) };
}

/// A copy of the value on top, if it is one of Luau's buffers.
///
/// # Safety
///
/// The stack must not be empty.
pub(super) unsafe fn copy_buffer(state: State) -> Option<Vec<u8>> {
    use mlua::ffi::*;
    let mut len = 0;
    // SAFETY: a buffer has that many bytes, and nothing runs while they are copied.
    unsafe {
        let data = lua_tobuffer(state, -1, &mut len).cast::<u8>();
        (!data.is_null()).then(|| std::slice::from_raw_parts(data, len).to_vec())
    }
}

/// Whether the running `__index` was called by Luau's loader, which in a sandbox reads each path
/// such as `player.health` once and keeps the answer. It pauses the collector meanwhile.
///
/// # Safety
///
/// It needs a free slot, and may raise.
#[inline]
pub(super) unsafe fn is_loading(state: State) -> bool {
    use mlua::ffi::*;
    // SAFETY: as the caller promises.
    unsafe {
        IS_LUAU && lua_gc(state, LUA_GCISRUNNING, 0) == 0 && {
            luaL_where(state, 1);
            let has_script = lua_rawlen(state, -1) > 0;
            lua_pop(state, 1);
            !has_script
        }
    }
}
