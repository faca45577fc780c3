//! Hints to the optimiser, for the few places where the layout of code decides the cost of a call.

/// Marks a branch as the rare one, so that it is neither fallen into nor computed ahead.
#[cold]
#[inline(always)]
pub(crate) fn unlikely() {
    unmerged(());
}

/// Stops the code before this point from being shared between branches, which would cost each a
/// jump or two.
#[inline(always)]
pub(crate) fn unmerged<T>(value: T) -> T {
    core::hint::black_box(());
    value
}
