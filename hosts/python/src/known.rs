use primop::embed::Wrappers;
use pyo3::prelude::*;
use pyo3::types::PyWeakrefReference;

/// The Python values that stand for Rust ones, by identity, for as long as Python holds them.
pub(crate) struct Known(Wrappers<Py<PyWeakrefReference>>);

impl Known {
    pub(crate) const fn new() -> Self {
        Self(Wrappers::new())
    }

    pub(crate) fn get<'a>(&self, py: Python<'a>, identity: usize) -> Option<Bound<'a, PyAny>> {
        self.0.get(identity, |weak| weak.bind(py).upgrade())
    }

    pub(crate) fn insert(&self, identity: usize, wrapper: &Bound<'_, PyAny>) -> PyResult<()> {
        let weak = PyWeakrefReference::new(wrapper)?.unbind();
        self.0.insert(identity, weak, |weak| weak.bind(wrapper.py()).upgrade().is_some());
        Ok(())
    }
}
