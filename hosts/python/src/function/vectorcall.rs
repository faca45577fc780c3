//! Lets CPython call a builtin without packing a tuple or binding a method. PyO3 has no safe way
//! to give a class this entry. It only saves time: `__call__` does the same.
#![allow(unsafe_code)]

use super::Builtin;
use crate::error::{to_exception, without_panic};
use crate::value::Val;
use primop::embed::Args;
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use std::sync::Once;
use std::{ptr, slice};

/// The field of a [`Builtin`] where CPython looks for its entry.
#[repr(transparent)]
pub(crate) struct Entry(ffi::vectorcallfunc);

pub(crate) const ENTRY: Entry = Entry(enter);

/// Tells the class where its instances have their entry. Each is shown here before Python gets it.
pub(crate) fn enable(builtin: &Bound<'_, Builtin>) {
    static ENABLED: Once = Once::new();
    ENABLED.call_once(|| {
        let offset = ptr::from_ref(&builtin.get().entry).addr() - builtin.as_ptr().addr();
        let class = builtin.get_type_ptr();
        // SAFETY: the class has no subclasses and no constructor, so all its instances have one
        // layout, with an `ENTRY` that never changes. None has been called or looked up yet. Its
        // `__get__` only puts the object before the arguments, as the second flag promises.
        unsafe {
            (*class).tp_vectorcall_offset = offset as ffi::Py_ssize_t;
            let flags = ptr::addr_of_mut!((*class).tp_flags).cast::<std::ffi::c_ulong>();
            *flags |= ffi::Py_TPFLAGS_HAVE_VECTORCALL | ffi::Py_TPFLAGS_METHOD_DESCRIPTOR;
        }
    });
}

unsafe extern "C" fn enter(
    callable: *mut ffi::PyObject,
    values: *const *mut ffi::PyObject,
    count: usize,
    names: *mut ffi::PyObject,
) -> *mut ffi::PyObject {
    let run = |py: Python<'_>| {
        // SAFETY: by the protocol, `callable` is the `Builtin` that holds this entry, `names` is
        // null or a tuple, and `values` has the positional arguments and then one for each name.
        // The caller keeps them all alive. A `Bound` is a transparent pointer, and none is dropped.
        let (builtin, names, args, named) = unsafe {
            let builtin = Borrowed::from_ptr(py, callable).cast_unchecked::<Builtin>();
            let names =
                Borrowed::from_ptr_or_opt(py, names).map(|it| it.cast_unchecked::<PyTuple>());
            let count = ffi::PyVectorcall_NARGS(count) as usize;
            let values: &[Bound<'_, PyAny>] = match count + names.map_or(0, |names| names.len()) {
                0 => &[],
                len => slice::from_raw_parts(values.cast(), len),
            };
            (builtin, names, &values[..count], &values[count..])
        };
        let call = || {
            Ok(with_values(args, |args| match names {
                None => builtin.get().invoke(py, args, &[]),
                Some(names) => {
                    let keywords: Args<_> = names.iter().zip(named.iter().cloned()).collect();
                    builtin.get().invoke_named(py, args, &keywords)
                }
            }))
        };
        match without_panic(call, |_| None).unwrap_or_else(|panic| Err(to_exception(panic))) {
            Ok(result) => result.into_ptr(),
            Err(exception) => {
                exception.restore(py);
                ptr::null_mut()
            }
        }
    };
    // SAFETY: Python is calling, so this thread is attached already. PyO3 has only to learn that.
    unsafe { Python::attach_unchecked(run) }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn with_values<'a, R>(args: &[Bound<'a, PyAny>], run: impl FnOnce(&[Val<'a>]) -> R) -> R {
    let own = |arg: &Bound<'a, PyAny>| Val::new(arg.clone());
    match args {
        [] => run(&[]),
        [a] => run(&[own(a)]),
        [a, b] => run(&[own(a), own(b)]),
        [a, b, c] => run(&[own(a), own(b), own(c)]),
        _ => run(&args.iter().map(own).collect::<Vec<_>>()),
    }
}
