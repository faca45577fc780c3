//! Finds the instance of a Rust object, without keeping it alive.

use pyo3::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Instances by the identity of their objects. No Python code runs under its lock, so it cannot
/// deadlock with the interpreter's, nor be held across a fork.
pub(super) struct Listing(Mutex<FxHashMap<usize, Weak>>);

impl Listing {
    pub(super) const fn new() -> Self {
        Self(Mutex::new(FxHashMap::with_hasher(FxBuildHasher)))
    }

    fn lock(&self) -> MutexGuard<'_, FxHashMap<usize, Weak>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// # Safety
    ///
    /// `instance` is [removed](Self::remove) under the same identity before its memory is freed.
    pub(super) unsafe fn insert(&self, identity: usize, instance: &Bound<'_, PyAny>) {
        let Some(weak) = Weak::new(instance) else { return };
        let _replaced = self.lock().insert(identity, weak);
    }

    /// Leaves the entry alone if a newer instance has taken it.
    pub(super) fn remove(&self, identity: usize, address: usize) {
        let mut entries = self.lock();
        let is_own = entries.get(&identity).is_some_and(|weak| weak.address() == address);
        let _removed = is_own.then(|| entries.remove(&identity));
    }

    pub(super) fn get<'py>(&self, py: Python<'py>, identity: usize) -> Option<Bound<'py, PyAny>> {
        self.lock().get(&identity)?.upgrade(py)
    }

    pub(super) fn all<'py>(&self, py: Python<'py>) -> Vec<Bound<'py, PyAny>> {
        self.lock().values().filter_map(|weak| weak.upgrade(py)).collect()
    }
}

/// With the global lock a plain pointer will do. It is only ever kept in a [`Listing`].
#[cfg(not(Py_GIL_DISABLED))]
struct Weak(*mut pyo3::ffi::PyObject);

// SAFETY: the pointer is followed only with the interpreter's lock.
#[cfg(not(Py_GIL_DISABLED))]
unsafe impl Send for Weak {}

#[cfg(not(Py_GIL_DISABLED))]
impl Weak {
    fn new(instance: &Bound<'_, PyAny>) -> Option<Self> {
        Some(Self(instance.as_ptr()))
    }

    fn address(&self) -> usize {
        self.0.addr()
    }

    fn upgrade<'py>(&self, py: Python<'py>) -> Option<Bound<'py, PyAny>> {
        // SAFETY: the memory is there for as long as the entry is. A count of zero means that the
        // instance is being freed, and with the global lock the count cannot fall meanwhile.
        unsafe { (pyo3::ffi::Py_REFCNT(self.0) > 0).then(|| Bound::from_borrowed_ptr(py, self.0)) }
    }
}

/// Without the global lock, only a weak reference can be upgraded without a race.
#[cfg(Py_GIL_DISABLED)]
struct Weak(Py<pyo3::types::PyWeakrefReference>, usize);

#[cfg(Py_GIL_DISABLED)]
impl Weak {
    fn new(instance: &Bound<'_, PyAny>) -> Option<Self> {
        let weak = pyo3::types::PyWeakrefReference::new(instance).ok()?;
        Some(Self(weak.unbind(), instance.as_ptr().addr()))
    }

    fn address(&self) -> usize {
        self.1
    }

    fn upgrade<'py>(&self, py: Python<'py>) -> Option<Bound<'py, PyAny>> {
        self.0.bind(py).upgrade()
    }
}
