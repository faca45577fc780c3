//! The calls of builtins that are running on this thread. They are the only way back into an engine.
#![allow(unsafe_code)]

use crate::apart::Apart;
use crate::keeper::Keeper;
use crate::state::State;
use primop::embed::{Callee, Thrown};
use primop::{Context, Error, Host, Result, Shared};
use rhai::{EvalAltResult, NativeCallContext};
use std::cell::{Cell, OnceCell};
use std::{iter, ptr};

thread_local! {
    /// The innermost `Call`, of any engine, or null.
    static INNERMOST: Cell<*const ()> = const { Cell::new(ptr::null()) };
}

pub(crate) struct Call<'a> {
    pub(crate) state: &'a Shared<State>,
    /// Rhai gives none to an iterator.
    pub(crate) native: Option<&'a NativeCallContext<'a>>,
    pub(crate) keeper: Keeper,
    outer: *const (),
    rare: OnceCell<Apart<Box<Rare>>>,
    /// Whether Rust code made it, and not a script.
    pub(crate) is_outside: bool,
    /// Whether this thread has the engine's context, so that calls within this one must use it.
    #[cfg(feature = "send")]
    has_turn: Cell<bool>,
    /// Whether its builtin runs on a context that has only the limits.
    #[cfg(feature = "send")]
    is_bare: Cell<bool>,
}

/// What a call's callbacks leave, if they fail or if their operations are counted.
#[derive(Default)]
pub(crate) struct Rare {
    pub(crate) thrown: Thrown<Box<EvalAltResult>>,
    /// An error that scripts cannot catch, such as a limit, so that no builtin can swallow it.
    pub(crate) fatal: Cell<Option<Box<EvalAltResult>>>,
    /// The operations of its callbacks.
    spent: Cell<u64>,
    /// The operations of the callbacks of the builtins that its running callback has called.
    pub(crate) spent_within: Cell<u64>,
}

impl Drop for Call<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        INNERMOST.set(self.outer);
    }
}

impl Call<'_> {
    /// Runs `body` within a new call.
    #[inline(always)]
    pub(crate) fn run<R>(
        state: &Shared<State>,
        native: Option<&NativeCallContext<'_>>,
        is_outside: bool,
        body: impl FnOnce(&Call<'_>) -> R,
    ) -> R {
        #[cfg(feature = "send")]
        let has_turn =
            Self::find(|outer| Shared::ptr_eq(outer.state, state), |it| it.has_turn.get());
        let call = Call {
            state,
            native,
            keeper: Keeper::default(),
            outer: INNERMOST.get(),
            rare: OnceCell::new(),
            is_outside,
            #[cfg(feature = "send")]
            has_turn: has_turn.unwrap_or(false).into(),
            #[cfg(feature = "send")]
            is_bare: false.into(),
        };
        INNERMOST.set(ptr::from_ref(&call).cast());
        body(&call)
    }

    /// Runs `user` on the innermost call that `is_wanted` accepts.
    #[inline]
    fn find<R>(
        mut is_wanted: impl FnMut(&Call<'_>) -> bool,
        user: impl FnOnce(&Call<'_>) -> R,
    ) -> Option<R> {
        // SAFETY: each pointer is to the call of a `run` that is further up this thread's stack.
        // The closures take any lifetime, so nothing borrowed from it can escape.
        let at = |call: *const ()| unsafe { call.cast::<Call<'_>>().as_ref() };
        iter::successors(at(INNERMOST.get()), |it| at(it.outer)).find(|it| is_wanted(it)).map(user)
    }

    /// Runs `user` on the innermost call that leads into the engine of this state.
    #[inline]
    pub(crate) fn of<R>(state: *const State, user: impl FnOnce(&Call<'_>) -> R) -> Option<R> {
        Self::find(|call| Shared::as_ptr(call.state) == state && call.native.is_some(), user)
    }

    /// Itself, as the VM of its values.
    #[inline(always)]
    pub(crate) fn vm(&self) -> &Call<'_> {
        self
    }

    /// Runs `user` on the count of the operations that the calling script has caused unawares.
    pub(crate) fn with_bill<R>(&self, user: impl FnOnce(&Cell<u64>) -> R) -> R {
        // SAFETY: as in `find`.
        let outer = unsafe { self.outer.cast::<Call<'_>>().as_ref() };
        match outer.filter(|outer| Shared::ptr_eq(outer.state, self.state)) {
            Some(outer) => user(&outer.rare().spent_within),
            None => user(&self.rare().spent),
        }
    }

    /// Refuses a callback that would run too deep. Each context counts only its own.
    #[inline]
    pub(crate) fn check_depth(&self, context: &Context) -> Result<()> {
        if self.outer.is_null() {
            return Ok(());
        }
        let (most, mut depth) = (context.limits().max_call_depth(), 0);
        let is_too_deep = |_: &Call<'_>| {
            depth += 1;
            depth > most
        };
        let detail = || format!("more than {most} nested callbacks (the limit `max_call_depth`)");
        Self::find(is_too_deep, |_| Err(Error::value(detail()))).unwrap_or(Ok(()))
    }

    #[inline(always)]
    pub(crate) fn rarely(&self) -> Option<&Rare> {
        self.rare.get().map(|rare| &***rare)
    }

    /// Whether its result needs no more checks.
    #[inline(always)]
    pub(crate) fn is_uneventful(&self) -> bool {
        self.keeper.changed() == 0 && self.rare.get().is_none()
    }

    pub(crate) fn rare(&self) -> &Rare {
        self.rare.get_or_init(Apart::default)
    }
}

#[cfg(not(feature = "send"))]
impl<'a> Call<'a> {
    #[inline(always)]
    pub(crate) fn run_callee<V: Host<Vm = &'a Self>>(
        &'a self,
        callee: &Callee,
        _needs_turn: bool,
        args: &[V],
    ) -> Result<V> {
        callee.call_in(&mut { self }, &self.state.context, args)
    }

    #[inline(always)]
    pub(crate) fn with_context<R>(
        &self,
        _needs_turn: bool,
        user: impl FnOnce(&mut Context) -> R,
    ) -> Result<R> {
        self.state.context.with(user)
    }

    /// Makes `context` the one of the builtins that `script` calls.
    #[inline(always)]
    pub(crate) fn lend<R>(&self, context: &mut Context, script: impl FnOnce() -> R) -> R {
        self.state.context.lend(context, script)
    }

    #[inline(always)]
    pub(crate) fn is_bare(&self) -> bool {
        false
    }
}

#[cfg(feature = "send")]
impl<'a> Call<'a> {
    #[inline(always)]
    pub(crate) fn run_callee<V: Host<Vm = &'a Self>>(
        &'a self,
        callee: &Callee,
        needs_turn: bool,
        args: &[V],
    ) -> Result<V> {
        let result = self.with_context(
            needs_turn,
            #[inline(always)]
            |context| callee.call(&mut { self }, context, args),
        );
        result.unwrap_or_else(|error| Err(callee.raise(error)))
    }

    /// Threads take turns at the context, so those that need only its limits do without it.
    #[inline(always)]
    pub(crate) fn with_context<R>(
        &self,
        needs_turn: bool,
        user: impl FnOnce(&mut Context) -> R,
    ) -> Result<R> {
        if !needs_turn && !self.has_turn.get() {
            self.is_bare.set(true);
            return Ok(user(&mut self.state.limits.context().0));
        }
        self.taking_turn(|was_held| {
            self.state.context.with(|context| {
                let result = user(context);
                // An outer builtin may have lent another context than the engine's.
                if !was_held {
                    self.state.limits.copy_from(context);
                }
                result
            })
        })
    }

    /// Makes `context` the one of the builtins that `script` calls.
    #[inline(always)]
    pub(crate) fn lend<R>(&self, context: &mut Context, script: impl FnOnce() -> R) -> R {
        self.taking_turn(|_| self.state.context.lend(context, script))
    }

    #[inline(always)]
    fn taking_turn<R>(&self, body: impl FnOnce(bool) -> R) -> R {
        let was_held = self.has_turn.replace(true);
        let result = body(was_held);
        self.has_turn.set(was_held);
        result
    }

    #[inline(always)]
    pub(crate) fn is_bare(&self) -> bool {
        self.is_bare.get()
    }
}
