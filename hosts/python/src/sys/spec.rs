//! Types made from specs.

use super::entry::{Raised, enter_for_object, raise};
use pyo3::exceptions::PyTypeError;
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::PyType;
use std::ffi::{CStr, c_int, c_ulong, c_void};
use std::ptr;

/// Scripts cannot change such a type, which also lets the interpreter specialise its uses.
#[cfg(Py_3_10)]
pub(super) const IMMUTABLE: c_ulong = ffi::Py_TPFLAGS_IMMUTABLETYPE;
#[cfg(not(Py_3_10))]
pub(super) const IMMUTABLE: c_ulong = 0;

pub(super) fn slot(slot: c_int, function: *const ()) -> ffi::PyType_Slot {
    ffi::PyType_Slot { slot, pfunc: function.cast_mut().cast() }
}

/// A type whose objects the collector tracks.
pub(super) struct Spec {
    pub(super) name: &'static CStr,
    pub(super) size: usize,
    pub(super) flags: c_ulong,
    pub(super) slots: Vec<ffi::PyType_Slot>,
    /// Where CPython finds fields such as `__weaklistoffset__`.
    pub(super) offsets: Vec<(&'static CStr, usize)>,
}

impl Spec {
    /// # Safety
    ///
    /// Each slot has the type that CPython expects of it. The slots and offsets are right for an
    /// object of `size` bytes that begins as `base` does and is zero at first.
    pub(super) unsafe fn make<'py>(
        mut self,
        base: &Bound<'py, PyType>,
    ) -> PyResult<Bound<'py, PyType>> {
        let member = |&(name, offset): &(&CStr, usize)| ffi::PyMemberDef {
            name: name.as_ptr(),
            type_code: ffi::Py_T_PYSSIZET,
            offset: offset as isize,
            flags: ffi::Py_READONLY,
            doc: ptr::null(),
        };
        let members: Vec<_> = self.offsets.iter().map(member).chain([Default::default()]).collect();
        if !self.offsets.is_empty() {
            self.slots.push(slot(ffi::Py_tp_members, members.as_ptr().cast()));
        }
        self.slots.push(slot(0, ptr::null()));
        let mut spec = ffi::PyType_Spec {
            name: self.name.as_ptr(),
            basicsize: self.size as c_int,
            itemsize: 0,
            flags: (ffi::Py_TPFLAGS_DEFAULT | ffi::Py_TPFLAGS_HAVE_GC | self.flags) as _,
            slots: self.slots.as_mut_ptr(),
        };
        let bases = (base,).into_pyobject(base.py())?;
        // SAFETY: both arrays end with a zero entry. CPython copies them, and the names that it
        // keeps are static. It returns a new type, or null with an exception set.
        unsafe {
            let made = ffi::PyType_FromSpecWithBases(&mut spec, bases.as_ptr());
            Ok(Bound::from_owned_ptr_or_err(base.py(), made)?.cast_into_unchecked())
        }
    }
}

/// A new object of this type, all zeros after its header, which the collector tracks.
#[inline]
pub(super) fn allocate<'py>(class: &Bound<'py, PyType>) -> PyResult<Bound<'py, PyAny>> {
    // SAFETY: `class` is a live type, and the result is a new reference or null.
    unsafe {
        Bound::from_owned_ptr_or_err(class.py(), ffi::PyType_GenericAlloc(class.as_type_ptr(), 0))
    }
}

/// The end of a `tp_dealloc`.
///
/// # Safety
///
/// `this` is an untracked object of a heap type with the collector's header, and is not used again.
#[inline]
pub(super) unsafe fn free(this: *mut ffi::PyObject) {
    // SAFETY: such an object came from the collector's allocator, and owns a reference to its type.
    unsafe {
        let class = ffi::Py_TYPE(this);
        ffi::PyObject_GC_Del(this.cast());
        ffi::Py_DECREF(class.cast());
    }
}

/// The body of a `tp_traverse`.
///
/// # Safety
///
/// `visit` and `arg` are the collector's, and each of `held` is null or a live object.
pub(super) unsafe fn visit_all(
    held: &[*mut ffi::PyObject],
    visit: ffi::visitproc,
    arg: *mut c_void,
) -> c_int {
    // SAFETY: only live objects are passed on.
    let visit = |object: &*mut ffi::PyObject| unsafe { visit(*object, arg) };
    held.iter().filter(|it| !it.is_null()).map(visit).find(|stop| *stop != 0).unwrap_or(0)
}

/// The `tp_new` of a type whose objects only Rust makes.
pub(super) unsafe extern "C" fn refuse_new(
    class: *mut ffi::PyTypeObject,
    _: *mut ffi::PyObject,
    _: *mut ffi::PyObject,
) -> *mut ffi::PyObject {
    // SAFETY: CPython calls a slot on an attached thread, here with a live type.
    unsafe {
        enter_for_object(|py| {
            let name = PyType::from_borrowed_type_ptr(py, class).name();
            let refusal = |name| PyTypeError::new_err(format!("cannot create '{name}' instances"));
            Err(raise(py, name.map_or_else(|error| error, refusal)))
        })
    }
}

#[cold]
pub(super) fn refuse_empty(py: Python<'_>) -> Raised {
    raise(py, PyTypeError::new_err("no constructor made this object"))
}
