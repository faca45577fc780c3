use super::strings::Strings;
use primop::{Error, ErrorKind, Result};
use std::ffi::{CStr, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::{mem, ptr};

/// Why something failed. Only primop makes these. A field that does not apply is NULL or 0.
#[repr(C)]
pub struct primop_error {
    /// The whole message, such as "add: argument 2 (b) must be int, not str". Any causes follow it,
    /// each after a colon.
    pub message: *const c_char,
    /// "arity", "type", "value", "unknown", "state", "unsupported", "script" or "registry".
    pub kind: *const c_char,
    /// The code that scripts see, such as "E_TYPE".
    pub code: *const c_char,
    /// The name by which the builtin was called.
    pub builtin: *const c_char,
    /// The parameter at fault.
    pub parameter: *const c_char,
    /// The position of the argument at fault, counted from 1.
    pub position: usize,
}

/// What a `primop_error` is the start of.
#[repr(C)]
struct Whole {
    shown: primop_error,
    error: Error,
    _strings: Strings,
}

#[cold]
fn export(error: Error) -> *mut primop_error {
    let mut strings = Strings::default();
    let shown = primop_error {
        message: strings.keep(format_args!("{error:#}")),
        kind: strings.keep(error.kind()),
        code: strings.keep_some(error.code()),
        builtin: strings.keep_some(error.builtin()),
        parameter: strings.keep_some(error.parameter()),
        position: error.position().unwrap_or(0),
    };
    Box::into_raw(Box::new(Whole { shown, error, _strings: strings })).cast()
}

/// Takes over what a callback returned.
pub(super) unsafe fn take(error: *mut primop_error) -> Result<()> {
    if error.is_null() {
        return Ok(());
    }
    // SAFETY: only `export` makes errors.
    Err(unsafe { Box::from_raw(error.cast::<Whole>()) }.error)
}

/// The body of a function that can fail. No panic leaves it.
#[inline]
pub(super) fn guard(body: impl FnOnce() -> Result<()>) -> *mut primop_error {
    match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(())) => ptr::null_mut(),
        Ok(Err(error)) => export(error),
        Err(payload) => {
            let error = primop::embed::panicked(&*payload);
            dispose(payload);
            export(error)
        }
    }
}

/// Drops something whose destructor is users' code. The panic hook reports any panic.
pub(super) fn dispose<T>(value: T) {
    if let Err(payload) = catch_unwind(AssertUnwindSafe(|| drop(value))) {
        _ = catch_unwind(AssertUnwindSafe(|| drop(payload))).map_err(mem::forget);
    }
}

/// Makes an error of kind "script" for a callback to return. `code` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_error_new(
    message: *const c_char,
    code: *const c_char,
) -> *mut primop_error {
    // SAFETY: each is NULL or a C string.
    let [message, code] = [message, code]
        .map(|text| (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_string_lossy()));
    let error = Error::new(ErrorKind::Script, message.as_deref().unwrap_or("a callback failed"));
    export(code.into_iter().fold(error, Error::with_code))
}

/// Frees an error, or does nothing for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_error_free(error: *mut primop_error) {
    // SAFETY: it is NULL or an error.
    dispose(unsafe { take(error) });
}
