//! Keeping rare destructors out of the way.
#![allow(unsafe_code)]

use std::mem::ManuallyDrop;
use std::ops::Deref;

/// A `T` whose destructor is never inlined. That of an enum around it then is small enough to be,
/// and costs a number no call.
#[derive(Clone, Default)]
pub(crate) struct Apart<T>(ManuallyDrop<T>);

impl<T> Apart<T> {
    #[inline(always)]
    pub(crate) fn into_inner(self) -> T {
        // SAFETY: `self` is not dropped, so this is the field's last use.
        unsafe { ManuallyDrop::take(&mut ManuallyDrop::new(self).0) }
    }
}

impl<T> From<T> for Apart<T> {
    #[inline(always)]
    fn from(value: T) -> Self {
        Self(ManuallyDrop::new(value))
    }
}

impl<T> Deref for Apart<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> Drop for Apart<T> {
    #[inline(never)]
    fn drop(&mut self) {
        // SAFETY: this is the field's last use.
        unsafe { ManuallyDrop::drop(&mut self.0) }
    }
}
