use crate::state::StateRef;
use crate::sys::context::{Writer, primop_context};
use crate::sys::error::{dispose, guard, primop_error};
use crate::sys::pointer::{answer, text};
use crate::sys::thread::release_waiting;
use primop::{Context, Lend, Output, Result};
use std::ffi::{c_char, c_void};

/// Lends `state` to the builtins that a VM in C calls with `context` while `run` runs, as their
/// `#[state]`. It is for a Rust application that embeds such a VM.
///
/// # Safety
///
/// `context` must be null, or a `primop_context *` of this thread's that has not been freed.
pub unsafe fn lend<R>(
    context: *mut c_void,
    state: impl Lend,
    run: impl FnOnce() -> R,
) -> Result<R> {
    // SAFETY: it has not been freed yet, and is retained in case `run` frees it.
    unsafe { primop_context::retain(context.cast()) }?.with_loan(state, run)
}

/// The body of a function that makes a context.
///
/// # Safety
///
/// `out` must be null or have room for a pointer.
pub unsafe fn new_context(
    out: *mut *mut primop_context,
    make: fn() -> Result<Context>,
) -> *mut primop_error {
    // SAFETY: `out` has room for the one pointer that is written.
    unsafe { answer(out, || Ok(primop_context::give(&StateRef::new(make()?)))) }
}

/// Makes an empty context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_context_new(out: *mut *mut primop_context) -> *mut primop_error {
    // SAFETY: `out` is NULL or has room for a pointer, as its type says.
    unsafe { new_context(out, || Ok(Context::new())) }
}

/// Frees a context, or does nothing for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_context_free(context: *mut primop_context) {
    // SAFETY: C frees a context once, which gives up the reference that `new_context` gave it.
    dispose((!context.is_null()).then(|| unsafe { primop_context::take(context) }));
    release_waiting();
}

/// Sets the limit "max_items", "max_bytes", "max_depth" or "max_call_depth".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_context_set_limit(
    context: *mut primop_context,
    name: *const c_char,
    most: usize,
) -> *mut primop_error {
    guard(|| {
        // SAFETY: the context has not been freed, and the name is not kept past this call.
        let (state, name) = unsafe { (primop_context::retain(context)?, text(name, "name")?) };
        state.set_limit(name, most)
    })
}

/// Sends what builtins print to `write`, or to the standard streams again if that is NULL.
/// `data` must last as long as the context. No zero byte follows the text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_context_set_output(
    context: *mut primop_context,
    write: Option<
        unsafe extern "C" fn(data: *mut c_void, is_error: bool, text: *const c_char, size: usize),
    >,
    data: *mut c_void,
) -> *mut primop_error {
    guard(|| {
        // SAFETY: `write` is C's function for `data`, which lasts as long as the context that is
        // about to own the writers. That context has not been freed.
        let (writers, state) = unsafe {
            let writers = write.map(|write| [false, true].map(|it| Writer::new(write, data, it)));
            (writers, primop_context::retain(context)?)
        };
        state.set_output(writers.map_or_else(Output::default, |[out, err]| Output::new(out, err)))
    })
}
