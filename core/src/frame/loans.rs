//! Objects that a call has borrowed until it ends.

use super::{Frame, Node, Slot};
use crate::meta::Class;
use crate::{ObjectType, Peek, ReadGuard, Result, WriteGuard};
use alloc::collections::BTreeMap;
use core::cell::{Cell, RefCell};
use core::mem::transmute;
use core::ops::Deref;
use core::{iter, ptr};

/// All of it lies in the arena.
#[derive(Default)]
pub(super) struct Loans {
    newest: Cell<Option<&'static Loan>>,
}

struct Loan {
    lender: Slot<'static>,
    /// That of the value lent.
    address: usize,
    older: Option<&'static Loan>,
    /// Made only when a long list is searched, so that giving back many objects is not quadratic.
    /// Each loan hands it on to the next.
    index: Cell<Option<&'static RefCell<Index>>>,
}

#[derive(Default)]
struct Index {
    by_address: BTreeMap<usize, &'static Loan>,
    newest: Option<&'static Loan>,
}

/// A wrapper's own loan of an argument, which is cheaper than one that the frame keeps.
pub struct Guard<'a>(Option<ReadGuard<'a, [(); 0]>>, Option<WriteGuard<'a, [(); 0]>>);

impl<'a> Guard<'a> {
    #[inline(always)]
    #[allow(clippy::new_without_default)]
    pub const fn new() -> Self {
        Self(None, None)
    }

    #[inline(always)]
    pub(crate) fn borrow<T: ObjectType>(&mut self, slot: &Slot<'a>) -> Option<&T> {
        let Peek::Object(object) = slot.peek else { return None };
        let guard = object.try_borrow::<T>()?;
        let value = ptr::from_ref::<T>(&guard);
        self.0 = Some(ReadGuard::map(guard, |_| &[]));
        // SAFETY: the loan lasts while `self` is borrowed.
        Some(unsafe { &*value })
    }

    #[inline(always)]
    pub(crate) fn borrow_mut<T: ObjectType>(&mut self, slot: &Slot<'a>) -> Option<&mut T> {
        let Peek::Object(object) = slot.peek else { return None };
        let mut guard = object.try_borrow_mut::<T>()?;
        let value = ptr::from_mut::<T>(&mut guard);
        self.1 = Some(WriteGuard::map(guard, |_| &mut []));
        // SAFETY: the loan lasts while `self` is borrowed, and no longer reaches the value itself.
        Some(unsafe { &mut *value })
    }
}

impl Frame {
    /// Borrows the object in a slot that lasts for the call. `None` means that it is no object.
    #[inline]
    pub(crate) fn borrow<'a, T: ObjectType>(&'a self, slot: &Slot<'a>) -> Option<Result<&'a T>> {
        let Peek::Object(object) = slot.peek else { return None };
        Some(object.borrow::<T>().map(|guard| &**self.note_loan(slot, guard)))
    }

    #[inline]
    pub(crate) fn borrow_mut<'a, T: ObjectType>(
        &'a self,
        slot: &Slot<'a>,
    ) -> Option<Result<&'a mut T>> {
        let Peek::Object(object) = slot.peek else { return None };
        Some(object.reserve::<T>().map(|it| &mut **self.note_loan(slot, it.into_guard())))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    #[allow(clippy::mut_from_ref)]
    fn note_loan<'a, G: Deref<Target: Sized>>(&'a self, slot: &Slot<'a>, guard: G) -> &'a mut G {
        let (address, older) = (ptr::from_ref(&*guard).addr(), self.loans.newest.get());
        let index = Cell::new(older.and_then(|older| older.index.get()));
        // SAFETY: the object is an argument or was kept earlier, so it outlives both its guard and
        // the loan, which is reached only through this frame.
        unsafe {
            let lender = transmute::<Slot<'a>, Slot<'static>>(*slot);
            let (loan, guard) = self.arena.keep((Loan { lender, address, older, index }, guard));
            self.loans.newest.set(Some(&*ptr::from_ref(loan)));
            guard
        }
    }

    /// The object that this call borrowed `value` from.
    #[inline]
    pub(crate) fn lender_of<T>(&self, value: &T, class: &Class) -> Option<Node<'_>> {
        let lends = |slot: &Slot<'_>| matches!(slot.peek, Peek::Object(object) if object.holds(value) && object.class() == class);
        // The loans have an index, so they come first in case the arguments are many.
        self.loan_at(ptr::from_ref(value).addr(), class).or_else(|| self.find_argument(lends))
    }

    #[inline]
    fn loan_at(&self, address: usize, class: &Class) -> Option<Node<'_>> {
        const SHORT: usize = 16;
        let is_it = |loan: &&Loan| {
            loan.address == address
                && matches!(loan.lender.peek, Peek::Object(object) if object.class() == class)
        };
        let mut loans = self.loans();
        let loan = match loans.by_ref().take(SHORT).find(is_it) {
            Some(loan) => loan,
            None => loans.next().and_then(|_| self.look_up(address)).filter(is_it)?,
        };
        // SAFETY: the slot is this frame's and lasts for the call.
        Some(unsafe { Node::new(self, &loan.lender) })
    }

    fn loans(&self) -> impl Iterator<Item = &'static Loan> + use<> {
        iter::successors(self.loans.newest.get(), |loan| loan.older)
    }

    #[cold]
    fn look_up(&self, address: usize) -> Option<&'static Loan> {
        let place = &self.loans.newest.get()?.index;
        let index = place.get().unwrap_or_else(|| {
            // SAFETY: the arena keeps it as long as the frame, through which alone it is reached.
            unsafe { &*ptr::from_ref(self.keep(RefCell::default())) }
        });
        place.set(Some(index));
        let Index { by_address, newest } = &mut *index.borrow_mut();
        let is_new = |loan: &&Loan| !newest.is_some_and(|known| ptr::eq(known, *loan));
        by_address.extend(self.loans().take_while(is_new).map(|loan| (loan.address, loan)));
        *newest = self.loans.newest.get();
        by_address.get(&address).copied()
    }
}
