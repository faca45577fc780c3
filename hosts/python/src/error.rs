//! Exceptions on their way into and out of builtins.

use crate::thread;
use primop::embed::panicked;
use primop::{Error, ErrorKind, Result};
use pyo3::exceptions::{PyException, PyLookupError, PyRuntimeError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyType;
use std::any::Any;
use std::error::Error as StdError;
use std::iter;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// An error type may name itself as its source.
const MOST_CAUSES: usize = 32;

/// Makes an error that holds an exception. If a builtin returns it, Python gets the very same
/// exception again, with its traceback.
///
/// One that is no `Exception`, such as `KeyboardInterrupt`, reaches Python even if the running
/// builtin drops the error.
#[cold]
pub fn from_exception(exception: PyErr) -> Error {
    Python::attach(|py| {
        let stop = (!exception.is_instance_of::<PyException>(py)).then(|| exception.clone_ref(py));
        let error = thread::carry(exception);
        stop.into_iter().for_each(thread::stop);
        error
    })
}

/// The exception that Python gets for an error: the one that it holds, or else a `TypeError`,
/// `ValueError`, `LookupError` or `RuntimeError` with its causes.
#[cold]
pub fn to_exception(error: Error) -> PyErr {
    Python::attach(|py| raise_as(&class_for(py, error.kind()), &error))
}

fn class_for(py: Python<'_>, kind: ErrorKind) -> Bound<'_, PyType> {
    match kind {
        ErrorKind::Type | ErrorKind::Arity | ErrorKind::Unsupported => py.get_type::<PyTypeError>(),
        ErrorKind::Value => py.get_type::<PyValueError>(),
        ErrorKind::Unknown => py.get_type::<PyLookupError>(),
        _ => py.get_type::<PyRuntimeError>(),
    }
}

/// Like [`to_exception`], with the class of a new exception given.
pub(crate) fn raise_as(class: &Bound<'_, PyType>, error: &Error) -> PyErr {
    let sources = iter::successors(error.source(), |cause| (*cause).source()).take(MOST_CAUSES);
    let held = sources.enumerate().find_map(|(depth, it)| Some((depth, it.downcast_ref()?)));
    let is_unchanged = |(depth, held): &(usize, &PyErr)| {
        (*depth == 0 && error.kind() == ErrorKind::Script) || held.to_string() == error.detail()
    };
    match held.filter(is_unchanged) {
        Some((_, held)) => held.clone_ref(class.py()),
        None => describe(class, error, held.map(|(_, held)| held)).unwrap_or_else(|failed| failed),
    }
}

fn describe(class: &Bound<'_, PyType>, error: &Error, held: Option<&PyErr>) -> PyResult<PyErr> {
    let py = class.py();
    // The message has the causes too, since `str` of an exception shows none.
    let exception = class.call1((format!("{error:#}"),))?;
    exception.setattr("kind", error.kind().name())?;
    exception.setattr("code", error.code())?;
    exception.setattr("builtin", error.builtin())?;
    exception.setattr("parameter", error.parameter())?;
    exception.setattr("position", error.position())?;
    let mut texts: Vec<_> = error.causes().collect();
    if held.zip(texts.last()).is_some_and(|(held, last)| last.ends_with(&held.to_string())) {
        texts.pop();
    }
    let chain = iter::once(PyErr::from_value(exception))
        .chain(texts.into_iter().map(PyException::new_err))
        .chain(held.map(|held| held.clone_ref(py)));
    let link = |cause: PyErr, effect: PyErr| {
        effect.set_cause(py, Some(cause));
        effect
    };
    Ok(chain.rev().reduce(link).expect("the chain starts with the exception"))
}

/// Makes an error of a panic. PyO3's own exception for one would pass most `except` clauses.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn without_panic<R>(
    run: impl FnOnce() -> Result<R>,
    blame: impl FnOnce(&(dyn Any + Send)) -> Option<Error>,
) -> Result<R> {
    catch_unwind(AssertUnwindSafe(run))
        .unwrap_or_else(|panic| Err(blame(&*panic).unwrap_or_else(|| panicked(&*panic))))
}
