//! All that uses Lua's C API. Four rules make it sound.
//!
//! 1. *Errors.* Lua raises by `longjmp`, which skips destructors. Every call that can raise, if
//!    only for lack of memory, runs under `Frame::protect` or in a C function with nothing to drop.
//! 2. *Stack.* Lua gives a C function 20 free slots. A `Frame` keeps values in 8, each step uses
//!    fewer than the other 12 and leaves the stack as it found it, and only a callback asks for more.
//! 3. *Collection.* A `Word` keeps its Lua value alive, on the stack or in the table of anchors.
//!    It is used and dropped only while its own frame is the running one.
//! 4. *Lifetime.* `Shared`, and each `Bound` in it, is dropped only after Lua is closed.
#![allow(unsafe_code)]

mod copy;
mod entry;
mod frame;
mod function;
mod host;
mod object;
mod plain;
mod scalar;
mod shared;
mod table;
mod word;

pub(crate) use entry::Operands;
pub(crate) use shared::Shared;

use std::ffi::c_int;

type State = *mut mlua::ffi::lua_State;

// Users choose their Lua with mlua's features, which this crate cannot see. These two stand in for
// constants that only some versions define, and the glob imports below shadow them in those.
#[allow(dead_code)]
const LUA_OPIDIV: c_int = -1;
#[allow(dead_code)]
const LUA_TVECTOR: c_int = -1;

/// Whether this is Lua 5.3 or later.
#[allow(unused_imports)]
const HAS_INTEGERS: bool = {
    use mlua::ffi::*;
    LUA_OPIDIV >= 0
};

#[allow(unused_imports, clippy::assertions_on_constants)]
const _: () = {
    use mlua::ffi::*;
    assert!(LUA_TVECTOR < 0, "primop-lua does not support Luau, which has no finalizers");
};
