//! The modules and dicts that get the names.

use crate::call::Builtin;
use crate::state::KEY;
use crate::{support, sys};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

fn modules(py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
    py.import("sys")?.getattr("modules")
}

pub(super) fn importable<'a>(py: Python<'a>, name: &str) -> PyResult<Bound<'a, PyModule>> {
    if let Ok(known) = modules(py)?.get_item(name) {
        return Ok(known.cast_into()?);
    }
    let module = PyModule::new(py, name)?;
    if let Some((outer, own)) = name.rsplit_once('.') {
        let outer = py.import(outer).or_else(|_| importable(py, outer))?;
        outer.setattr(own, &module)?;
    }
    modules(py)?.set_item(name, &module).map(|()| module)
}

/// A module, or a script's globals.
#[derive(Clone)]
pub(super) struct Place<'a> {
    pub(super) names: Bound<'a, PyDict>,
    /// The `__module__` of what is in it.
    pub(super) name: Bound<'a, PyAny>,
    pub(super) is_module: bool,
    is_importable: bool,
}

impl<'a> Place<'a> {
    pub(super) fn module(module: &Bound<'a, PyModule>) -> PyResult<Self> {
        let name = module.name()?.into_any();
        Ok(Self { names: module.dict(), name, is_module: true, is_importable: true })
    }

    pub(super) fn globals(names: &Bound<'a, PyDict>) -> Self {
        let name = PyString::new(names.py(), "builtins").into_any();
        Self { names: names.clone(), name, is_module: false, is_importable: false }
    }

    pub(super) fn submodule(&self, own: &str) -> PyResult<Self> {
        let (py, is_importable) = (self.names.py(), self.is_importable);
        let name = if self.is_module { format!("{}.{own}", self.name) } else { own.to_owned() };
        let known = self.names.get_item(own)?.and_then(|known| known.cast_into::<PyModule>().ok());
        // A module that a script has imported under this name is not ours to fill.
        let known = known
            .filter(|it| it.name().is_ok_and(|known| known == *name))
            .filter(|it| is_importable || it.hasattr(KEY).unwrap_or(false));
        let module = known.map_or_else(|| PyModule::new(py, &name), Ok)?;
        module.setattr(KEY, self.names.get_item(KEY)?)?;
        if is_importable {
            modules(py)?.set_item(&name, &module)?;
        }
        self.names.set_item(own, &module)?;
        self.export(&[own.into()])?;
        Ok(Self { is_importable, ..Self::module(&module)? })
    }

    /// Adds names to those of `from module import *`.
    pub(super) fn export(&self, names: &[String]) -> PyResult<()> {
        if !self.is_module || names.is_empty() {
            return Ok(());
        }
        support::get(self.names.py(), "export")?.call1((&self.names, names)).map(drop)
    }

    /// Gives a name a value, unless a namespace has it.
    pub(super) fn set(&self, name: &str, value: &Bound<'_, PyAny>) -> PyResult<()> {
        let is_namespace = |old: Bound<'_, PyAny>| {
            old.is_instance_of::<PyModule>() && old.hasattr(KEY).unwrap_or(false)
        };
        if self.names.get_item(name)?.is_some_and(is_namespace) {
            return Ok(());
        }
        self.names.set_item(name, value)
    }

    /// Whether Python or the application has given this name a meaning.
    pub(super) fn has_foreign(&self, name: &str) -> PyResult<bool> {
        if name.starts_with("__") && name.ends_with("__") {
            return Ok(true);
        }
        match self.names.get_item(name)? {
            Some(old) => Ok(Builtin::of(&old).is_none() && !sys::is_function(&old)),
            None => Ok(!self.is_module && self.names.py().import("builtins")?.hasattr(name)?),
        }
    }
}
