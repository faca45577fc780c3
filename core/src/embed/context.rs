//! A context that a VM's functions share, also while they run one inside another.
#![allow(unsafe_code)]

use crate::{Context, Error, ErrorKind, Result};
use std::cell::Cell;
use std::fmt;
use std::ptr::{self, NonNull};

/// Like a `RefCell<Context>`, but whoever holds the context can [`lend`](Self::lend) it back while
/// a script runs, so that the script can call builtins in turn.
///
/// ```
/// use primop::embed::ContextCell;
///
/// let cell = ContextCell::default();
/// cell.with(|context| {
///     assert!(cell.with(|_| ()).is_err());
///     cell.lend(context, || cell.with(|inner| inner.insert(7_u8)))
/// })??;
/// assert_eq!(cell.with(|context| context.get::<u8>().copied())?, Some(7));
/// # Ok::<(), primop::Error>(())
/// ```
pub struct ContextCell {
    /// An owned `Box`, kept raw so that moving the cell leaves `free` valid.
    own: NonNull<Context>,
    /// A context that nothing else can reach: `own` or a lent one. Null while it is held.
    free: Cell<*mut Context>,
    depth: Cell<usize>,
}

/// Puts a value back, also through a panic.
struct Restore<'a, T: Copy>(&'a Cell<T>, T);

impl<T: Copy> Drop for Restore<'_, T> {
    #[inline(always)]
    fn drop(&mut self) {
        self.0.set(self.1);
    }
}

impl ContextCell {
    /// Runs `user` on the context. It fails if that is held and has not been lent back.
    #[inline(always)]
    pub fn with<R>(&self, user: impl FnOnce(&mut Context) -> R) -> Result<R> {
        self.with_or(|context| Ok(user(context)), Err)
    }

    #[inline(always)]
    pub(super) fn with_or<R>(
        &self,
        user: impl FnOnce(&mut Context) -> R,
        refused: impl FnOnce(Error) -> R,
    ) -> R {
        let restore = Restore(&self.free, self.free.replace(ptr::null_mut()));
        // SAFETY: `free` points to a live context that nothing else uses, and it stays null, or
        // points to a reborrow, until `user` returns.
        match unsafe { restore.1.as_mut() } {
            Some(context) => user(context),
            None => refused(in_use()),
        }
    }

    /// Makes `context` the one that [`with`](Self::with) gives while `script` runs.
    #[inline(always)]
    pub fn lend<R>(&self, context: &mut Context, script: impl FnOnce() -> R) -> R {
        let _restore = Restore(&self.free, self.free.replace(context));
        script()
    }

    /// Like [`lend`](Self::lend), for a call of a script function. It fails beyond the context's
    /// [`max_call_depth`](crate::Limits::max_call_depth), since a function that a builtin has kept
    /// is counted nowhere else.
    pub fn call_back<R>(&self, context: &mut Context, script: impl FnOnce() -> R) -> Result<R> {
        let _restore = Restore(&self.depth, self.depth.replace(self.depth.get() + 1));
        context.limits().check_call_depth(self.depth.get())?;
        Ok(self.lend(context, script))
    }
}

#[cold]
fn in_use() -> Error {
    Error::new(ErrorKind::State, "the context is already in use")
}

impl Default for ContextCell {
    fn default() -> Self {
        let own = NonNull::from(Box::leak(Box::<Context>::default()));
        Self { own, free: Cell::new(own.as_ptr()), depth: Cell::new(0) }
    }
}

impl Drop for ContextCell {
    fn drop(&mut self) {
        // SAFETY: this is the box from `default`, and every use of it borrowed `self`.
        drop(unsafe { Box::from_raw(self.own.as_ptr()) });
    }
}

impl fmt::Debug for ContextCell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ContextCell").finish_non_exhaustive()
    }
}
