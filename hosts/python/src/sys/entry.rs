//! How calls come in from CPython, and how their results go back.

use super::Val;
use primop::embed::Args;
use pyo3::exceptions::{PyRuntimeError, PyTypeError};
use pyo3::prelude::*;
use pyo3::pyclass::boolean_struct::True;
use pyo3::types::{PyDict, PyString, PyTuple};
use pyo3::{PyClass, ffi};
use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::{mem, ptr, slice};

/// Proof that an exception is set. Unlike a `PyErr` it leaves a result one pointer wide.
pub(crate) struct Raised(());

pub(crate) type Outcome<'py> = Result<Val<'py>, Raised>;

#[cold]
pub(crate) fn raise(py: Python<'_>, exception: PyErr) -> Raised {
    attached(py, || exception.restore(py));
    Raised(())
}

/// Runs `run` with PyO3 aware that this thread is attached. Otherwise PyO3 only notes each `Py` that
/// is dropped, and releases it at the next such point. Telling it costs a third of a short call.
#[inline]
pub(crate) fn attached<R>(_: Python<'_>, run: impl FnOnce() -> R) -> R {
    // SAFETY: the token shows that this thread is attached already, so this only counts.
    unsafe { Python::attach_unchecked(|_| run()) }
}

/// Who holds the arguments of a call.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Caller {
    /// The interpreter, with a reference of its own to each.
    Interpreter,
    /// Anything, such as a `functools.partial` that lends what it has stored.
    Unknown,
}

/// What a function made here runs.
pub(crate) trait Callable: PyClass<Frozen = True> + Sync {
    fn call<'a>(&'a self, py: Python<'a>, args: &[Val<'a>], caller: Caller) -> Outcome<'a>;

    fn call_named<'a>(
        &'a self,
        py: Python<'a>,
        args: &[Val<'a>],
        keywords: &[(&str, Val<'a>)],
    ) -> Outcome<'a>;
}

/// Runs the body of a function that CPython has called. `None` means that an exception is set.
///
/// # Safety
///
/// The thread is attached until this returns.
#[inline(always)]
pub(super) unsafe fn enter<'py, R>(
    body: impl FnOnce(Python<'py>) -> Result<R, Raised>,
) -> Option<R> {
    // SAFETY: the thread is attached, and `R` is a raw pointer or a number for each caller.
    let py = unsafe { Python::assume_attached() };
    catch_unwind(AssertUnwindSafe(|| body(py))).unwrap_or_else(|it| Err(raise_panic(py, it))).ok()
}

/// Like [`enter`], for a function that returns an object.
///
/// # Safety
///
/// The thread is attached until this returns.
#[inline(always)]
pub(super) unsafe fn enter_for_object<'py>(
    body: impl FnOnce(Python<'py>) -> Outcome<'py>,
) -> *mut ffi::PyObject {
    // SAFETY: the requirement is the same.
    unsafe { enter(|py| body(py).map(|result| result.any.into_ptr())) }.unwrap_or(ptr::null_mut())
}

#[cold]
fn raise_panic(py: Python<'_>, panic: Box<dyn Any + Send>) -> Raised {
    let message = primop::embed::panicked(&*panic).to_string();
    // Its destructor may panic too.
    catch_unwind(AssertUnwindSafe(|| drop(panic))).map_err(mem::forget).ok();
    raise(py, PyRuntimeError::new_err(message))
}

/// Calls `target` as the fastcall convention asks.
///
/// # Safety
///
/// `names` is null or a tuple. `values` has `count` objects and then one for each name, which all
/// live for `'a`. It may be null if there are none.
#[inline(always)]
pub(super) unsafe fn fastcall<'a>(
    py: Python<'a>,
    target: &'a impl Callable,
    (values, count): (*const *mut ffi::PyObject, usize),
    names: *mut ffi::PyObject,
    caller: Caller,
) -> Outcome<'a> {
    let first = |count| match values.is_null() {
        true => &[],
        // SAFETY: it is asked for no more than the positional and the named values.
        false => unsafe { Val::borrow_all(slice::from_raw_parts(values, count)) },
    };
    // SAFETY: `names` is null or a live object.
    match unsafe { Borrowed::from_ptr_or_opt(py, names) } {
        None => target.call(py, first(count), caller),
        Some(names) => {
            // SAFETY: it is a tuple.
            let names = unsafe { names.cast_unchecked::<PyTuple>() };
            let (args, named) = first(count + names.len()).split_at(count);
            with_keywords(&names, named, |keywords| target.call_named(py, args, keywords))
        }
    }
}

#[inline(never)]
fn with_keywords<'a>(
    names: &Bound<'a, PyTuple>,
    values: &[Val<'a>],
    call: impl FnOnce(&[(&str, Val<'a>)]) -> Outcome<'a>,
) -> Outcome<'a> {
    let (py, mut keywords) = (names.py(), Args::new());
    for (name, value) in names.iter_borrowed().zip(values) {
        let text =
            name.cast::<PyString>().ok().and_then(|name| Val::text(&name).map(ptr::from_ref));
        let text = text.ok_or_else(|| raise(py, PyTypeError::new_err("keywords must be text")))?;
        // SAFETY: the text lies in a `str` that the tuple holds, and a tuple does not change.
        keywords.push((unsafe { &*text }, value.clone()));
    }
    call(&keywords)
}

/// Unpacks the tuple and dict that `tp_call` gets, and puts `first` before the arguments.
///
/// # Safety
///
/// `args` is a tuple, and `keywords` is null or a dict.
#[inline]
pub(super) unsafe fn unpack<'a>(
    py: Python<'a>,
    first: &[Val<'a>],
    (args, keywords): (*mut ffi::PyObject, *mut ffi::PyObject),
    call: impl FnOnce(&[Val<'a>], &[(&str, Val<'a>)]) -> Outcome<'a>,
) -> Outcome<'a> {
    // SAFETY: they have these types, and the caller of `tp_call` keeps them alive.
    let (args, keywords) = unsafe {
        let keywords = Borrowed::from_ptr_or_opt(py, keywords);
        let args = Borrowed::from_ptr(py, args).cast_unchecked::<PyTuple>();
        (args, keywords.map(|keywords| keywords.cast_unchecked::<PyDict>()))
    };
    let mut all = Args::new();
    first.iter().for_each(|arg| all.push(arg.clone()));
    args.iter().for_each(|arg| all.push(Val::new(arg)));
    let Some(keywords) = keywords else { return call(&all, &[]) };
    let (names, values): (Vec<_>, Vec<_>) =
        keywords.iter().map(|(name, value)| (name, Val::new(value))).unzip();
    let names = PyTuple::new(py, names).map_err(|error| raise(py, error))?;
    with_keywords(&names, &values, |keywords| call(&all, keywords))
}

pub(super) fn text<'py>(py: Python<'py>, text: &str) -> Outcome<'py> {
    Ok(Val::new(PyString::new(py, text)))
}
