//! A lock that one thread at a time holds, as often as it likes.
//!
//! Scripts choose the order in which objects and contexts are taken, so two threads may each come
//! to wait for the other. The one that would close such a circle is refused instead.

use super::this_thread;
use alloc::vec::Vec;
use core::cell::Cell;
use core::marker::PhantomData;
use core::ptr;
use core::sync::atomic::AtomicUsize;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use core::time::Duration;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

const SPINS: usize = 100;

/// Releasing takes no atomic exchange and so can miss a new waiter, who then looks again this soon.
const NAP: Duration = Duration::from_millis(1);

/// The threads that are waiting. Nothing else is locked while this is.
static WAITS: Mutex<Vec<Wait>> = Mutex::new(Vec::new());
static RELEASED: Condvar = Condvar::new();

type Hook = fn(&mut (dyn FnMut() + Send));

std::thread_local!(static HOOK: Cell<Option<Hook>> = const { Cell::new(None) });

/// Makes this thread run `hook` whenever it has to wait for another's object or context. The hook
/// must call its argument, which does the waiting.
///
/// A VM with a global lock lets go of it there, since the other thread may need it to finish. This
/// exists with the `send` feature.
pub fn set_wait_hook(hook: fn(&mut (dyn FnMut() + Send))) {
    HOOK.set(Some(hook));
}

struct Wait {
    thread: usize,
    /// The address of the lock, and who held it when the thread last looked.
    lock: usize,
    holder: usize,
    /// Whether it has waited for a whole nap, and so is handed the lock rather than racing for it.
    is_overdue: bool,
}

fn waits() -> MutexGuard<'static, Vec<Wait>> {
    WAITS.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Default)]
pub(crate) struct Turns {
    /// The thread whose turn it is, or zero.
    holder: AtomicUsize,
    /// How often it holds the lock beyond once. Only that thread touches this.
    repeats: AtomicUsize,
    waiters: AtomicUsize,
    /// For the cell behind the lock: its borrows that hold no turn.
    detached: AtomicUsize,
}

/// It must end on the thread where it began.
pub(crate) struct Turn<'a>(&'a Turns, PhantomData<*const ()>);

impl Turns {
    pub(crate) const fn new() -> Self {
        let [holder, repeats, waiters, detached] = [const { AtomicUsize::new(0) }; 4];
        Self { holder, repeats, waiters, detached }
    }

    /// Waits for this thread's turn. `None` means that it would never come, or that `patience` ran
    /// out.
    #[inline]
    pub(crate) fn take(&self, patience: Duration) -> Option<Turn<'_>> {
        let thread = this_thread();
        if self.holder.load(Relaxed) == thread {
            self.repeats.store(self.repeats.load(Relaxed).checked_add(1)?, Relaxed);
        } else if self.claim(thread).is_err() && !self.wait(thread, patience) {
            return None;
        }
        Some(Turn(self, PhantomData))
    }

    #[inline]
    fn claim(&self, thread: usize) -> Result<usize, usize> {
        self.holder.compare_exchange(0, thread, Acquire, Relaxed)
    }

    #[cold]
    fn wait(&self, thread: usize, patience: Duration) -> bool {
        for _ in 0..SPINS {
            core::hint::spin_loop();
            if self.holder.load(Relaxed) == 0 && self.claim(thread).is_ok() {
                return true;
            }
        }
        let Some(hook) = HOOK.get().filter(|_| !patience.is_zero()) else {
            return self.sleep(thread, patience);
        };
        let mut is_taken = false;
        hook(&mut || is_taken = is_taken || self.sleep(thread, patience));
        is_taken
    }

    fn sleep(&self, thread: usize, patience: Duration) -> bool {
        let (lock, start, mut waits) = (self.address(), Instant::now(), waits());
        self.waiters.fetch_add(1, Relaxed);
        // What this thread let go of before it came here is no longer held by it. So a record that
        // names a waiting thread as a holder was made while that thread waited, and is still true.
        waits.iter_mut().filter(|wait| wait.holder == thread).for_each(|wait| wait.holder = 0);
        waits.push(Wait { thread, lock, holder: 0, is_overdue: false });
        let is_taken = loop {
            let Err(holder) = self.claim(thread) else { break true };
            let waited = start.elapsed();
            if holder == thread || waited > patience || is_waiting_for(&waits, holder, thread) {
                break holder == thread;
            }
            for wait in waits.iter_mut().filter(|wait| wait.thread == thread) {
                (wait.holder, wait.is_overdue) = (holder, waited >= NAP);
            }
            waits = RELEASED.wait_timeout(waits, NAP).unwrap_or_else(PoisonError::into_inner).0;
        };
        waits.retain(|wait| wait.thread != thread);
        self.waiters.fetch_sub(1, Relaxed);
        is_taken
    }

    #[cold]
    fn release_to_waiters(&self) {
        let mut waits = waits();
        let heir = waits.iter_mut().find(|wait| wait.lock == self.address() && wait.is_overdue);
        let heir = heir.map_or(0, |wait| {
            wait.holder = 0;
            wait.thread
        });
        self.holder.store(heir, Release);
        RELEASED.notify_all();
    }

    fn address(&self) -> usize {
        ptr::from_ref(self).addr()
    }
}

/// Whether `thread` waits for `goal`, directly or through others.
fn is_waiting_for(waits: &[Wait], thread: usize, goal: usize) -> bool {
    let next = |thread: &usize| waits.iter().find(|it| it.thread == *thread).map(|it| it.holder);
    core::iter::successors(next(&thread), next).take(waits.len()).any(|holder| holder == goal)
}

impl<'a> Turn<'a> {
    #[inline]
    pub(super) fn detached(&self) -> &'a AtomicUsize {
        &self.0.detached
    }
}

impl Drop for Turn<'_> {
    #[inline]
    fn drop(&mut self) {
        let Turns { holder, repeats, waiters, .. } = self.0;
        match repeats.load(Relaxed) {
            0 if waiters.load(Relaxed) == 0 => holder.store(0, Release),
            0 => self.0.release_to_waiters(),
            more => repeats.store(more - 1, Relaxed),
        }
    }
}
