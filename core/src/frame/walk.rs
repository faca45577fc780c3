//! Keeps a walk over nested values within the limits.

use super::{Frame, Node, measure};
use crate::{Limits, Result};
use core::cell::{Cell, UnsafeCell};
use core::mem::MaybeUninit;
use core::ptr::NonNull;

/// Invariant: it is written while its frame's `depth` is above zero.
pub(super) struct Place(UnsafeCell<MaybeUninit<Totals>>);

/// How much of the outermost value has been walked.
struct Totals {
    limits: Limits,
    /// The outermost value, if it is being copied.
    root: Option<NonNull<Node<'static>>>,
    deepest: Cell<usize>,
    items: Cell<usize>,
    bytes: Cell<usize>,
    /// What `deepest` and `items` were when the whole was last measured.
    measured: Cell<(usize, usize)>,
}

struct Level<'a>(&'a Frame);

impl Drop for Level<'_> {
    #[inline]
    fn drop(&mut self) {
        self.0.depth.set(self.0.depth.get() - 1);
    }
}

impl Frame {
    /// No method here keeps the borrow past the end of the walk.
    #[inline]
    fn totals(&self) -> Option<&Totals> {
        // SAFETY: by the invariant.
        (self.depth.get() > 0).then(|| unsafe { (*self.totals.0.get()).assume_init_ref() })
    }

    /// Runs `walk` one level deeper, in a collection of this many `items`. If it copies them out of
    /// the host, `source` is that collection.
    #[inline]
    pub(crate) fn nest<R>(
        &self,
        source: Option<&Node<'_>>,
        items: usize,
        walk: impl FnOnce() -> Result<R>,
    ) -> Result<R> {
        self.enter(source, items)?;
        let _level = Level(self);
        walk()
    }

    fn enter(&self, source: Option<&Node<'_>>, items: usize) -> Result<()> {
        let depth = self.depth.get() + 1;
        if let Some(totals) = self.totals() {
            totals.add(depth, items)?;
        } else {
            let limits = self.limits();
            limits.check_depth(depth)?;
            limits.check_items(items)?;
            let totals = Totals {
                limits,
                root: source.map(|source| NonNull::from(source).cast()),
                deepest: Cell::new(depth),
                items: Cell::new(items),
                bytes: Cell::new(0),
                measured: Cell::new((1, 0)),
            };
            // SAFETY: no walk is under way, so nothing borrows the old totals.
            unsafe { (*self.totals.0.get()).write(totals) };
        }
        self.depth.set(depth);
        Ok(())
    }

    /// Counts a collection of scalars towards any walk that is under way. `nest` would be too much.
    #[inline]
    pub(super) fn count_in_walk(&self, items: usize) -> Result<()> {
        self.totals().map_or(Ok(()), |totals| totals.add(self.depth.get() + 1, items))
    }

    /// Checks one collection's depth and size, and gives the most items that it may have.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn check_made(&self, items: usize) -> Result<usize> {
        let limits = self.totals().map_or_else(|| self.limits(), |it| it.limits.clone());
        limits.check_depth(self.depth.get() + 1)?;
        limits.check_items(items).map(|()| limits.max_items())
    }

    /// Counts bytes copied out of a collection, which may hold one long string many times.
    #[inline]
    pub(crate) fn count_bytes(&self, bytes: usize) -> Result<()> {
        let Some(totals) = self.totals() else { return Ok(()) };
        totals.bytes.set(totals.bytes.get().saturating_add(bytes));
        totals.limits.check_bytes(totals.bytes.get())
    }
}

impl Totals {
    #[inline]
    fn add(&self, depth: usize, items: usize) -> Result<()> {
        let (deepest, items) =
            (self.deepest.get().max(depth), self.items.get().saturating_add(items));
        self.limits.check_depth(depth)?;
        self.limits.check_items(items)?;
        if items > measure::THRESHOLD {
            self.measure(deepest, items)?;
        }
        self.deepest.set(deepest);
        self.items.set(items);
        Ok(())
    }

    /// Measuring goes only as deep as the copy has, since views below that are not copied. It is
    /// repeated as the copy goes deeper, but only each time that its size doubles.
    #[inline(never)]
    fn measure(&self, deepest: usize, items: usize) -> Result<()> {
        let (levels, size) = self.measured.get();
        let is_due = deepest > levels && items > size.saturating_mul(2);
        let Some(root) = self.root.filter(|_| is_due) else { return Ok(()) };
        self.measured.set((deepest, items));
        // SAFETY: the outermost `nest` borrows the root until the walk ends.
        measure::check(unsafe { root.as_ref() }, deepest, &self.limits)
    }
}
