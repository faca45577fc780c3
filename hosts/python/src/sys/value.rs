//! Values, and the few operations on them that PyO3 has no cheap form of.

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyInt, PyList, PyString};
use std::{hint, mem, slice, str, thread};

/// Any Python value. It is one pointer, so CPython's array of arguments is a slice of these.
#[derive(Clone)]
#[repr(transparent)]
pub(crate) struct Val<'py> {
    pub(crate) any: Bound<'py, PyAny>,
}

impl<'py> Val<'py> {
    #[inline]
    pub(crate) fn new<T>(value: Bound<'py, T>) -> Self {
        Self { any: value.into_any() }
    }

    /// # Safety
    ///
    /// The thread is attached, and `values` are objects that live for as long as it is borrowed.
    #[inline]
    pub(super) unsafe fn borrow_all(values: &[*mut ffi::PyObject]) -> &[Self] {
        // SAFETY: a `Val` is a transparent pointer that is not null. Nothing behind a shared slice
        // is dropped, so no reference is given up that was not taken.
        unsafe { slice::from_raw_parts(values.as_ptr().cast(), values.len()) }
    }

    /// The value of an `int` that fits. It runs no Python code.
    #[inline]
    pub(crate) fn small_int(int: &Bound<'_, PyInt>) -> Option<i64> {
        let mut overflow = 0;
        // SAFETY: it is a live `int`, for which the only failure is reported in `overflow`.
        let value = unsafe { ffi::PyLong_AsLongLongAndOverflow(int.as_ptr(), &mut overflow) };
        (overflow == 0).then_some(value)
    }

    /// The text of a `str`, unless it holds a lone surrogate.
    #[inline]
    pub(crate) fn text<'v>(text: &'v Bound<'_, PyString>) -> Option<&'v str> {
        let mut len = 0;
        // SAFETY: it is a live `str`, which keeps its UTF-8 form unchanged for as long as it lives.
        unsafe {
            let data = ffi::PyUnicode_AsUTF8AndSize(text.as_ptr(), &mut len);
            if data.is_null() {
                ffi::PyErr_Clear();
                return None;
            }
            Some(str::from_utf8_unchecked(slice::from_raw_parts(data.cast(), len as usize)))
        }
    }

    /// An item of a list, or `None` past its end.
    #[inline]
    pub(crate) fn item(list: &Bound<'py, PyList>, index: usize) -> Option<Self> {
        #[cfg(any(Py_LIMITED_API, Py_GIL_DISABLED))]
        return (index < list.len()).then(|| list.get_item(index).ok().map(Self::new))?;
        #[cfg(not(any(Py_LIMITED_API, Py_GIL_DISABLED)))]
        // SAFETY: with the global lock, nothing changes the list between the test and the read.
        unsafe {
            let (py, list) = (list.py(), list.as_ptr());
            let is_inside = index < ffi::PyList_GET_SIZE(list) as usize;
            let item = is_inside.then(|| ffi::PyList_GET_ITEM(list, index as isize))?;
            Bound::from_borrowed_ptr_or_opt(py, item).map(Self::new)
        }
    }

    pub(crate) fn reference_count(&self) -> isize {
        // SAFETY: `self` keeps the object alive.
        unsafe { ffi::Py_REFCNT(self.any.as_ptr()) }
    }

    #[cfg(any(Py_3_12, all(Py_3_11, not(Py_LIMITED_API))))]
    #[inline]
    pub(crate) fn call(&self, args: &[Self]) -> PyResult<Self> {
        use ffi::PyObject;
        type Call = unsafe extern "C-unwind" fn(
            *mut PyObject,
            *const *mut PyObject,
            usize,
            *mut PyObject,
        ) -> *mut PyObject;
        // SAFETY: the types differ only in that `Call` may unwind. `args` has the layout of an
        // array of objects, and the result is a new reference or null with an exception set.
        unsafe {
            let call = mem::transmute::<*const (), Call>(hint::black_box(
                ffi::PyObject_Vectorcall as *const (),
            ));
            let (function, values) = (self.any.as_ptr(), args.as_ptr().cast());
            let result = or_park(|| call(function, values, args.len(), std::ptr::null_mut()));
            Bound::from_owned_ptr_or_err(self.any.py(), result).map(Self::new)
        }
    }

    #[cfg(not(any(Py_3_12, all(Py_3_11, not(Py_LIMITED_API)))))]
    pub(crate) fn call(&self, args: &[Self]) -> PyResult<Self> {
        use ffi::PyObject;
        type Call = unsafe extern "C-unwind" fn(*mut PyObject, *mut PyObject) -> *mut PyObject;
        let args = pyo3::types::PyTuple::new(self.any.py(), args.iter().map(|arg| &arg.any))?;
        // SAFETY: the types differ only in that `Call` may unwind. `args` is a tuple, and the
        // result is a new reference or null with an exception set.
        unsafe {
            let call = mem::transmute::<*const (), Call>(hint::black_box(
                ffi::PyObject_CallObject as *const (),
            ));
            let result = or_park(|| call(self.any.as_ptr(), args.as_ptr()));
            Bound::from_owned_ptr_or_err(self.any.py(), result).map(Self::new)
        }
    }
}

/// At exit, CPython before 3.14 ends a daemon thread by unwinding its stack. That would drop Python
/// values without the interpreter and then abort, so the thread stops here, as it does in 3.14.
#[inline]
fn or_park<R>(run_python: impl FnOnce() -> R) -> R {
    struct Park;

    impl Drop for Park {
        fn drop(&mut self) {
            loop {
                thread::park();
            }
        }
    }

    let park = Park;
    let result = run_python();
    mem::forget(park);
    result
}
