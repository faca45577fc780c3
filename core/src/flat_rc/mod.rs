//! An `Rc` whose chains are dropped without deep recursion.
//!
//! A script can make an object hold another, which holds another, further than any stack allows.
//! Their types are opaque, so they cannot be taken apart as lists and maps are. Instead the drops
//! that lie too deep wait until the outermost one is done. That needs thread-locals, so without
//! `std` this is a plain `Rc`.
#![allow(unsafe_code)]

#[cfg(feature = "std")]
mod queue;

use crate::Shared;
use core::mem::ManuallyDrop;
use core::ops::Deref;

/// What may be a link in such a chain.
pub(crate) trait Chain: 'static {
    /// Whether dropping it may drop another.
    fn may_hold_more(&self) -> bool {
        true
    }
}

pub(crate) struct FlatRc<T: ?Sized + Chain>(ManuallyDrop<Shared<T>>);

impl<T: ?Sized + Chain> FlatRc<T> {
    #[inline]
    pub(crate) fn new(shared: Shared<T>) -> Self {
        Self(ManuallyDrop::new(shared))
    }
}

impl<T: ?Sized + Chain> Clone for FlatRc<T> {
    #[inline]
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: ?Sized + Chain> Deref for FlatRc<T> {
    type Target = Shared<T>;

    #[inline]
    fn deref(&self) -> &Shared<T> {
        &self.0
    }
}

impl<T: ?Sized + Chain> Drop for FlatRc<T> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: this is the field's last use.
        let shared = unsafe { ManuallyDrop::take(&mut self.0) };
        if Shared::strong_count(&shared) == 1 && shared.may_hold_more() {
            #[cfg(feature = "std")]
            queue::drop_last(shared);
        }
    }
}
