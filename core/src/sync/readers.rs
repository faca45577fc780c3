//! The threads that read a `Sync` value while another has its lock.

use super::hooks::{wait_check, with_hook};
use alloc::vec::Vec;
use core::cell::RefCell;
use core::ptr;
use core::sync::atomic::AtomicUsize;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use core::time::Duration;
use std::time::Instant;

/// Set while the holder of the lock changes the value, or waits to.
const CLOSED: usize = 1 << (usize::BITS - 1);

const POLL_INTERVAL: Duration = Duration::from_millis(1);

std::thread_local! {
    /// The address of a [`Readers`] for each time that this thread has joined it.
    static JOINED: RefCell<Vec<usize>> = const { RefCell::new(Vec::new()) };
}

/// Their count, and `CLOSED`. Once [`close`](Self::close) has succeeded, there are none until
/// [`open`](Self::open).
#[derive(Default)]
pub(crate) struct Readers(AtomicUsize);

impl Readers {
    pub(crate) const fn new() -> Self {
        Self(AtomicUsize::new(0))
    }

    fn address(&self) -> usize {
        ptr::from_ref(self).addr()
    }

    fn has_this_thread(&self) -> bool {
        JOINED.try_with(|joined| joined.borrow().contains(&self.address())).unwrap_or(false)
    }

    /// A waiting writer keeps new threads out, but not one that it is waiting for.
    pub(crate) fn join(&self) -> bool {
        let is_inside = self.has_this_thread();
        let may_join = |count| count < CLOSED - 1 || is_inside && count > CLOSED;
        let add = |count: usize| count.checked_add(1).filter(|_| may_join(count));
        let has_joined = self.0.fetch_update(Acquire, Relaxed, add).is_ok();
        if has_joined {
            _ = JOINED.try_with(|joined| joined.borrow_mut().push(self.address()));
        }
        has_joined
    }

    #[cold]
    pub(crate) fn leave(&self) {
        _ = JOINED.try_with(|joined| {
            let mut joined = joined.borrow_mut();
            joined.iter().rposition(|it| *it == self.address()).map(|index| joined.remove(index))
        });
        self.0.fetch_sub(1, Release);
    }

    /// Keeps readers out, and waits for those that are in. Only one thread may do so at a time.
    #[inline]
    pub(crate) fn close(&self, patience: Duration) -> bool {
        self.0.compare_exchange(0, CLOSED, Acquire, Relaxed).is_ok() || self.wait(patience)
    }

    #[cold]
    fn wait(&self, patience: Duration) -> bool {
        /// Lets readers in again if the wait fails, or its hook panics.
        struct Reopen<'a>(&'a Readers);

        impl Drop for Reopen<'_> {
            fn drop(&mut self) {
                self.0.0.fetch_and(!CLOSED, Relaxed);
            }
        }

        if self.has_this_thread() {
            return false;
        }
        self.0.fetch_or(CLOSED, Relaxed);
        let (reopen, start) = (Reopen(self), Instant::now());
        while self.0.load(Acquire) != CLOSED {
            if start.elapsed() >= patience || wait_check().is_some_and(|may_go_on| !may_go_on()) {
                return false;
            }
            with_hook(&mut || std::thread::sleep(POLL_INTERVAL));
        }
        core::mem::forget(reopen);
        true
    }

    #[inline]
    pub(crate) fn open(&self) {
        self.0.store(0, Release);
    }
}
