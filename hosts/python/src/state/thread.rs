//! What each thread keeps for itself, since Python's threads run builtins side by side.

use crate::error::carry;
use crate::sys;
use primop::{Error, ErrorKind, Result};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::IntoPyDict;
use std::cell::{Cell, RefCell};
use std::mem;

struct Thread {
    is_prepared: Cell<bool>,
    /// How many builtins are running.
    calls: Cell<usize>,
    /// Whether the end of the running call has to look at `CHORES`.
    has_chores: Cell<bool>,
}

#[derive(Default)]
struct Chores {
    stop: Option<PyErr>,
    /// Whether PyO3 may have put off the release of a value.
    asks_pyo3: bool,
    unreleased: Vec<Py<PyAny>>,
}

thread_local! {
    static THREAD: Thread = const {
        Thread { is_prepared: Cell::new(false), calls: Cell::new(0), has_chores: Cell::new(false) }
    };
    static CHORES: RefCell<Chores> = RefCell::default();
}

/// Counts a running builtin.
struct Running;

impl Running {
    #[inline]
    fn start() -> Self {
        if !THREAD.with(|thread| thread.is_prepared.get()) {
            prepare();
        }
        THREAD.with(|thread| thread.calls.set(thread.calls.get() + 1));
        Self
    }
}

impl Drop for Running {
    #[inline]
    fn drop(&mut self) {
        THREAD.with(|thread| thread.calls.set(thread.calls.get() - 1));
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
    let running = Running::start();
    let result = run();
    drop(running);
    if has_chores() { do_chores(py, result) } else { result }
}

#[inline]
fn has_chores() -> bool {
    THREAD.with(|thread| thread.has_chores.get())
}

/// `None` while the thread is ending. No Python code may run in `user`.
fn with_chores<R>(user: impl FnOnce(&mut Chores) -> R) -> Option<R> {
    CHORES.try_with(|chores| user(&mut chores.borrow_mut())).ok()
}

/// Adds a chore, if a builtin is running that will do it.
fn add_chore(add: impl FnOnce(&mut Chores)) {
    if THREAD.with(|thread| thread.calls.get() > 0) {
        THREAD.with(|thread| thread.has_chores.set(true));
        with_chores(add);
    }
}

#[cold]
fn do_chores<R>(py: Python<'_>, result: Result<R>) -> Result<R> {
    THREAD.with(|thread| thread.has_chores.set(false));
    let take = |chores: &mut Chores| (chores.stop.take(), mem::take(&mut chores.asks_pyo3));
    let (stop, asks_pyo3) = with_chores(take).unwrap_or_default();
    while let Some(value) = with_chores(|chores| chores.unreleased.pop()).flatten() {
        value.drop_ref(py);
    }
    if stop.is_none() && !asks_pyo3 {
        return result;
    }
    sys::attached(py, || stop.map_or(result, |stop| Err(carry(stop))))
}

/// Notes that the running builtin may drop a `Py`, which PyO3 must then be asked to release.
pub(crate) fn ask_pyo3_later() {
    add_chore(|chores| chores.asks_pyo3 = true);
}

/// Releases values when the running builtin has ended, or else as PyO3 does.
pub(crate) fn release(values: [Option<Py<PyAny>>; 2]) {
    add_chore(|chores| chores.unreleased.extend(values.into_iter().flatten()));
}

/// Notes an exception that no builtin may swallow, such as `KeyboardInterrupt`.
#[cold]
pub(crate) fn stop(exception: PyErr) {
    if check_not_stopped().is_ok() {
        add_chore(|chores| chores.stop = Some(exception));
    }
}

/// Fails if the running builtin is being stopped, and so may call back no more.
#[inline]
pub(crate) fn check_not_stopped() -> Result<()> {
    if has_chores() && with_chores(|chores| chores.stop.is_some()) == Some(true) {
        return Err(Error::new(ErrorKind::Script, "the script was interrupted"));
    }
    Ok(())
}
