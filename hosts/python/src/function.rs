//! Functions that cross between Python and builtins.

use crate::call::Builtin;
use crate::error::from_exception;
use crate::state::{State, Vm, lock, thread};
use crate::sys::Val;
use primop::embed::{HostFunction, Wrappers, call_kept};
use primop::{Context, Error, ErrorKind, Function, Result, Value};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyCFunction, PyFunction, PyType, PyWeakrefReference};
use pyo3::{PyTraverseError, PyVisit, intern};
use std::sync::Mutex;

/// The Python functions that stand for Rust ones.
static EXPOSED: Wrappers<Py<PyWeakrefReference>> = Wrappers::new();

#[inline]
pub(crate) fn call<'a>(
    vm: &mut Vm<'a>,
    context: &mut Context,
    function: &Val<'a>,
    args: &[Val<'a>],
) -> Result<Val<'a>> {
    thread::check_not_stopped()?;
    vm.has_called_back = true;
    vm.state.get().context.call_back(context, || function.call(args).map_err(from_exception))?
}

/// What tells one function from another. Python makes a new bound method at each `x.f`, and those
/// count as the same if their two parts are.
#[inline]
fn key(value: &Bound<'_, PyAny>) -> [usize; 2] {
    static METHOD: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    let py = value.py();
    let part = |name| value.getattr(name).ok().map(|part| part.as_ptr().addr());
    let own = [value.as_ptr().addr(), 0];
    let second = if value.is_exact_instance_of::<PyFunction>() || !value.is_callable() {
        return own;
    } else if value.is_exact_instance_of::<PyCFunction>() {
        // It is made from the addresses of the receiver and of the C function.
        value.hash().ok().map(|hash| hash as usize)
    } else if METHOD
        .import(py, "types", "MethodType")
        .is_ok_and(|method| value.is_exact_instance(method))
    {
        part(intern!(py, "__func__"))
    } else {
        return own;
    };
    part(intern!(py, "__self__")).zip(second).map_or(own, Into::into)
}

fn fold([first, second]: [usize; 2]) -> usize {
    first ^ second.rotate_left(usize::BITS / 2)
}

#[inline]
pub(crate) fn identity(value: &Bound<'_, PyAny>) -> usize {
    fold(key(value))
}

/// A Python function that a builtin has kept.
pub(crate) struct Kept {
    /// `None` once the collector has broken a cycle here.
    function: Mutex<Option<Py<PyAny>>>,
    state: Option<Py<PyWeakrefReference>>,
    key: [usize; 2],
}

impl Kept {
    fn get<'a>(&self, py: Python<'a>) -> Result<Val<'a>> {
        let function = lock(&self.function).as_ref().map(|it| Val::new(it.bind(py).clone()));
        function.ok_or_else(|| gone("it was collected with the object that kept it"))
    }

    pub(crate) fn traverse(&self, visit: &PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&*lock(&self.function))
    }

    pub(crate) fn clear(&self) {
        let _function = lock(&self.function).take();
    }

    fn run(&self, py: Python<'_>, context: &mut Context, args: &[Value]) -> Result<Value> {
        let state = self.state.as_ref().and_then(|it| it.bind(py).upgrade_as::<State>().ok()?);
        let state = state.ok_or_else(|| gone("the install that it came through was collected"))?;
        let (vm, function) = (&mut Vm::new(py, state.as_unbound()), self.get(py)?);
        call_kept(vm, context, args, |vm, context, args| call(vm, context, &function, args))
    }
}

impl Drop for Kept {
    fn drop(&mut self) {
        let function = self.function.get_mut().ok().and_then(Option::take);
        thread::release([function, self.state.take().map(Py::into_any)]);
    }
}

#[cold]
fn gone(why: &str) -> Error {
    Error::new(ErrorKind::State, format_args!("this Python function is gone: {why}"))
}

impl HostFunction for Kept {
    fn call(&self, context: &mut Context, args: &[Value]) -> Result<Value> {
        thread::prepare();
        Python::try_attach(|py| self.run(py, context, args))
            .unwrap_or_else(|| Err(gone("the interpreter is not running")))
    }

    fn identity(&self) -> Option<usize> {
        Some(fold(self.key))
    }

    fn is_same(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

/// The [`Function`] for a Python callable, or the one that it was made from.
pub(crate) fn keep(vm: &Vm<'_>, function: &Bound<'_, PyAny>) -> Function {
    made_from(function).cloned().unwrap_or_else(|| {
        Function::hosted(Kept {
            function: Mutex::new(Some(function.clone().unbind())),
            state: vm.state.get().downgrade(vm.py),
            key: key(function),
        })
    })
}

fn made_from<'v>(function: &'v Bound<'_, PyAny>) -> Option<&'v Function> {
    Builtin::of(function)?.body.callee.function()
}

/// The Python function for a [`Function`]: the one that it was kept from, or else one that runs
/// it, and is the same for as long as Python holds it.
pub(crate) fn expose<'a>(vm: &Vm<'a>, function: &Function) -> Result<Val<'a>> {
    let py = vm.py;
    if let Some(kept) = function.payload::<Kept>() {
        return kept.get(py);
    }
    // Another VM's identities may be any numbers, and another install has its own context.
    let is_own = |known: &Bound<'_, PyAny>| {
        made_from(known) == Some(function)
            && Builtin::of(known).is_some_and(|known| known.body.state().is(vm.state))
    };
    let upgrade = |weak: &Py<PyWeakrefReference>| weak.bind(py).upgrade();
    if let Some(known) = EXPOSED.get(function.identity(), upgrade).filter(is_own) {
        return Ok(Val::new(known));
    }
    let made = Builtin::new(vm.state.bind(py), &function.clone().into()).into_method(py);
    let made = made.map_err(from_exception)?;
    let weak = PyWeakrefReference::new(&made).map_err(from_exception)?;
    EXPOSED.insert(function.identity(), weak.unbind(), |weak| upgrade(weak).is_some());
    thread::ask_pyo3_later();
    Ok(Val::new(made))
}
