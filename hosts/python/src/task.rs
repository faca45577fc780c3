//! Async builtins as coroutines. `drive` in `support.py` runs each in asyncio's loop.

use crate::error::{from_exception, to_exception, without_panic};
use crate::home::{self, Home, Vm, lock};
use crate::value::Val;
use crate::{support, thread};
use primop::embed::Callee;
use primop::{Context, Progress, Reply, Result, Started};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use std::pin::Pin;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, mpsc};
use std::task::{self, Wake, Waker};

/// Starts a call, and gives its coroutine if the overload is async.
#[inline(never)]
pub(crate) fn start<'a>(
    vm: &mut Vm<'a>,
    context: &mut Context,
    callee: &Callee,
    args: &[Val<'a>],
    keywords: &[(&str, Val<'a>)],
) -> Result<Py<PyAny>> {
    let task = match callee.start_named(vm, context, args, keywords)? {
        Started::Done(result) => return Ok(result.unbind()),
        Started::Waiting(task) => task,
    };
    let task = Task {
        home: vm.home.clone_ref(vm.py),
        callee: callee.clone(),
        has_state: task.entry().has_state(),
        signal: Arc::default(),
        task: Mutex::new(Some(task)),
    };
    let made = support::get(vm.py, "Running").and_then(|class| class.call1((task, callee.name())));
    made.map(Bound::unbind).map_err(from_exception)
}

/// How a future wakes its coroutine.
#[derive(Default)]
struct Signal {
    /// Whether the coroutine waits to be told. Whoever clears this tells it.
    is_asleep: AtomicBool,
    is_woken: AtomicBool,
    wake: Mutex<Option<Py<PyAny>>>,
}

impl Wake for Signal {
    fn wake(self: Arc<Self>) {
        self.is_woken.store(true, SeqCst);
        if self.is_asleep.swap(false, SeqCst) {
            lock(&self.wake).take().into_iter().for_each(call_soon);
        }
    }
}

/// Calls a Python function from a thread of ours. A waker must not wait for the interpreter: it may
/// hold a lock that a future wants while Python polls it.
fn call_soon(function: Py<PyAny>) {
    /// With the id of its process, since a fork leaves threads behind.
    static MESSENGER: Mutex<Option<(u32, mpsc::Sender<Py<PyAny>>)>> = Mutex::new(None);
    let mut messenger = lock(&MESSENGER);
    if messenger.as_ref().is_none_or(|(process, _)| *process != std::process::id()) {
        let (sender, functions) = mpsc::channel::<Py<PyAny>>();
        let deliver = move || {
            for first in &functions {
                Python::try_attach(|py| {
                    // One fails only if its loop has been closed, and then nobody is waiting.
                    std::iter::once(first)
                        .chain(functions.try_iter())
                        .for_each(|it| _ = it.call0(py));
                });
            }
        };
        let spawned = std::thread::Builder::new().name("primop-waker".into()).spawn(deliver);
        spawned.expect("a thread is needed to wake coroutines");
        std::mem::forget(messenger.replace((std::process::id(), sender)));
    }
    let sent = messenger.as_ref().map(|(_, sender)| sender.send(function));
    drop(messenger);
    drop(sent);
}

#[pyclass(frozen, module = "primop")]
struct Task {
    home: Py<Home>,
    callee: Callee,
    has_state: bool,
    signal: Arc<Signal>,
    /// `None` once it has ended, and while it runs.
    task: Mutex<Option<primop::Task>>,
}

type Advance = (&'static str, Option<Py<PyAny>>);

impl Task {
    fn step(&self, py: Python<'_>, task: &mut primop::Task) -> Result<Option<Advance>> {
        home::enter(py, &self.home, self.has_state, |vm, context| {
            let call = match task.step::<Val<'_>>(vm, context)? {
                Progress::Done(result) => return Ok(Some(("done", Some(result.unbind())))),
                Progress::Call(call) => call,
                _ => return Ok(None),
            };
            let args = PyTuple::new(py, call.args().iter().map(|arg| &arg.any));
            let call = Call {
                home: self.home.clone_ref(py),
                signal: self.signal.clone(),
                function: call.function().clone().unbind(),
                args: args.map_err(from_exception)?.unbind(),
                reply: Mutex::new(Some(call.into_reply())),
            };
            Ok(Some(("call", Some(Py::new(py, call).map_err(from_exception)?.into_any()))))
        })
    }

    fn run(&self, py: Python<'_>, task: &mut primop::Task, wake: Py<PyAny>) -> Result<Advance> {
        let (signal, waker) = (&self.signal, Waker::from(self.signal.clone()));
        signal.is_asleep.store(false, SeqCst);
        signal.is_woken.store(false, SeqCst);
        if Pin::new(&mut *task).poll(&mut task::Context::from_waker(&waker)).is_ready() {
            return Ok(self.step(py, task)?.unwrap_or(("woken", None)));
        }
        let _earlier = lock(&signal.wake).replace(wake);
        signal.is_asleep.store(true, SeqCst);
        let is_woken = signal.is_woken.load(SeqCst) && signal.is_asleep.swap(false, SeqCst);
        Ok((if is_woken { "woken" } else { "waiting" }, None))
    }
}

#[pymethods]
impl Task {
    /// Polls once. If that leaves it `waiting`, `wake` will be called, from any thread.
    fn advance(&self, py: Python<'_>, wake: Py<PyAny>) -> PyResult<Advance> {
        thread::prepare();
        let task = lock(&self.task).take();
        let mut task = task.ok_or_else(|| PyRuntimeError::new_err("this call has ended"))?;
        let run = || self.run(py, &mut task, wake);
        let advance = without_panic(run, |panic| Some(self.callee.panicked(panic)));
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
    home: Py<Home>,
    signal: Arc<Signal>,
    function: Py<PyAny>,
    args: Py<PyTuple>,
    reply: Mutex<Option<Reply>>,
}

impl Call {
    fn reply(&self, py: Python<'_>, result: Result<Bound<'_, PyAny>>) -> PyResult<()> {
        let Some(reply) = lock(&self.reply).take() else { return Ok(()) };
        // The coroutine goes on by itself.
        self.signal.is_asleep.store(false, SeqCst);
        let sent = home::enter(py, &self.home, false, |vm, context| {
            reply.send(vm, context, result.map(Val::new));
            Ok(())
        });
        sent.map_err(to_exception)
    }
}

#[pymethods]
impl Call {
    fn run(&self, py: Python<'_>) -> PyResult<Py<PyAny>> {
        self.function.call1(py, &self.args)
    }

    fn succeed(&self, result: Bound<'_, PyAny>) -> PyResult<()> {
        self.reply(result.py(), Ok(result))
    }

    fn fail(&self, exception: Bound<'_, PyAny>) -> PyResult<()> {
        self.reply(exception.py(), Err(from_exception(PyErr::from_value(exception))))
    }
}
