//! Lua's C API behind a safe interface. All of the adapter's unsafe code is here.
//!
//! Five rules make it sound, and each is kept in one place.
//!
//! 1. *Lock* (`vm`). A [`Frame`] exists only under mlua's lock: in a C function, or in [`Vm::enter`].
//! 2. *Values* (`roots`). A builtin may call into mlua, which moves the stack about, so no value is
//!    found by its index there. A table in the registry keeps it, and it cannot leave its frame.
//! 3. *Stack* (`frame`). A step asks for room first, and leaves the top where it was.
//! 4. *Errors* (`frame`). Lua raises by `longjmp`, which skips destructors. Whatever can raise, if
//!    only for lack of memory, runs protected or where nothing is left to drop.
//! 5. *Ownership* (`userdata`). Lua owns all that its functions and userdata point to. Finalizing
//!    empties the place, and a running call has its own reference to what was there.
//!
//! Scripts may find any C function here and call it with any arguments. Like mlua, this trusts only
//! those that have the `debug` library of PUC Lua or LuaJIT.
#![allow(unsafe_code)]

#[cfg(all(feature = "vendored-lua54", target_pointer_width = "64", not(primop_lua_c_api)))]
mod check;
mod entry;
mod frame;
#[cfg(feature = "async")]
mod hook;
mod lua54;
mod roots;
mod search;
mod stack;
mod table;
mod userdata;
mod value;
mod version;
mod vm;

#[cfg(not(all(feature = "vendored-lua54", target_pointer_width = "64", not(primop_lua_c_api))))]
mod check {
    pub(super) const IS_LUA54: bool = false;

    pub(super) fn has_passed() -> bool {
        false
    }

    pub(super) fn run_once() {}
}

pub(crate) use entry::{Handler, Raised};
pub(crate) use frame::Frame;
#[cfg(feature = "async")]
pub(crate) use hook::Hooks;
pub(crate) use roots::{Form, Ref};
pub(crate) use search::Found;
pub(crate) use table::Table;
pub(crate) use userdata::contain;
pub(crate) use value::Value;
pub(crate) use version::{HAS_INTEGERS, IS_LUAU};
pub(crate) use vm::{ThreadBound, Vm, closed, refused, weak_table};
