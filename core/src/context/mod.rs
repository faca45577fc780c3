//! The state, limits and output that a [`Context`] holds for builtins.

mod limits;
mod loan;
mod output;
mod refusal;

pub use limits::Limits;
pub use loan::Lend;
pub use output::Output;
pub(crate) use refusal::{in_use, missing};

use crate::raw::{self, StateCell, StateRef};
use crate::sync::{DetachedMut, DetachedRef};
use crate::{MaybeSend, MaybeSync, ReadGuard, Result, WeakShared, WriteGuard};
use alloc::vec::Vec;
use core::any::{Any, TypeId};
use core::cell::Cell;
use core::{fmt, mem};

/// All that builtins keep between calls: one value of each type, for `#[state]` parameters.
///
/// Random streams, [`Output`], [`Limits`] and a host's services live here. A state type that
/// implements `Default` is made on first use; insert any other before the call. Give each VM its
/// own context. With the `send` feature it can move between threads, and its state must be `Send`.
///
/// ```
/// use primop::{Context, Registry, builtin};
///
/// struct Score(i64);
///
/// #[builtin]
/// fn award(#[state] score: &mut Score, points: u8) {
///     score.0 += i64::from(points);
/// }
///
/// let mut context = Context::new().with(Score(10));
/// Registry::collect()?.lookup("default", "award")?.call(&mut context, &[5.into()])?;
/// assert_eq!(context.get::<Score>().map(|score| score.0), Some(15));
/// # Ok::<(), primop::Error>(())
/// ```
pub struct Context {
    /// Loans come first, the newest before the others.
    states: Vec<StateCell>,
    /// A copy of the limits. It also serves a stand-in, and while a builtin is changing them.
    limits: Cell<[usize; 4]>,
    /// Whether that copy is known to be in force. It is cleared whenever the limits might change.
    is_settled: Cell<bool>,
    /// How many callbacks are running, one inside another.
    pub(crate) call_depth: usize,
    /// The address of the `ContextCell`'s contents that it was last part of or stands in for.
    pub(crate) cell_address: usize,
    /// Those contents, unless it only stands in.
    pub(crate) cell: Option<WeakShared<crate::embed::CellContents>>,
    /// Whether it only stands in for a VM's context, during a call that needs no state.
    is_stand_in: bool,
}

impl Default for Context {
    #[inline]
    fn default() -> Self {
        Self::new()
    }
}

impl Context {
    /// An empty context. Making one allocates nothing.
    #[inline]
    pub const fn new() -> Self {
        Self {
            states: Vec::new(),
            limits: Cell::new(Limits::new().to_parts()),
            is_settled: Cell::new(true),
            call_depth: 0,
            cell_address: 0,
            cell: None,
            is_stand_in: false,
        }
    }

    #[inline]
    pub(crate) fn stand_in(cell_address: usize, limits: Limits, call_depth: usize) -> Self {
        Self {
            states: Vec::new(),
            limits: Cell::new(limits.to_parts()),
            is_settled: Cell::new(true),
            call_depth,
            cell_address,
            cell: None,
            is_stand_in: true,
        }
    }

    /// Whether dropping it would free anything.
    #[inline]
    pub(crate) fn holds_memory(&self) -> bool {
        self.states.capacity() > 0 || self.cell.is_some()
    }

    #[inline]
    pub(crate) fn is_stand_in(&self) -> bool {
        self.is_stand_in
    }

    /// Like [`insert`](Self::insert), for chaining.
    #[must_use]
    pub fn with<T: Any + MaybeSend>(mut self, state: T) -> Self {
        self.insert(state);
        self
    }

    /// Stores the state of this type, in place of any earlier one.
    pub fn insert<T: Any + MaybeSend>(&mut self, state: T) {
        self.remove::<T>();
        self.states.push(StateCell::new(state));
    }

    /// The context's own state of this type, unless there is none or a running builtin is changing
    /// it. To reach a loan, use [`visit`](Self::visit).
    pub fn get<T: Any>(&self) -> Option<&T> {
        self.states.iter().find(|cell| cell.owns::<T>())?.get()
    }

    /// The context's own state of this type, unless there is none or a running builtin holds it.
    pub fn get_mut<T: Any>(&mut self) -> Option<&mut T> {
        self.may_change::<T>();
        self.states.iter_mut().find(|cell| cell.owns::<T>())?.get_mut()
    }

    /// Takes the state of this type out. If a running builtin holds it, this gives `None`, and the
    /// state is dropped when that builtin is done with it.
    pub fn remove<T: Any>(&mut self) -> Option<T> {
        self.may_change::<T>();
        let index = self.states.iter().position(StateCell::owns::<T>)?;
        self.states.remove(index).into_inner()
    }

    /// Lends `state` to the builtins that this thread calls while `run` runs. They take it with
    /// `#[state]`, in place of any other state of its type.
    ///
    /// ```
    /// use primop::{Context, Registry, builtin};
    ///
    /// struct World { monsters: u32 }
    ///
    /// #[builtin]
    /// fn spawn(#[state] world: &mut World) {
    ///     world.monsters += 1;
    /// }
    ///
    /// let registry = Registry::collect()?;
    /// let spawn = registry.lookup("default", "spawn")?;
    /// let (mut context, mut world) = (Context::new(), World { monsters: 0 });
    /// context.with_loan(&mut world, |context| spawn.call(context, &[]))?;
    /// assert_eq!(world.monsters, 1);
    /// assert!(spawn.call(&mut context, &[]).is_err());
    /// # Ok::<(), primop::Error>(())
    /// ```
    pub fn with_loan<R>(&mut self, state: impl Lend, run: impl FnOnce(&mut Self) -> R) -> R {
        let result = raw::with_loan(state, |loan| {
            self.add_loan(loan);
            run(self)
        });
        self.states.retain(|cell| !cell.has_ended());
        result
    }

    /// Runs `user` on the state that a builtin would get, which may be a loan. `None` means that
    /// there is none, or that a running builtin is changing it.
    pub fn visit<T: Any, R>(&self, user: impl FnOnce(&T) -> R) -> Option<R> {
        self.borrow().map(|state| user(&state))
    }

    /// Like [`visit`](Self::visit), to change the state. It also gives `None` if a running builtin
    /// is reading it, or if it was lent as a `&T`.
    pub fn visit_mut<T: Any, R>(&mut self, user: impl FnOnce(&mut T) -> R) -> Option<R> {
        self.borrow_mut().map(|mut state| user(&mut state))
    }

    /// The [`Limits`] that were inserted or lent, or the default ones.
    #[inline]
    pub fn limits(&self) -> Limits {
        if self.is_settled.get() {
            Limits::from_parts(self.limits.get())
        } else {
            self.find_limits()
        }
    }

    /// The limits, if they are the same for every thread until the context is next changed.
    #[inline]
    pub(crate) fn settled_limits(&self) -> Option<Limits> {
        let limits = self.limits();
        self.is_settled.get().then_some(limits)
    }

    #[cold]
    fn find_limits(&self) -> Limits {
        let found = self.visit(Limits::clone);
        let is_in_use = found.is_none() && self.contains::<Limits>();
        let limits = match found {
            None if is_in_use || self.is_stand_in => Limits::from_parts(self.limits.get()),
            found => found.unwrap_or_default(),
        };
        // A loan ends without the context's knowledge, and so does a builtin's borrow.
        if !is_in_use && !self.states.iter().any(StateCell::lends::<Limits>) {
            self.limits.set(limits.to_parts());
            self.is_settled.set(true);
        }
        limits
    }

    #[inline]
    fn may_change<T: Any>(&mut self) {
        if TypeId::of::<T>() == TypeId::of::<Limits>() {
            if !self.is_stand_in {
                self.limits.set(self.limits().to_parts());
            }
            self.is_settled.set(false);
        }
    }

    /// Lets the builtins that the lending thread calls use a loan. It hides any other state of its
    /// type until it ends.
    pub(crate) fn add_loan(&mut self, loan: StateCell) {
        self.is_settled.set(false);
        self.states.retain(|cell| !cell.has_ended());
        self.states.insert(0, loan);
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.states.is_empty()
    }

    /// Adds the loans of another context that this one lacks.
    pub(crate) fn add_loans_of(&mut self, other: &Self) {
        for loan in other.states.iter().rev().filter_map(StateCell::clone_loan) {
            if !loan.has_ended() && !self.states.iter().any(|own| own.is_same(&loan)) {
                self.add_loan(loan);
            }
        }
    }

    /// Runs a callback one level deeper, if the limits allow.
    #[inline]
    pub(crate) fn nest_call<R>(&mut self, call: impl FnOnce(&mut Self) -> Result<R>) -> Result<R> {
        self.call_at_depth(self.call_depth + 1, call)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn call_at_depth<R>(
        &mut self,
        depth: usize,
        call: impl FnOnce(&mut Self) -> Result<R>,
    ) -> Result<R> {
        self.limits().check_call_depth(depth)?;
        let outer = mem::replace(&mut self.call_depth, depth);
        call(RestoreDepth(self, outer).0)
    }

    /// The cell of the state that a builtin would get.
    #[inline]
    fn find<T: Any>(&self) -> Option<&StateCell> {
        self.states.iter().find(|cell| cell.serves::<T>())
    }

    #[inline]
    fn find_mut<T: Any>(&mut self) -> Option<&mut StateCell> {
        self.may_change::<T>();
        self.states.iter_mut().find(|cell| cell.serves::<T>())
    }

    pub(crate) fn contains<T: Any>(&self) -> bool {
        self.find::<T>().is_some()
    }

    pub(crate) fn is_read_only<T: Any>(&self) -> bool {
        self.find::<T>().is_some_and(StateCell::is_read_only)
    }

    /// Borrows a state for a builtin, unless it is missing or being changed.
    #[inline]
    pub(crate) fn borrow<T: Any>(&self) -> Option<StateRef<ReadGuard<'static, T>>> {
        self.find::<T>()?.read()
    }

    /// Borrows a state for a builtin to change, unless it is missing, read-only or in use.
    #[inline]
    pub(crate) fn borrow_mut<T: Any>(&mut self) -> Option<StateRef<WriteGuard<'static, T>>> {
        self.find_mut::<T>()?.write()
    }

    /// Borrows a state for a builtin that waits. A loan gives none.
    pub(crate) fn borrow_detached<T: Any + MaybeSync>(
        &self,
    ) -> Option<StateRef<DetachedRef<'static, T>>> {
        self.find::<T>()?.read_detached()
    }

    pub(crate) fn borrow_mut_detached<T: Any>(
        &mut self,
    ) -> Option<StateRef<DetachedMut<'static, T>>> {
        self.find_mut::<T>()?.write_detached()
    }
}

/// Ends a callback's level, also through a panic.
struct RestoreDepth<'a>(&'a mut Context, usize);

impl Drop for RestoreDepth<'_> {
    #[inline]
    fn drop(&mut self) {
        self.0.call_depth = self.1;
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context").field("states", &self.states.len()).finish()
    }
}
