//! Panics as errors, since no VM's frames may be unwound.

use super::Callee;
use crate::{Error, ErrorKind};
use alloc::string::String;
use core::any::Any;
#[cfg(feature = "std")]
use {
    crate::Result,
    alloc::boxed::Box,
    std::panic::{AssertUnwindSafe, catch_unwind},
};

/// The error for a panic that `catch_unwind` stopped outside any [`Callee`].
#[cold]
pub fn panicked(payload: &(dyn Any + Send)) -> Error {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    let text = text.or(payload.downcast_ref().copied()).unwrap_or("no message");
    Error::new(ErrorKind::State, format_args!("panicked: {text}"))
}

/// Runs code that may reach a user's, and makes an error of a panic. For the call of a builtin, use
/// [`Callee::catch_panic`], whose error names it.
///
/// ```
/// let error = primop::embed::catch_panic::<()>(|| panic!("oh")).unwrap_err();
/// assert_eq!(error.to_string(), "panicked: oh");
/// ```
#[cfg(feature = "std")]
#[inline]
pub fn catch_panic<T>(run: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|payload| Err(consume(payload)))
}

#[cfg(feature = "std")]
#[cold]
fn consume(payload: Box<dyn Any + Send>) -> Error {
    let error = panicked(&*payload);
    // The payload is a user's value too, whose destructor may throw another. A third is leaked.
    let discard = |payload| catch_unwind(AssertUnwindSafe(|| drop(payload)));
    core::mem::forget(discard(payload).or_else(discard));
    error
}

impl Callee {
    /// The error for a panic that `catch_unwind` stopped in a call.
    #[cold]
    pub fn panicked(&self, payload: &(dyn Any + Send)) -> Error {
        self.raise(panicked(payload))
    }

    /// Runs a call of this callee, and makes an error of a panic.
    #[cfg(feature = "std")]
    #[inline]
    pub fn catch_panic<T>(&self, call: impl FnOnce() -> Result<T>) -> Result<T> {
        catch_unwind(AssertUnwindSafe(call))
            .unwrap_or_else(|payload| Err(self.raise(consume(payload))))
    }
}
