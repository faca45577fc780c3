//! Looking for an object among all that a VM holds, in a bounded number of steps.
#![allow(unsafe_op_in_unsafe_fn)]

use super::frame::Frame;
use super::stack::Stack;
use super::userdata::Owned;
use super::version::{
    HAS_INTEGERS, IS_LUAU, Thread, activation, push_function, push_local, push_user_value,
};
use mlua::ffi;
use primop::Object;
use rustc_hash::FxHashSet;
use std::ffi::c_int;
use std::ops::ControlFlow::{self, Break, Continue};

/// How many values one search looks at.
const MOST_STEPS: usize = 20_000;

/// Lua finds each of a coroutine's running functions by counting from the last.
const MOST_LEVELS: c_int = 200;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Found {
    /// In a variable of the running coroutine.
    Nearby,
    /// Somewhere else, or the search could not tell.
    Perhaps,
    /// Only in the middle of the calling expression.
    Nowhere,
}

/// The running stack is its queue of the values that are to be looked into.
///
/// Each method needs a step's room, and leaves one. None sets off the collector or raises. `Break`
/// means that the object is or may be there.
struct Search<'s, 'f> {
    frame: &'s Frame<'f>,
    stack: Stack,
    identity: usize,
    queued: FxHashSet<usize>,
    steps: usize,
}

impl Frame<'_> {
    /// Where an object is, apart from the temporaries of the function that is `level` calls up, and
    /// from all that this has called.
    pub(crate) fn find(&self, object: &Object, level: u8) -> Found {
        let Some(top) = self.step().ok().filter(|_| !IS_LUAU) else { return Found::Perhaps };
        let (stack, queued) = (self.stack, FxHashSet::from_iter([self.stack.thread.addr()]));
        let mut search =
            Search { frame: self, stack, identity: object.identity(), queued, steps: 0 };
        // SAFETY: there is room, and this is not Luau.
        unsafe {
            match search.look_in_calls(stack.thread, level.into()) {
                Break(()) if search.steps < MOST_STEPS => Found::Nearby,
                Continue(()) if search.look_everywhere(top.1).is_continue() => Found::Nowhere,
                _ => Found::Perhaps,
            }
        }
    }
}

impl Search<'_, '_> {
    unsafe fn look_everywhere(&mut self, base: c_int) -> ControlFlow<()> {
        let (stack, vm) = (self.stack, self.frame.vm);
        for ours in [&vm.roots.key, &vm.owners.listed] {
            stack.push_registered(ours.id());
            self.queued.insert(stack.address(-1));
            stack.pop();
        }
        // The registry leads to all that Rust holds, and any string to the metatable of all strings.
        ffi::lua_pushglobaltable(stack.thread);
        ffi::lua_pushvalue(stack.thread, ffi::LUA_REGISTRYINDEX);
        stack.push_registered(vm.call_name.id());
        (base + 1..).take_while(|next| *next <= stack.top()).try_for_each(|it| self.look_into(it))
    }

    unsafe fn look_into(&mut self, index: c_int) -> ControlFlow<()> {
        let thread = self.stack.thread;
        if ffi::lua_getmetatable(thread, index) != 0 {
            self.look_at_top(0)?;
        }
        let ty = ffi::lua_type(thread, index);
        match ty {
            ffi::LUA_TTABLE => {
                self.stack.push_nil();
                while ffi::lua_next(thread, index) != 0 {
                    self.look_at_top(1)?;
                    self.stack.push_copy(-1);
                    self.look_at_top(1)?;
                }
            }
            ffi::LUA_TFUNCTION => {
                let nths =
                    (1..).take_while(|nth| !ffi::lua_getupvalue(thread, index, *nth).is_null());
                nths.into_iter().try_for_each(|_| self.look_at_top(0))?;
            }
            ffi::LUA_TTHREAD => self.look_in_thread(ffi::lua_tothread(thread, index))?,
            _ => {}
        }
        // Lua 5.1 gives functions and threads an environment, where later ones have only upvalues.
        let has_environment = !HAS_INTEGERS && ffi::LUA_REGISTRYINDEX == -10_000;
        if ty == ffi::LUA_TUSERDATA || has_environment && ty != ffi::LUA_TTABLE {
            for nth in 1.. {
                let has_more = push_user_value(thread, index, nth);
                self.look_at_top(0)?;
                if !has_more {
                    break;
                }
            }
        }
        Continue(())
    }

    unsafe fn look_in_thread(&mut self, thread: Thread) -> ControlFlow<()> {
        self.make_room(thread)?;
        for index in 1..=ffi::lua_gettop(thread) {
            ffi::lua_pushvalue(thread, index);
            ffi::lua_xmove(thread, self.stack.thread, 1);
            self.look_at_top(0)?;
        }
        self.look_in_calls(thread, 0)
    }

    /// Looks at the functions that a coroutine is running, from `first` calls up, and their locals.
    unsafe fn look_in_calls(&mut self, thread: Thread, first: c_int) -> ControlFlow<()> {
        let own = self.stack.thread;
        for level in first..MOST_LEVELS {
            let Some(mut record) = activation(thread, level) else { return Continue(()) };
            let is_caller = thread == own && level == first;
            push_function(thread, &mut record);
            ffi::lua_xmove(thread, own, 1);
            // Stripped code has no lines, and no names to tell its variables by.
            if is_caller && record.currentline <= 0 && ffi::lua_iscfunction(own, -1) == 0 {
                return Break(());
            }
            self.look_at_top(0)?;
            for direction in [1, -1] {
                let names = (1..).map(|nth| push_local(thread, &record, nth * direction));
                for name in names.take_while(|name| !name.is_null()) {
                    ffi::lua_xmove(thread, own, 1);
                    // Lua names its temporaries in brackets, as it does the values of `...`.
                    let is_temporary = direction > 0 && *name.cast::<u8>() == b'(';
                    match is_caller && is_temporary && self.is_on_top() {
                        true => self.stack.pop(),
                        false => self.look_at_top(0)?,
                    }
                }
            }
        }
        Break(())
    }

    unsafe fn is_on_top(&self) -> bool {
        let owned = self.frame.vm.owners.owned(self.stack, -1);
        matches!(owned, Some(Owned::Object(it)) if it.object.identity() == self.identity)
    }

    /// Pops the top value, or moves it to the end of the queue, which has `above` other values on it.
    unsafe fn look_at_top(&mut self, above: c_int) -> ControlFlow<()> {
        let thread = self.stack.thread;
        self.steps += 1;
        if self.steps >= MOST_STEPS || self.is_on_top() {
            return Break(());
        }
        let address = match ffi::lua_type(thread, -1) {
            ffi::LUA_TTHREAD => Some(ffi::lua_tothread(thread, -1).addr()),
            ffi::LUA_TTABLE | ffi::LUA_TFUNCTION | ffi::LUA_TUSERDATA => {
                Some(ffi::lua_topointer(thread, -1).addr())
            }
            _ => None,
        };
        match address.is_some_and(|address| self.queued.insert(address)) {
            true => ffi::lua_insert(thread, -1 - above),
            false => self.stack.pop(),
        }
        self.make_room(thread)
    }

    unsafe fn make_room(&self, thread: Thread) -> ControlFlow<()> {
        if Stack::of(thread).has_room(6) { Continue(()) } else { Break(()) }
    }
}
