//! Gives Python an instance, or an iterator, for a Rust object.

use crate::class;
use crate::error::{to_exception, without_panic};
use crate::home::{self, Home, Vm};
use crate::instance::{INSTANCES, Instance, fill, make};
use crate::thread;
use crate::value::Val;
use primop::Object;
use primop::embed::Iteration;
use pyo3::prelude::*;
use pyo3::{PyTraverseError, PyVisit};

/// The instance for an object: the one that Python already has, or else a new one.
pub(crate) fn wrap<'a>(vm: &mut Vm<'a>, object: Object) -> PyResult<Bound<'a, PyAny>> {
    if let Some(known) =
        object.is_shared().then(|| INSTANCES.get(vm.py, object.identity())).flatten()
    {
        return Ok(known);
    }
    let made = if Iteration::of(&object).is_some() {
        let iterator = Iterator { home: vm.home.clone_ref(vm.py) };
        let blank = PyClassInitializer::from(Instance::default()).add_subclass(iterator);
        fill(Bound::new(vm.py, blank)?.into_any(), object)?
    } else {
        make(&class::find_or_add(vm.py, vm.home.get(), object.class())?, object)?
    };
    vm.newest = made.as_ptr().addr();
    Ok(made)
}

/// A lazy iterator that a builtin returned.
#[pyclass(frozen, extends = Instance, module = "primop")]
struct Iterator {
    home: Py<Home>,
}

impl Iterator {
    fn items<'v>(this: &'v Bound<'_, Self>) -> Option<Iteration<'v>> {
        Instance::object_of(this.as_any()).and_then(Iteration::of)
    }
}

#[pymethods]
impl Iterator {
    fn __iter__(this: Bound<'_, Self>) -> Bound<'_, Self> {
        this
    }

    fn __next__(this: &Bound<'_, Self>) -> PyResult<Option<Py<PyAny>>> {
        let Some(items) = Self::items(this) else { return Ok(None) };
        let item = home::enter(this.py(), &this.get().home, false, |vm, context| {
            let next = || Ok(items.next(vm, context)?.map(Val::unbind));
            without_panic(next, |_| None)
        });
        item.map_err(to_exception)
    }

    /// Drops the Rust iterator now, with all that it holds.
    fn close(this: &Bound<'_, Self>) -> PyResult<()> {
        thread::prepare();
        Self::items(this).map_or(Ok(()), Iteration::close).map_err(to_exception)
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.home)
    }
}
