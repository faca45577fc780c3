//! One call between Lua and Rust, and the steps in it that may raise.

use super::stack::{Seen, Stack};
use super::value::{Use, Value};
use super::version::Thread;
use super::vm::{Vm, closed, refused};
use mlua::{FromLua, IntoLua, Lua, RegistryKey, ffi};
use primop::{Error, ErrorKind, Result};
use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::marker::PhantomData;
use std::ptr;

/// How many slots a step may use besides those for its results.
const STEP: usize = 8;

/// The C stack that a callback is sure of. The VM and the deepest walk through a value must fit.
const CALLBACK_STACK: usize = if cfg!(debug_assertions) { 2 << 20 } else { 512 << 10 };

/// The right to use a locked VM, on one of its threads.
pub(crate) struct Frame<'f> {
    pub(super) stack: Stack,
    pub(super) vm: &'f Vm,
    /// Keeps the values of different frames apart.
    _invariant: PhantomData<Cell<&'f ()>>,
}

/// Puts the top of a stack back, also through a panic.
pub(super) struct Top(Stack, pub(super) c_int);

impl Drop for Top {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: `Frame::step` read it from this stack, and a step pops only what it has pushed.
        unsafe { self.0.truncate(self.1) }
    }
}

type Step<'s> = &'s mut dyn FnMut(Stack);

thread_local! {
    /// The step that the trampoline is about to run, with its stack.
    static NEXT_STEP: Cell<*mut c_void> = const { Cell::new(ptr::null_mut()) };
}

#[allow(unreachable_code, reason = "on Luau `luaL_error` gives `!`")]
unsafe extern "C-unwind" fn run_step(thread: Thread) -> c_int {
    // SAFETY: a script that finds this function cannot know the address that `Frame::try_step` has
    // noted and passes. That points to its own variable, which is used just once.
    unsafe {
        let given = ffi::lua_touserdata(thread, 1);
        if given.is_null() || given != NEXT_STEP.get() {
            return ffi::luaL_error(thread, c"scripts cannot call this function".as_ptr());
        }
        NEXT_STEP.set(ptr::null_mut());
        let (step, stack) = &mut *given.cast::<(Step<'_>, Stack)>();
        step(*stack);
        stack.top() - 1
    }
}

impl<'f> Frame<'f> {
    /// # Safety
    ///
    /// For all of `'f` the VM must be locked, and `stack` be a thread of it that can make calls. No
    /// frame of another VM may have the same `'f`.
    #[inline(always)]
    pub(super) unsafe fn new(vm: &'f Vm, stack: Stack) -> Self {
        Self { stack, vm, _invariant: PhantomData }
    }

    pub(super) fn trampoline(lua: &Lua) -> mlua::Result<RegistryKey> {
        // SAFETY: it checks its argument.
        lua.create_registry_value(unsafe { lua.create_c_function(run_step) }?)
    }

    /// Tidies up after the frame's values have been dropped.
    #[inline(always)]
    pub(super) fn finish(self) -> Result<()> {
        // A copy, so that only this branch puts the frame in memory.
        if self.vm.roots.needs_tidying.get() { Self { ..self }.tidy() } else { Ok(()) }
    }

    #[inline(never)]
    fn tidy(&mut self) -> Result<()> {
        let listed = self.list_kept_objects();
        self.clear_roots();
        listed
    }

    /// Makes room for a step that leaves this many values.
    #[inline(always)]
    pub(super) fn make_room(&self, results: usize) -> Result<()> {
        // SAFETY: the thread is alive while its frame is.
        match unsafe { self.stack.has_room(results.saturating_add(STEP)) } {
            true => Ok(()),
            false => Err(no_room(results)),
        }
    }

    /// Begins a step. What it leaves on the stack is popped with the guard.
    #[inline(always)]
    pub(super) fn step(&self) -> Result<Top> {
        self.step_leaving(0)
    }

    /// Begins a step that has this many values more on the stack.
    #[inline(always)]
    pub(super) fn step_leaving(&self, results: usize) -> Result<Top> {
        self.make_room(results)?;
        // SAFETY: the thread is alive while its frame is.
        Ok(Top(self.stack, unsafe { self.stack.top() }))
    }

    /// Runs `step` in a C function of its own, whose stack has one value and then the top `operands`
    /// of this one. It leaves the first `results` values after that one, or else the error, and
    /// tells whether all went well.
    ///
    /// # Safety
    ///
    /// There must be room for a step with those results. `step` must count from the top, and must
    /// not panic or own anything to drop.
    pub(super) unsafe fn try_step(
        &mut self,
        operands: c_int,
        results: c_int,
        step: Step<'_>,
    ) -> bool {
        let (stack, mut both) = (self.stack, (step, self.stack));
        let address = ptr::from_mut(&mut both).cast();
        // SAFETY: there is room for the two values. A hook or finalizer may take steps of its own
        // before this one starts, so each puts back the address that it found.
        unsafe {
            stack.push_registered(self.vm.trampoline.id());
            ffi::lua_pushlightuserdata(stack.thread, address);
            if operands > 0 {
                ffi::lua_rotate(stack.thread, -2 - operands, 2);
            }
            let outer = NEXT_STEP.replace(address);
            let status = ffi::lua_pcall(stack.thread, operands + 1, results, 0);
            NEXT_STEP.set(outer);
            status == ffi::LUA_OK
        }
    }

    /// Runs a step that leaves `results` values, and in which Lua may raise. Then it leaves none.
    ///
    /// # Safety
    ///
    /// As for `try_step`.
    #[inline(never)]
    pub(super) unsafe fn protect(&mut self, results: c_int, step: Step<'_>) -> Result<()> {
        // SAFETY: the caller has made room here, and the step makes it in its own function.
        unsafe {
            let mut with_room = |stack: Stack| {
                ffi::luaL_checkstack(stack.thread, results + STEP as c_int, ptr::null());
                step(stack);
            };
            if self.try_step(0, results, &mut with_room) {
                return Ok(());
            }
            Err(Error::new(ErrorKind::Script, self.pop_text()))
        }
    }

    /// Runs a step that can raise only for lack of memory or in a finalizer. It is protected unless
    /// neither can happen.
    ///
    /// # Safety
    ///
    /// As for `try_step`.
    #[inline(always)]
    pub(super) unsafe fn allocate(
        &mut self,
        results: c_int,
        mut step: impl FnMut(Stack),
    ) -> Result<()> {
        if self.vm.has_boundless_memory() {
            step(self.stack);
            return Ok(());
        }
        // SAFETY: the two ask the same.
        unsafe { self.protect(results, &mut step) }
    }

    /// Pops a value, and gives what `tostring` would.
    ///
    /// # Safety
    ///
    /// There must be one, with a step's room.
    #[cold]
    unsafe fn pop_text(&mut self) -> String {
        // SAFETY: `__tostring` runs protected, and leaves one value whether or not it fails. A string
        // needs no call, for which there may be no memory or depth left.
        unsafe {
            let has_text = matches!(self.stack.see(-1), Seen::String(_))
                || self.try_step(1, 1, &mut |stack| {
                    ffi::luaL_tolstring(stack.thread, -1, ptr::null_mut());
                    stack.replace(-2);
                });
            let text = match self.stack.see(-1) {
                Seen::String(text) if has_text => String::from_utf8_lossy(text).into_owned(),
                _ => "a script raised an error that has no text".to_owned(),
            };
            self.stack.pop();
            text
        }
    }

    /// What `tostring` gives for a value.
    pub(crate) fn text_of(&mut self, value: &Value<'f>) -> Result<String> {
        self.push(value, Use::Again)?;
        // SAFETY: it was just pushed, with a step's room.
        Ok(unsafe { self.pop_text() })
    }

    /// Runs script code on a new C stack if this one is running short. No Lua error may leave it.
    #[inline(always)]
    pub(crate) fn with_c_stack<R>(run: impl FnOnce() -> R) -> R {
        stacker::maybe_grow(CALLBACK_STACK, 2 * CALLBACK_STACK, run)
    }

    /// Calls a function, which cannot yield. It gives the first result, or `count` of them as
    /// [`Value::Several`]. If the function raises, `thrown` makes the error for that value.
    #[inline(always)]
    pub(crate) fn call(
        &mut self,
        function: &Value<'f>,
        args: &[Value<'f>],
        count: Option<usize>,
        thrown: impl FnOnce(&mut Self, Value<'f>) -> Error,
    ) -> Result<Value<'f>> {
        let top = self.step_leaving(args.len() + count.unwrap_or(0) + 1)?;
        let thread = self.stack.thread;
        // SAFETY: there is room for all of them.
        unsafe {
            self.push_within_room(function, Use::Again)?;
            for arg in args {
                self.push_within_room(arg, Use::Again)?;
            }
        }
        // SAFETY: both counts fit the stack. The call is protected, so no Lua error jumps between two
        // C stacks, and it leaves its results or one error above `top`.
        unsafe {
            let (given, wanted) = (args.len() as c_int, count.unwrap_or(1) as c_int);
            let call = move || ffi::lua_pcall(thread, given, wanted, 0);
            if Self::with_c_stack(call) != ffi::LUA_OK {
                let value = self.read(top.1 + 1)?;
                return Err(thrown(self, value));
            }
            let Some(count) = count else { return self.read_top() };
            let results = (1..=count as c_int).map(|nth| self.read(top.1 + nth));
            results.collect::<Result<Vec<_>>>().map(|all| Value::several(all.into_iter()))
        }
    }

    /// Converts a value to one of mlua's types.
    pub(crate) fn export<T: FromLua>(&mut self, value: &Value<'f>) -> Result<T> {
        self.push(value, Use::Again)?;
        // SAFETY: it was just pushed.
        unsafe { self.pop_into_mlua() }
    }

    /// # Safety
    ///
    /// There must be a value on top.
    pub(super) unsafe fn pop_into_mlua<T: FromLua>(&mut self) -> Result<T> {
        let (vm, thread) = (self.vm, self.stack.thread);
        // SAFETY: the value goes to mlua's thread if that is another, and is popped in any case.
        unsafe {
            let _own = Top(self.stack, self.stack.top() - 1);
            vm.handle().ok_or_else(closed)?.exec_raw_lua(|raw| {
                let _theirs = Self::new(vm, Stack::of(raw.state())).step()?.below(thread);
                ffi::lua_xmove(thread, raw.state(), 1);
                raw.pop().map_err(refused)
            })
        }
    }

    /// Converts one of mlua's values.
    pub(crate) fn import(&mut self, value: impl IntoLua) -> Result<Value<'f>> {
        let _top = self.step()?;
        self.push_from_mlua(value)?;
        // SAFETY: it was just pushed.
        unsafe { self.read_top() }
    }

    /// Pushes one value, or nothing if it fails. It never raises.
    pub(super) fn push_from_mlua(&mut self, value: impl IntoLua) -> Result<()> {
        let (vm, thread) = (self.vm, self.stack.thread);
        self.make_room(0)?;
        // SAFETY: both threads are of this VM and have room.
        vm.handle().ok_or_else(closed)?.exec_raw_lua(|raw| unsafe {
            Self::new(vm, Stack::of(raw.state())).make_room(0)?;
            raw.push(value).map_err(refused)?;
            ffi::lua_xmove(raw.state(), thread, 1);
            Ok(())
        })
    }
}

impl Top {
    /// Leaves out the top value if it is on `thread`, where it is about to be popped.
    fn below(mut self, thread: Thread) -> Self {
        self.1 -= c_int::from(self.0.thread == thread);
        self
    }
}

#[cold]
fn no_room(slots: usize) -> Error {
    Error::value(format_args!("Lua's stack has no room for {slots} more values"))
}
