//! Tells a value that a script has stored from one that lives only in the middle of an expression.
//!
//! It searches all that the script can reach, nearest first, since the value is nearly always a
//! local. Where it cannot tell, the value counts as stored.

use super::bridge::{Top, make_room};
use super::classes::Classes;
use super::frame::Frame;
use super::stack;
use super::version::{IS_LUAU, State};
use mlua::ffi::{self, lua_Debug};
use rustc_hash::FxHashSet;
use std::ffi::{c_char, c_int};
use std::mem::{MaybeUninit, transmute};
use std::ops::ControlFlow::{self, Break, Continue};

/// How many of a coroutine's running functions lend their variables. Each is slower to find.
const MOST_LEVELS: c_int = 200;
/// The slots that one step uses above the queue.
const STEP: usize = 6;

/// Stands in on Luau, which lacks it and keeps no names of locals by default.
#[allow(dead_code)]
unsafe fn lua_getstack(_: State, _: c_int, _: *mut lua_Debug) -> c_int {
    0
}

type GetLocal = unsafe extern "C-unwind" fn(State, *const lua_Debug, c_int) -> *const c_char;
type GetInfo = unsafe extern "C-unwind" fn(State, *const c_char, *mut lua_Debug) -> c_int;

/// The running stack is its queue of the tables, functions and coroutines that are to be searched.
///
/// Invariant: this Lua is not Luau, and there is a step's room. Nothing here sets off the collector
/// or raises. `Break` means that the value counts as stored.
struct Search<'c> {
    state: State,
    classes: &'c Classes,
    queued: FxHashSet<usize>,
}

impl Frame<'_> {
    /// Whether the script, which is `level` calls up, holds the object that is the argument at `index`.
    pub(super) fn has_stored(&self, index: usize, level: c_int) -> bool {
        let (state, classes, position) = (self.state, &self.vm.classes, index as c_int + 1);
        if IS_LUAU || self.make_room(0).is_err() {
            return !IS_LUAU;
        }
        // SAFETY: the position is on the stack, which keeps its place alive. The top is put back.
        unsafe {
            let top = Top(state, stack::top(state));
            let place = (position <= top.1).then(|| classes.place(state, position)).flatten();
            let is_held = || place.is_some_and(|it| (*it).as_ref().is_some_and(|it| it.is_held));
            let mut search = Search { state, classes, queued: FxHashSet::default() };
            is_held() || search.run(top.1, level, is_held).is_break()
        }
    }
}

#[allow(unsafe_op_in_unsafe_fn)]
impl Search<'_> {
    /// Marks every object that it passes, so that a table full of copies is searched only once.
    unsafe fn run(
        &mut self,
        base: c_int,
        level: c_int,
        is_found: impl Fn() -> bool,
    ) -> ControlFlow<()> {
        let state = self.state;
        let check = || if is_found() { Break(()) } else { Continue(()) };
        self.queued.insert(state.addr());
        self.look_at_variables(state, level)?;
        ffi::lua_pushglobaltable(state);
        self.look_at_top(0)?;
        for next in (base + 1..).take_while(|next| *next <= stack::top(state)) {
            check()?;
            match ffi::lua_type(state, next) {
                ffi::LUA_TTABLE => {
                    // A script that fills a list changes its last item.
                    if let Some(last) = stack::len(state, next).checked_sub(1) {
                        stack::push_item(state, next, last);
                        self.look_at_top(0)?;
                        check()?;
                    }
                    self.look_in_table(next)?;
                }
                ffi::LUA_TTHREAD => self.look_at_variables(ffi::lua_tothread(state, next), 0)?,
                _ => {
                    for _ in
                        (1..).take_while(|nth| !ffi::lua_getupvalue(state, next, *nth).is_null())
                    {
                        self.look_at_top(0)?;
                    }
                }
            }
        }
        check()
    }

    unsafe fn look_in_table(&mut self, table: c_int) -> ControlFlow<()> {
        let state = self.state;
        if ffi::lua_getmetatable(state, table) != 0 {
            self.look_at_top(0)?;
        }
        ffi::lua_pushnil(state);
        while ffi::lua_next(state, table) != 0 {
            self.look_at_top(1)?;
            ffi::lua_pushvalue(state, -1);
            self.look_at_top(1)?;
        }
        Continue(())
    }

    /// Looks at the functions that a coroutine is running, from `first` calls up, and their variables.
    unsafe fn look_at_variables(&mut self, thread: State, first: c_int) -> ControlFlow<()> {
        #[allow(unused_imports)]
        use mlua::ffi::*;
        // Only Luau gives these two functions other signatures.
        let get_local = transmute::<*const (), GetLocal>(ffi::lua_getlocal as *const ());
        let get_info = transmute::<*const (), GetInfo>(ffi::lua_getinfo as *const ());
        let (state, mut record) = (self.state, MaybeUninit::<lua_Debug>::zeroed());
        let record = record.as_mut_ptr();
        room(thread)?;
        for level in (first..MOST_LEVELS).take_while(|it| lua_getstack(thread, *it, record) != 0) {
            get_info(thread, c"fl".as_ptr(), record);
            stack::move_top(thread, state);
            let is_stripped = (*record).currentline <= 0 && ffi::lua_iscfunction(state, -1) == 0;
            if is_stripped && (thread, level) == (state, first) {
                return Break(());
            }
            self.look_at_top(0)?;
            for direction in [1, -1] {
                let names = (1..).map(|nth| get_local(thread, record, nth * direction));
                for name in names.take_while(|name| !name.is_null()) {
                    stack::move_top(thread, state);
                    // Lua names its temporaries in brackets, as it does the values of `...`.
                    match direction > 0 && *name.cast::<u8>() == b'(' {
                        true => stack::pop(state),
                        false => self.look_at_top(0)?,
                    }
                }
            }
        }
        Continue(())
    }

    /// Pops the top value, or moves it to the end of the queue, which has `above` other values on it.
    unsafe fn look_at_top(&mut self, above: c_int) -> ControlFlow<()> {
        let state = self.state;
        if let Some(Some(stored)) = self.classes.place(state, -1).map(|place| &mut *place) {
            stored.is_held = true;
        }
        let identity = match ffi::lua_type(state, -1) {
            ffi::LUA_TTABLE => Some(stack::address(state, -1)),
            ffi::LUA_TFUNCTION if ffi::lua_iscfunction(state, -1) == 0 => {
                Some(stack::address(state, -1))
            }
            ffi::LUA_TTHREAD => Some(ffi::lua_tothread(state, -1).addr()),
            _ => None,
        };
        match identity.is_some_and(|identity| self.queued.insert(identity)) {
            true => ffi::lua_insert(state, -1 - above),
            false => stack::pop(state),
        }
        room(state)
    }
}

/// # Safety
///
/// It must be a live thread.
unsafe fn room(state: State) -> ControlFlow<()> {
    // SAFETY: as the caller promises.
    unsafe { make_room(state, STEP) }.map_or(Break(()), Continue)
}
