//! Some of the shared builtins as C functions.

use mlua::{Lua, ffi};
use primop_bench_shared::builtins::{lerp, repeated, wrapi};
use std::ffi::c_int;

pub const BOUND: [&str; 3] = ["wrapi", "lerp", "repeated"];

// As a C library would write them. They take "1" for 1 and ignore extra arguments, so they check
// less than a builtin does.
unsafe extern "C-unwind" fn raw_wrapi(state: *mut ffi::lua_State) -> c_int {
    unsafe {
        let arg = |index| ffi::luaL_checkinteger(state, index);
        ffi::lua_pushinteger(state, wrapi(arg(1), arg(2), arg(3)));
    }
    1
}

unsafe extern "C-unwind" fn raw_lerp(state: *mut ffi::lua_State) -> c_int {
    unsafe {
        let arg = |index| ffi::luaL_checknumber(state, index);
        ffi::lua_pushnumber(state, lerp(arg(1), arg(2), arg(3)));
    }
    1
}

unsafe extern "C-unwind" fn raw_repeated(state: *mut ffi::lua_State) -> c_int {
    unsafe {
        let arg = |index| ffi::luaL_checkinteger(state, index);
        let (value, times) = (arg(1), arg(2).try_into());
        match times.ok().and_then(|times| repeated(value, times).ok()) {
            Some(result) => ffi::lua_pushinteger(state, result),
            None => return ffi::luaL_error(state, c"out of range".as_ptr()),
        }
    }
    1
}

pub fn bind(lua: &Lua) -> mlua::Result<()> {
    lua.globals().set("wrapi", unsafe { lua.create_c_function(raw_wrapi) }?)?;
    lua.globals().set("repeated", unsafe { lua.create_c_function(raw_repeated) }?)?;
    lua.globals().set("lerp", unsafe { lua.create_c_function(raw_lerp) }?)
}
