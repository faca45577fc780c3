//! Checked reads and writes through C's pointers.

use super::error::{guard, primop_error};
use primop::{Error, Result};
use std::ffi::{CStr, c_char};
use std::{ptr, slice};

#[cold]
fn null(name: &str) -> Error {
    Error::value(format_args!("`{name}` is NULL"))
}

/// # Safety
///
/// It must be null, or point to a `T` that lives unchanged for `'a`.
#[inline]
pub(super) unsafe fn deref<'a, T>(pointer: *const T, name: &str) -> Result<&'a T> {
    // SAFETY: `as_ref` deals with null, and any other pointer is good for `'a`.
    unsafe { pointer.as_ref() }.ok_or_else(|| null(name))
}

/// An empty array may be NULL.
///
/// # Safety
///
/// `start` must be null, or point to `count` items that live unchanged for `'a`.
#[inline]
pub(super) unsafe fn array<'a, T>(start: *const T, count: usize, name: &str) -> Result<&'a [T]> {
    match count {
        0 => Ok(&[]),
        _ if start.is_null() => Err(null(name)),
        _ if count > isize::MAX as usize / size_of::<T>() => {
            Err(Error::value(format_args!("`{name}` cannot have a size of {count}")))
        }
        // SAFETY: it is not null, the items are there, and their size fits an `isize`.
        _ => Ok(unsafe { slice::from_raw_parts(start, count) }),
    }
}

/// # Safety
///
/// `start` must be null, or a C string that lives unchanged for `'a`.
pub(super) unsafe fn text<'a>(start: *const c_char, name: &str) -> Result<&'a str> {
    if start.is_null() {
        return Err(null(name));
    }
    // SAFETY: it is not null, so a zero byte ends it.
    let text = unsafe { CStr::from_ptr(start) }.to_str();
    text.map_err(|_| Error::value(format_args!("`{name}` is not UTF-8")))
}

/// What `out` holds after a failure.
pub(super) trait Blank {
    fn blank() -> Self;
}

impl<T> Blank for *const T {
    fn blank() -> Self {
        ptr::null()
    }
}

impl<T> Blank for *mut T {
    fn blank() -> Self {
        ptr::null_mut()
    }
}

impl Blank for usize {
    fn blank() -> Self {
        0
    }
}

impl Blank for bool {
    fn blank() -> Self {
        false
    }
}

/// The body of a function with a result. It writes `out` last, as that may be an argument too.
///
/// # Safety
///
/// `out` must be null or have room for a `T`, and nothing may borrow it once `body` has returned.
#[inline]
pub(super) unsafe fn answer<T: Blank>(
    out: *mut T,
    body: impl FnOnce() -> Result<T>,
) -> *mut primop_error {
    if out.is_null() {
        return guard(|| Err(null("out")));
    }
    let mut result = T::blank();
    let error = guard(|| body().map(|made| result = made));
    // SAFETY: it is not null, and `write` does not read what C may have left uninitialised there.
    unsafe { out.write(result) };
    error
}
