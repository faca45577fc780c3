//! Python's functions while Rust keeps them, and how the collector finds those.

use crate::home::lock;
use primop::{Error, ErrorKind, Object, Result, Value};
use pyo3::prelude::*;
use pyo3::types::PyWeakrefReference;
use pyo3::{PyTraverseError, PyVisit};
use std::sync::Mutex;

/// A Python function that a builtin has kept.
pub(crate) struct Kept {
    /// `None` once the collector has broken a cycle here.
    pub(crate) function: Mutex<Option<Py<PyAny>>>,
    pub(crate) home: Option<Py<PyWeakrefReference>>,
    pub(crate) key: [usize; 2],
}

impl Kept {
    pub(crate) fn get<'a>(&self, py: Python<'a>) -> Result<Bound<'a, PyAny>> {
        let function = lock(&self.function).as_ref().map(|function| function.bind(py).clone());
        function.ok_or_else(|| gone("it was collected with the object that kept it"))
    }
}

#[cold]
pub(crate) fn gone(why: &str) -> Error {
    Error::new(ErrorKind::State, format_args!("this Python function is gone: {why}"))
}

/// Runs `user` on each Python function that only this reference to an object keeps.
fn for_each_owned(object: &Object, mut user: impl FnMut(&Mutex<Option<Py<PyAny>>>)) {
    if object.class().keeps_values() {
        object.for_each_owned(|value| {
            let Value::Function(function) = value else { return };
            function.payload::<Kept>().into_iter().for_each(|kept| user(&kept.function));
        });
    }
}

pub(crate) fn traverse(object: &Object, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
    let mut visited = Ok(());
    for_each_owned(object, |function| {
        if let (Ok(()), Ok(function)) = (&visited, function.try_lock()) {
            visited = visit.call(&*function);
        }
    });
    visited
}

pub(crate) fn clear(object: &Object) {
    // Dropping them runs finalizers, so that waits until the search has ended.
    let mut taken = Vec::new();
    for_each_owned(object, |function| taken.push(lock(function).take()));
}
