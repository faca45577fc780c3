//! Lending a `&mut` to code that holds no borrow of it, for as long as a closure runs.
//!
//! On one stack, whatever borrows from a loan has returned before the closure does. A VM that
//! switches stacks can break that order without unsafe code, so it is checked. Nothing can make the
//! borrower let go, and so the only sound answer is to abort.

use core::cell::{Cell, UnsafeCell};
use core::marker::PhantomData;
use core::ops::{Deref, DerefMut};
use core::ptr::NonNull;

/// Ends a loan when it is dropped, also by a panic. The closure tells whether the loan could end.
pub(super) struct LoanEnd<F: FnMut() -> bool>(pub(super) F);

impl<F: FnMut() -> bool> Drop for LoanEnd<F> {
    #[inline]
    fn drop(&mut self) {
        if !(self.0)() {
            out_of_order();
        }
    }
}

/// A panic cannot leave a C function, so this aborts with a message, also without `std`.
#[cold]
extern "C" fn out_of_order() -> ! {
    panic!("a loan of a context or its state ended out of order, as when a VM switches stacks")
}

/// A cell for one value, in whose place another can be lent. The holder of the value can thus lend
/// it back to the code that it calls.
///
/// Each `take` and `lend` adds a level, and only the top level can end.
pub(crate) struct LoanCell<T> {
    own: UnsafeCell<T>,
    /// The value that the top level has lent. `None` if that level is a `take`.
    lent: Cell<Option<NonNull<T>>>,
    levels: Cell<usize>,
}

// SAFETY: a level borrows the cell, so a cell that moves has only levels that will never end. What
// they lent is then the cell's for good, and is `Send` like its own value.
unsafe impl<T: Send> Send for LoanCell<T> {}

struct Level<'a, T> {
    cell: &'a LoanCell<T>,
    below: usize,
    hidden: Option<NonNull<T>>,
}

impl<T> Level<'_, T> {
    #[inline]
    fn end(&self) -> bool {
        self.cell.lent.set(self.hidden);
        self.cell.levels.replace(self.below) == self.below + 1
    }
}

impl<T> LoanCell<T> {
    pub(crate) const fn new(own: T) -> Self {
        Self { own: UnsafeCell::new(own), lent: Cell::new(None), levels: Cell::new(0) }
    }

    #[inline]
    fn add_level(&self, lent: Option<NonNull<T>>) -> Level<'_, T> {
        let below = self.levels.replace(self.levels.get() + 1);
        Level { cell: self, below, hidden: self.lent.replace(lent) }
    }

    /// The value that was lent last, or else the cell's own. `None` means that it is held.
    #[inline]
    pub(crate) fn take(&self) -> Option<Held<'_, T>> {
        let value = match self.levels.get() {
            0 => NonNull::new(self.own.get())?,
            _ => self.lent.get()?,
        };
        Some(Held { value, level: self.add_level(None), _invariant: PhantomData })
    }

    /// Makes `value` the one that `take` gives while `run` runs.
    #[inline(always)]
    pub(crate) fn lend<R>(&self, value: &mut T, run: impl FnOnce() -> R) -> R {
        let level = self.add_level(Some(value.into()));
        let _end = LoanEnd(move || level.end());
        run()
    }
}

/// The value of a [`LoanCell`], while it is taken.
pub(crate) struct Held<'a, T> {
    value: NonNull<T>,
    level: Level<'a, T>,
    _invariant: PhantomData<&'a mut T>,
}

impl<T> Held<'_, T> {
    /// Whether this is the cell's own value, with nothing held or lent around it.
    #[inline]
    pub(crate) fn is_outermost(&self) -> bool {
        self.level.below == 0
    }
}

impl<T> Deref for Held<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        // SAFETY: the value belongs to the cell, or to the `lend` one level down, which cannot
        // return before this level has ended. This level hides it from every other `take`.
        unsafe { self.value.as_ref() }
    }
}

impl<T> DerefMut for Held<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: as in `deref`, and the pointer came from an `UnsafeCell` or a `&mut`.
        unsafe { self.value.as_mut() }
    }
}

impl<T> Drop for Held<'_, T> {
    #[inline]
    fn drop(&mut self) {
        drop(LoanEnd(|| self.level.end()));
    }
}
