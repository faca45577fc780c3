//! What each thread keeps for itself, since Python's threads run builtins side by side.

use crate::error::carry;
use crate::sys;
use primop::{Error, ErrorKind, Result};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::IntoPyDict;
use std::cell::{Cell, RefCell};

struct Thread {
    is_prepared: Cell<bool>,
    /// How many builtins are running.
    calls: Cell<usize>,
    /// Whether the end of the running call has to look at `STOP` and at what PyO3 has put off.
    has_chores: Cell<bool>,
}

thread_local! {
    static THREAD: Thread = const {
        Thread { is_prepared: Cell::new(false), calls: Cell::new(0), has_chores: Cell::new(false) }
    };
    static STOP: RefCell<Option<PyErr>> = const { RefCell::new(None) };
}

struct Counted<'a>(&'a Cell<usize>);

impl Drop for Counted<'_> {
    #[inline]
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
    primop::embed::set_wait_check(|| Python::try_attach(may_keep_waiting).unwrap_or(false));
}

/// A signal such as Ctrl-C ends a wait. So does Python's exit, which stops all other threads.
fn may_keep_waiting(py: Python<'_>) -> bool {
    let is_exiting = || py.import("sys")?.call_method0("is_finalizing")?.is_truthy();
    py.check_signals().map_err(stop).is_ok() && !is_exiting().unwrap_or(true)
}

/// Makes a forked child refuse what the parent's other threads held, and not wait for it.
pub(crate) fn follow_forks(py: Python<'_>) -> PyResult<()> {
    #[pyfunction]
    fn after_fork() {
        primop::embed::after_fork();
    }

    static FOLLOWED: PyOnceLock<()> = PyOnceLock::new();
    let register = || {
        let Some(register) = py.import("os")?.getattr_opt("register_at_fork")? else {
            return Ok(());
        };
        let hooks = [("after_in_child", wrap_pyfunction!(after_fork, py)?)].into_py_dict(py)?;
        register.call((), Some(&hooks)).map(drop)
    };
    FOLLOWED.get_or_try_init(py, register).copied()
}

/// Runs a builtin. If it swallowed what was to [`stop`] it, that is its result all the same.
#[inline(always)]
pub(crate) fn serve<R>(py: Python<'_>, run: impl FnOnce() -> Result<R>) -> Result<R> {
    THREAD.with(
        #[inline(always)]
        |thread| {
            if !thread.is_prepared.get() {
                prepare();
            }
            thread.calls.set(thread.calls.get() + 1);
            let _call = Counted(&thread.calls);
            let result = run();
            if thread.has_chores.get() { do_chores(py).map_or(result, Err) } else { result }
        },
    )
}

#[cold]
fn do_chores(py: Python<'_>) -> Option<Error> {
    THREAD.with(|thread| thread.has_chores.set(false));
    let stop = STOP.try_with(RefCell::take).ok().flatten();
    sys::attached(py, || stop.map(carry))
}

/// Notes that the running builtin may drop a `Py`, which PyO3 must then be asked to release.
#[inline]
pub(crate) fn release_later() {
    THREAD.with(|thread| thread.has_chores.set(true));
}

/// Notes an exception that no builtin may swallow, such as `KeyboardInterrupt`.
#[cold]
pub(crate) fn stop(exception: PyErr) {
    if THREAD.with(|thread| thread.calls.get() > 0) && check_not_stopped().is_ok() {
        release_later();
        _ = STOP.try_with(|stop| stop.replace(Some(exception)));
    }
}

/// Fails if the running builtin is being stopped, and so may call back no more.
#[inline]
pub(crate) fn check_not_stopped() -> Result<()> {
    let is_stopped = || STOP.try_with(|stop| stop.borrow().is_some()).unwrap_or(false);
    if THREAD.with(|thread| thread.has_chores.get()) && is_stopped() {
        return Err(Error::new(ErrorKind::Script, "the script was interrupted"));
    }
    Ok(())
}
