//! The shipped dialects as a Python package, with a submodule for each.

use primop::Registry;
use primop_python::{Install, to_exception};
use pyo3::prelude::*;

/// Fills the package that imports it, so that its names are `primop_dialects.gdscript` and so on.
#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    let registry =
        Registry::builder().add(primop_dialects::LIBRARY).build().map_err(to_exception)?;
    let install = Install::new(&registry).namespace_per_dialect();
    install.into_python(module.py(), "primop_dialects").map(drop).map_err(to_exception)
}
