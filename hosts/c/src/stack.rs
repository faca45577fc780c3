//! Keeping calls within the thread's stack.
//!
//! A VM may scan or measure its own stack, so work that can run its callbacks stays there, and
//! fails when that is nearly full. Only work that runs none moves to a new stack.

use crate::sys::{has_callbacks, without_callbacks};
use crate::value::Val;
use primop::{Context, Error, Limits, Peek, Result};
use std::cell::Cell;

/// What a callback, one level of a walk, or the making of an error is sure of.
const RESERVE: usize = if cfg!(debug_assertions) { 64 << 10 } else { 32 << 10 };

/// What a walk to the default `max_depth` takes.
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
pub(crate) fn check() -> Result<()> {
    if room().is_some_and(|room| room < RESERVE) { Err(full()) } else { Ok(()) }
}

#[cold]
fn full() -> Error {
    Error::value("the thread's stack is nearly full; nest less deeply, or give it a larger one")
}

/// Runs work that none of the VM's callbacks takes part in.
#[inline]
pub(crate) fn with_room<R>(work: impl FnOnce() -> R) -> R {
    if room().is_some_and(|room| room < WALK) {
        return without_callbacks(|| stacker::grow(2 * WALK, work));
    }
    work()
}

/// Runs a builtin or a copy, which may walk deep into these values, or parse their text.
#[inline]
pub(crate) fn for_walk<R>(
    values: &[Val<'_>],
    context: &mut Context,
    work: impl FnOnce(&mut Context) -> R,
) -> R {
    let is_flat = |value: &Val<'_>| {
        matches!(value.peek(), Peek::Nil | Peek::Bool(_) | Peek::Int(_) | Peek::Float(_))
    };
    // A walk through the VM's own values checks the stack at each level.
    let is_checked = |value: &Val<'_>| matches!(value, Val::Foreign(..));
    if values.iter().all(is_flat) || values.iter().any(is_checked) {
        return work(context);
    }
    match room().filter(|room| *room < WALK) {
        None => work(context),
        // State, an object or a list may lead to a callback, so it has to stay on this stack.
        Some(room) if has_callbacks() => context.with_loan(&fitted(context.limits(), room), work),
        Some(_) => with_room(|| work(context)),
    }
}

/// The limits, with no more depth than this room holds.
fn fitted(limits: Limits, room: usize) -> Limits {
    let level = WALK / Limits::new().max_depth();
    let depth = limits.max_depth().min((room.saturating_sub(RESERVE) / level).max(1));
    limits.with_max_depth(depth)
}

/// Runs a callback that no limit of the context counts.
#[inline]
pub(crate) fn nested<R>(callback: impl FnOnce() -> Result<R>) -> Result<R> {
    let depth = NESTED.get();
    if depth >= MOST_NESTED {
        let detail = format!("more than {MOST_NESTED} nested callbacks of lists and maps");
        return Err(Error::value(detail));
    }
    NESTED.set(depth + 1);
    let _leave = Leave;
    callback()
}

struct Leave;

impl Drop for Leave {
    /// It counts down, since the callbacks of a VM's coroutines may end in any order.
    fn drop(&mut self) {
        NESTED.set(NESTED.get().saturating_sub(1));
    }
}
