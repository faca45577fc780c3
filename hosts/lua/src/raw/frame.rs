//! One call between Lua and Rust: its thread, its hold, and its protected steps.

use super::bridge::{Anchor, Top, make_room};
use super::hold::{Hold, Slot};
use super::stack;
use super::version::{IS_LUAU, State};
use super::vm::{Body, Vm};
use mlua::{Lua, ffi};
use primop::{Error, ErrorKind, Result, WeakShared};
use std::cell::Cell;
use std::ffi::c_int;
use std::marker::PhantomData;
use std::ptr;

/// How many slots of the running stack a step may use besides those for its results.
pub(super) const STEP: usize = 8;

pub(super) struct Frame<'f> {
    pub(super) state: State,
    pub(super) vm: &'f Vm,
    hold: Option<&'f Hold>,
    /// A bit for each index of an argument that is an object and is not remembered yet.
    pub(super) strangers: u32,
    outer_thread: State,
    /// Keeps the words of different frames apart.
    _invariant: PhantomData<Cell<&'f ()>>,
}

impl Drop for Frame<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.vm.running().set(self.outer_thread);
        if let Some(hold) = self.hold {
            // SAFETY: no word leaves `enter`.
            unsafe { self.vm.return_hold(hold) };
        }
    }
}

impl Vm {
    /// Runs `body` in a frame, from Rust code that no builtin need have called.
    pub(super) fn open<R>(&self, lua: &Lua, body: impl FnOnce(&mut Frame<'_>) -> R) -> R {
        // SAFETY: whoever has a `Vm` has its lock.
        let result = unsafe { Frame::enter(self, self.current_thread(lua), body) };
        self.thrown.sweep();
        result
    }
}

impl<'f> Frame<'f> {
    /// # Safety
    ///
    /// `state` must be a thread of the VM that can make calls until `body` returns.
    #[inline(always)]
    pub(super) unsafe fn enter<R>(
        vm: &Vm,
        state: State,
        body: impl FnOnce(&mut Frame<'_>) -> R,
    ) -> R {
        let outer_thread = vm.running().replace(state);
        body(&mut Frame {
            state,
            vm,
            hold: None,
            strangers: 0,
            outer_thread,
            _invariant: PhantomData,
        })
    }

    /// Runs `body` in a C function of its own, which starts with one value and then the top
    /// `operands` of this stack. It leaves the first `results` values after that one, or else the
    /// error, and returns whether all went well.
    ///
    /// # Safety
    ///
    /// It needs two free slots, and room for the results.
    unsafe fn pcall(&mut self, operands: c_int, results: c_int, mut body: Body<'_>) -> bool {
        let state = self.state;
        // SAFETY: as the caller promises.
        unsafe {
            ffi::lua_rawgeti(state, ffi::LUA_REGISTRYINDEX, self.vm.trampoline.id().into());
            ffi::lua_pushlightuserdata(state, ptr::from_mut(&mut body).cast());
            if operands > 0 {
                ffi::lua_rotate(state, -2 - operands, 2);
            }
            ffi::lua_pcall(state, operands + 1, results, 0) == ffi::LUA_OK
        }
    }

    /// Runs `body`, in which Lua may raise. It starts with the `operands` on top, may use [`STEP`]
    /// slots more than it leaves, and must leave just its `results` in their place. After an error
    /// neither is left.
    ///
    /// # Safety
    ///
    /// There must be room for all that. `body` must count from the top, and must not panic or own
    /// anything to drop.
    #[inline(never)]
    pub(super) unsafe fn protect(
        &mut self,
        (operands, results): (c_int, c_int),
        body: Body<'_>,
    ) -> Result<()> {
        let mut with_room = |state| {
            // SAFETY: a C function starts with more than a step's slots.
            unsafe {
                if results as usize > STEP {
                    ffi::luaL_checkstack(state, results + STEP as c_int, ptr::null());
                }
            }
            body(state);
        };
        // SAFETY: as the caller promises.
        unsafe {
            if self.pcall(operands, results, &mut with_room) {
                Ok(())
            } else {
                Err(self.take_error())
            }
        }
    }

    /// Like `protect`, for a `body` that can raise only for lack of memory or in a finalizer. Where
    /// neither can happen, it needs no protection.
    ///
    /// # Safety
    ///
    /// As for `protect`.
    #[inline(always)]
    pub(super) unsafe fn allocating(
        &mut self,
        counts: (c_int, c_int),
        mut body: impl FnMut(State),
    ) -> Result<()> {
        if self.vm.has_boundless_memory() {
            body(self.state);
            return Ok(());
        }
        // SAFETY: as the caller promises.
        unsafe { self.protect(counts, &mut body) }
    }

    /// Begins a step on the running stack that leaves this many values there.
    #[inline(always)]
    pub(super) fn make_room(&self, results: usize) -> Result<()> {
        // SAFETY: the thread is alive while its frame is.
        unsafe { make_room(self.state, results.saturating_add(STEP)) }
    }

    /// The frame's hold, with slots for `count` more values. It may run finalizers.
    #[inline(always)]
    pub(super) fn reserve(&mut self, count: usize) -> Result<&'f Hold> {
        if self.hold.is_none() {
            self.hold = self.vm.take_hold();
        }
        match self.hold {
            Some(hold) if hold.has_slots(count) => Ok(hold),
            _ => self.reserve_more(count),
        }
    }

    #[inline(never)]
    fn reserve_more(&mut self, count: usize) -> Result<&'f Hold> {
        let too_many = || Error::value("Lua cannot hold so many values at once");
        let hold = match self.hold {
            Some(hold) => hold,
            None => self.new_hold()?,
        };
        let needed = hold.spill_needed(count, self.vm.has_boundless_memory());
        let Some(size) = needed.filter(|_| !hold.has_slots(count)) else { return Ok(hold) };
        let items = c_int::try_from(size).ok().filter(|it| *it < 1 << 30).ok_or_else(too_many)?;
        self.make_room(1)?;
        // SAFETY: the body owns nothing, and makes the table that the hold asked for.
        unsafe {
            self.protect((0, 1), &mut |state| ffi::lua_createtable(state, items, 0))?;
            stack::move_top(self.state, hold.thread);
            hold.replace_spill(size);
        }
        Ok(hold)
    }

    #[cold]
    fn new_hold(&mut self) -> Result<&'f Hold> {
        let mut thread = ptr::null_mut();
        self.make_room(0)?;
        // SAFETY: the body owns nothing.
        let hold = unsafe {
            self.protect((0, 0), &mut |state| thread = Hold::new_thread(state))?;
            if thread.is_null() {
                return Err(Error::new(ErrorKind::Script, "not enough memory"));
            }
            self.vm.add_hold(Hold::new(thread, self.vm.classes.places.clone()))
        };
        self.hold = Some(hold);
        Ok(hold)
    }

    /// Makes one value with `body` and keeps it.
    ///
    /// # Safety
    ///
    /// As for `allocating`, which it makes room for.
    #[inline(always)]
    pub(super) unsafe fn make(&mut self, body: impl FnMut(State)) -> Result<Slot<'f>> {
        let hold = self.reserve(1)?;
        self.make_room(1)?;
        // SAFETY: as the caller promises.
        unsafe {
            self.allocating((0, 1), body)?;
            stack::move_top(self.state, hold.thread);
            Ok(hold.keep(true))
        }
    }

    /// Pops the string, table or function on top, to keep it beyond this frame.
    ///
    /// # Safety
    ///
    /// There must be such a value, and a step's room.
    pub(super) unsafe fn anchor(&mut self) -> Result<Anchor> {
        // Each kept function has a weak reference. Luau's destructors can let go only of handles.
        let are_many = !IS_LUAU && WeakShared::weak_count(&self.vm.this) > 1000;
        // SAFETY: as the caller promises.
        unsafe {
            let lua = self.vm.lua().inspect_err(|_| ffi::lua_pop(self.state, 1))?;
            Anchor::pop(&lua, self.state, are_many)
        }
    }

    /// Pops a Lua error, and keeps its value in case the builtin passes it on.
    ///
    /// # Safety
    ///
    /// The error must be on top, with a step's room.
    #[cold]
    pub(super) unsafe fn take_error(&mut self) -> Error {
        let state = self.state;
        // SAFETY: `__tostring` runs protected, and the bodies own nothing.
        unsafe {
            let error = ffi::lua_gettop(state);
            let _top = Top(state, error - 1);
            // A string needs no call, for which there may be no memory or depth left.
            let is_string = ffi::lua_type(state, error) == ffi::LUA_TSTRING;
            ffi::lua_pushvalue(state, error);
            let has_text = is_string
                || self.pcall(1, 1, &mut |state| {
                    ffi::luaL_tolstring(state, -1, ptr::null_mut());
                    ffi::lua_replace(state, -2);
                }) && ffi::lua_type(state, -1) == ffi::LUA_TSTRING;
            let message = match has_text {
                true => String::from_utf8_lossy(stack::string(state, -1)).into_owned(),
                false => "a script raised an error that has no text".to_owned(),
            };
            ffi::lua_settop(state, error);
            // mlua's handles would unwrap its own errors and panics, so any other value is boxed.
            let is_ready = is_string
                || self.pcall(1, 1, &mut |state| {
                    ffi::lua_createtable(state, 1, 0);
                    ffi::lua_insert(state, -2);
                    ffi::lua_rawseti(state, -2, 1);
                });
            match is_ready.then(|| self.anchor()) {
                Some(Ok(anchor)) => self.vm.thrown.keep(anchor, message),
                _ => Error::new(ErrorKind::Script, message),
            }
        }
    }

    /// Pushes what the script should catch: its own error unchanged, or else a message with the
    /// position of the function that is `level` calls up.
    ///
    /// # Safety
    ///
    /// It needs a step's room, in the C function that the script called.
    #[cold]
    pub(super) unsafe fn push_error(&mut self, error: &Error, level: c_int) {
        let state = self.state;
        // SAFETY: the body owns nothing. If it fails, its own error is left to be raised.
        unsafe {
            if let (Some(thrown), Ok(lua)) = (self.vm.thrown.take(error), self.vm.lua())
                && thrown.push(&lua, state).is_ok()
            {
                if ffi::lua_type(state, -1) == ffi::LUA_TTABLE {
                    ffi::lua_rawgeti(state, -1, 1);
                }
                return;
            }
            let message = match error.code() {
                Some(code) => format!("{error:#} [{code}]"),
                None => format!("{error:#}"),
            };
            self.pcall(0, 1, &mut |state| {
                // The trampoline is one more call.
                ffi::luaL_where(state, level + 1);
                ffi::lua_pushlstring(state, message.as_ptr().cast(), message.len());
                ffi::lua_concat(state, 2);
            });
        }
    }
}
