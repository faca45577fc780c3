//! Telling threads apart.

use core::cell::Cell;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

// It has no destructor, so it still works while the thread's other locals are dropped.
std::thread_local!(static NUMBER: Cell<usize> = const { Cell::new(0) });

/// A number above zero that no other thread has had or will have.
#[inline]
pub(crate) fn this_thread() -> usize {
    match NUMBER.get() {
        0 => number_this_thread(),
        number => number,
    }
}

#[cold]
fn number_this_thread() -> usize {
    NUMBER.set(unused_number());
    NUMBER.get()
}

/// It is above those of all threads so far.
pub(super) fn unused_number() -> usize {
    static NEXT: AtomicUsize = AtomicUsize::new(1);
    let number = NEXT.fetch_update(Relaxed, Relaxed, |next| next.checked_add(1));
    number.expect("the program has run out of numbers for its threads")
}
