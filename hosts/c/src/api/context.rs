use super::error::{dispose, guard, primop_error};
use super::pointer::{answer, deref, text};
use primop::{Context, Error, ErrorKind, Output, Result};
use std::cell::{Cell, UnsafeCell};
use std::ffi::{c_char, c_void};
use std::io;
use std::ptr::NonNull;
use std::rc::Rc;

/// All that builtins keep between calls, such as random streams. Give each VM its own.
pub struct primop_context {
    /// The context, unless a builtin is using it. It points to `home`, or to a loan from a builtin.
    available: Cell<Option<NonNull<Context>>>,
    home: UnsafeCell<Context>,
}

/// Makes a context the available one when dropped.
struct Restore<'c>(&'c primop_context, Option<NonNull<Context>>);

impl Drop for Restore<'_> {
    #[inline]
    fn drop(&mut self) {
        self.0.available.set(self.1);
    }
}

impl primop_context {
    pub(super) fn new(context: Context) -> Rc<Self> {
        let made = Rc::new(Self { available: Cell::new(None), home: context.into() });
        made.available.set(NonNull::new(made.home.get()));
        made
    }

    /// Holds a context from C, so that it outlasts a callback that frees it.
    #[inline]
    pub(super) unsafe fn hold(context: *mut Self) -> Result<Rc<Self>> {
        // SAFETY: it is NULL or from `Rc::into_raw`.
        unsafe {
            deref(context, "context")?;
            Rc::increment_strong_count(context);
            Ok(Rc::from_raw(context))
        }
    }

    /// Takes the context for as long as `body` runs.
    #[inline]
    pub(super) fn with<R>(&self, body: impl FnOnce(&mut Context) -> Result<R>) -> Result<R> {
        let in_use = || Error::new(ErrorKind::State, "the context is in use by a running builtin");
        let mut context = self.available.take().ok_or_else(in_use)?;
        let _restore = Restore(self, Some(context));
        // SAFETY: it points to `home` or to a `&mut` that `lend` holds, and is now ours alone.
        body(unsafe { context.as_mut() })
    }

    /// Makes `context` the one that calls from C use while `body` runs.
    pub(super) fn lend<R>(&self, context: &mut Context, body: impl FnOnce() -> R) -> R {
        let _restore = Restore(self, self.available.replace(Some(context.into())));
        body()
    }
}

/// The body of a function that makes a context.
pub unsafe fn new_context(
    out: *mut *mut primop_context,
    make: impl FnOnce() -> Result<Context>,
) -> *mut primop_error {
    // SAFETY: it is NULL or a place for a pointer.
    unsafe { answer(out, || Ok(Rc::into_raw(primop_context::new(make()?)).cast_mut())) }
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
    dispose((!context.is_null()).then(|| unsafe { Rc::from_raw(context) }));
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
}

impl io::Write for Writer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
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
    let writers = write.map(|write| [false, true].map(|is_error| Writer { write, data, is_error }));
    let output = writers.map_or_else(Output::default, |[out, err]| Output::new(out, err));
    guard(|| {
        // SAFETY: it is NULL or a context.
        unsafe { primop_context::hold(context) }?.with(|context| {
            context.insert(output);
            Ok(())
        })
    })
}
