//! The descriptors for getters and setters.

use crate::call::Body;
use crate::error::fail;
use crate::signature;
use crate::state::State;
use crate::sys::{self, Attributes, Caller, Getter, Holder, Outcome, Raised, Val};
use primop::embed::Member;
use pyo3::exceptions::PyAttributeError;
use pyo3::prelude::*;
use pyo3::{IntoPyObjectExt, PyTraverseError, PyVisit};

#[pyclass(frozen, module = "primop")]
pub(crate) struct Property {
    path: String,
    getter: Option<Body>,
    setter: Option<Body>,
}

static PROPERTIES: Holder<Property> = Holder::new();

impl Property {
    pub(super) fn make<'py>(
        state: &Bound<'py, State>,
        path: String,
        member: &Member,
    ) -> PyResult<Bound<'py, PyAny>> {
        let [getter, setter] =
            [member.getter(), member.setter()].map(|it| it.map(|callee| Body::new(state, callee)));
        PROPERTIES.property(Bound::new(state.py(), Self { path, getter, setter })?)
    }

    pub(crate) fn is_one(value: &Bound<'_, PyAny>) -> bool {
        PROPERTIES.target(value).is_some()
    }

    #[cold]
    fn refuse(&self, py: Python<'_>, action: &str) -> Raised {
        sys::raise(py, PyAttributeError::new_err(format!("{} cannot be {action}", self.path)))
    }
}

impl Getter for Property {
    #[inline]
    fn get<'a>(&'a self, py: Python<'a>, args: &[Val<'a>]) -> Outcome<'a> {
        let getter = self.getter.as_ref().ok_or_else(|| self.refuse(py, "read"))?;
        getter.call(py, args, Caller::Unknown).map_err(|error| fail(py, error))
    }

    #[inline]
    fn set<'a>(&'a self, py: Python<'a>, args: &[Val<'a>]) -> Result<(), Raised> {
        match (&self.setter, args) {
            (Some(setter), [_, _]) => {
                setter.call(py, args, Caller::Interpreter).map(drop).map_err(|it| fail(py, it))
            }
            (None, [_, _]) => Err(self.refuse(py, "set")),
            _ => Err(self.refuse(py, "deleted")),
        }
    }
}

impl Attributes for Property {
    fn attribute<'py>(&self, py: Python<'py>, name: &str) -> Option<PyResult<Bound<'py, PyAny>>> {
        let documented = self.getter.as_ref().or(self.setter.as_ref())?;
        (name == "__doc__").then(|| signature::doc(&documented.callee).into_bound_py_any(py))
    }

    fn qualified_name(&self) -> &str {
        &self.path
    }

    fn describe(&self) -> String {
        format!("<property {}>", self.path)
    }
}

#[pymethods]
impl Property {
    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.getter.iter().chain(&self.setter).try_for_each(|body| visit.call(body.state()))
    }
}
