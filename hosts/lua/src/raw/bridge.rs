//! Moving values between a stack and mlua's handles.

use super::stack;
use super::version::State;
use mlua::{FromLua, IntoLua, Lua, RegistryKey, WeakLua};
use primop::{Error, ErrorKind, Result};
use std::ffi::c_int;

/// An error of mlua's, such as a lack of memory. Its type is not `Send`, so only its text is kept.
#[cold]
pub(crate) fn refused(error: mlua::Error) -> Error {
    Error::new(ErrorKind::Script, error)
}

/// Puts the top of a stack back, also through a panic.
pub(super) struct Top(pub(super) State, pub(super) c_int);

impl Drop for Top {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: whoever makes one names a place on a live stack.
        unsafe { stack::truncate(self.0, self.1) }
    }
}

/// Makes sure of free slots.
///
/// # Safety
///
/// `state` must be a live thread of a VM that is locked.
#[inline(always)]
pub(super) unsafe fn make_room(state: State, slots: usize) -> Result<()> {
    // SAFETY: as the caller promises.
    let has_room = |slots| unsafe { stack::has_room(state, slots) };
    if c_int::try_from(slots).is_ok_and(has_room) { Ok(()) } else { Err(no_room(slots)) }
}

#[cold]
fn no_room(slots: usize) -> Error {
    Error::value(format_args!("Lua's stack has no room for {slots} more values"))
}

/// Pops the top of `state` into one of mlua's types, also if that fails.
///
/// # Safety
///
/// `state` must be a thread of `lua` with a value on top.
#[inline]
pub(super) unsafe fn pop<T: FromLua>(lua: &Lua, state: State) -> mlua::Result<T> {
    // SAFETY: as the caller promises. If mlua's thread is another, it is given room first.
    lua.exec_raw_lua(|raw| unsafe {
        let own = raw.state();
        if own != state && make_room(own, 3).is_err() {
            stack::pop(state);
            return Err(mlua::Error::StackError);
        }
        stack::move_top(state, own);
        let _top = Top(own, stack::top(own) - 1);
        T::from_stack(-1, raw)
    })
}

/// Pushes one of mlua's values, or nothing if that fails.
///
/// # Safety
///
/// `state` must be a thread of `lua` with a free slot.
#[inline]
pub(super) unsafe fn push(lua: &Lua, state: State, value: impl IntoLua) -> Result<()> {
    // SAFETY: as the caller promises.
    lua.exec_raw_lua(|raw| unsafe {
        make_room(raw.state(), 3)?;
        raw.push(value).map_err(refused)?;
        stack::move_top(raw.state(), state);
        Ok(())
    })
}

/// A string, table or function that outlives any call, and is let go as soon as this is dropped.
pub(super) enum Anchor {
    /// The quicker kind, of which older Luas have only 8,000.
    Handle(mlua::Value),
    Key(Option<RegistryKey>, WeakLua),
}

impl Anchor {
    /// # Safety
    ///
    /// As for [`pop`].
    pub(super) unsafe fn pop(lua: &Lua, state: State, are_many: bool) -> Result<Self> {
        // SAFETY: as the caller promises.
        let value = unsafe { pop(lua, state) }.map_err(refused)?;
        if !are_many {
            return Ok(Self::Handle(value));
        }
        Ok(Self::Key(Some(lua.create_registry_value(value).map_err(refused)?), lua.weak()))
    }

    /// # Safety
    ///
    /// As for [`push`].
    pub(super) unsafe fn push(&self, lua: &Lua, state: State) -> Result<()> {
        // SAFETY: as the caller promises.
        unsafe {
            match self {
                Self::Handle(value) => push(lua, state, value),
                Self::Key(key, _) => push(lua, state, key.as_ref()),
            }
        }
    }
}

impl Drop for Anchor {
    fn drop(&mut self) {
        if let Self::Key(key, lua) = self
            && let (Some(key), Some(lua)) = (key.take(), lua.try_upgrade())
        {
            _ = lua.remove_registry_value(key);
        }
    }
}
