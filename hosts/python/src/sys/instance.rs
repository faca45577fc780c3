//! Python instances that each hold a Rust object.

use super::entry::{Outcome, enter};
use super::listing::Listing;
use super::spec::{IMMUTABLE, Spec, allocate, free, refuse_new, slot, visit_all};
use super::{Special, Val, slots};
use primop::Object;
use pyo3::prelude::*;
use pyo3::pyclass::boolean_struct::True;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyType;
use pyo3::{PyClass, ffi};
use std::ffi::{c_int, c_void};
use std::marker::PhantomData;
use std::mem::{MaybeUninit, offset_of};
use std::ptr;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::sync::atomic::{AtomicBool, AtomicPtr};

/// What the instances of one class do. Each holds a reference to it.
pub(crate) trait Behaviour: PyClass<Frozen = True> + Sync {
    fn instances() -> &'static Instances<Self>;

    /// Runs a special method. `args` starts with the instance.
    fn special<'a>(&'a self, py: Python<'a>, which: Special, args: &[Val<'a>]) -> Outcome<'a>;

    /// Runs `__call__`.
    fn call<'a>(
        &'a self,
        py: Python<'a>,
        args: &[Val<'a>],
        keywords: &[(&str, Val<'a>)],
    ) -> Outcome<'a>;

    /// Runs `__next__`.
    fn next<'a>(&'a self, py: Python<'a>, instance: &Instance<'_, 'a, Self>)
    -> Option<Outcome<'a>>;

    /// Takes the object of an instance that is gone.
    fn release(&self, py: Python<'_>, object: Object);
}

/// The base of all classes whose instances hold a `B`, and the instances that can be found again.
pub(crate) struct Instances<B> {
    base: PyOnceLock<Py<PyType>>,
    listing: Listing,
    behaviour: PhantomData<fn() -> B>,
}

/// A subclass of that base.
pub(crate) struct InstanceType<B>(Py<PyType>, PhantomData<fn() -> B>);

#[repr(C)]
struct Memory<B> {
    header: ffi::PyObject,
    weak_references: *mut ffi::PyObject,
    fields: Fields<B>,
}

struct Fields<B> {
    /// Set once, with `object`, before any script can have the instance.
    behaviour: Option<Py<B>>,
    object: MaybeUninit<Object>,
    /// An owned reference, or null.
    links: AtomicPtr<ffi::PyObject>,
    is_listed: AtomicBool,
    is_opened: AtomicBool,
    /// Whether it owns a reference to itself.
    is_pinned: AtomicBool,
}

/// A value that is known to be a filled instance.
pub(crate) struct Instance<'v, 'py, B> {
    value: &'v Bound<'py, PyAny>,
    behaviour: &'v Py<B>,
    fields: &'v Fields<B>,
}

impl<B: Behaviour> Instances<B> {
    pub(crate) const fn new() -> Self {
        Self { base: PyOnceLock::new(), listing: Listing::new(), behaviour: PhantomData }
    }

    /// The [listed](Instance::list) instance of an object.
    pub(crate) fn find<'py>(&self, py: Python<'py>, identity: usize) -> Option<Bound<'py, PyAny>> {
        self.listing.get(py, identity)
    }

    pub(crate) fn listed<'py>(&self, py: Python<'py>) -> Vec<Bound<'py, PyAny>> {
        self.listing.all(py)
    }

    fn spec(slots: Vec<ffi::PyType_Slot>) -> Spec {
        let mut spec = Spec {
            name: c"primop.Object",
            size: size_of::<Memory<B>>(),
            flags: ffi::Py_TPFLAGS_BASETYPE,
            slots,
            offsets: Vec::new(),
        };
        spec.slots.push(slot(ffi::Py_tp_traverse, traverse::<B> as *const ()));
        spec.slots.push(slot(ffi::Py_tp_clear, clear::<B> as *const ()));
        spec
    }

    fn base<'py>(&self, py: Python<'py>) -> PyResult<&Bound<'py, PyType>> {
        let make = || {
            let mut spec = Self::spec(slots::of::<B>(&[Special::Repr, Special::Str]));
            spec.flags |= IMMUTABLE;
            spec.slots.push(slot(ffi::Py_tp_new, refuse_new as *const ()));
            spec.slots.push(slot(ffi::Py_tp_dealloc, dealloc::<B> as *const ()));
            spec.offsets.push((c"__weaklistoffset__", offset_of!(Memory<B>, weak_references)));
            // SAFETY: each slot is a function for `Memory<B>`, with its slot's type.
            unsafe { spec.make(&py.get_type::<PyAny>()) }.map(Bound::unbind)
        };
        self.base.get_or_try_init(py, make).map(|base| base.bind(py))
    }
}

impl<B: Behaviour> InstanceType<B> {
    /// A class with these special methods. One that `has_finalizer` is freed by CPython's general
    /// code, which runs `__del__`.
    pub(crate) fn new(
        py: Python<'_>,
        name: &str,
        specials: &[Special],
        has_finalizer: bool,
    ) -> PyResult<Self> {
        let mut spec = Instances::<B>::spec(slots::of::<B>(specials));
        if !has_finalizer {
            spec.slots.push(slot(ffi::Py_tp_dealloc, dealloc::<B> as *const ()));
        }
        // SAFETY: each slot is a function for `Memory<B>`, which is also the layout of the base.
        let made = unsafe { spec.make(B::instances().base(py)?) }?;
        // A name in the spec would have to outlive the type.
        made.setattr("__name__", name)?;
        made.setattr("__qualname__", name)?;
        slots::hide_others(&made, specials)?;
        let made = Self(made.unbind(), PhantomData);
        slots::add_methods(py, &made, specials).map(|()| made)
    }

    /// `class`, if it is a subclass of this one. It runs no `__subclasscheck__`.
    pub(crate) fn subclass(&self, class: &Bound<'_, PyAny>) -> Option<Self> {
        let class = class.cast::<PyType>().ok()?;
        // SAFETY: both are live types.
        let is_subclass = unsafe { ffi::PyType_IsSubtype(class.as_ptr().cast(), self.as_ptr()) };
        (is_subclass != 0).then(|| Self(class.clone().unbind(), PhantomData))
    }

    pub(crate) fn as_type(&self) -> &Py<PyType> {
        &self.0
    }

    pub(super) fn as_ptr(&self) -> *mut ffi::PyTypeObject {
        self.0.as_ptr().cast()
    }

    #[inline]
    pub(crate) fn make<'py>(
        &self,
        behaviour: Bound<'py, B>,
        object: Object,
    ) -> PyResult<Bound<'py, PyAny>> {
        let made = allocate(self.0.bind(behaviour.py()))?;
        // SAFETY: a subclass of the base begins with this layout, and nothing else has the new
        // instance yet. The fields that are overwritten are zeros, which need no drop.
        unsafe {
            let fields = &raw mut (*made.as_ptr().cast::<Memory<B>>()).fields;
            (*fields).object.write(object);
            (&raw mut (*fields).behaviour).write(Some(behaviour.unbind()));
        }
        Ok(made)
    }
}

impl<'v, 'py, B: Behaviour> Instance<'v, 'py, B> {
    #[inline]
    pub(crate) fn of(value: &'v Bound<'py, PyAny>) -> Option<Self> {
        Self::of_child(value).or_else(|| {
            let base = B::instances().base.get(value.py())?.as_ptr().cast();
            // SAFETY: both are live types, and CPython lets no subclass change the base's layout.
            unsafe {
                let is_ours = ffi::PyType_IsSubtype(value.get_type_ptr(), base) != 0;
                if is_ours { Self::of_unchecked(value) } else { None }
            }
        })
    }

    /// Finds only an instance whose class derives straight from the base.
    #[cfg(not(Py_LIMITED_API))]
    #[inline]
    pub(crate) fn of_child(value: &'v Bound<'py, PyAny>) -> Option<Self> {
        let base = B::instances().base.get(value.py())?.as_ptr().cast();
        // SAFETY: the type is live. If it has that base, it has the layout too.
        unsafe {
            if (*value.get_type_ptr()).tp_base == base { Self::of_unchecked(value) } else { None }
        }
    }

    /// The stable ABI has no quick way to a type's base.
    #[cfg(Py_LIMITED_API)]
    #[inline]
    pub(crate) fn of_child(_: &'v Bound<'py, PyAny>) -> Option<Self> {
        None
    }

    /// # Safety
    ///
    /// The type of `value` is a subclass of the base.
    #[inline]
    pub(super) unsafe fn of_unchecked(value: &'v Bound<'py, PyAny>) -> Option<Self> {
        // SAFETY: it has the layout, and only atomic fields change while `value` keeps it alive.
        let fields = unsafe { fields::<B>(value.as_ptr()) };
        Some(Self { value, behaviour: fields.behaviour.as_ref()?, fields })
    }

    #[inline]
    pub(crate) fn behaviour(&self) -> &'v Py<B> {
        self.behaviour
    }

    #[inline]
    pub(crate) fn object(&self) -> &'v Object {
        // SAFETY: `behaviour` is set, and so the object is.
        unsafe { self.fields.object.assume_init_ref() }
    }

    /// Lets [`Instances::find`] find it from now on.
    #[inline]
    pub(crate) fn list(&self) {
        if !self.fields.is_listed.load(Relaxed) {
            self.fields.is_listed.store(true, Relaxed);
            // SAFETY: `dealloc` sees the flag and removes the entry.
            unsafe { B::instances().listing.insert(self.object().identity(), self.value) }
        }
    }

    /// A flag for the caller's own use, which starts as `false`.
    #[inline]
    pub(crate) fn is_opened(&self) -> bool {
        self.fields.is_opened.load(Relaxed)
    }

    pub(crate) fn set_opened(&self, is_opened: bool) {
        self.fields.is_opened.store(is_opened, Relaxed);
    }

    #[inline]
    pub(crate) fn has_links(&self) -> bool {
        !self.fields.links.load(Relaxed).is_null()
    }

    /// Keeps the instance for as long as Rust holds its object. After that the collector frees it.
    pub(crate) fn pin(&self) {
        if !self.fields.is_pinned.swap(true, Relaxed) {
            std::mem::forget(self.value.clone());
        }
    }

    pub(crate) fn is_pinned(&self) -> bool {
        self.fields.is_pinned.load(Relaxed)
    }

    /// Makes the instance hold a value for the collector to see. While it has one, it does not
    /// report its [pin](Self::pin), so that the value can.
    pub(crate) fn set_links(&self, links: Option<Bound<'py, PyAny>>) {
        let old = self.fields.links.swap(links.map_or(ptr::null_mut(), Bound::into_ptr), AcqRel);
        // SAFETY: the field owned this reference, and the swap has made it ours alone.
        unsafe { ffi::Py_XDECREF(old) }
    }
}

/// # Safety
///
/// `this` is a `Memory<B>` that lives for `'a`.
#[inline]
unsafe fn fields<'a, B>(this: *mut ffi::PyObject) -> &'a Fields<B> {
    // SAFETY: zeros are valid for each field. The reference leaves out what CPython changes.
    unsafe { &(*this.cast::<Memory<B>>()).fields }
}

unsafe extern "C" fn traverse<B>(
    this: *mut ffi::PyObject,
    visit: ffi::visitproc,
    arg: *mut c_void,
) -> c_int {
    // SAFETY: `this` has the layout, and owns one reference to each object that is shown. The object
    // is there if `behaviour` is.
    unsafe {
        let (fields, null) = (fields::<B>(this), ptr::null_mut());
        let (behaviour, links) = (fields.behaviour.as_ref(), fields.links.load(Acquire));
        let is_only_holder = behaviour.is_some() && !fields.object.assume_init_ref().is_shared();
        let shows_pin = fields.is_pinned.load(Relaxed) && is_only_holder && links.is_null();
        let pin = if shows_pin { this } else { null };
        let behaviour = behaviour.map_or(null, Py::as_ptr);
        visit_all(&[ffi::Py_TYPE(this).cast(), behaviour, links, pin], visit, arg)
    }
}

unsafe extern "C" fn clear<B>(this: *mut ffi::PyObject) -> c_int {
    // SAFETY: `this` has the layout, and the collector holds it. Each swap takes over the reference
    // that its field stood for.
    unsafe {
        let fields = fields::<B>(this);
        ffi::Py_XDECREF(fields.links.swap(ptr::null_mut(), AcqRel));
        if fields.is_pinned.swap(false, Relaxed) {
            ffi::Py_DECREF(this);
        }
    }
    0
}

unsafe extern "C" fn dealloc<B: Behaviour>(this: *mut ffi::PyObject) {
    // SAFETY: CPython calls this once, on an attached thread, for an instance with no references
    // left. It is untracked and unlisted before any other code runs, and its fields are moved out
    // before its memory is freed.
    unsafe {
        ffi::PyObject_GC_UnTrack(this.cast());
        let layout = this.cast::<Memory<B>>();
        let Fields { behaviour, object, links, is_listed, .. } =
            (&raw const (*layout).fields).read();
        let held = behaviour.map(|behaviour| (behaviour, object.assume_init()));
        if let (Some((_, object)), true) = (&held, is_listed.into_inner()) {
            B::instances().listing.remove(object.identity(), this.addr());
        }
        if cfg!(Py_GIL_DISABLED) || !(*layout).weak_references.is_null() {
            ffi::PyObject_ClearWeakRefs(this);
        }
        free(this);
        let Some((behaviour, object)) = held else { return };
        let release = |py| {
            let _links = Bound::from_owned_ptr_or_opt(py, links.into_inner());
            behaviour.into_bound(py).get().release(py, object);
            Ok(())
        };
        if enter(release).is_none() {
            ffi::PyErr_WriteUnraisable(ptr::null_mut());
        }
    }
}
