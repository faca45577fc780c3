//! Where a VM's callbacks may run: on the thread that gave them to primop, and on its own stack.
//!
//! With primop's `send` feature, which any crate of a build may turn on, a builtin can take a value
//! to another thread. The VM has promised nothing about that, so its callbacks are refused there,
//! and its `release` waits. The same goes for a stack that primop has made.

use primop::{Error, ErrorKind, Result, Shared};
use std::any::TypeId;
use std::cell::Cell;
use std::ffi::c_void;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::{mem, ptr};

type Release = unsafe extern "C" fn(*mut c_void);

/// The calls of `release` that wait for one thread, each with the address of its data.
#[derive(Default)]
struct Waiting {
    releases: Mutex<Vec<(Release, usize)>>,
    has_any: AtomicBool,
}

thread_local! {
    /// Each callback of this thread's holds a clone.
    static WAITING: Arc<Waiting> = Arc::default();
    /// These two need no destructor, so they still work in C's handlers for the end of a thread.
    static NUMBER: Cell<usize> = const { Cell::new(0) };
    static IS_BARRED: Cell<bool> = const { Cell::new(false) };
}

/// A number that no other thread has had, or 0 if values cannot leave their thread anyway.
#[inline]
fn number() -> usize {
    static NEXT: AtomicUsize = AtomicUsize::new(1);
    let can_move = TypeId::of::<Shared<()>>() == TypeId::of::<Arc<()>>();
    if can_move && NUMBER.get() == 0 {
        NUMBER.set(NEXT.fetch_add(1, Relaxed));
    }
    NUMBER.get()
}

/// The thread that a callback belongs to.
pub(super) struct VmThread {
    number: usize,
    waiting: Arc<Waiting>,
}

impl VmThread {
    pub(super) fn current() -> Self {
        Self { number: number(), waiting: WAITING.try_with(Arc::clone).unwrap_or_default() }
    }

    #[inline]
    fn can_call(&self) -> bool {
        self.number == number() && !IS_BARRED.get()
    }

    #[inline]
    pub(super) fn check(&self) -> Result<()> {
        let detail = "a callback in C runs only on the thread that gave it to primop, on its stack";
        if self.can_call() { Ok(()) } else { Err(Error::new(ErrorKind::State, detail)) }
    }

    /// Runs `release` now if it may, and otherwise at its thread's next call.
    ///
    /// # Safety
    ///
    /// That thread must be able to call `release` with `data` once, at any later time.
    pub(super) unsafe fn release(&self, release: Release, data: *mut c_void) {
        if self.can_call() {
            // SAFETY: this is that thread, and the pair is not queued as well.
            return unsafe { release(data) };
        }
        let mut releases = self.waiting.releases.lock().unwrap_or_else(PoisonError::into_inner);
        releases.push((release, data.expose_provenance()));
        self.waiting.has_any.store(true, Relaxed);
    }
}

/// Releases the values of this thread's that were let go elsewhere.
#[inline]
pub(super) fn release_waiting() {
    let is_due = |waiting: &Arc<Waiting>| waiting.has_any.load(Relaxed) && !IS_BARRED.get();
    if WAITING.try_with(is_due) != Ok(true) {
        return;
    }
    let due = WAITING.with(|waiting| {
        let mut releases = waiting.releases.lock().unwrap_or_else(PoisonError::into_inner);
        waiting.has_any.store(false, Relaxed);
        mem::take(&mut *releases)
    });
    for (release, data) in due {
        // SAFETY: `VmThread::release` queued the pair for this thread, and it has left the queue.
        unsafe { release(ptr::with_exposed_provenance_mut(data)) };
    }
}

/// Whether primop holds any callback that it could run on this thread.
pub(crate) fn has_callbacks() -> bool {
    WAITING.try_with(|waiting| Arc::strong_count(waiting) > 1).unwrap_or(true)
}

/// Runs work during which callbacks are refused. Any `release` runs after it.
pub(crate) fn without_callbacks<R>(work: impl FnOnce() -> R) -> R {
    struct Restore(bool);

    impl Drop for Restore {
        fn drop(&mut self) {
            IS_BARRED.set(self.0);
            release_waiting();
        }
    }

    let _restore = Restore(IS_BARRED.replace(true));
    work()
}
