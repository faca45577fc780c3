//! The thread on which a VM's callbacks may run.
//!
//! With primop's `send` feature, which any crate of a build may turn on, a builtin can take a value
//! to another thread. The VM has promised nothing about that, so its callbacks are refused there,
//! and its `release` waits for its own thread.

use primop::{Error, ErrorKind, Result, Shared};
use std::any::TypeId;
use std::cell::Cell;
use std::ffi::c_void;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

#[inline]
fn values_can_move() -> bool {
    TypeId::of::<Shared<()>>() == TypeId::of::<Arc<()>>()
}

/// A number that no other thread has had.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Home(usize);

impl Home {
    #[inline]
    pub(super) fn here() -> Self {
        static NEXT: AtomicUsize = AtomicUsize::new(1);
        thread_local!(static NUMBER: Cell<usize> = const { Cell::new(0) });
        if !values_can_move() {
            return Self(0);
        }
        if NUMBER.get() == 0 {
            NUMBER.set(NEXT.fetch_add(1, Relaxed));
        }
        Self(NUMBER.get())
    }

    #[inline]
    pub(super) fn check(self) -> Result<()> {
        let detail = "a callback in C runs only on the thread that gave it to primop";
        if self == Self::here() { Ok(()) } else { Err(Error::new(ErrorKind::State, detail)) }
    }

    /// Runs `release` now if this is its thread, and otherwise at that thread's next call.
    pub(super) unsafe fn release(self, release: Release, data: *mut c_void) {
        if self == Self::here() {
            // SAFETY: the caller vouches for the pair.
            return unsafe { release(data) };
        }
        let mut waiting = WAITING.lock().unwrap_or_else(PoisonError::into_inner);
        waiting.push((self, release, data.expose_provenance()));
        WAITING_COUNT.store(waiting.len(), Relaxed);
    }
}

type Release = unsafe extern "C" fn(*mut c_void);

static WAITING: Mutex<Vec<(Home, Release, usize)>> = Mutex::new(Vec::new());
static WAITING_COUNT: AtomicUsize = AtomicUsize::new(0);

/// Releases the values of this thread's that other threads have let go.
#[inline]
pub(super) fn release_waiting() {
    if !values_can_move() || WAITING_COUNT.load(Relaxed) == 0 {
        return;
    }
    let mut waiting = WAITING.lock().unwrap_or_else(PoisonError::into_inner);
    let here = Home::here();
    let (own, others): (Vec<_>, _) = waiting.drain(..).partition(|(home, ..)| *home == here);
    *waiting = others;
    WAITING_COUNT.store(waiting.len(), Relaxed);
    drop(waiting);
    for (_, release, data) in own {
        // SAFETY: `release` was told that they are a pair, and this is their thread.
        unsafe { release(std::ptr::with_exposed_provenance_mut(data)) };
    }
}
