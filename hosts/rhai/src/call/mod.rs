//! The calls of builtins that are running on this thread. They are the only way back into an engine.

mod binding;
mod invoke;

pub(crate) use binding::{Binding, Handler};
pub(crate) use invoke::{Target, invoke, was_last_receiver};

use crate::function::Callbacks;
use crate::state::{Installed, State};
use crate::sys::{Entries, Stack, Tracker};
use primop::{Context, Result, Shared};
use rhai::{Engine, NativeCallContext, Position};
use std::cell::OnceCell;
use std::ptr;

struct Calls;

impl Entries for Calls {
    type Entry<'a> = Call<'a>;
}

thread_local! {
    /// Those of all engines, the innermost on top.
    static RUNNING: Stack<Calls> = const { Stack::new() };
}

/// Who made a call.
#[derive(Clone, Copy)]
pub(crate) enum Caller<'a> {
    Script(&'a NativeCallContext<'a>),
    /// The application, as through [`with_context`](crate::with_context).
    Rust(&'a NativeCallContext<'a>),
    /// A `for` loop or an install. Neither has a way into the engine.
    Unknown,
}

pub(crate) struct Call<'a> {
    pub(crate) state: &'a Shared<State>,
    pub(crate) caller: Caller<'a>,
    /// That of the arrays and maps among its arguments.
    pub(crate) tracker: Tracker,
    callbacks: OnceCell<Box<Callbacks>>,
}

impl<'a> Call<'a> {
    /// Runs `body` within a new call.
    #[inline]
    pub(crate) fn run<R>(
        state: &Shared<State>,
        caller: Caller<'_>,
        body: impl FnOnce(&Call<'_>) -> R,
    ) -> R {
        let call = Call { state, caller, tracker: Tracker::default(), callbacks: OnceCell::new() };
        RUNNING.with(|running| running.push(&call, || body(&call)))
    }

    /// Runs `user` on the innermost call that `is_wanted` accepts.
    pub(crate) fn find<R>(
        is_wanted: impl Fn(&Call<'_>) -> bool,
        user: impl FnOnce(&Call<'_>) -> R,
    ) -> Option<R> {
        RUNNING.with(|running| running.find(is_wanted, user))
    }

    #[inline]
    pub(crate) fn native(&self) -> Option<&'a NativeCallContext<'a>> {
        match self.caller {
            Caller::Script(native) | Caller::Rust(native) => Some(native),
            Caller::Unknown => None,
        }
    }

    pub(crate) fn is_in(&self, engine: &Engine) -> bool {
        self.native().is_some_and(|native| ptr::eq(native.engine(), engine))
    }

    /// Itself, as the VM of its values.
    #[inline]
    pub(crate) fn vm(&self) -> &Call<'_> {
        self
    }

    pub(crate) fn callbacks(&self) -> &Callbacks {
        self.callbacks.get_or_init(Box::default)
    }

    /// What its callbacks have left, if any has failed or has been counted.
    #[inline]
    pub(crate) fn past_callbacks(&self) -> Option<&Callbacks> {
        self.callbacks.get().map(Box::as_ref)
    }
}

/// Reaches an engine's context from Rust.
pub(crate) fn enter<R>(
    engine: &Engine,
    user: impl FnOnce(&Call<'_>, &mut Context) -> Result<R>,
) -> Result<R> {
    let state = Installed::state_of(engine)?;
    let run = |call: &Call<'_>| state.context.with(|context| user(call, context))?;
    // Inside a script, its own call stays current, so that its depth and operations keep counting.
    let is_current = |call: &Call<'_>| call.state.id == state.id && call.is_in(engine);
    if Call::find(is_current, |_| ()).is_some() {
        return Call::find(is_current, run).expect("it has just been found");
    }
    let global = engine.new_global_runtime_state();
    let native = NativeCallContext::new_with_all_fields(engine, "", None, &global, Position::NONE);
    Call::run(&state, Caller::Rust(&native), run)
}
