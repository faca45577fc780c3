mod cell;
mod limits;
mod output;

pub use limits::Limits;
pub use output::Output;

use crate::Result;
use cell::StateCell;
use std::any::Any;
use std::cell::{Ref, RefMut};
use std::fmt;

/// All that builtins keep between calls: one value of each type, for `#[state]` parameters.
///
/// Random streams, [`Output`], [`Limits`] and a host's services live here. A state type that
/// implements `Default` is made on first use; insert any other before the call. A context belongs
/// to one thread, so give each VM its own.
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
    states: Vec<StateCell>,
    /// How many callbacks are running, one inside another.
    call_depth: usize,
}

impl Context {
    /// An empty context. Making one allocates nothing.
    pub const fn new() -> Self {
        Self { states: Vec::new(), call_depth: 0 }
    }

    /// Like [`insert`](Self::insert), for chaining.
    #[must_use]
    pub fn with<T: Any>(mut self, state: T) -> Self {
        self.insert(state);
        self
    }

    /// Stores the state of this type, in place of any earlier one.
    pub fn insert<T: Any>(&mut self, state: T) {
        self.remove::<T>();
        self.states.push(StateCell::new(state));
    }

    /// The state of this type, unless there is none or a running builtin is changing it.
    pub fn get<T: Any>(&self) -> Option<&T> {
        self.states.iter().find(|cell| cell.holds::<T>())?.get()
    }

    /// The state of this type, unless there is none or a running builtin holds it.
    pub fn get_mut<T: Any>(&mut self) -> Option<&mut T> {
        self.states.iter_mut().find(|cell| cell.holds::<T>())?.get_mut()
    }

    /// Takes the state of this type out. If a running builtin holds it, it is leaked instead.
    pub fn remove<T: Any>(&mut self) -> Option<T> {
        let index = self.states.iter().position(StateCell::holds::<T>)?;
        self.states.remove(index).into_inner()
    }

    /// The [`Limits`] that were inserted, or the default ones.
    pub fn limits(&self) -> Limits {
        self.get().cloned().unwrap_or_default()
    }

    /// Runs a callback one level deeper, if the limits allow.
    #[inline]
    pub(crate) fn nest_call<R>(&mut self, call: impl FnOnce(&mut Self) -> Result<R>) -> Result<R> {
        self.limits().check_call_depth(self.call_depth + 1)?;
        self.call_depth += 1;
        call(Nested(self).0)
    }

    pub(crate) fn contains<T: Any>(&self) -> bool {
        self.states.iter().any(StateCell::holds::<T>)
    }

    /// Borrows a state for a builtin, unless it is missing or being changed.
    #[inline]
    pub(crate) fn lend<T: Any>(&mut self) -> Option<Ref<'static, T>> {
        self.states.iter_mut().find(|cell| cell.holds::<T>())?.lend()
    }

    /// Borrows a state for a builtin to change, unless it is missing or in use.
    #[inline]
    pub(crate) fn lend_mut<T: Any>(&mut self) -> Option<RefMut<'static, T>> {
        self.states.iter_mut().find(|cell| cell.holds::<T>())?.lend_mut()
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
