//! A lock that one thread at a time holds, as often as it likes.
//!
//! Scripts choose the order in which objects and contexts are taken, so two threads may each come
//! to wait for the other. The one that would close such a circle is refused instead.

use super::hooks::{wait_check, with_hook};
use super::this_thread;
use super::waiters::{Waiter, Waiters, is_waiting_for};
use core::marker::PhantomData;
use core::sync::atomic::AtomicUsize;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use core::time::Duration;
use core::{mem, ptr};
use std::sync::PoisonError;
use std::time::Instant;

const SPINS: usize = 100;

/// Releasing takes no atomic exchange and so can miss a new waiter, who then looks again this soon.
const POLL_INTERVAL: Duration = Duration::from_millis(1);

const CHECK_INTERVAL: Duration = Duration::from_millis(50);

#[derive(Default)]
pub(crate) struct ReentrantLock {
    /// The thread that holds it, or zero.
    holder: AtomicUsize,
    /// How often it holds the lock beyond once. Only that thread touches this.
    repeats: AtomicUsize,
    waiters: AtomicUsize,
}

/// It must be dropped on the thread that took it.
pub(crate) struct LockGuard<'a>(&'a ReentrantLock, PhantomData<*const ()>);

#[derive(Clone, Copy, PartialEq)]
enum Waited {
    Locked,
    TimedOut,
    /// The lock would never come.
    Refused,
}

impl ReentrantLock {
    pub(crate) const fn new() -> Self {
        let [holder, repeats, waiters] = [const { AtomicUsize::new(0) }; 3];
        Self { holder, repeats, waiters }
    }

    #[inline]
    pub(crate) fn is_held_here(&self) -> bool {
        let holder = self.holder.load(Relaxed);
        holder != 0 && holder == this_thread()
    }

    /// `None` means that the lock would never come, or that `patience` ran out.
    #[inline]
    pub(crate) fn lock(&self, patience: Duration) -> Option<LockGuard<'_>> {
        let is_locked = self.try_lock(this_thread()) || self.wait(patience);
        is_locked.then(|| LockGuard(self, PhantomData))
    }

    #[inline]
    fn try_lock(&self, thread: usize) -> bool {
        if self.holder.load(Relaxed) != thread {
            return self.claim(thread).is_ok();
        }
        let repeats = self.repeats.load(Relaxed).checked_add(1);
        repeats.map(|repeats| self.repeats.store(repeats, Relaxed)).is_some()
    }

    #[inline]
    fn claim(&self, thread: usize) -> Result<usize, usize> {
        self.holder.compare_exchange(0, thread, Acquire, Relaxed)
    }

    #[cold]
    fn wait(&self, patience: Duration) -> bool {
        for _ in 0..SPINS {
            core::hint::spin_loop();
            if self.holder.load(Relaxed) == 0 && self.claim(this_thread()).is_ok() {
                return true;
            }
        }
        let (start, check) = (Instant::now(), wait_check());
        while let Some(left) = patience.checked_sub(start.elapsed()).filter(|it| !it.is_zero()) {
            match self.sleep_in_hook(check.map_or(left, |_| left.min(CHECK_INTERVAL))) {
                Waited::TimedOut if check.is_none_or(|may_go_on| may_go_on()) => {}
                waited => return waited == Waited::Locked,
            }
        }
        false
    }

    /// The hook is any safe code. It may take this very lock, panic, or wait on another thread.
    fn sleep_in_hook(&self, patience: Duration) -> Waited {
        /// Unlocks if the hook panics after the wait.
        struct Outcome<'a>(&'a ReentrantLock, Option<Waited>);

        impl Drop for Outcome<'_> {
            fn drop(&mut self) {
                if self.1 == Some(Waited::Locked) {
                    self.0.unlock();
                }
            }
        }

        let (thread, mut outcome, mut was_elsewhere) = (this_thread(), Outcome(self, None), false);
        with_hook(&mut || {
            if this_thread() == thread {
                outcome.1.get_or_insert_with(|| self.sleep(patience));
            } else {
                // Only a thread itself may lock in its name, so this one just lets time pass.
                was_elsewhere = true;
                std::thread::sleep(POLL_INTERVAL);
            }
        });
        match mem::take(&mut outcome.1) {
            Some(waited) => waited,
            None if was_elsewhere => self.sleep(POLL_INTERVAL * 2),
            None => Waited::Refused,
        }
    }

    fn sleep(&self, patience: Duration) -> Waited {
        let thread = this_thread();
        // From here on this thread does not hold the lock, so if it is named as the holder below,
        // it has been handed the lock.
        if self.try_lock(thread) {
            return Waited::Locked;
        }
        let (table, start) = (Waiters::get(), Instant::now());
        let mut all = table.lock();
        self.waiters.fetch_add(1, Relaxed);
        // Others may still name this thread as the holder of a lock that it has released. That would
        // look like a deadlock, so they must look again. While it waits, it can release nothing.
        all.iter_mut().filter(|it| it.holder == thread).for_each(|it| it.holder = 0);
        all.push(Waiter { thread, lock: self.address(), holder: 0, is_overdue: false });
        let waited = loop {
            let elapsed = start.elapsed();
            let holder = match self.claim(thread) {
                Err(holder) if holder != thread => holder,
                _ => break Waited::Locked,
            };
            if table.is_gone(holder) || is_waiting_for(&all, holder, thread) {
                break Waited::Refused;
            }
            if elapsed > patience {
                break Waited::TimedOut;
            }
            for own in all.iter_mut().filter(|it| it.thread == thread) {
                (own.holder, own.is_overdue) = (holder, elapsed >= POLL_INTERVAL);
            }
            let woken = table.released.wait_timeout(all, POLL_INTERVAL);
            all = woken.unwrap_or_else(PoisonError::into_inner).0;
        };
        all.retain(|it| it.thread != thread);
        self.waiters.fetch_sub(1, Relaxed);
        waited
    }

    #[inline]
    fn unlock(&self) {
        match self.repeats.load(Relaxed) {
            0 if self.waiters.load(Relaxed) == 0 => self.holder.store(0, Release),
            0 => self.release_to_waiters(),
            more => self.repeats.store(more - 1, Relaxed),
        }
    }

    #[cold]
    fn release_to_waiters(&self) {
        let table = Waiters::get();
        let mut all = table.lock();
        let next = all.iter_mut().find(|it| it.lock == self.address() && it.is_overdue);
        let next = next.map_or(0, |waiter| {
            waiter.holder = 0;
            waiter.thread
        });
        self.holder.store(next, Release);
        table.released.notify_all();
    }

    fn address(&self) -> usize {
        ptr::from_ref(self).addr()
    }
}

impl Drop for LockGuard<'_> {
    #[inline]
    fn drop(&mut self) {
        self.0.unlock();
    }
}
