use super::error::{dispose, guard, primop_error};
use super::home::{Home, release_waiting};
use super::pointer::{answer, deref, text};
use super::stack;
use primop::embed::ContextCell;
use primop::{Context, Error, ErrorKind, Lend, Output, Result};
use std::cell::Cell;
use std::ffi::{c_char, c_void};
use std::rc::Rc;
use std::{io, mem};

/// All that builtins keep between calls, such as random streams. Give each VM its own.
pub struct primop_context {
    cell: ContextCell,
    is_closing: Cell<bool>,
}

/// A reference to a context, so that it outlasts a callback that frees it.
#[derive(Clone)]
pub(super) struct Held(Rc<primop_context>);

impl primop_context {
    #[allow(clippy::new_ret_no_self, reason = "it exists only behind a reference")]
    pub(super) fn new(context: Context) -> Held {
        Held(Rc::new(Self { cell: ContextCell::new(context), is_closing: false.into() }))
    }

    #[inline]
    pub(super) unsafe fn hold(context: *mut Self) -> Result<Held> {
        // SAFETY: it is NULL or from `Rc::into_raw`.
        unsafe {
            if deref(context, "context")?.is_closing.get() {
                return Err(Error::new(ErrorKind::State, "the context is being freed"));
            }
            Rc::increment_strong_count(context);
            let held = Held(Rc::from_raw(context));
            release_waiting();
            Ok(held)
        }
    }
}

impl Held {
    pub(super) fn as_ptr(&self) -> *mut primop_context {
        Rc::as_ptr(&self.0).cast_mut()
    }

    /// Takes the context for as long as `body` runs.
    #[inline]
    pub(super) fn with<R>(&self, body: impl FnOnce(&mut Context) -> Result<R>) -> Result<R> {
        self.0.cell.with(body)?
    }

    /// Makes `context` the one that calls from C use while `body` runs.
    #[inline]
    pub(super) fn lend<R>(&self, context: &mut Context, body: impl FnOnce() -> R) -> R {
        self.0.cell.lend(context, body)
    }
}

impl Drop for Held {
    /// State may hold values whose `release` uses the context, so that goes while this is alive.
    #[inline]
    fn drop(&mut self) {
        if Rc::strong_count(&self.0) == 1 {
            self.0.is_closing.set(true);
            dispose(self.0.cell.with(mem::take));
        }
    }
}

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
    // SAFETY: the caller's promise is the one needed.
    unsafe { primop_context::hold(context.cast()) }?.0.cell.with_loan(state, run)
}

/// The body of a function that makes a context.
pub unsafe fn new_context(
    out: *mut *mut primop_context,
    make: impl FnOnce() -> Result<Context>,
) -> *mut primop_error {
    // SAFETY: it is NULL or a place for a pointer.
    unsafe { answer(out, || Ok(Rc::into_raw(primop_context::new(make()?).0.clone()).cast_mut())) }
}

/// Makes an empty context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_context_new(out: *mut *mut primop_context) -> *mut primop_error {
    // SAFETY: it is NULL or a place for a pointer.
    unsafe { new_context(out, || Ok(Context::new())) }
}

/// Frees a context, or does nothing for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_context_free(context: *mut primop_context) {
    // SAFETY: it is NULL or from `Rc::into_raw`.
    dispose((!context.is_null()).then(|| Held(unsafe { Rc::from_raw(context) })));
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
        // SAFETY: each pointer is NULL or as the header says.
        let (held, name) = unsafe { (primop_context::hold(context)?, text(name, "name")?) };
        held.with(|context| {
            let limits = context.limits();
            context.insert(match name {
                "max_items" => limits.with_max_items(most),
                "max_bytes" => limits.with_max_bytes(most),
                "max_depth" => limits.with_max_depth(most),
                "max_call_depth" => limits.with_max_call_depth(most),
                _ => {
                    return Err(Error::new(
                        ErrorKind::Unknown,
                        format!("no limit is named `{name}`"),
                    ));
                }
            });
            Ok(())
        })
    })
}

struct Writer {
    write: unsafe extern "C" fn(*mut c_void, bool, *const c_char, usize),
    data: *mut c_void,
    is_error: bool,
    home: Home,
}

// SAFETY: `home` is asked before each write.
unsafe impl Send for Writer {}

impl io::Write for Writer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.home.check().and_then(|()| stack::check()).map_err(io::Error::other)?;
        // SAFETY: C gave this function for this data.
        unsafe { (self.write)(self.data, self.is_error, bytes.as_ptr().cast(), bytes.len()) };
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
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
    let writer = |write, is_error| Writer { write, data, is_error, home: Home::here() };
    let writers = write.map(|write| [false, true].map(|is_error| writer(write, is_error)));
    let output = writers.map_or_else(Output::default, |[out, err]| Output::new(out, err));
    guard(|| {
        // SAFETY: it is NULL or a context.
        unsafe { primop_context::hold(context) }?.with(|context| {
            context.insert(output);
            Ok(())
        })
    })
}
