//! A context that a VM's functions share, also while they run one inside another.

mod depth;
mod limits;

use crate::raw::{self, Held, LoanCell};
use crate::{Context, Error, ErrorKind, Lend, Limits, Result, Shared};
use core::cell::RefCell;
use core::mem::{self, ManuallyDrop};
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
    /// Shared, so that the context can find its way back here from another VM.
    contents: Shared<CellContents>,
    limits: LimitsCopy,
    depth: OuterDepth,
}

#[cfg(feature = "send")]
pub(crate) struct CellContents(crate::Locked<Inner>);
#[cfg(not(feature = "send"))]
pub(crate) struct CellContents(Inner);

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
    may_change: bool,
}

impl Drop for Entered<'_> {
    #[inline]
    fn drop(&mut self) {
        if self.may_change && self.context.is_outermost() {
            self.cell.look_for_changes(self.inner, &mut self.context);
        }
    }
}

/// It usually holds nothing, and is then not worth a call of the context's destructor.
struct StandIn(ManuallyDrop<Context>);

impl Drop for StandIn {
    #[inline]
    fn drop(&mut self) {
        if self.0.holds_memory() {
            drop(mem::take(&mut *self.0));
        }
    }
}

impl ContextCell {
    /// A cell that holds this context.
    pub fn new(context: Context) -> Self {
        let inner = Inner { context: LoanCell::new(context), lent_limits: RefCell::default() };
        #[cfg(feature = "send")]
        let inner = crate::Locked::new(inner);
        let contents = Shared::new(CellContents(inner));
        let cell = Self { contents, limits: LimitsCopy::new(), depth: OuterDepth::default() };
        cell.refresh();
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
                &mut *stand_in.0
            }
        };
        user(context)
    }

    /// With `send` this is the usual way, and is built in place. Without it, it is a rare one.
    #[cfg_attr(feature = "send", inline(always))]
    #[cfg_attr(not(feature = "send"), cold)]
    fn stand_in(&self) -> StandIn {
        StandIn(ManuallyDrop::new(Context::stand_in(
            self.address(),
            self.limits(),
            self.depth.get(),
        )))
    }

    #[inline]
    fn take<'a>(&'a self, inner: &'a Inner, may_change: bool) -> Option<Entered<'a>> {
        let mut context = inner.context.take()?;
        // Another thread may have had the context last.
        if cfg!(feature = "send") && context.is_outermost() {
            context.call_depth = self.depth.get();
            if self.limits.is_unsettled() {
                self.note_changes(inner, &mut context);
            }
        }
        Some(Entered { context, cell: self, inner, may_change })
    }

    /// A user may have changed the limits, or put another context in place. This is out of line so
    /// that the rest of a call's exit is small enough to be inlined.
    #[inline(never)]
    fn look_for_changes(&self, inner: &Inner, context: &mut Context) {
        if context.cell_address != self.address() || !self.limits.is_copy_of(context) {
            self.note_changes(inner, context);
        }
    }

    #[cold]
    fn note_changes(&self, inner: &Inner, context: &mut Context) {
        context.cell_address = self.address();
        context.cell = Some(Shared::downgrade(&self.contents));
        self.limits.update(context);
        inner.lent_limits.replace(context.limits());
    }

    fn refresh(&self) {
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
    /// That of another cell goes back to that cell instead, so that one VM's scripts never get
    /// another's state.
    #[inline(always)]
    pub fn lend<R>(&self, context: &mut Context, script: impl FnOnce() -> R) -> R {
        if context.cell_address == self.address() && !context.is_stand_in() {
            return self.contents.lend(context, script);
        }
        self.lend_other(context, script)
    }

    #[inline(never)]
    fn lend_other<R>(&self, context: &mut Context, script: impl FnOnce() -> R) -> R {
        if self.is_of_another(context) {
            return lend_to_its_own_cell(context, script);
        }
        if context.is_stand_in() {
            self.share_loans(context);
            return self.depth.during(context.call_depth, script);
        }
        self.contents.lend(context, script)
    }

    /// Gives the real context what was lent to a stand-in.
    #[inline]
    fn share_loans(&self, stand_in: &Context) {
        if !stand_in.is_empty() {
            _ = self.with(|own| own.add_loans_of(stand_in));
        }
    }

    /// Like [`lend`](Self::lend), for a call of a script function. It fails beyond the context's
    /// [`max_call_depth`](crate::Limits::max_call_depth). It counts the call unless the builtin's
    /// side has done so, and the count goes on even if each level brings a new context.
    #[inline]
    pub fn call_back<R>(&self, context: &mut Context, script: impl FnOnce() -> R) -> Result<R> {
        if self.is_of_another(context) {
            let depth = self.depth.get() + 1;
            self.limits().check_call_depth(depth)?;
            return Ok(self.depth.during(depth, || lend_to_its_own_cell(context, script)));
        }
        let depth = context.call_depth.max(self.depth.get() + 1);
        if context.is_stand_in() {
            context.limits().check_call_depth(depth)?;
            self.share_loans(context);
            return Ok(self.depth.during(depth, script));
        }
        let inner = self.lock().ok_or_else(deadlock)?;
        context.call_at_depth(depth, |context| {
            Ok(self.depth.during(depth, || inner.context.lend(context, script)))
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
            self.refresh();
        }
        result
    }

    /// A context that was moved out of a cell still names it, but no longer lies inside it.
    #[inline]
    fn is_of_another(&self, context: &Context) -> bool {
        let offset = ptr::from_ref(context).addr().wrapping_sub(context.cell_address);
        context.cell_address != self.address()
            && (context.is_stand_in() || offset < size_of::<CellContents>())
    }

    #[inline]
    fn address(&self) -> usize {
        Shared::as_ptr(&self.contents).addr()
    }

    #[inline]
    fn lock(&self) -> Option<impl Deref<Target = Inner>> {
        self.contents.lock()
    }

    #[inline]
    fn is_held_here(&self) -> bool {
        #[cfg(feature = "send")]
        return self.contents.0.is_held_here();
        #[cfg(not(feature = "send"))]
        return true;
    }
}

impl CellContents {
    /// `None` means that waiting would never end, or was called off.
    #[inline]
    fn lock(&self) -> Option<impl Deref<Target = Inner>> {
        #[cfg(feature = "send")]
        return self.0.read(core::time::Duration::MAX);
        #[cfg(not(feature = "send"))]
        return Some(&self.0);
    }

    #[inline(always)]
    fn lend<R>(&self, context: &mut Context, script: impl FnOnce() -> R) -> R {
        match self.lock() {
            Some(inner) => inner.context.lend(context, script),
            // The builtins that the script calls are refused as this was.
            None => script(),
        }
    }
}

/// The script of one VM may call back into the VM whose builtin has called it.
#[cold]
fn lend_to_its_own_cell<R>(context: &mut Context, script: impl FnOnce() -> R) -> R {
    match context.cell.as_ref().and_then(|cell| cell.upgrade()) {
        Some(cell) => cell.lend(context, script),
        None => script(),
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
