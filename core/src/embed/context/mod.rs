//! A context that a VM's functions share, also while they run one inside another.

mod depth;
mod limits;

use crate::raw::{self, Held, LoanCell};
use crate::{Context, Error, ErrorKind, Lend, Limits, Result};
use core::cell::RefCell;
use core::ops::Deref;
use core::{fmt, ptr};
use depth::OuterDepth;
use limits::LimitsCopy;

/// Like a `RefCell<Context>`, but whoever holds the context can [`lend`](Self::lend) it back while
/// a script runs, so that the script can call builtins in turn.
///
/// With the `send` feature it is `Send` and `Sync`. A thread then keeps the cell to itself for as
/// long as any of these methods runs, callbacks included, and other threads wait. Of two that would
/// wait for each other forever, one gets an error. Calls that [need no state](Self::enter) do not
/// wait.
///
/// Uses of one cell must end in the reverse of the order in which they began. If a VM switches
/// stacks and breaks that order, the process aborts, since a context would be used after its loan.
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
    #[cfg(feature = "send")]
    inner: crate::Locked<Inner>,
    #[cfg(not(feature = "send"))]
    inner: Inner,
    limits: LimitsCopy,
    depth: OuterDepth,
}

struct Inner {
    context: LoanCell<Context>,
    /// While limits are lent: those of the thread that has the cell, for when the context is held.
    lent_limits: RefCell<Limits>,
}

/// The context, while a user has it.
struct Entered<'a> {
    context: Held<'a, Context>,
    cell: &'a ContextCell,
    inner: &'a Inner,
    may_change_limits: bool,
}

impl Drop for Entered<'_> {
    #[inline]
    fn drop(&mut self) {
        if self.may_change_limits && self.context.is_outermost() {
            self.cell.copy_limits(self.inner, &self.context);
        }
    }
}

impl ContextCell {
    /// A cell that holds this context.
    pub fn new(context: Context) -> Self {
        let inner = Inner { context: LoanCell::new(context), lent_limits: RefCell::default() };
        #[cfg(feature = "send")]
        let inner = crate::Locked::new(inner);
        let cell = Self { inner, limits: LimitsCopy::new(), depth: OuterDepth::default() };
        cell.refresh_limits();
        cell
    }

    /// Runs `user` on the context. It fails if that is held and has not been lent back.
    #[inline]
    pub fn with<R>(&self, user: impl FnOnce(&mut Context) -> R) -> Result<R> {
        self.enter(true, user)
    }

    /// Runs a call. If it `needs_state`, this is [`with`](Self::with).
    ///
    /// If not, it neither waits for other threads nor minds that the context is held. In those cases
    /// `user` gets a stand-in, which has no state, but has this thread's limits and depth of
    /// callbacks. [`lend`](Self::lend) and [`call_back`](Self::call_back) take a stand-in too, and
    /// the builtins that their script calls then get the real context.
    ///
    /// ```
    /// use primop::embed::ContextCell;
    /// use primop::{Context, Limits};
    ///
    /// let cell = ContextCell::new(Context::new().with(Limits::new().with_max_items(3)));
    /// let most = cell.with(|_held| cell.enter(false, |context| context.limits().max_items()))??;
    /// assert_eq!(most, 3);
    /// # Ok::<(), primop::Error>(())
    /// ```
    #[inline]
    pub fn enter<R>(&self, needs_state: bool, user: impl FnOnce(&mut Context) -> R) -> Result<R> {
        self.enter_or(needs_state, |context| Ok(user(context)), Err)
    }

    /// `user` is called in one place only, since it holds a whole call and is inlined.
    #[inline(always)]
    pub(super) fn enter_or<R>(
        &self,
        needs_state: bool,
        user: impl FnOnce(&mut Context) -> R,
        refused: impl FnOnce(Error) -> R,
    ) -> R {
        let inner = if needs_state || self.is_held_here() { self.lock() } else { None };
        let mut entered = inner.as_deref().and_then(|inner| self.take(inner, needs_state));
        let mut stand_in;
        let context = match &mut entered {
            Some(entered) => &mut *entered.context,
            None if needs_state => {
                return refused(if inner.is_some() { in_use() } else { deadlock() });
            }
            None => {
                stand_in = self.stand_in();
                &mut stand_in
            }
        };
        user(context)
    }

    #[cfg_attr(not(feature = "send"), cold, inline(never))]
    #[cfg_attr(feature = "send", inline)]
    fn stand_in(&self) -> Context {
        Context::stand_in(self.address(), self.limits(), self.depth.get())
    }

    #[inline]
    fn take<'a>(&'a self, inner: &'a Inner, may_change_limits: bool) -> Option<Entered<'a>> {
        let mut context = inner.context.take()?;
        if context.is_outermost() {
            context.cell_address = self.address();
            // Another thread may have had the context last.
            if cfg!(feature = "send") {
                context.call_depth = self.depth.get();
                if self.limits.is_unsettled() {
                    self.copy_limits(inner, &context);
                }
            }
        }
        Some(Entered { context, cell: self, inner, may_change_limits })
    }

    #[inline]
    fn copy_limits(&self, inner: &Inner, context: &Context) {
        self.limits.update(context);
        if self.limits.is_unsettled() {
            inner.lent_limits.replace(context.limits());
        }
    }

    fn refresh_limits(&self) {
        _ = self.with(|_| ());
    }

    /// The limits that hold for this thread, also while the context is held.
    #[inline]
    pub fn limits(&self) -> Limits {
        if self.is_held_here() || self.limits.is_unsettled() {
            return self.limits_of_context();
        }
        self.limits.own()
    }

    #[inline(never)]
    fn limits_of_context(&self) -> Limits {
        let Some(inner) = self.lock() else { return self.limits.own() };
        match self.take(&inner, false) {
            Some(entered) => entered.context.limits(),
            None if self.limits.is_unsettled() => inner.lent_limits.borrow().clone(),
            None => self.limits.own(),
        }
    }

    /// Makes `context` the one that [`with`](Self::with) gives while `script` runs.
    ///
    /// That of another cell is not lent, so that one VM's scripts never get another's state.
    #[inline]
    pub fn lend<R>(&self, context: &mut Context, script: impl FnOnce() -> R) -> R {
        // Without the lock, the builtins that the script calls are refused as this was.
        match self.may_lend(context).then(|| self.lock()).flatten() {
            Some(inner) => inner.context.lend(context, script),
            None => self.run_without(context, script),
        }
    }

    /// Runs a script whose builtins will get the cell's own context.
    #[cfg_attr(not(feature = "send"), cold)]
    fn run_without<R>(&self, context: &Context, script: impl FnOnce() -> R) -> R {
        if self.is_of_another(context) {
            return script();
        }
        if context.is_stand_in() && !context.is_empty() {
            _ = self.with(|own| own.add_loans_of(context));
        }
        self.depth.during(context.call_depth, script)
    }

    /// Like [`lend`](Self::lend), for a call of a script function. It fails beyond the context's
    /// [`max_call_depth`](crate::Limits::max_call_depth). It counts the call unless the builtin's
    /// side has done so, and the count goes on even if each level brings a new context.
    #[inline]
    pub fn call_back<R>(&self, context: &mut Context, script: impl FnOnce() -> R) -> Result<R> {
        let mut stand_in = self.is_of_another(context).then(|| self.stand_in());
        let context = stand_in.as_mut().unwrap_or(context);
        let _lock =
            (!context.is_stand_in()).then(|| self.lock().ok_or_else(deadlock)).transpose()?;
        let depth = context.call_depth.max(self.depth.get() + 1);
        context.call_at_depth(depth, |context| {
            Ok(self.depth.during(depth, || self.lend(context, script)))
        })
    }

    /// Lends `state` to the builtins that this thread calls while `script` runs, as
    /// [`Context::with_loan`] does. Other threads can use the cell meanwhile, each with its own
    /// loans. It fails if the context is held.
    pub fn with_loan<R>(&self, state: impl Lend, script: impl FnOnce() -> R) -> Result<R> {
        let result = raw::with_loan(state, |loan| {
            self.with(|context| context.add_loan(loan)).map(|()| script())
        });
        if self.limits.is_unsettled() {
            self.refresh_limits();
        }
        result
    }

    #[inline]
    fn may_lend(&self, context: &Context) -> bool {
        !context.is_stand_in() && !self.is_of_another(context)
    }

    /// A context that was moved out of a cell still names it, but no longer lies inside it.
    #[inline]
    fn is_of_another(&self, context: &Context) -> bool {
        let offset = ptr::from_ref(context).addr().wrapping_sub(context.cell_address);
        context.cell_address != self.address()
            && (context.is_stand_in() || offset < size_of::<Self>())
    }

    #[inline]
    fn address(&self) -> usize {
        ptr::from_ref(self).addr()
    }

    /// `None` means that waiting would never end, or was called off.
    #[inline]
    fn lock(&self) -> Option<impl Deref<Target = Inner>> {
        #[cfg(feature = "send")]
        return self.inner.read(core::time::Duration::MAX);
        #[cfg(not(feature = "send"))]
        return Some(&self.inner);
    }

    #[inline]
    fn is_held_here(&self) -> bool {
        #[cfg(feature = "send")]
        return self.inner.is_held_here();
        #[cfg(not(feature = "send"))]
        return true;
    }
}

#[cold]
fn in_use() -> Error {
    Error::new(ErrorKind::State, "the context is already in use")
}

#[cold]
fn deadlock() -> Error {
    Error::new(
        ErrorKind::State,
        "the context is in use by a thread that is waiting for this one, or is gone",
    )
}

impl Default for ContextCell {
    fn default() -> Self {
        Self::new(Context::new())
    }
}

impl fmt::Debug for ContextCell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ContextCell").finish_non_exhaustive()
    }
}
