//! Checked reads and writes through C's pointers.

use super::error::{guard, primop_error};
use primop::{Error, Result};
use std::ffi::{CStr, CString, c_char};
use std::{ptr, slice};

#[cold]
fn null(name: &str) -> Error {
    Error::value(format_args!("`{name}` is NULL"))
}

#[inline]
pub(super) unsafe fn deref<'a, T>(pointer: *const T, name: &str) -> Result<&'a T> {
    // SAFETY: it is NULL or valid.
    unsafe { pointer.as_ref() }.ok_or_else(|| null(name))
}

/// An empty array may be NULL.
#[inline]
pub(super) unsafe fn array<'a, T>(start: *const T, count: usize, name: &str) -> Result<&'a [T]> {
    match count {
        0 => Ok(&[]),
        _ if start.is_null() => Err(null(name)),
        _ if count > isize::MAX as usize / size_of::<T>() => {
            Err(Error::value(format_args!("`{name}` cannot have a size of {count}")))
        }
        // SAFETY: it points to this many items.
        _ => Ok(unsafe { slice::from_raw_parts(start, count) }),
    }
}

pub(super) unsafe fn text<'a>(start: *const c_char, name: &str) -> Result<&'a str> {
    if start.is_null() {
        return Err(null(name));
    }
    // SAFETY: it is a C string.
    let text = unsafe { CStr::from_ptr(start) }.to_str();
    text.map_err(|_| Error::value(format_args!("`{name}` is not UTF-8")))
}

/// The C strings that a struct points to.
#[derive(Default)]
pub(super) struct Strings(Vec<CString>);

impl Strings {
    pub(super) fn keep(&mut self, text: impl ToString) -> *const c_char {
        self.0.push(CString::new(text.to_string().replace('\0', "\\0")).unwrap_or_default());
        self.0.last().map_or(ptr::null(), |kept| kept.as_ptr())
    }

    pub(super) fn keep_some(&mut self, text: Option<impl ToString>) -> *const c_char {
        text.map_or(ptr::null(), |text| self.keep(text))
    }
}

/// The body of a function with a result. It writes `out` last, as that may be an argument too.
#[inline]
pub(super) unsafe fn answer<T: Default>(
    out: *mut T,
    body: impl FnOnce() -> Result<T>,
) -> *mut primop_error {
    if out.is_null() {
        return guard(|| Err(null("out")));
    }
    let mut result = T::default();
    let error = guard(|| body().map(|made| result = made));
    // SAFETY: it is a place for a `T`, which need not hold one yet.
    unsafe { out.write(result) };
    error
}
