mod cell;
mod limits;
mod loan;
mod output;
mod refusal;

pub use limits::Limits;
pub use loan::Lend;
pub(crate) use loan::Loan;
pub use output::Output;
pub(crate) use refusal::{in_use, missing};

use crate::lasting::{Lasting, LastingMut};
use crate::{MaybeSend, MaybeSync, ReadGuard, Result, WriteGuard};
use alloc::vec::Vec;
use cell::StateCell;
use core::any::{Any, TypeId};
use core::cell::OnceCell;
use core::fmt;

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
#[derive(Default)]
pub struct Context {
    /// Loans come first, the newest before the others.
    states: Vec<StateCell>,
    /// A copy of the limits in force. It is emptied whenever they might change.
    limits: OnceCell<Limits>,
    /// How many callbacks are running, one inside another.
    call_depth: usize,
}

impl Context {
    /// An empty context. Making one allocates nothing.
    pub const fn new() -> Self {
        Self { states: Vec::new(), limits: OnceCell::new(), call_depth: 0 }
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

    /// Takes the state of this type out. If a running builtin holds it, it is leaked instead.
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
        let result = Loan::during(state, |loan| {
            loan.add_to(self);
            run(self)
        });
        self.states.retain(|cell| !cell.has_ended());
        result
    }

    /// Runs `user` on the state that a builtin would get, which may be a loan. `None` means that
    /// there is none, or that a running builtin is changing it.
    pub fn visit<T: Any, R>(&self, user: impl FnOnce(&T) -> R) -> Option<R> {
        self.states.iter().find(|cell| cell.serves::<T>())?.visit(user)
    }

    /// Like [`visit`](Self::visit), to change the state. It also gives `None` if a running builtin
    /// is reading it, or if it was lent as a `&T`.
    pub fn visit_mut<T: Any, R>(&mut self, user: impl FnOnce(&mut T) -> R) -> Option<R> {
        self.lend_mut().map(|mut state| user(&mut state))
    }

    /// The [`Limits`] that were inserted or lent, or the default ones.
    #[inline]
    pub fn limits(&self) -> Limits {
        self.limits.get().map_or_else(|| self.find_limits(), Limits::clone)
    }

    #[cold]
    fn find_limits(&self) -> Limits {
        let found = self.visit(Limits::clone);
        let is_lent = self.states.iter().any(|it| it.is_loan_of::<Limits>() && !it.has_ended());
        let is_settled = !is_lent && (found.is_some() || !self.contains::<Limits>());
        let limits = found.unwrap_or_default();
        if is_settled { self.limits.get_or_init(|| limits).clone() } else { limits }
    }

    #[inline]
    fn may_change<T: Any>(&mut self) {
        if TypeId::of::<T>() == TypeId::of::<Limits>() {
            self.limits.take();
        }
    }

    fn add_loan(&mut self, loan: StateCell) {
        self.may_change::<Limits>();
        self.states.retain(|cell| !cell.has_ended());
        self.states.insert(0, loan);
    }

    /// Runs a callback one level deeper, if the limits allow.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn nest_call<R>(&mut self, call: impl FnOnce(&mut Self) -> Result<R>) -> Result<R> {
        self.limits().check_call_depth(self.call_depth + 1)?;
        self.call_depth += 1;
        call(Nested(self).0)
    }

    pub(crate) fn contains<T: Any>(&self) -> bool {
        self.states.iter().any(StateCell::serves::<T>)
    }

    pub(crate) fn is_read_only<T: Any>(&self) -> bool {
        self.states.iter().find(|cell| cell.serves::<T>()).is_some_and(StateCell::is_read_only)
    }

    /// Borrows a state for a builtin, unless it is missing or being changed. The guard must not
    /// outlive the call.
    #[inline]
    pub(crate) fn lend<T: Any>(&mut self) -> Option<ReadGuard<'static, T>> {
        StateCell::lend(&mut self.states)
    }

    /// Borrows a state for a builtin to change, unless it is missing, read-only or in use.
    #[inline]
    pub(crate) fn lend_mut<T: Any>(&mut self) -> Option<WriteGuard<'static, T>> {
        self.may_change::<T>();
        StateCell::lend_mut(&mut self.states)
    }

    /// Like `lend`, for a builtin that waits. A loan gives none.
    #[allow(dead_code)]
    pub(crate) fn lasting<T: Any + MaybeSync>(&mut self) -> Option<Lasting<T>> {
        StateCell::lasting(&mut self.states)
    }

    /// Like `lend_mut`, for a builtin that waits. A loan gives none.
    #[allow(dead_code)]
    pub(crate) fn lasting_mut<T: Any>(&mut self) -> Option<LastingMut<T>> {
        self.may_change::<T>();
        StateCell::lasting_mut(&mut self.states)
    }

    /// Whether the state that a builtin would get is a loan.
    #[allow(dead_code)]
    pub(crate) fn is_lent<T: Any>(&self) -> bool {
        self.states.iter().find(|cell| cell.serves::<T>()).is_some_and(StateCell::is_loan_of::<T>)
    }
}

/// Counts a running callback, also through a panic.
struct Nested<'a>(&'a mut Context);

impl Drop for Nested<'_> {
    fn drop(&mut self) {
        self.0.call_depth = self.0.call_depth.saturating_sub(1);
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context").field("states", &self.states.len()).finish()
    }
}
