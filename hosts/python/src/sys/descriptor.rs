//! Methods and properties. CPython's own method descriptors carry no data, so these types stand in.

use super::Val;
use super::entry::{Callable, Caller, Outcome, Raised, enter, enter_for_object};
use super::entry::{raise, text, unpack};
use super::spec::{IMMUTABLE, Spec, allocate, free, refuse_empty, refuse_new, slot, visit_all};
use pyo3::prelude::*;
use pyo3::pyclass::boolean_struct::True;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyString, PyType};
use pyo3::{PyClass, ffi};
use std::ffi::{c_int, c_void};
use std::marker::PhantomData;
use std::mem::offset_of;
use std::ptr;

/// What a method or property says of itself.
pub(crate) trait Attributes: PyClass<Frozen = True> + Sync {
    /// An attribute such as `__doc__`, or `None` to leave it to the type.
    fn attribute<'py>(&self, py: Python<'py>, name: &str) -> Option<PyResult<Bound<'py, PyAny>>>;

    fn qualified_name(&self) -> &str;

    fn describe(&self) -> String;
}

/// What a property runs.
pub(crate) trait Getter: Attributes {
    fn get<'a>(&'a self, py: Python<'a>, args: &[Val<'a>]) -> Outcome<'a>;

    /// `args` is the instance and the value, or only the instance for `del`.
    fn set<'a>(&'a self, py: Python<'a>, args: &[Val<'a>]) -> Result<(), Raised>;
}

/// The Python type whose objects each hold a `T`. It is made on first use.
pub(crate) struct Holder<T>(PyOnceLock<Py<PyType>>, PhantomData<fn() -> T>);

#[repr(C)]
struct Memory<T> {
    header: ffi::PyObject,
    weak_references: *mut ffi::PyObject,
    vectorcall: Option<ffi::vectorcallfunc>,
    /// Set once, before any script can have the object.
    target: Option<Py<T>>,
}

impl<T: Attributes> Holder<T> {
    pub(crate) const fn new() -> Self {
        Self(PyOnceLock::new(), PhantomData)
    }

    /// What `value` holds, if it is of this type.
    pub(crate) fn target<'v>(&self, value: &'v Bound<'_, PyAny>) -> Option<&'v T> {
        let is_ours = self.0.get(value.py())?.as_ptr() == value.get_type_ptr().cast();
        // SAFETY: objects of this type have that layout, and `value` keeps this one alive.
        is_ours.then(|| unsafe { held(value.as_ptr()) })?
    }

    /// A function that binds to an instance, as one written in Python does.
    pub(crate) fn method<'py>(&self, target: Bound<'py, T>) -> PyResult<Bound<'py, PyAny>>
    where
        T: Callable,
    {
        let mut vectorcall = None;
        #[cfg(any(Py_3_12, not(Py_LIMITED_API)))]
        vectorcall.replace(self::vectorcall::<T> as ffi::vectorcallfunc);
        self.make(target, vectorcall.take(), |spec| {
            spec.name = c"primop.builtin";
            // `bind` only puts the instance before the arguments, as this flag promises.
            spec.flags |= ffi::Py_TPFLAGS_METHOD_DESCRIPTOR;
            spec.slots.push(slot(ffi::Py_tp_descr_get, bind as *const ()));
            spec.slots.push(slot(ffi::Py_tp_call, call::<T> as *const ()));
            #[cfg(any(Py_3_12, not(Py_LIMITED_API)))]
            {
                spec.flags |= ffi::Py_TPFLAGS_HAVE_VECTORCALL;
                spec.offsets.push((c"__vectorcalloffset__", offset_of!(Memory<T>, vectorcall)));
            }
        })
    }

    pub(crate) fn property<'py>(&self, target: Bound<'py, T>) -> PyResult<Bound<'py, PyAny>>
    where
        T: Getter,
    {
        self.make(target, None, |spec| {
            spec.slots.push(slot(ffi::Py_tp_descr_get, get::<T> as *const ()));
            spec.slots.push(slot(ffi::Py_tp_descr_set, set::<T> as *const ()));
        })
    }

    fn make<'py>(
        &self,
        target: Bound<'py, T>,
        vectorcall: Option<ffi::vectorcallfunc>,
        complete: impl FnOnce(&mut Spec),
    ) -> PyResult<Bound<'py, PyAny>> {
        let py = target.py();
        let make_type = || {
            let reduce = ffi::PyMethodDef {
                ml_name: c"__reduce__".as_ptr(),
                ml_meth: ffi::PyMethodDefPointer { PyCFunction: reduce::<T> },
                ml_flags: ffi::METH_NOARGS,
                ml_doc: ptr::null(),
            };
            let methods = Box::leak(Box::new([reduce, ffi::PyMethodDef::zeroed()]));
            let mut spec = Spec {
                name: c"primop.property",
                size: size_of::<Memory<T>>(),
                flags: IMMUTABLE,
                slots: vec![
                    slot(ffi::Py_tp_new, refuse_new as *const ()),
                    slot(ffi::Py_tp_dealloc, dealloc::<T> as *const ()),
                    slot(ffi::Py_tp_traverse, traverse::<T> as *const ()),
                    slot(ffi::Py_tp_getattro, attribute::<T> as *const ()),
                    slot(ffi::Py_tp_repr, repr::<T> as *const ()),
                    slot(ffi::Py_tp_methods, methods.as_ptr().cast()),
                ],
                offsets: vec![(c"__weaklistoffset__", offset_of!(Memory<T>, weak_references))],
            };
            complete(&mut spec);
            // SAFETY: each slot is a function of this file for `Memory<T>`, with its slot's type.
            unsafe { spec.make(&py.get_type::<PyAny>()) }.map(Bound::unbind)
        };
        let made = allocate(self.0.get_or_try_init(py, make_type)?.bind(py))?;
        let layout = made.as_ptr().cast::<Memory<T>>();
        // SAFETY: the type has this layout, and nothing else has the new object yet.
        unsafe {
            (*layout).vectorcall = vectorcall;
            (*layout).target = Some(target.unbind());
        }
        Ok(made)
    }
}

// CPython calls each slot below on an attached thread, with a live object of the slot's own type as
// `this`, and with arguments that live until the slot returns.

/// # Safety
///
/// `this` is a `Memory<T>` that lives for `'a`.
#[inline]
unsafe fn held<'a, T: Attributes>(this: *mut ffi::PyObject) -> Option<&'a T> {
    // SAFETY: the field does not change while the object lives.
    unsafe { &(*this.cast::<Memory<T>>()).target }.as_ref().map(Py::get)
}

#[cfg(any(Py_3_12, not(Py_LIMITED_API)))]
unsafe extern "C" fn vectorcall<T: Attributes + Callable>(
    this: *mut ffi::PyObject,
    values: *const *mut ffi::PyObject,
    count: usize,
    names: *mut ffi::PyObject,
) -> *mut ffi::PyObject {
    // Whoever sets the flag has built the array for this call. Outside the interpreter, only
    // `PyObject_CallOneArg` and its like do, and theirs lies just up the C stack.
    const NEAR: usize = 4096;
    let is_built = count & ffi::PY_VECTORCALL_ARGUMENTS_OFFSET != 0;
    let is_far = values.addr().abs_diff((&raw const count).addr()) > NEAR;
    let caller = if is_built && is_far { Caller::Interpreter } else { Caller::Unknown };
    let args = (values, count & !ffi::PY_VECTORCALL_ARGUMENTS_OFFSET);
    // SAFETY: `this` has the layout, and the rest follows the fastcall convention.
    unsafe {
        enter_for_object(|py| {
            let target = held::<T>(this).ok_or_else(|| refuse_empty(py))?;
            super::entry::fastcall(py, target, args, names, caller)
        })
    }
}

unsafe extern "C" fn call<T: Attributes + Callable>(
    this: *mut ffi::PyObject,
    args: *mut ffi::PyObject,
    keywords: *mut ffi::PyObject,
) -> *mut ffi::PyObject {
    // SAFETY: `this` has the layout, and `tp_call` gets a tuple, and a dict or null.
    unsafe {
        enter_for_object(|py| {
            let target = held::<T>(this).ok_or_else(|| refuse_empty(py))?;
            unpack(py, &[], (args, keywords), |args, keywords| match keywords {
                [] => target.call(py, args, Caller::Unknown),
                _ => target.call_named(py, args, keywords),
            })
        })
    }
}

unsafe extern "C" fn bind(
    this: *mut ffi::PyObject,
    instance: *mut ffi::PyObject,
    _: *mut ffi::PyObject,
) -> *mut ffi::PyObject {
    static METHOD: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    // SAFETY: `this` is live, and `instance` is live or null.
    unsafe {
        enter_for_object(|py| {
            let this = Bound::from_borrowed_ptr(py, this);
            match Borrowed::from_ptr_or_opt(py, instance).filter(|it| !it.is_none()) {
                None => Ok(Val::new(this)),
                Some(instance) => {
                    let class = METHOD.import(py, "types", "MethodType");
                    let bound = class.and_then(|class| class.call1((this, instance)));
                    bound.map(Val::new).map_err(|error| raise(py, error))
                }
            }
        })
    }
}

unsafe extern "C" fn get<T: Getter>(
    this: *mut ffi::PyObject,
    instance: *mut ffi::PyObject,
    _: *mut ffi::PyObject,
) -> *mut ffi::PyObject {
    let args = [instance];
    // SAFETY: `this` has the layout, and `instance` is live unless it is null.
    unsafe {
        enter_for_object(|py| match held::<T>(this) {
            _ if instance.is_null() => Ok(Val::new(Bound::from_borrowed_ptr(py, this))),
            Some(target) => target.get(py, Val::borrow_all(&args)),
            None => Err(refuse_empty(py)),
        })
    }
}

unsafe extern "C" fn set<T: Getter>(
    this: *mut ffi::PyObject,
    instance: *mut ffi::PyObject,
    value: *mut ffi::PyObject,
) -> c_int {
    let args = &[instance, value][..if value.is_null() { 1 } else { 2 }];
    // SAFETY: `this` has the layout, and `args` leaves out the one pointer that may be null.
    let done = unsafe {
        enter(|py| held::<T>(this).ok_or_else(|| refuse_empty(py))?.set(py, Val::borrow_all(args)))
    };
    done.map_or(-1, |()| 0)
}

unsafe extern "C" fn attribute<T: Attributes>(
    this: *mut ffi::PyObject,
    name: *mut ffi::PyObject,
) -> *mut ffi::PyObject {
    // SAFETY: `this` has the layout, `name` is live, and the generic look-up returns a new
    // reference or null with an exception set.
    unsafe {
        enter_for_object(|py| {
            let key = Bound::from_borrowed_ptr(py, name);
            let key = key.cast::<PyString>().ok().map(|key| key.to_string_lossy());
            let own = held::<T>(this).zip(key).and_then(|(it, key)| it.attribute(py, &key));
            let found = own.unwrap_or_else(|| {
                Bound::from_owned_ptr_or_err(py, ffi::PyObject_GenericGetAttr(this, name))
            });
            found.map(Val::new).map_err(|error| raise(py, error))
        })
    }
}

unsafe extern "C" fn repr<T: Attributes>(this: *mut ffi::PyObject) -> *mut ffi::PyObject {
    // SAFETY: `this` has the layout.
    unsafe {
        enter_for_object(|py| text(py, &held::<T>(this).map(T::describe).unwrap_or_default()))
    }
}

/// A name makes `pickle` store a reference, and `copy` return the object itself.
unsafe extern "C" fn reduce<T: Attributes>(
    this: *mut ffi::PyObject,
    _: *mut ffi::PyObject,
) -> *mut ffi::PyObject {
    // SAFETY: CPython has checked the type of `this`, so it has the layout.
    unsafe { enter_for_object(|py| text(py, held::<T>(this).map_or("", T::qualified_name))) }
}

unsafe extern "C" fn traverse<T>(
    this: *mut ffi::PyObject,
    visit: ffi::visitproc,
    arg: *mut c_void,
) -> c_int {
    // SAFETY: `this` has the layout, and owns a reference to its type and one to its target.
    unsafe {
        let target = (*this.cast::<Memory<T>>()).target.as_ref();
        let target = target.map_or(ptr::null_mut(), Py::as_ptr);
        visit_all(&[ffi::Py_TYPE(this).cast(), target], visit, arg)
    }
}

unsafe extern "C" fn dealloc<T>(this: *mut ffi::PyObject) {
    // SAFETY: `this` has the layout and no references are left. Once it is untracked and its weak
    // references are cleared, nothing can find it.
    unsafe {
        ffi::PyObject_GC_UnTrack(this.cast());
        ffi::PyObject_ClearWeakRefs(this);
        let target = (*this.cast::<Memory<T>>()).target.take();
        free(this);
        ffi::Py_XDECREF(target.map_or(ptr::null_mut(), Py::into_ptr));
    }
}
