//! Errors as C sees them.

use super::strings::Strings;
use primop::embed::catch_panic;
use primop::{Error, Result};
use std::ffi::c_char;
use std::ptr;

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
pub(super) fn export(error: Error) -> *mut primop_error {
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

/// Takes an error over from C.
///
/// # Safety
///
/// It must be null or from `export`, and must not be used again.
pub(super) unsafe fn take(error: *mut primop_error) -> Result<()> {
    if error.is_null() {
        return Ok(());
    }
    // SAFETY: `export` boxed a `Whole`, which is `repr(C)` and starts with the `primop_error`.
    Err(unsafe { Box::from_raw(error.cast::<Whole>()) }.error)
}

/// The body of a function that can fail. No panic leaves it.
#[inline]
pub(super) fn guard(body: impl FnOnce() -> Result<()>) -> *mut primop_error {
    // Writing an error's causes runs users' code too.
    let export = |error| catch_panic(|| Ok(export(error))).unwrap_or_else(export);
    catch_panic(body).map_or_else(export, |()| ptr::null_mut())
}

/// Drops something whose destructor is users' code. The panic hook reports any panic.
pub(crate) fn dispose<T>(value: T) {
    _ = catch_panic(|| {
        drop(value);
        Ok(())
    });
}
