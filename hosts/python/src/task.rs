//! Async builtins as coroutines. `drive` in `support.py` runs each in asyncio's loop.

use crate::call::Keywords;
use crate::error::{from_exception, to_exception};
use crate::state::{self, State, Vm, lock, thread};
use crate::support;
use crate::sys::Val;
use primop::embed::Callee;
use primop::{Context, Reply, Result, ScriptCall, Started};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, OnceLock, mpsc};
use std::task::{Poll, Wake, Waker};

/// Starts a call, and gives its coroutine if the overload is async.
#[inline(never)]
pub(crate) fn start<'a>(
    vm: &mut Vm<'a>,
    context: &mut Context,
    callee: &Callee,
    args: &[Val<'a>],
    keywords: Keywords<'_, 'a>,
) -> Result<Val<'a>> {
    let task = match callee.start_named(vm, context, args, keywords)? {
        Started::Done(result) => return Ok(result),
        Started::Waiting(task) => task,
    };
    let task = Task {
        state: vm.state.clone_ref(vm.py),
        callee: callee.clone(),
        signal: Arc::default(),
        task: Mutex::new(Some(task)),
    };
    let made = support::get(vm.py, "Running").and_then(|class| class.call1((task, callee.name())));
    made.map(Val::new).map_err(from_exception)
}

/// How a future wakes its coroutine.
#[derive(Default)]
struct Signal {
    /// Whether the coroutine waits to be told. Whoever clears this tells it.
    is_asleep: AtomicBool,
    is_woken: AtomicBool,
    wake: Mutex<Option<(Arc<Messenger>, Py<PyAny>)>>,
}

impl Wake for Signal {
    fn wake(self: Arc<Self>) {
        self.is_woken.store(true, SeqCst);
        if self.is_asleep.swap(false, SeqCst) {
            let wake = lock(&self.wake).take();
            wake.into_iter().for_each(|(messenger, wake)| messenger.call_soon(wake));
        }
    }
}

/// A thread that calls Python functions for wakers. A waker must not wait for the interpreter: it
/// may hold a lock that a future wants while Python polls it.
#[derive(Default)]
struct Messenger(OnceLock<mpsc::Sender<Py<PyAny>>>);

impl Messenger {
    /// Each process has its own, since a fork leaves threads behind.
    fn of_this_process(_: Python<'_>) -> Arc<Self> {
        static CURRENT: Mutex<Option<(u32, Arc<Messenger>)>> = Mutex::new(None);
        let (process, mut current) = (std::process::id(), lock(&CURRENT));
        // The parent's may have been in use at the fork, so it is not dropped.
        std::mem::forget(current.take_if(|(own, _)| *own != process));
        current.get_or_insert_with(|| (process, Arc::default())).1.clone()
    }

    fn call_soon(&self, function: Py<PyAny>) {
        _ = self.0.get_or_init(Self::start).send(function);
    }

    fn start() -> mpsc::Sender<Py<PyAny>> {
        let (sender, functions) = mpsc::channel::<Py<PyAny>>();
        let deliver = move || {
            for first in &functions {
                Python::try_attach(|py| {
                    for function in std::iter::once(first).chain(functions.try_iter()) {
                        // It fails only if its loop has been closed, and then nobody is waiting.
                        _ = Val::new(function.into_bound(py)).call(&[]);
                    }
                });
            }
        };
        let spawned = std::thread::Builder::new().name("primop-waker".into()).spawn(deliver);
        spawned.expect("a thread is needed to wake coroutines");
        sender
    }
}

#[pyclass(frozen, module = "primop")]
struct Task {
    state: Py<State>,
    callee: Callee,
    signal: Arc<Signal>,
    /// `None` once it has ended, and while it runs.
    task: Mutex<Option<primop::Task>>,
}

/// `done` with the result, or else `woken` or `waiting` with the callbacks to run.
type Advance = (&'static str, Py<PyAny>);

impl Task {
    fn run(&self, py: Python<'_>, task: &mut primop::Task, wake: Py<PyAny>) -> Result<Advance> {
        let (signal, waker) = (&self.signal, Waker::from(self.signal.clone()));
        signal.is_asleep.store(false, SeqCst);
        signal.is_woken.store(false, SeqCst);
        let vm = &mut Vm::new(py, &self.state);
        let mut calls = Vec::new();
        let serve = |_: &mut _, _: &mut _, call| self.call(call).map(|call| calls.push(call));
        if let Poll::Ready(result) = task.drive(vm, &self.state.get().context, &waker, serve)? {
            return Ok(("done", result.any.unbind()));
        }
        let is_waiting = calls.is_empty() && {
            let _earlier = lock(&signal.wake).replace((Messenger::of_this_process(py), wake));
            signal.is_asleep.store(true, SeqCst);
            !(signal.is_woken.load(SeqCst) && signal.is_asleep.swap(false, SeqCst))
        };
        let calls = calls.into_py_any(py).map_err(from_exception)?;
        Ok((if is_waiting { "waiting" } else { "woken" }, calls))
    }

    fn call(&self, call: ScriptCall<Val<'_>>) -> Result<Call> {
        let py = call.function().any.py();
        let args = PyTuple::new(py, call.args().iter().map(|arg| &arg.any));
        Ok(Call {
            state: self.state.clone_ref(py),
            signal: self.signal.clone(),
            function: call.function().any.clone().unbind(),
            args: args.map_err(from_exception)?.unbind(),
            reply: Mutex::new(Some(call.into_reply())),
        })
    }
}

#[pymethods]
impl Task {
    /// Polls once. If that leaves it `waiting`, `wake` will be called, from any thread.
    fn advance(&self, py: Python<'_>, wake: Py<PyAny>) -> PyResult<Advance> {
        let task = lock(&self.task).take();
        let mut task = task.ok_or_else(|| PyRuntimeError::new_err("this call has ended"))?;
        let advance =
            thread::serve(py, || self.callee.catch_panic(|| self.run(py, &mut task, wake)));
        if advance.is_ok() {
            *lock(&self.task) = Some(task);
        }
        advance.map_err(to_exception)
    }

    /// Drops the future, with all that it holds.
    fn close(&self) {
        thread::prepare();
        let _wake = lock(&self.signal.wake).take();
        let _task = lock(&self.task).take();
    }
}

/// A callback that a task awaits.
#[pyclass(frozen, module = "primop")]
struct Call {
    state: Py<State>,
    signal: Arc<Signal>,
    #[pyo3(get)]
    function: Py<PyAny>,
    #[pyo3(get)]
    args: Py<PyTuple>,
    reply: Mutex<Option<Reply>>,
}

impl Call {
    fn reply(&self, py: Python<'_>, result: Result<Bound<'_, PyAny>>) -> PyResult<()> {
        let Some(reply) = lock(&self.reply).take() else { return Ok(()) };
        // The coroutine goes on by itself.
        self.signal.is_asleep.store(false, SeqCst);
        let sent = state::enter(py, &self.state, false, |vm, context| {
            reply.send(vm, context, result.map(Val::new));
            Ok(())
        });
        sent.map_err(to_exception)
    }
}

#[pymethods]
impl Call {
    fn succeed(&self, result: Bound<'_, PyAny>) -> PyResult<()> {
        self.reply(result.py(), Ok(result))
    }

    fn fail(&self, exception: Bound<'_, PyAny>) -> PyResult<()> {
        self.reply(exception.py(), Err(from_exception(PyErr::from_value(exception))))
    }
}
