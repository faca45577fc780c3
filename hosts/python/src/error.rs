//! Exceptions on their way into and out of builtins.

use crate::state::thread;
use crate::sys::{self, Raised};
use primop::{Error, ErrorKind, Value};
use pyo3::exceptions::{PyException, PyLookupError, PyRuntimeError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyType;
use std::error::Error as StdError;
use std::iter;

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
        let error = carry(exception);
        stop.into_iter().for_each(thread::stop);
        error
    })
}

/// An error that holds an exception.
pub(crate) fn carry(exception: PyErr) -> Error {
    thread::ask_pyo3_later();
    Error::carrying(ErrorKind::Script, exception)
}

/// Raises the exception for an error.
#[cold]
pub(crate) fn fail(py: Python<'_>, error: Error) -> Raised {
    sys::attached(py, move || sys::raise(py, to_exception(error)))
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
    if let Some(carried) = error.carried::<PyErr>() {
        return carried.clone_ref(class.py());
    }
    let sources = iter::successors(error.source(), |cause| (*cause).source());
    match sources.take(MOST_CAUSES).find_map(|it| it.downcast_ref::<PyErr>()) {
        Some(held) if error.kind() == ErrorKind::Script && is_source(error, held) => {
            held.clone_ref(class.py())
        }
        held => describe(class, error, held).unwrap_or_else(|failed| failed),
    }
}

fn stands_for_exception(cause: &(dyn StdError + 'static)) -> bool {
    cause.is::<PyErr>() || cause.downcast_ref().and_then(Error::carried::<PyErr>).is_some()
}

fn is_source(error: &Error, exception: &PyErr) -> bool {
    error.source().is_some_and(|source| std::ptr::addr_eq(source, exception))
}

fn describe(class: &Bound<'_, PyType>, error: &Error, held: Option<&PyErr>) -> PyResult<PyErr> {
    let py = class.py();
    // The message has the causes too, since `str` of an exception shows none.
    let exception = class.call1((format!("{error:#}"),))?;
    for (name, value) in error.fields() {
        match value {
            Value::Int(number) => exception.setattr(name, number)?,
            text => exception.setattr(name, text.as_str())?,
        }
    }
    // What lies beneath an exception is its own chain.
    let texts: Vec<_> = match held {
        Some(_) => iter::successors(error.source(), |cause| (*cause).source())
            .take_while(|cause| !stands_for_exception(*cause))
            .map(ToString::to_string)
            .collect(),
        None => error.causes().collect(),
    };
    let chain = iter::once(PyErr::from_value(exception))
        .chain(texts.into_iter().map(PyException::new_err))
        .chain(held.map(|held| held.clone_ref(py)));
    let link = |cause: PyErr, effect: PyErr| {
        effect.set_cause(py, Some(cause));
        effect
    };
    Ok(chain.rev().reduce(link).expect("the chain starts with the exception"))
}
