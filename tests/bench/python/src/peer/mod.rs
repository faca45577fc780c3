//! The same names, bound as a PyO3 user would.

use pyo3::prelude::*;

/// Writes a `#[pyfunction]` for each function, and `bind` to add them all to a module.
macro_rules! functions {
    ($($(#[$($option:tt)*])* fn $name:ident$(<$($life:lifetime),*>)?($($param:tt)*) -> $result:ty $body:block)*) => {
        $(
            #[pyfunction]
            $(#[$($option)*])*
            fn $name$(<$($life),*>)?($($param)*) -> $result $body
        )*

        pub fn bind(module: &Bound<'_, PyModule>) -> PyResult<()> {
            $(module.add_function(wrap_pyfunction!($name, module)?)?;)*
            Ok(())
        }
    };
}

mod collections;
mod dynamic;
mod objects;
mod scalars;

pub fn bind(module: &Bound<'_, PyModule>) -> PyResult<()> {
    scalars::bind(module)?;
    collections::bind(module)?;
    dynamic::bind(module)?;
    objects::bind(module)?;
    module.add("scaled", objects::scaled(module.py())?)
}

fn refused(why: impl ToString) -> PyErr {
    pyo3::exceptions::PyValueError::new_err(why.to_string())
}
