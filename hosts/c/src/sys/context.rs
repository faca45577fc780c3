//! A context as C holds it, and C's function for its output.

use super::thread::{VmThread, release_waiting};
use crate::stack;
use crate::state::{State, StateRef};
use primop::{Result, Shared};
use std::ffi::{c_char, c_void};
use std::io;

/// All that builtins keep between calls, such as random streams. Give each VM its own.
pub struct primop_context {
    _never_made: (),
}

/// A pointer to one is a raw `Shared<State>`.
impl primop_context {
    /// A pointer that counts as a reference, until `take`.
    pub(super) fn give(state: &StateRef) -> *mut Self {
        Shared::into_raw(state.shared().clone()).cast_mut().cast()
    }

    /// A pointer that is valid while `state` is.
    pub(super) fn lend(state: &StateRef) -> *mut Self {
        Shared::as_ptr(state.shared()).cast_mut().cast()
    }

    /// # Safety
    ///
    /// The pointer must be from `give`, and must not be taken twice.
    pub(super) unsafe fn take(context: *mut Self) -> StateRef {
        // SAFETY: `give` got it from `into_raw`, and that count has not been taken back yet.
        unsafe { Shared::from_raw(context.cast::<State>()) }.into()
    }

    /// Makes another reference.
    ///
    /// # Safety
    ///
    /// The pointer must be null, or from `give` or `lend` and still valid.
    #[inline]
    pub(super) unsafe fn retain(context: *mut Self) -> Result<StateRef> {
        let state = context.cast::<State>().cast_const();
        // SAFETY: a valid pointer has a reference behind it, so the state is alive.
        unsafe { super::pointer::deref(state, "context") }?.check_open()?;
        // SAFETY: for the same reason the count is at least one. `take` gets the one added here.
        let state = unsafe {
            Shared::increment_strong_count(state);
            Self::take(context)
        };
        release_waiting();
        Ok(state)
    }
}

type Write = unsafe extern "C" fn(*mut c_void, bool, *const c_char, usize);

pub(super) struct Writer {
    write: Write,
    data: *mut c_void,
    is_error: bool,
    thread: VmThread,
}

// SAFETY: `data` is only ever passed to `write`, and only after `thread` has been checked.
unsafe impl Send for Writer {}

impl Writer {
    /// # Safety
    ///
    /// This thread must be able to call `write` with `data` for as long as the writer lives.
    pub(super) unsafe fn new(write: Write, data: *mut c_void, is_error: bool) -> Self {
        Self { write, data, is_error, thread: VmThread::current() }
    }
}

impl io::Write for Writer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.thread.check().and_then(|()| stack::check()).map_err(io::Error::other)?;
        // SAFETY: this is the thread of `new`, and the bytes are borrowed until the call returns.
        unsafe { (self.write)(self.data, self.is_error, bytes.as_ptr().cast(), bytes.len()) };
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
