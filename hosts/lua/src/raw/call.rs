//! Calling Lua's functions: as callbacks, and after Rust has kept them.

use super::bridge::{Anchor, Top};
use super::frame::Frame;
use super::push::Use;
use super::stack;
use super::vm::{ONLY_VALUES_MOVE, Vm, closed};
use super::word::Word;
use mlua::ffi;
use primop::embed::{Args, HostFunction, from_host, to_host};
use primop::{Context, Error, ErrorKind, Function, Result, Value, WeakShared};
use std::ffi::c_int;
use std::mem::ManuallyDrop;
use std::thread::{self, ThreadId};

/// The stack that a callback is sure of. The VM and the deepest walk through a value must fit.
const CALLBACK_STACK: usize = if cfg!(debug_assertions) { 2 << 20 } else { 512 << 10 };

/// Runs a callback, on a new stack if this one is running short. No Lua error may leave it.
#[inline(always)]
pub(super) fn with_stack<R>(call: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(CALLBACK_STACK, 2 * CALLBACK_STACK, call)
}

/// A Lua function, or anything else that Lua can call, inside a [`Function`].
pub(super) struct Kept {
    vm: WeakShared<Vm>,
    anchor: ManuallyDrop<Anchor>,
    address: usize,
    /// The only thread that may use the VM, if this could reach another.
    home: Option<ThreadId>,
}

impl Kept {
    fn is_astray(&self) -> bool {
        ONLY_VALUES_MOVE && self.home != Some(thread::current().id())
    }
}

impl Drop for Kept {
    fn drop(&mut self) {
        if !self.is_astray() {
            // SAFETY: this is the field's last use.
            unsafe { ManuallyDrop::drop(&mut self.anchor) };
        }
    }
}

// SAFETY: with mlua's `send` feature its handles are `Send` and `Sync`. Without it, either a
// `Function` stays on its thread, or `home` keeps the anchor and the VM from any other.
unsafe impl Send for Kept {}
// SAFETY: as above.
unsafe impl Sync for Kept {}

impl HostFunction for Kept {
    fn call(&self, context: &mut Context, args: &[Value]) -> Result<Value> {
        if self.is_astray() {
            let detail = "this Lua belongs to another thread; see the `send` feature of primop-lua";
            return Err(Error::new(ErrorKind::State, detail));
        }
        let vm = self.vm.upgrade().ok_or_else(closed)?;
        vm.lock(|lua| {
            vm.open(lua, |frame| {
                let function = vm.context.lend(context, || frame.load(self))?;
                let mut words = Args::new();
                for arg in args {
                    words.push(to_host(frame, context, arg)?);
                }
                let result = frame.call(&function, context, &words)?;
                from_host(frame, context, &result)
            })
        })
    }

    fn identity(&self) -> Option<usize> {
        Some(self.address)
    }

    fn is_same(&self, other: &Self) -> bool {
        self.address == other.address && self.vm.ptr_eq(&other.vm)
    }
}

impl<'f> Frame<'f> {
    /// Calls a function, and runs `finish` with `results` of its results on top. It cannot yield,
    /// since Rust could not resume.
    #[inline(always)]
    fn call_then<R>(
        &mut self,
        (function, args): (&Word<'f>, &[Word<'f>]),
        context: &mut Context,
        results: usize,
        finish: impl FnOnce(&mut Self) -> Result<R>,
    ) -> Result<R> {
        let (state, vm) = (self.state, self.vm);
        vm.context.lend(
            context,
            #[inline(always)]
            || {
                self.remember_args()?;
                if results > 1 {
                    self.make_room(results)?;
                }
                self.push_all(Some(function), args, Use::Again)?;
                // SAFETY: both counts fit the stack, and the call is protected. So no Lua error jumps
                // between two of Rust's stacks.
                unsafe {
                    let call = || ffi::lua_pcall(state, args.len() as c_int, results as c_int, 0);
                    match with_stack(call) {
                        ffi::LUA_OK => finish(self),
                        _ => Err(self.take_error()),
                    }
                }
            },
        )
    }

    /// Calls a function for its first result.
    #[inline(always)]
    pub(super) fn call(
        &mut self,
        function: &Word<'f>,
        context: &mut Context,
        args: &[Word<'f>],
    ) -> Result<Word<'f>> {
        // SAFETY: there is one result.
        self.call_then(
            (function, args),
            context,
            1,
            #[inline(always)]
            |frame| unsafe { frame.pop() },
        )
    }

    /// Calls a function for `count` results, of which those that it does not give are nil.
    pub(super) fn call_multi(
        &mut self,
        function: &Word<'f>,
        context: &mut Context,
        args: &[Word<'f>],
        count: usize,
    ) -> Result<Word<'f>> {
        // SAFETY: there are that many results, and none is left even if reading one fails.
        self.call_then((function, args), context, count, |frame| unsafe {
            let top = Top(frame.state, stack::top(frame.state) - count as c_int);
            let mut outcome = Ok(());
            let results = Word::several(&frame.vm.spare_words, |results| {
                outcome = (0..count).try_for_each(|_| frame.pop().map(|it| results.push(it)));
                results.reverse();
            });
            drop(top);
            outcome.map(|()| results)
        })
    }

    /// Makes something that Lua can call outlive this frame.
    pub(super) fn keep(&mut self, callable: &Word<'f>) -> Result<Function> {
        self.push(callable)?;
        // SAFETY: the value was just pushed.
        let (address, anchor) =
            unsafe { (ffi::lua_topointer(self.state, -1).addr(), self.anchor()?) };
        let (anchor, home) =
            (ManuallyDrop::new(anchor), ONLY_VALUES_MOVE.then(|| thread::current().id()));
        Ok(Function::hosted(Kept { vm: self.vm.this.clone(), anchor, address, home }))
    }

    /// What a function was kept from, if that is in this VM.
    pub(super) fn original(&mut self, function: &Function) -> Option<Result<Word<'f>>> {
        let kept = function.payload::<Kept>().filter(|kept| kept.vm.ptr_eq(&self.vm.this))?;
        Some(self.load(kept))
    }

    fn load(&mut self, kept: &Kept) -> Result<Word<'f>> {
        self.make_room(1)?;
        // SAFETY: there is room, and the anchor is of this VM.
        unsafe {
            kept.anchor.push(&self.vm.lua()?, self.state)?;
            self.pop()
        }
    }
}
