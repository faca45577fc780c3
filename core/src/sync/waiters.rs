//! The table of waiting threads, by which a deadlock is seen before it begins.

use super::this_thread;
use super::thread::unused_number;
use alloc::vec::Vec;
use std::sync::{Condvar, Mutex, MutexGuard, OnceLock, PoisonError};

pub(super) struct Waiter {
    pub(super) thread: usize,
    /// The address of the lock, and who held it when the thread last looked.
    pub(super) lock: usize,
    pub(super) holder: usize,
    /// Whether it has waited so long that it is handed the lock rather than racing for it.
    pub(super) is_overdue: bool,
}

pub(super) struct Waiters {
    /// Nothing else is locked while this is.
    all: Mutex<Vec<Waiter>>,
    pub(super) released: Condvar,
    /// The thread that made this process by a fork, and the first number given out since.
    fork: (usize, usize),
    /// The table of a forked child. This one may have been locked for good by the fork.
    successor: OnceLock<Box<Self>>,
}

impl Waiters {
    const fn new(fork: (usize, usize)) -> Self {
        Self {
            all: Mutex::new(Vec::new()),
            released: Condvar::new(),
            fork,
            successor: OnceLock::new(),
        }
    }

    pub(super) fn get() -> &'static Self {
        static FIRST: Waiters = Waiters::new((0, 0));
        let mut table = &FIRST;
        while let Some(successor) = table.successor.get() {
            table = successor;
        }
        table
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, Vec<Waiter>> {
        self.all.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether a thread stayed behind in the parent process.
    pub(super) fn is_gone(&self, thread: usize) -> bool {
        thread != self.fork.0 && thread < self.fork.1
    }
}

/// Whether `thread` waits for `goal`, directly or through others.
pub(super) fn is_waiting_for(all: &[Waiter], thread: usize, goal: usize) -> bool {
    let next = |thread: &usize| all.iter().find(|it| it.thread == *thread).map(|it| it.holder);
    core::iter::successors(next(&thread), next).take(all.len()).any(|holder| holder == goal)
}

/// Call this in the child of a `fork`, before it starts a thread, and nowhere else. An object or
/// context that one of the parent's other threads held is then refused at once, since a wait for it
/// would never end. This exists with the `send` feature.
pub fn after_fork() {
    let fork = (this_thread(), unused_number());
    _ = Waiters::get().successor.set(Box::new(Waiters::new(fork)));
}
