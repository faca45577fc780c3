//! Storage for one state that outlives its context while a builtin holds it.
//!
//! A builtin may hold `&mut State` and call a script back, which hands the host `&mut Context`.
//! The host could then drop the state. A reference count would cost every call, so a cell that is
//! dropped while borrowed leaks instead.
#![allow(unsafe_code)]

use std::any::{Any, TypeId};
use std::cell::{Ref, RefCell, RefMut};
use std::mem::ManuallyDrop;
use std::ptr::NonNull;

pub(super) struct StateCell {
    type_id: TypeId,
    /// An owned `Box`, kept raw so that moving it does not invalidate running builtins' borrows.
    cell: NonNull<RefCell<dyn Any>>,
}

impl StateCell {
    pub(super) fn new<T: Any>(state: T) -> Self {
        let cell: Box<RefCell<dyn Any>> = Box::new(RefCell::new(state));
        Self { type_id: TypeId::of::<T>(), cell: NonNull::from(Box::leak(cell)) }
    }

    #[inline]
    pub(super) fn holds<T: Any>(&self) -> bool {
        self.type_id == TypeId::of::<T>()
    }

    #[inline]
    fn downcast<T: Any>(&self) -> Option<&RefCell<T>> {
        // SAFETY: the allocation lives as long as `self`, and its type was just checked.
        self.holds::<T>().then(|| unsafe { self.cell.cast().as_ref() })
    }

    #[inline]
    pub(super) fn lend<T: Any>(&mut self) -> Option<Ref<'static, T>> {
        // SAFETY: the allocation is never freed while the guard made here lives.
        unsafe { NonNull::from(self.downcast()?).as_ref() }.try_borrow().ok()
    }

    #[inline]
    pub(super) fn lend_mut<T: Any>(&mut self) -> Option<RefMut<'static, T>> {
        // SAFETY: the allocation is never freed while the guard made here lives.
        unsafe { NonNull::from(self.downcast()?).as_ref() }.try_borrow_mut().ok()
    }

    pub(super) fn get<T: Any>(&self) -> Option<&T> {
        // SAFETY: a new mutable borrow starts only at `lend_mut` or `get_mut`, which both need
        // the `&mut` that the returned reference rules out.
        unsafe { self.downcast()?.try_borrow_unguarded().ok() }
    }

    pub(super) fn get_mut<T: Any>(&mut self) -> Option<&mut T> {
        let cell = self.downcast::<T>()?;
        // SAFETY: nobody holds a borrow now, and a new one needs `self`.
        self.is_free().then(|| unsafe { &mut *cell.as_ptr() })
    }

    pub(super) fn into_inner<T: Any>(self) -> Option<T> {
        if !self.holds::<T>() || !self.is_free() {
            return None;
        }
        let cell = ManuallyDrop::new(self).cell.cast::<RefCell<T>>();
        // SAFETY: this is the box from `new`, of this type, and nobody else refers to it.
        Some(unsafe { Box::from_raw(cell.as_ptr()) }.into_inner())
    }

    fn is_free(&self) -> bool {
        // SAFETY: the allocation lives as long as `self`.
        unsafe { self.cell.as_ref() }.try_borrow_mut().is_ok()
    }
}

impl Drop for StateCell {
    fn drop(&mut self) {
        if self.is_free() {
            // SAFETY: this is the box from `new`, and nobody else refers to it.
            drop(unsafe { Box::from_raw(self.cell.as_ptr()) });
        }
    }
}
