use crate::sys::error::{dispose, export, primop_error, take};
use primop::{Error, ErrorKind};
use std::ffi::{CStr, c_char};

/// Makes an error of kind "script" for a callback to return. `code` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_error_new(
    message: *const c_char,
    code: *const c_char,
) -> *mut primop_error {
    // SAFETY: one that is not NULL ends with a zero byte, and both are copied before this returns.
    let read = |text: *const c_char| unsafe { CStr::from_ptr(text) }.to_string_lossy();
    let [message, code] = [message, code].map(|text| (!text.is_null()).then(|| read(text)));
    let error = Error::new(ErrorKind::Script, message.as_deref().unwrap_or("a callback failed"));
    export(code.into_iter().fold(error, Error::with_code))
}

/// Frees an error, or does nothing for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_error_free(error: *mut primop_error) {
    // SAFETY: only primop makes errors, and C frees each once.
    dispose(unsafe { take(error) });
}
