//! Where a context keeps one state: a value of its own, or a loan.
//!
//! A builtin may hold `&mut State` and call a script back, which hands the host `&mut Context`.
//! The host could then drop the state, or send the context to another thread. So a borrow keeps its
//! state alive, and holds a lock that is apart from the context.
//!
//! Invariant: while a cell serves a `T`, `value` points to a live `T`. Every reference to that value
//! either holds `lock`, or borrows the one cell of an owned value.

use super::OwnedRef;
use super::loan::LoanEnd;
use crate::sync::{self, DetachedMut, DetachedRef};
use crate::{Locked, MaybeSend, MaybeSync, ReadGuard, Shared, WriteGuard};
use alloc::boxed::Box;
use core::any::{Any, TypeId};
use core::cell::Cell;
use core::marker::PhantomData;
use core::ptr::NonNull;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use core::time::Duration;

/// Only a builtin whose context was sent away under it can hold a state on another thread. It may
/// be waiting for this one, so a borrow does not wait long.
const PATIENCE: Duration = Duration::from_millis(20);

/// The `thread` of a loan that has ended. No thread has this number.
const ENDED: usize = 0;

#[cfg(feature = "send")]
use crate::sync::this_thread;

/// A context cannot leave its thread.
#[cfg(not(feature = "send"))]
const fn this_thread() -> usize {
    1
}

pub(crate) type StateRef<G> = OwnedRef<G, State>;

pub(crate) struct StateCell {
    type_id: TypeId,
    state: Shared<State>,
    /// `get` hands out references that hold no lock.
    _not_sync: PhantomData<Cell<()>>,
}

pub struct State {
    lock: Locked<()>,
    value: NonNull<dyn Any>,
    /// Whether `value` is a `Box` that this must free. If not, it is a loan.
    is_owned: bool,
    is_mutable: bool,
    /// The thread that a loan is open on. Only that thread changes it.
    thread: AtomicUsize,
}

// SAFETY: an owned value is `Send`, so any thread may drop it. A lent one is never dropped here.
#[cfg(feature = "send")]
unsafe impl Send for State {}
// SAFETY: the lock keeps an owned value to one thread at a time, and a loan serves only the thread
// that made it.
#[cfg(feature = "send")]
unsafe impl Sync for State {}

impl StateCell {
    pub(crate) fn new<T: Any + MaybeSend>(value: T) -> Self {
        Self::of(NonNull::from(Box::leak(Box::new(value))), None)
    }

    /// `loan` tells of a lent value whether it may be changed.
    fn of<T: Any>(value: NonNull<T>, loan: Option<bool>) -> Self {
        let state = State {
            lock: Locked::new(()),
            value,
            is_owned: loan.is_none(),
            is_mutable: loan.unwrap_or(true),
            thread: this_thread().into(),
        };
        Self { type_id: TypeId::of::<T>(), state: Shared::new(state), _not_sync: PhantomData }
    }

    /// Whether it has a `T` for this thread.
    #[inline]
    pub(crate) fn serves<T: Any>(&self) -> bool {
        self.type_id == TypeId::of::<T>()
            && (self.state.is_owned || self.state.thread.load(Relaxed) == this_thread())
    }

    #[inline]
    pub(crate) fn owns<T: Any>(&self) -> bool {
        self.type_id == TypeId::of::<T>() && self.state.is_owned
    }

    /// Whether it is a loan of a `T` that is open on any thread.
    pub(crate) fn lends<T: Any>(&self) -> bool {
        self.type_id == TypeId::of::<T>() && !self.state.is_owned && !self.has_ended()
    }

    pub(crate) fn has_ended(&self) -> bool {
        self.state.thread.load(Relaxed) == ENDED
    }

    pub(crate) fn is_read_only(&self) -> bool {
        !self.state.is_mutable
    }

    /// Another cell for the same loan, if this is one.
    pub(crate) fn clone_loan(&self) -> Option<Self> {
        (!self.state.is_owned).then(|| Self { state: self.state.clone(), ..*self })
    }

    pub(crate) fn is_same(&self, other: &Self) -> bool {
        Shared::ptr_eq(&self.state, &other.state)
    }

    #[inline]
    pub(crate) fn read<T: Any>(&self) -> Option<StateRef<ReadGuard<'static, T>>> {
        StateRef::<ReadGuard<'static, T>>::new(&self.state, |state| {
            self.read_guard::<T>(state).ok_or(())
        })
        .ok()
    }

    #[inline]
    pub(crate) fn write<T: Any>(&mut self) -> Option<StateRef<WriteGuard<'static, T>>> {
        StateRef::<WriteGuard<'static, T>>::new(&self.state, |state| {
            self.write_guard::<T>(state).ok_or(())
        })
        .ok()
    }

    /// A borrow for a builtin that waits. A loan gives none, since it cannot wait for that to end.
    pub(crate) fn read_detached<T: Any + MaybeSync>(
        &self,
    ) -> Option<StateRef<DetachedRef<'static, T>>> {
        self.owns::<T>().then_some(())?;
        StateRef::<DetachedRef<'static, T>>::new(&self.state, |state| {
            self.read_guard::<T>(state).map(sync::detach).ok_or(())
        })
        .ok()
    }

    pub(crate) fn write_detached<T: Any>(&mut self) -> Option<StateRef<DetachedMut<'static, T>>> {
        self.owns::<T>().then_some(())?;
        StateRef::<DetachedMut<'static, T>>::new(&self.state, |state| {
            self.write_guard::<T>(state).map(sync::detach_mut).ok_or(())
        })
        .ok()
    }

    /// `state` is this cell's, with the lifetime that the guard is to have.
    #[inline]
    fn read_guard<'a, T: Any>(&self, state: &'a State) -> Option<ReadGuard<'a, T>> {
        let guard = self.serves::<T>().then(|| sync::read_within(&state.lock, PATIENCE))??;
        // SAFETY: the cell serves a `T`. An owned one lives as long as `state`, and a loan cannot
        // end while the lock is held. The lock keeps writers out.
        Some(ReadGuard::map(guard, |()| unsafe { state.value.cast().as_ref() }))
    }

    #[inline]
    fn write_guard<'a, T: Any>(&self, state: &'a State) -> Option<WriteGuard<'a, T>> {
        let may_change = self.serves::<T>() && state.is_mutable;
        let guard = may_change.then(|| sync::write_within(&state.lock, PATIENCE))??;
        // SAFETY: as in `read_guard`, and the pointer came from a `Box` or a `&mut`. Both callers
        // take `&mut self`, so no reference from `get` is left.
        Some(WriteGuard::map(guard, |()| unsafe { state.value.cast().as_mut() }))
    }

    /// A loan gives none, since nothing would keep this reference from outliving it.
    pub(crate) fn get<T: Any>(&self) -> Option<&T> {
        let is_readable = self.owns::<T>() && self.read_guard::<T>(&self.state).is_some();
        // SAFETY: nobody is changing the `T`, and no other thread is using it unless it is `Sync`.
        // Either would have to start from this cell, which the reference keeps borrowed.
        is_readable.then(|| unsafe { self.state.value.cast().as_ref() })
    }

    pub(crate) fn get_mut<T: Any>(&mut self) -> Option<&mut T> {
        self.owns::<T>().then_some(())?;
        let state = Shared::get_mut(&mut self.state)?;
        // SAFETY: it owns a `T`, and every borrow of that would hold a clone of the `Shared`.
        Some(unsafe { state.value.cast().as_mut() })
    }

    /// The value, unless it is borrowed. Then the last borrow drops it.
    pub(crate) fn into_inner<T: Any>(self) -> Option<T> {
        self.owns::<T>().then_some(())?;
        let mut state = Shared::into_inner(self.state)?;
        state.is_owned = false;
        // SAFETY: this is the `Box<T>` from `new`. No borrow is left, and `drop` now leaves it.
        Some(*unsafe { Box::from_raw(state.value.cast::<T>().as_ptr()) })
    }
}

impl Drop for State {
    fn drop(&mut self) {
        if self.is_owned {
            // SAFETY: this is the box from `new`, and every borrow of it kept `self` alive.
            drop(unsafe { Box::from_raw(self.value.as_ptr()) });
        }
    }
}

/// A `&T` or a `&mut T`. No other crate can name this trait, so there are no more.
pub trait Reference {
    type Target: Any;
    const IS_MUTABLE: bool;

    fn into_pointer(self) -> NonNull<Self::Target>;
}

impl<T: Any> Reference for &T {
    type Target = T;
    const IS_MUTABLE: bool = false;

    fn into_pointer(self) -> NonNull<T> {
        self.into()
    }
}

impl<T: Any> Reference for &mut T {
    type Target = T;
    const IS_MUTABLE: bool = true;

    fn into_pointer(self) -> NonNull<T> {
        self.into()
    }
}

/// Lends a reference while `run` runs. Whoever has a context can move it anywhere, so the loan does
/// not rely on getting the cell back: it ends in the `State` that they share.
pub(crate) fn with_loan<S: Reference, R>(reference: S, run: impl FnOnce(StateCell) -> R) -> R {
    let cell = StateCell::of(reference.into_pointer(), Some(S::IS_MUTABLE));
    let state = cell.state.clone();
    let _end = LoanEnd(move || {
        state.thread.store(ENDED, Relaxed);
        sync::write_within(&state.lock, PATIENCE).is_some()
    });
    run(cell)
}
