//! Telling an empty table, which is a list, from a map.

use super::frame::Frame;
use super::hold::Slot;
use super::stack;
use super::version::State;
use super::vm::BOOKMARKS;
use mlua::ffi;
use std::ffi::c_int;

/// Whether a table has no keys. It takes as long as the run of free places before its first.
///
/// # Safety
///
/// `table` must be the positive index of one, with two free slots. If it has a key, that and its
/// value are left on the stack.
#[inline]
pub(super) unsafe fn is_empty(thread: State, table: c_int) -> bool {
    // SAFETY: a walk that starts from nil cannot raise.
    unsafe {
        stack::push_nil(thread);
        !stack::next(thread, table, &mut 0)
    }
}

impl<'f> Frame<'f> {
    /// Whether a table has any key.
    ///
    /// Searching from the start each time would make emptying a table key by key take quadratic
    /// time. So for a table that is asked about again, the search goes on from the key last found.
    pub(super) fn has_entries(&mut self, table: &Slot<'f>) -> bool {
        let (thread, index, scratch) = (table.hold.thread, table.index(), table.hold.scratch());
        let bookmarks = self.vm.bookmarks.id().into();
        // SAFETY: raw reads never raise, and the table of bookmarks has room for each. Going on from
        // a key that the table has lost can raise, so that is protected.
        unsafe {
            if stack::is_small(thread, index) {
                return !is_empty(thread, index);
            }
            let address = stack::address(thread, index);
            let place = (address >> 6) % BOOKMARKS;
            let (known, key) = (&self.vm.bookmarked[place], place as ffi::lua_Integer + 1);
            let (last, has_bookmark) = known.replace((address, false));
            if last != address {
                return !is_empty(thread, index);
            }
            ffi::lua_rawgeti(thread, ffi::LUA_REGISTRYINDEX, bookmarks);
            let mut is_found = false;
            if has_bookmark && ffi::lua_rawgeti(thread, -1, key) != ffi::LUA_TNIL {
                is_found = ffi::lua_rawget(thread, index) != ffi::LUA_TNIL;
                let mut go_on = |state| {
                    ffi::lua_rawgeti(state, ffi::LUA_REGISTRYINDEX, bookmarks);
                    table.push(state);
                    ffi::lua_rawgeti(state, -2, key);
                    if ffi::lua_next(state, -2) != 0 {
                        ffi::lua_pop(state, 1);
                        ffi::lua_rawseti(state, -3, key);
                        known.set((address, true));
                    }
                    ffi::lua_pop(state, 2);
                };
                if is_found {
                    known.set((address, true));
                } else if self.make_room(0).is_ok() {
                    _ = self.protect((0, 0), &mut go_on);
                    is_found = known.get() == (address, true);
                }
            }
            if is_found {
                return true;
            }
            scratch.clear();
            ffi::lua_rawgeti(thread, ffi::LUA_REGISTRYINDEX, bookmarks);
            if is_empty(thread, table.index()) {
                return false;
            }
            ffi::lua_pop(thread, 1);
            ffi::lua_rawseti(thread, -2, key);
            known.set((address, true));
            true
        }
    }
}
