//! Keeping calls within the thread's stack.
//!
//! A VM may scan or measure its own stack, so work that can run its callbacks stays there, and
//! fails when that is nearly full. Other work moves to a new stack.

use primop::{Error, Result};
use std::cell::Cell;

/// What a callback, one level of a walk, or the making of an error is sure of.
const RESERVE: usize = if cfg!(debug_assertions) { 64 << 10 } else { 32 << 10 };

/// What the deepest walk through a value takes.
const WALK: usize = if cfg!(debug_assertions) { 2 << 20 } else { 256 << 10 };

/// How many callbacks for lists and maps may run one inside another.
const MOST_NESTED: usize = 200;

thread_local!(static NESTED: Cell<usize> = const { Cell::new(0) });

/// `None` on a stack that is not the thread's own, such as a coroutine's.
#[inline]
fn room() -> Option<usize> {
    stacker::remaining_stack().filter(|room| *room > 0)
}

#[inline]
pub(super) fn check() -> Result<()> {
    if room().is_some_and(|room| room < RESERVE) { Err(full()) } else { Ok(()) }
}

#[cold]
fn full() -> Error {
    Error::value("the thread's stack is nearly full; nest less deeply, or give it a larger one")
}

/// Runs work that none of the VM's values takes part in.
#[inline]
pub(super) fn with_room<R>(work: impl FnOnce() -> R) -> R {
    if room().is_some_and(|room| room < WALK) { stacker::grow(2 * WALK, work) } else { work() }
}

/// Runs a callback that no limit of the context counts.
#[inline]
pub(super) fn nested<R>(callback: impl FnOnce() -> R) -> Result<R> {
    check()?;
    let depth = NESTED.get();
    if depth >= MOST_NESTED {
        let detail = format!("more than {MOST_NESTED} nested callbacks of lists and maps");
        return Err(Error::value(detail));
    }
    // A callback in C does not unwind.
    NESTED.set(depth + 1);
    let result = callback();
    NESTED.set(NESTED.get().saturating_sub(1));
    Ok(result)
}
