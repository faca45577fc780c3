//! A `OnceLock` for `no_std`. It never waits, so an interrupt cannot deadlock on it: callers that
//! race each make a value, and all get the first that was stored.
//!
//! The invariant: the pointer is null, or is a `Box` that stays until the lock is dropped.
#![allow(unsafe_code)]

use alloc::boxed::Box;
use core::ptr;
use core::sync::atomic::AtomicPtr;
use core::sync::atomic::Ordering::{AcqRel, Acquire};

/// `AtomicPtr` crosses threads whatever it points to, hence the bounds.
pub(crate) struct OnceLock<T: Send + Sync>(AtomicPtr<T>);

impl<T: Send + Sync> OnceLock<T> {
    pub(crate) const fn new() -> Self {
        Self(AtomicPtr::new(ptr::null_mut()))
    }

    pub(crate) fn get_or_init(&self, make: impl FnOnce() -> T) -> &T {
        let mut stored = self.0.load(Acquire);
        if stored.is_null() {
            let made = Box::into_raw(Box::new(make()));
            stored = match self.0.compare_exchange(ptr::null_mut(), made, AcqRel, Acquire) {
                Ok(_) => made,
                Err(first) => {
                    // SAFETY: this box was not stored, so nothing else has it.
                    drop(unsafe { Box::from_raw(made) });
                    first
                }
            };
        }
        // SAFETY: it is not null, so by the invariant it lives as long as `self`.
        unsafe { &*stored }
    }
}

impl<T: Send + Sync> Drop for OnceLock<T> {
    fn drop(&mut self) {
        let stored = *self.0.get_mut();
        if !stored.is_null() {
            // SAFETY: by the invariant it is a box, and `&mut self` shows that no borrow is left.
            drop(unsafe { Box::from_raw(stored) });
        }
    }
}
