//! A context that a VM's functions share, also while they run one inside another.
#![allow(unsafe_code)]

use crate::context::Loan;
use crate::sync::Turns;
use crate::{Context, Error, ErrorKind, Lend, Result};
use alloc::boxed::Box;
use core::cell::Cell;
use core::fmt;
use core::ptr::{self, NonNull};
use core::time::Duration;

/// Like a `RefCell<Context>`, but whoever holds the context can [`lend`](Self::lend) it back while
/// a script runs, so that the script can call builtins in turn.
///
/// With the `send` feature it is `Send` and `Sync`. A thread then keeps the cell to itself for as
/// long as any of these methods runs, callbacks included, and other threads wait. Of two that would
/// wait for each other forever, one gets an error.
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
    turns: Turns,
}

// SAFETY: a context is `Send`, and `free` is `own` whenever no method runs.
#[cfg(feature = "send")]
unsafe impl Send for ContextCell {}
// SAFETY: the cells, and the context that `free` points to, are used only during a turn.
#[cfg(feature = "send")]
unsafe impl Sync for ContextCell {}

/// Puts a value back, also through a panic.
struct Restore<'a, T: Copy>(&'a Cell<T>, T);

impl<T: Copy> Drop for Restore<'_, T> {
    #[inline(always)]
    fn drop(&mut self) {
        self.0.set(self.1);
    }
}

impl ContextCell {
    /// A cell that holds this context.
    pub fn new(context: Context) -> Self {
        let own = NonNull::from(Box::leak(Box::new(context)));
        Self { own, free: Cell::new(own.as_ptr()), depth: Cell::new(0), turns: Turns::new() }
    }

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
        let Some(_turn) = self.turns.take(Duration::MAX) else { return refused(deadlock()) };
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
        // Without a turn, the builtins that the script calls are refused as this was.
        let turn = self.turns.take(Duration::MAX);
        let _restore = turn.as_ref().map(|_| Restore(&self.free, self.free.replace(context)));
        script()
    }

    /// Like [`lend`](Self::lend), for a call of a script function. It fails beyond the context's
    /// [`max_call_depth`](crate::Limits::max_call_depth), since a function that a builtin has kept
    /// is counted nowhere else.
    pub fn call_back<R>(&self, context: &mut Context, script: impl FnOnce() -> R) -> Result<R> {
        let _turn = self.turns.take(Duration::MAX).ok_or_else(deadlock)?;
        let _restore = Restore(&self.depth, self.depth.replace(self.depth.get() + 1));
        context.limits().check_call_depth(self.depth.get())?;
        Ok(self.lend(context, script))
    }

    /// Lends `state` to the builtins that this thread calls while `script` runs, as
    /// [`Context::with_loan`] does. Other threads can use the cell meanwhile, each with its own
    /// loans. It fails if the context is held.
    pub fn with_loan<R>(&self, state: impl Lend, script: impl FnOnce() -> R) -> Result<R> {
        Loan::during(state, |loan| self.with(|context| loan.add_to(context)).map(|()| script()))
    }
}

#[cold]
fn in_use() -> Error {
    Error::new(ErrorKind::State, "the context is already in use")
}

#[cold]
fn deadlock() -> Error {
    Error::new(ErrorKind::State, "the context is in use by a thread that is waiting for this one")
}

impl Default for ContextCell {
    fn default() -> Self {
        Self::new(Context::new())
    }
}

impl Drop for ContextCell {
    fn drop(&mut self) {
        // SAFETY: this is the box from `new`, and every use of it borrowed `self`.
        drop(unsafe { Box::from_raw(self.own.as_ptr()) });
    }
}

impl fmt::Debug for ContextCell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ContextCell").finish_non_exhaustive()
    }
}
