//! Functions that cross between Python and builtins.

use crate::error::from_exception;
use crate::function::Builtin;
use crate::home::{Home, Vm};
use crate::kept::{Kept, gone};
use crate::known::Known;
use crate::value::Val;
use crate::{support, thread};
use primop::embed::{Args, HostFunction, from_host, to_host};
use primop::{Context, Function, Result, Value};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyCFunction, PyFunction, PyTuple};
use std::sync::Mutex;

/// The Python functions that stand for Rust ones.
static EXPOSED: Known = Known::new();

#[inline]
pub(crate) fn call<'a>(
    vm: &mut Vm<'a>,
    context: &mut Context,
    function: &Bound<'a, PyAny>,
    args: &[Val<'a>],
) -> Result<Val<'a>> {
    let run = |vm: &mut Vm<'a>| {
        let result = match args {
            [] => function.call0(),
            [a] => function.call1((&a.any,)),
            [a, b] => function.call1((&a.any, &b.any)),
            [a, b, c] => function.call1((&a.any, &b.any, &c.any)),
            _ => {
                PyTuple::new(vm.py, args.iter().map(|it| &it.any)).and_then(|it| function.call1(it))
            }
        };
        result.map(Val::new).map_err(from_exception)
    };
    thread::call_back(&context.limits(), || vm.lending(context, run))?
}

/// What tells one function from another. Python makes a new bound method at each `x.f`, and those
/// count as the same if their two parts are.
#[inline]
fn key(value: &Bound<'_, PyAny>) -> [usize; 2] {
    let py = value.py();
    let part = |name| value.getattr(name).ok().map(|part| part.as_ptr().addr());
    let own = [value.as_ptr().addr(), 0];
    let second = if value.is_exact_instance_of::<PyFunction>() || !value.is_callable() {
        return own;
    } else if value.is_exact_instance_of::<PyCFunction>() {
        // It is made from the addresses of the receiver and of the C function.
        value.hash().ok().map(|hash| hash as usize)
    } else if support::method_type(py).is_ok_and(|method| value.is_exact_instance(method)) {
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

impl Kept {
    fn run(&self, py: Python<'_>, context: &mut Context, args: &[Value]) -> Result<Value> {
        let home = self.home.as_ref().and_then(|home| home.bind(py).upgrade_as::<Home>().ok()?);
        let home = home.ok_or_else(|| gone("the install that it came through was collected"))?;
        let vm = &mut Vm::new(py, home.as_unbound(), true);
        let mut values = Args::new();
        for arg in args {
            values.push(to_host(vm, context, arg)?);
        }
        let result = call(vm, context, &self.get(py)?, &values)?;
        from_host(vm, context, &result)
    }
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
            home: vm.home.get().downgrade(vm.py),
            key: key(function),
        })
    })
}

fn made_from<'v>(function: &'v Bound<'_, PyAny>) -> Option<&'v Function> {
    function.cast_exact::<Builtin>().ok()?.get().callee().function()
}

/// The Python function for a [`Function`]: the one that it was kept from, or else one that runs
/// it, and is the same for as long as Python holds it.
pub(crate) fn expose<'a>(vm: &Vm<'a>, function: &Function) -> Result<Bound<'a, PyAny>> {
    if let Some(kept) = function.payload::<Kept>() {
        return kept.get(vm.py);
    }
    // Another VM's identities may be any numbers.
    let known = EXPOSED.get(vm.py, function.identity());
    if let Some(known) = known.filter(|known| made_from(known) == Some(function)) {
        return Ok(known);
    }
    let made = Builtin::new(vm.py, vm.home, &function.clone().into()).anonymous(vm.py);
    made.and_then(|made| EXPOSED.insert(function.identity(), &made).map(|()| made))
        .map_err(from_exception)
}
