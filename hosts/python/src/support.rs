//! The few parts that are written in Python.

use pyo3::ffi::c_str;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;

/// A name of `support.py`.
pub(crate) fn get<'a>(py: Python<'a>, name: &str) -> PyResult<Bound<'a, PyAny>> {
    static MODULE: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
    // It stays out of `sys.modules`, since each extension has its own.
    let load = || {
        let module = PyModule::new(py, "primop")?;
        py.run(c_str!(include_str!("support.py")), Some(&module.dict()), None)?;
        PyResult::Ok(module.unbind())
    };
    MODULE.get_or_try_init(py, load)?.bind(py).getattr(name)
}
