//! What each thread keeps for itself, since Python's threads run builtins side by side.

use primop::{Context, Error, ErrorKind, Limits, Result};
use pyo3::prelude::*;
use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;

pub(crate) struct Thread {
    is_prepared: Cell<bool>,
    calls: Cell<usize>,
    callbacks: Cell<usize>,
    is_stopped: Cell<bool>,
    /// For builtins without state. It stays empty, so it has nothing to free.
    spare: RefCell<ManuallyDrop<Context>>,
}

thread_local! {
    static THREAD: Thread = const {
        Thread {
            is_prepared: Cell::new(false),
            calls: Cell::new(0),
            callbacks: Cell::new(0),
            is_stopped: Cell::new(false),
            spare: RefCell::new(ManuallyDrop::new(Context::new())),
        }
    };
    static STOP: RefCell<Option<PyErr>> = const { RefCell::new(None) };
}

struct Counted<'a>(&'a Cell<usize>);

impl<'a> Counted<'a> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn new(count: &'a Cell<usize>) -> Self {
        count.set(count.get() + 1);
        Self(count)
    }
}

impl Drop for Counted<'_> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn drop(&mut self) {
        self.0.set(self.0.get() - 1);
    }
}

/// Makes this thread let go of the interpreter while it waits for an object or a context. Their
/// holder may be in a callback, and need the interpreter to finish.
#[cold]
pub(crate) fn prepare() {
    THREAD.with(|thread| thread.is_prepared.set(true));
    primop::embed::set_wait_hook(|wait| {
        if Python::try_attach(|py| py.detach(&mut *wait)).is_none() {
            wait();
        }
    });
}

/// Runs a builtin. If it swallowed what was to [`stop`] it, that is its result all the same.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn serve<R>(run: impl FnOnce(&Thread) -> Result<R>) -> Result<R> {
    THREAD.with(
        #[inline(always)]
        |thread| {
            if !thread.is_prepared.get() {
                prepare();
            }
            let _call = Counted::new(&thread.calls);
            let result = run(thread);
            if thread.is_stopped.get() { thread.take_stop().map_or(result, Err) } else { result }
        },
    )
}

impl Thread {
    /// The spare context, unless a builtin further out has it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn spare(&self) -> Option<std::cell::RefMut<'_, ManuallyDrop<Context>>> {
        self.spare.try_borrow_mut().ok()
    }

    #[cold]
    fn take_stop(&self) -> Option<Error> {
        self.is_stopped.set(false);
        STOP.take().map(carry)
    }
}

/// Notes an exception that no builtin may swallow, such as `KeyboardInterrupt`.
#[cold]
pub(crate) fn stop(exception: PyErr) {
    THREAD.with(|thread| {
        if thread.calls.get() > 0 && !thread.is_stopped.replace(true) {
            STOP.set(Some(exception));
        }
    });
}

/// Runs a callback, unless the builtin is being stopped or callbacks nest too deep. They are
/// counted here because builtins without state share no context.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn call_back<R>(limits: &Limits, run: impl FnOnce() -> R) -> Result<R> {
    THREAD.with(
        #[inline(always)]
        |thread| {
            if thread.is_stopped.get() {
                return Err(stopped());
            }
            let _callback = Counted::new(&thread.callbacks);
            limits.check_call_depth(thread.callbacks.get()).map(|()| run())
        },
    )
}

#[cold]
fn stopped() -> Error {
    Error::new(ErrorKind::Script, "the script was interrupted")
}

/// An error that holds an exception.
pub(crate) fn carry(exception: PyErr) -> Error {
    Error::new(ErrorKind::Script, &exception).with_source(exception)
}
