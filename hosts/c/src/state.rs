//! The state of one VM, which C knows as its `primop_context`.

use crate::sys::dispose;
use primop::embed::{ContextCell, Cycles};
use primop::{Context, Error, ErrorKind, Lend, Limits, Object, Output, Result};
use primop::{Shared, WeakShared};
use std::mem;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub(crate) struct State {
    context: ContextCell,
    cycles: Shared<Cycles>,
    is_closing: AtomicBool,
}

impl State {
    #[inline]
    pub(crate) fn check_open(&self) -> Result<()> {
        if self.is_closing.load(Relaxed) {
            return Err(Error::new(ErrorKind::State, "the context is being freed"));
        }
        Ok(())
    }
}

/// A reference to a state. Each call has one, so that the state outlasts a callback that frees it.
#[derive(Clone)]
pub(crate) struct StateRef(Shared<State>);

impl StateRef {
    pub(crate) fn new(context: Context) -> Self {
        let (context, cycles) = (ContextCell::new(context), Shared::default());
        Self(Shared::new(State { context, cycles, is_closing: false.into() }))
    }

    pub(crate) fn shared(&self) -> &Shared<State> {
        &self.0
    }

    pub(crate) fn downgrade(&self) -> WeakState {
        WeakState(Shared::downgrade(&self.0))
    }

    pub(crate) fn origin(&self) -> Origin {
        Origin { state: self.downgrade(), _cycles: Some(self.0.cycles.clone()) }
    }

    /// Takes the context for as long as `body` runs.
    #[inline]
    pub(crate) fn with<R>(&self, body: impl FnOnce(&mut Context) -> Result<R>) -> Result<R> {
        self.0.context.with(body)?
    }

    /// Makes `context` the one that calls from C use while `body` runs.
    #[inline]
    pub(crate) fn lend<R>(&self, context: &mut Context, body: impl FnOnce() -> R) -> R {
        self.0.context.lend(context, body)
    }

    /// Like `lend`, for the call of a function, which counts against `max_call_depth`.
    pub(crate) fn call_back<R>(
        &self,
        context: &mut Context,
        body: impl FnOnce() -> Result<R>,
    ) -> Result<R> {
        self.0.context.call_back(context, body)?
    }

    pub(crate) fn with_loan<R>(&self, state: impl Lend, run: impl FnOnce() -> R) -> Result<R> {
        self.0.context.with_loan(state, run)
    }

    /// Notes an object that the VM has, and so may link into a cycle.
    #[inline]
    pub(crate) fn watch(&self, object: &Object) {
        self.0.cycles.watch(object);
    }

    pub(crate) fn set_limit(&self, name: &str, most: usize) -> Result<()> {
        let set = match name {
            "max_items" => Limits::with_max_items,
            "max_bytes" => Limits::with_max_bytes,
            "max_depth" => Limits::with_max_depth,
            "max_call_depth" => Limits::with_max_call_depth,
            _ => return Err(Error::new(ErrorKind::Unknown, format!("no limit is named `{name}`"))),
        };
        self.0.context.with(|context| {
            // Lent limits must end with their loan, so they are no base for the context's own.
            let own = context.get::<Limits>().cloned().unwrap_or_default();
            context.insert(set(own, most));
        })
    }

    pub(crate) fn set_output(&self, output: Output) -> Result<()> {
        self.0.context.with(|context| context.insert(output))
    }
}

impl From<Shared<State>> for StateRef {
    fn from(state: Shared<State>) -> Self {
        Self(state)
    }
}

impl Drop for StateRef {
    /// What the state holds may have a `release` that uses the context's pointer. So all that is
    /// dropped while the pointer is still valid.
    #[inline]
    fn drop(&mut self) {
        if Shared::strong_count(&self.0) == 1 {
            self.0.is_closing.store(true, Relaxed);
            dispose(self.0.context.with(mem::take));
            while self.0.cycles.collect() > 0 {}
        }
    }
}

/// A state, unless that has been freed.
#[derive(Clone, Default)]
pub(crate) struct WeakState(WeakShared<State>);

impl WeakState {
    pub(crate) fn upgrade(&self) -> Option<StateRef> {
        self.0.upgrade().map(StateRef).filter(|state| state.0.check_open().is_ok())
    }
}

/// What a value that C holds knows of the state that it came from, if it came from one.
#[derive(Clone, Default)]
pub(crate) struct Origin {
    state: WeakState,
    /// C may free the value after the state, and a cycle that it leaves must still be found.
    _cycles: Option<Shared<Cycles>>,
}

impl Origin {
    pub(crate) fn upgrade(&self) -> Option<StateRef> {
        self.state.upgrade()
    }

    /// The state's limits while it lives, and otherwise the default ones.
    pub(crate) fn limits(&self) -> Limits {
        self.upgrade().map(|state| state.0.context.limits()).unwrap_or_default()
    }
}
