//! The Lua values that each wait needs. They lie on a thread that never runs, from where they are
//! several times quicker to fetch than from the registry.

use super::stack;
use super::version::State;
use mlua::{Function, Lua, Thread, Value, ffi};
use std::ffi::c_int;
use std::ptr;

#[derive(Clone, Copy)]
pub(super) enum Place {
    /// The function that connects a relay, and its argument.
    Operator = 1,
    Argument,
    /// The function of the spare seat, or nil.
    Resume,
}

pub(super) struct Shelf {
    state: State,
    _owner: Thread,
}

impl Shelf {
    pub(super) fn new(lua: &Lua, operator: (Function, Value)) -> mlua::Result<Self> {
        let mut state = ptr::null_mut();
        // SAFETY: mlua protects the call, in which the two values are the whole stack. A new thread
        // has more free slots than the shelf uses.
        let owner = unsafe {
            lua.exec_raw(operator, |running| {
                state = ffi::lua_newthread(running);
                ffi::lua_insert(running, 1);
                ffi::lua_xmove(running, state, 2);
                ffi::lua_pushnil(state);
            })
        }?;
        Ok(Self { state, _owner: owner })
    }

    /// # Safety
    ///
    /// `onto` must be a thread of the same VM, with a free slot.
    #[inline(always)]
    pub(super) unsafe fn push(&self, place: Place, onto: State) {
        // SAFETY: as the caller promises.
        unsafe { stack::push_copy(self.state, place as c_int, onto) };
    }

    /// Like `push`, and leaves nil in the place.
    ///
    /// # Safety
    ///
    /// As for `push`.
    #[inline(always)]
    pub(super) unsafe fn take(&self, place: Place, onto: State) {
        // SAFETY: as the caller promises.
        unsafe {
            self.push(place, onto);
            stack::push_nil(self.state);
            stack::replace(self.state, place as c_int);
        }
    }

    /// # Safety
    ///
    /// `from` must be a thread of the same VM, with a value at `index` and a free slot.
    #[inline(always)]
    pub(super) unsafe fn set(&self, place: Place, from: State, index: c_int) {
        // SAFETY: as the caller promises.
        unsafe {
            stack::push_copy(from, index, self.state);
            stack::replace(self.state, place as c_int);
        }
    }
}
