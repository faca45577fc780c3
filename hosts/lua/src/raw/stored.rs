//! Tells a value that a script has stored from one that lives only in the middle of an expression.

use super::frame::Frame;
use super::version::{IS_LUAU, State};
use mlua::ffi::{self, lua_Debug};
use std::collections::HashSet;
use std::ffi::{c_char, c_int, c_void};
use std::mem::{MaybeUninit, transmute};

/// How many tables may lie between a variable and the value.
const MOST_TABLES: usize = 4;
/// How many of the running functions lend their variables, as some may be `pcall` and the like.
const MOST_LEVELS: c_int = 4;

/// Stands in on Luau, which lacks it and keeps no names of locals by default.
#[allow(dead_code)]
unsafe fn lua_getstack(_: State, _: c_int, _: *mut lua_Debug) -> c_int {
    0
}

type GetLocal = unsafe extern "C-unwind" fn(State, *const lua_Debug, c_int) -> *const c_char;
type GetInfo = unsafe extern "C-unwind" fn(State, *const c_char, *mut lua_Debug) -> c_int;

/// Invariant: the stack has room for a function, a variable, and a key and a value of each table.
/// Nothing here allocates in Lua or raises.
struct Search {
    state: State,
    wanted: *const c_void,
    /// The tables that have been searched, each with the depth to which it was.
    searched: HashSet<(*const c_void, usize)>,
}

impl Frame<'_> {
    /// Whether a global, a variable of the caller or a table near one holds the argument at `index`.
    pub(super) fn has_stored(&self, index: usize) -> bool {
        let (state, position) = (self.state, index as c_int + 1);
        if IS_LUAU || self.make_room(2 + 2 * MOST_TABLES).is_err() {
            return false;
        }
        // SAFETY: the position is on the stack, there is room, and the top is put back.
        unsafe {
            let top = ffi::lua_gettop(state);
            if position > top {
                return false;
            }
            let wanted = ffi::lua_topointer(state, position);
            let mut search = Search { state, wanted, searched: HashSet::new() };
            // The nearest places come first, since the value is nearly always a local.
            let is_found = (0..=MOST_TABLES).any(|depth| search.finds_in_variables(depth));
            ffi::lua_settop(state, top);
            is_found
        }
    }
}

impl Search {
    /// It may leave values on the stack if it returns `true`.
    ///
    /// # Safety
    ///
    /// The Lua must not be Luau.
    unsafe fn finds_in_variables(&mut self, depth: usize) -> bool {
        #[allow(unused_imports)]
        use mlua::ffi::*;
        let state = self.state;
        // SAFETY: only Luau gives these two functions other signatures. Each name that Lua returns
        // comes with a value on the stack.
        unsafe {
            let get_local = transmute::<*const (), GetLocal>(ffi::lua_getlocal as *const ());
            let get_info = transmute::<*const (), GetInfo>(ffi::lua_getinfo as *const ());
            let mut record = MaybeUninit::<lua_Debug>::zeroed();
            let record = record.as_mut_ptr();
            for _ in (1..=MOST_LEVELS).take_while(|level| lua_getstack(state, *level, record) != 0)
            {
                if self.finds_among(|nth| get_local(state, record, nth), depth) {
                    return true;
                }
                get_info(state, c"f".as_ptr(), record);
                if self.finds_among(|nth| ffi::lua_getupvalue(state, -1, nth), depth) {
                    return true;
                }
                ffi::lua_pop(state, 1);
            }
            ffi::lua_pushglobaltable(state);
            self.finds_on_top(depth)
        }
    }

    /// # Safety
    ///
    /// `push` must push a variable and return its name, or else return null.
    unsafe fn finds_among(&mut self, push: impl Fn(c_int) -> *const c_char, depth: usize) -> bool {
        // SAFETY: as the caller promises.
        (1..).map(push).take_while(|name| !name.is_null()).any(|name| unsafe {
            // Lua names its temporaries in brackets, and a C function's upvalues not at all.
            if matches!(*name.cast::<u8>(), b'(' | 0) {
                ffi::lua_pop(self.state, 1);
                return false;
            }
            self.finds_on_top(depth)
        })
    }

    /// Searches the value on top, and pops it unless that succeeds.
    ///
    /// # Safety
    ///
    /// There must be such a value.
    unsafe fn finds_on_top(&mut self, depth: usize) -> bool {
        let state = self.state;
        // SAFETY: there is room for each level, and no table changes during its walk.
        unsafe {
            let (kind, address) = (ffi::lua_type(state, -1), ffi::lua_topointer(state, -1));
            if kind == ffi::LUA_TUSERDATA && address == self.wanted {
                return true;
            }
            if kind == ffi::LUA_TTABLE && depth > 0 && self.searched.insert((address, depth)) {
                ffi::lua_pushnil(state);
                while ffi::lua_next(state, -2) != 0 {
                    if self.finds_on_top(depth - 1) {
                        return true;
                    }
                }
            }
            ffi::lua_pop(state, 1);
            false
        }
    }
}
