//! Where a context keeps one state: a value of its own, or a loan.
//!
//! A builtin may hold `&mut State` and call a script back, which hands the host `&mut Context`.
//! The host could then drop the state, or send the context to another thread. A reference count
//! would cost every call, so a cell that is dropped while borrowed leaks instead.
//!
//! Invariant: `value` points to a live value of the type `type_id` while the cell is open, and every
//! reference to that value either holds `header.flag` or borrows the cell.
#![allow(unsafe_code)]

use super::loan::Terms;
use crate::lasting::{Keeper, Lasting, LastingMut, Owner};
use crate::sync::Flag;
use crate::{MaybeSend, MaybeSync, ReadGuard, Shared, WriteGuard};
use alloc::boxed::Box;
use core::any::{Any, TypeId};
use core::mem;
use core::ptr::NonNull;

pub(super) struct StateCell {
    type_id: TypeId,
    /// Raw, so that moving the cell does not invalidate running builtins' borrows.
    value: NonNull<dyn Any>,
    header: Shared<Header>,
    /// A loan has none.
    home: Option<Shared<Home>>,
}

/// Frees a state, once its cell and any lasting borrows are gone.
struct Home {
    /// A `Box`, until the state is taken out.
    value: Option<NonNull<dyn Any>>,
    header: Shared<Header>,
}

impl Keeper for Home {}

pub(super) struct Header {
    pub(super) flag: Flag,
    pub(super) terms: Terms,
}

// SAFETY: a value of the cell's own is `Send`, and the flag keeps it to one thread at a time. A
// loan is open only on the thread that made it.
#[cfg(feature = "send")]
unsafe impl Send for StateCell {}
// SAFETY: the value is `Send`, and a home does nothing with it but drop it.
#[cfg(feature = "send")]
unsafe impl Send for Home {}
// SAFETY: as above.
#[cfg(feature = "send")]
unsafe impl Sync for Home {}

impl StateCell {
    pub(super) fn new<T: Any + MaybeSend>(state: T) -> Self {
        let value: NonNull<dyn Any> = NonNull::from(Box::leak(Box::new(state)));
        let header = Shared::new(Header { flag: Flag::default(), terms: Terms::owned() });
        let home = Some(Shared::new(Home { value: Some(value), header: header.clone() }));
        Self { type_id: TypeId::of::<T>(), value, header, home }
    }

    /// # Safety
    ///
    /// Until the header's terms are closed, `value` must be valid for what they allow and be of
    /// the type `type_id`. The header must outlive every borrow of its flag.
    pub(super) unsafe fn lent(
        type_id: TypeId,
        value: NonNull<dyn Any>,
        header: Shared<Header>,
    ) -> Self {
        Self { type_id, value, header, home: None }
    }

    /// Whether it has a `T` for this thread.
    #[inline]
    pub(super) fn serves<T: Any>(&self) -> bool {
        self.type_id == TypeId::of::<T>()
            && (self.home.is_some() || self.header.terms.is_open_here())
    }

    #[inline]
    pub(super) fn owns<T: Any>(&self) -> bool {
        self.type_id == TypeId::of::<T>() && self.home.is_some()
    }

    pub(super) fn is_loan_of<T: Any>(&self) -> bool {
        self.type_id == TypeId::of::<T>() && self.home.is_none()
    }

    pub(super) fn has_ended(&self) -> bool {
        self.home.is_none() && self.header.terms.has_ended()
    }

    #[inline]
    pub(super) fn is_read_only(&self) -> bool {
        self.home.is_none() && !self.header.terms.allows_changes()
    }

    /// The flag, for a guard that may outlive the cell.
    #[inline]
    fn flag(&self) -> &'static Flag {
        // SAFETY: the header is never freed while its flag is borrowed, and the callers keep this
        // reference only in such a borrow.
        unsafe { NonNull::from(&self.header.flag).as_ref() }
    }

    /// Borrows the state of the first cell that serves a `T`.
    #[inline]
    pub(super) fn lend<T: Any>(cells: &mut [Self]) -> Option<ReadGuard<'static, T>> {
        let cell = cells.iter().find(|cell| cell.serves::<T>())?;
        // SAFETY: the cell is open and holds a `T`, which stays alive while the flag is borrowed.
        Some(ReadGuard::map(cell.flag().read()?, |()| unsafe { cell.value.cast().as_ref() }))
    }

    #[inline]
    pub(super) fn lend_mut<T: Any>(cells: &mut [Self]) -> Option<WriteGuard<'static, T>> {
        let cell = cells.iter().find(|cell| cell.serves::<T>()).filter(|it| !it.is_read_only())?;
        // SAFETY: as in `lend`, and the value may be changed.
        Some(WriteGuard::map(cell.flag().write()?, |()| unsafe { cell.value.cast().as_mut() }))
    }

    /// Like `lend`, for a borrow that may outlive the call and the cell. A loan gives none.
    pub(super) fn lasting<T: Any + MaybeSync>(cells: &mut [Self]) -> Option<Lasting<T>> {
        let owner = Self::owner::<T>(cells)?;
        // SAFETY: the home keeps the value and the flag.
        Some(unsafe { Lasting::new(Self::lend(cells)?, owner) })
    }

    pub(super) fn lasting_mut<T: Any>(cells: &mut [Self]) -> Option<LastingMut<T>> {
        let owner = Self::owner::<T>(cells)?;
        // SAFETY: the home keeps the value and the flag.
        Some(unsafe { LastingMut::new(Self::lend_mut(cells)?, owner) })
    }

    fn owner<T: Any>(cells: &[Self]) -> Option<Owner> {
        Some(Owner::State(cells.iter().find(|cell| cell.serves::<T>())?.home.clone()?))
    }

    /// Runs `user` on the state, unless it is being changed.
    pub(super) fn visit<T: Any, R>(&self, user: impl FnOnce(&T) -> R) -> Option<R> {
        let _guard = self.serves::<T>().then(|| self.header.flag.read())??;
        // SAFETY: the cell is open and holds a `T`, and the flag is borrowed.
        Some(user(unsafe { self.value.cast().as_ref() }))
    }

    /// A loan gives none, since nothing would keep this reference from outliving it.
    pub(super) fn get<T: Any>(&self) -> Option<&T> {
        // SAFETY: a new mutable borrow, or one on another thread, starts only with the `&mut` that
        // the returned reference rules out.
        (self.owns::<T>() && self.header.flag.read().is_some())
            .then(|| unsafe { self.value.cast().as_ref() })
    }

    pub(super) fn get_mut<T: Any>(&mut self) -> Option<&mut T> {
        // SAFETY: nobody holds a borrow now, and a new one needs `self`.
        (self.owns::<T>() && self.is_free()).then(|| unsafe { self.value.cast().as_mut() })
    }

    pub(super) fn into_inner<T: Any>(self) -> Option<T> {
        if !self.owns::<T>() || !self.is_free() {
            return None;
        }
        let value = Shared::into_inner(self.home?)?.value.take()?;
        // SAFETY: this is the box from `new`, of this type, and nobody else refers to it.
        Some(*unsafe { Box::from_raw(value.cast::<T>().as_ptr()) })
    }

    fn is_free(&self) -> bool {
        self.header.flag.write().is_some()
    }
}

impl Drop for Home {
    fn drop(&mut self) {
        if self.header.flag.write().is_none() {
            mem::forget(self.header.clone());
        } else if let Some(value) = self.value {
            // SAFETY: this is the box from `new`, and nobody else refers to it.
            drop(unsafe { Box::from_raw(value.as_ptr()) });
        }
    }
}
