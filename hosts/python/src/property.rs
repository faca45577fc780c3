//! The descriptors for getters, setters and constants.

use crate::error::to_exception;
use crate::function::Body;
use crate::home::Home;
use crate::signature;
use crate::value::Val;
use primop::embed::Callee;
use pyo3::exceptions::PyAttributeError;
use pyo3::prelude::*;
use pyo3::{PyTraverseError, PyVisit};

// A doc comment here would become its class's `__doc__`.
#[pyclass(frozen, module = "primop", name = "property")]
pub(crate) struct Property {
    home: Py<Home>,
    path: String,
    getter: Option<Body>,
    setter: Option<Body>,
}

impl Property {
    pub(crate) fn make<'a>(
        py: Python<'a>,
        home: &Py<Home>,
        path: String,
        [getter, setter]: [Option<&Callee>; 2],
    ) -> PyResult<Bound<'a, PyAny>> {
        let [getter, setter] = [getter, setter].map(|callee| callee.map(Body::new));
        Bound::new(py, Self { home: home.clone_ref(py), path, getter, setter }).map(Bound::into_any)
    }

    #[cold]
    fn refuse(&self, action: &str) -> PyErr {
        PyAttributeError::new_err(format!("{} cannot be {action}", self.path))
    }
}

#[pymethods]
impl Property {
    fn __get__(
        this: &Bound<'_, Self>,
        instance: &Bound<'_, PyAny>,
        _owner: &Bound<'_, PyAny>,
    ) -> PyResult<Py<PyAny>> {
        if instance.is_none() {
            return Ok(this.clone().into_any().unbind());
        }
        let own = this.get();
        let getter = own.getter.as_ref().ok_or_else(|| own.refuse("read"))?;
        getter.run(this.py(), &own.home, &[Val::new(instance.clone())], &[]).map_err(to_exception)
    }

    fn __set__(&self, instance: &Bound<'_, PyAny>, value: &Bound<'_, PyAny>) -> PyResult<()> {
        let setter = self.setter.as_ref().ok_or_else(|| self.refuse("set"))?;
        let args = [Val::new(instance.clone()), Val::new(value.clone())];
        setter.run(value.py(), &self.home, &args, &[]).map(drop).map_err(to_exception)
    }

    fn __delete__(&self, _instance: &Bound<'_, PyAny>) -> PyResult<()> {
        Err(self.refuse("deleted"))
    }

    #[getter]
    fn __doc__(&self) -> Option<String> {
        signature::doc(&self.getter.as_ref().or(self.setter.as_ref())?.callee)
    }

    fn __repr__(&self) -> String {
        format!("<property {}>", self.path)
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.home)
    }
}
