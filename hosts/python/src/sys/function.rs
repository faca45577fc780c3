//! CPython's own built-in functions, whose calls the interpreter specialises.
//!
//! Such a function carries one object, its `__self__`. Here that is a module of its own, since with
//! any other object it would print and pickle as a method.

use super::entry::{Callable, Caller, enter_for_object, fastcall};
use super::spec::visit_all;
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyCFunction};
use std::ffi::{c_int, c_void};
use std::ptr;

/// The state of such a module. The function keeps the module, and so its own definition.
#[repr(C)]
struct Parts {
    /// Owned references, or null until they are set: the target, the name and the documentation.
    held: [*mut ffi::PyObject; 3],
    definition: ffi::PyMethodDef,
}

/// Only CPython touches it.
static mut MODULE: ffi::PyModuleDef = ffi::PyModuleDef {
    m_base: ffi::PyModuleDef_HEAD_INIT,
    m_name: c"primop.function".as_ptr(),
    m_doc: ptr::null(),
    m_size: size_of::<Parts>() as isize,
    m_methods: ptr::null_mut(),
    m_slots: ptr::null_mut(),
    m_traverse: Some(traverse),
    m_clear: None,
    m_free: Some(release),
};

/// A function that runs `target`. `doc` may start with a signature, as `__text_signature__` wants.
pub(crate) fn function<'py, T: Callable>(
    target: Bound<'py, T>,
    module_name: &Bound<'py, PyAny>,
    name: &str,
    doc: &str,
) -> PyResult<Bound<'py, PyAny>> {
    let py = target.py();
    // CPython ends all `bytes` with a zero.
    let [name, doc] = [name, doc].map(|text| PyBytes::new(py, text.as_bytes()));
    let definition = ffi::PyMethodDef {
        ml_name: name.as_bytes().as_ptr().cast(),
        ml_meth: ffi::PyMethodDefPointer { PyCFunctionFastWithKeywords: call::<T> },
        ml_flags: ffi::METH_FASTCALL | ffi::METH_KEYWORDS,
        ml_doc: doc.as_bytes().as_ptr().cast(),
    };
    // SAFETY: the new module has room for `Parts`, which owns all that the definition points to.
    // `call::<T>` gets this module as its first argument, whose target is a `T`.
    unsafe {
        let module = Bound::from_owned_ptr_or_err(py, ffi::PyModule_Create(&raw mut MODULE))?;
        let parts = ffi::PyModule_GetState(module.as_ptr()).cast::<Parts>();
        let held = [target.into_ptr(), name.into_ptr(), doc.into_ptr()];
        parts.write(Parts { held, definition });
        let definition = &raw mut (*parts).definition;
        let made = ffi::PyCFunction_NewEx(definition, module.as_ptr(), module_name.as_ptr());
        Bound::from_owned_ptr_or_err(py, made)
    }
}

/// Whether [`function`] made this value.
pub(crate) fn is_function(value: &Bound<'_, PyAny>) -> bool {
    let module = value.cast::<PyCFunction>().ok().and_then(|it| it.getattr("__self__").ok());
    let module = module.filter(|module| module.is_instance_of::<PyModule>());
    // SAFETY: it is a live module.
    module.is_some_and(|module| unsafe { ffi::PyModule_GetDef(module.as_ptr()) } == &raw mut MODULE)
}

unsafe extern "C" fn call<T: Callable>(
    module: *mut ffi::PyObject,
    values: *const *mut ffi::PyObject,
    count: isize,
    names: *mut ffi::PyObject,
) -> *mut ffi::PyObject {
    // SAFETY: CPython calls this on an attached thread, by the fastcall convention, with the module
    // that `function` filled. The caller holds the function, which keeps the target alive.
    unsafe {
        enter_for_object(|py| {
            let parts = &*ffi::PyModule_GetState(module).cast::<Parts>();
            let target = &*ptr::from_ref(&parts.held[0]).cast::<Py<T>>();
            fastcall(py, target.get(), (values, count as usize), names, Caller::Unknown)
        })
    }
}

unsafe extern "C" fn traverse(
    module: *mut ffi::PyObject,
    visit: ffi::visitproc,
    arg: *mut c_void,
) -> c_int {
    // SAFETY: CPython calls this only for a module that has its state, which starts as zeros.
    unsafe { visit_all(&(*ffi::PyModule_GetState(module).cast::<Parts>()).held, visit, arg) }
}

unsafe extern "C" fn release(module: *mut c_void) {
    // SAFETY: as for `traverse`. It is called once, after the function has let go of the module.
    unsafe {
        let parts = ffi::PyModule_GetState(module.cast()).cast::<Parts>();
        (*parts).held.into_iter().for_each(|held| ffi::Py_XDECREF(held));
    }
}
