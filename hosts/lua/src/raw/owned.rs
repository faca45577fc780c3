//! Rust values that Lua's collector owns.
//!
//! Most Luas keep one inside a userdata, whose `__gc` empties the place. The memory stays, since
//! another finalizer may still reach the userdata. Luau has no finalizers but destructors, in which
//! the VM must not be used. So there the userdata is mlua's, which refuses such use.

use super::version::{IS_LUAU, State, new_userdata};
use mlua::{AnyUserData, Lua, Table, ffi};
use std::ffi::c_int;
use std::mem::{self, ManuallyDrop};
use std::ops::Deref;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Runs code whose panic has nowhere to go. The panic hook has already reported it.
#[inline]
pub(super) fn contain(body: impl FnOnce()) {
    if let Err(payload) = catch_unwind(AssertUnwindSafe(body)) {
        _ = catch_unwind(AssertUnwindSafe(|| drop(payload))).map_err(mem::forget);
    }
}

/// A value whose destructor cannot unwind.
pub(super) struct Contained<T>(ManuallyDrop<T>);

impl<T> Contained<T> {
    pub(super) fn new(value: T) -> Self {
        Self(ManuallyDrop::new(value))
    }
}

impl<T> Deref for Contained<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> Drop for Contained<T> {
    fn drop(&mut self) {
        // SAFETY: this is the field's last use.
        contain(|| unsafe { ManuallyDrop::drop(&mut self.0) });
    }
}

/// Makes a C closure.
///
/// # Safety
///
/// `upvalues` must be what `function` expects.
pub(super) unsafe fn closure(
    lua: &Lua,
    function: ffi::lua_CFunction,
    upvalues: impl mlua::IntoLuaMulti,
) -> mlua::Result<mlua::Function> {
    // SAFETY: mlua protects the call, in which the upvalues are the whole stack.
    unsafe {
        lua.exec_raw(upvalues, |state| {
            ffi::lua_pushcclosure(state, function, ffi::lua_gettop(state));
        })
    }
}

/// Makes a metatable for userdata that hold an `Option<T>`. Scripts see only its name.
pub(super) fn metatable<T>(lua: &Lua, name: &str) -> mlua::Result<Table> {
    unsafe extern "C-unwind" fn finalize<T>(state: State) -> c_int {
        // SAFETY: only `push` gives a value the metatable in the upvalue.
        unsafe {
            if ffi::lua_getmetatable(state, 1) != 0
                && ffi::lua_rawequal(state, -1, ffi::lua_upvalueindex(1)) != 0
            {
                let value = (*ffi::lua_touserdata(state, 1).cast::<Option<T>>()).take();
                contain(|| drop(value));
            }
        }
        0
    }
    let name_key = if IS_LUAU { "__type" } else { "__name" };
    let metatable = lua.create_table_from([(name_key, name), ("__metatable", name)])?;
    if !IS_LUAU {
        // SAFETY: it gets that upvalue.
        metatable.raw_set("__gc", unsafe { closure(lua, finalize::<T>, &metatable) }?)?;
    }
    Ok(metatable)
}

/// Pushes a userdata that owns what `make` returns. It is not for Luau.
///
/// # Safety
///
/// `metatable` must be the registry's index of a [`metatable`] for `T`, and `make` own nothing.
/// It needs two free slots, and may raise before it calls `make`.
#[inline]
pub(super) unsafe fn push<T>(
    state: State,
    metatable: c_int,
    make: impl FnOnce() -> T,
) -> *mut Option<T> {
    // SAFETY: as the caller promises. Nothing can raise between filling it and its finalizer.
    unsafe {
        let place = new_userdata::<Option<T>>(state);
        place.write(Some(make()));
        ffi::lua_rawgeti(state, ffi::LUA_REGISTRYINDEX, metatable.into());
        ffi::lua_setmetatable(state, -2);
        place
    }
}

/// An owned `Box`, kept raw so that pointers into it stay valid.
struct Boxed<T>(*mut T);

// SAFETY: only the VM reaches it, under its lock. All that users put in is `Send` if the VM is.
unsafe impl<T> Send for Boxed<T> {}
// SAFETY: as above.
unsafe impl<T> Sync for Boxed<T> {}

impl<T> Drop for Boxed<T> {
    fn drop(&mut self) {
        // SAFETY: this is the box from `create_on_luau`, whose userdata nothing can reach now.
        contain(|| drop(unsafe { Box::from_raw(self.0) }));
    }
}

/// Makes a userdata that owns `value`, which stays at the returned address while that lives.
pub(super) fn create_on_luau<T: 'static>(
    lua: &Lua,
    value: T,
) -> mlua::Result<(AnyUserData, *mut T)> {
    let place = Box::into_raw(Box::new(value));
    Ok((lua.create_any_userdata(Boxed(place))?, place))
}
