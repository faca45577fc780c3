//! References into a `Dynamic`, which Rhai gives only through a guard.

use rhai::Dynamic;
use std::any::Any;
use std::ptr;

/// The `T` that `value` holds, unless closures share it.
#[inline(always)] // It comes down to one test of the tag.
pub(crate) fn plain<T: Any + Clone>(value: &Dynamic) -> Option<&T> {
    if value.is_shared() {
        return None;
    }
    let guard = value.read_lock::<T>()?;
    // SAFETY: the guard of a value that is not shared locks nothing, and only wraps a reference
    // into `value`, which stays borrowed.
    Some(unsafe { &*ptr::from_ref(&*guard) })
}

/// The `T` that `value` holds, to change it, unless closures share it.
#[inline(always)]
pub(crate) fn plain_mut<T: Any + Clone>(value: &mut Dynamic) -> Option<&mut T> {
    if value.is_shared() {
        return None;
    }
    let mut guard = value.write_lock::<T>()?;
    // SAFETY: the guard of a value that is not shared only wraps a reference into `value`, which
    // stays exclusively borrowed, and the guard is not used again.
    Some(unsafe { &mut *ptr::from_mut(&mut *guard) })
}
