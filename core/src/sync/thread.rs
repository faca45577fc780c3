//! Telling threads apart, and values that only one of them may touch.
#![allow(unsafe_code)]

use core::cell::Cell;
use core::mem::ManuallyDrop;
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
    static NEXT: AtomicUsize = AtomicUsize::new(1);
    let number = NEXT.fetch_update(Relaxed, Relaxed, |next| next.checked_add(1));
    NUMBER.set(number.expect("the program has run out of numbers for its threads"));
    NUMBER.get()
}

/// A value that any thread can hold, but only its own can use. Dropped on another, it leaks.
pub(crate) struct ThreadBound<T: 'static> {
    home: usize,
    value: ManuallyDrop<T>,
}

// SAFETY: the value is reached and dropped only on the thread that it came from. Moving its bytes
// elsewhere runs none of its code, and it borrows nothing.
unsafe impl<T> Send for ThreadBound<T> {}
// SAFETY: as above.
unsafe impl<T> Sync for ThreadBound<T> {}

impl<T> ThreadBound<T> {
    pub(crate) fn new(value: T) -> Self {
        Self { home: this_thread(), value: ManuallyDrop::new(value) }
    }

    /// The value, unless this is another thread.
    #[inline]
    pub(crate) fn get(&self) -> Option<&T> {
        (self.home == this_thread()).then(|| &*self.value)
    }
}

impl<T> Drop for ThreadBound<T> {
    fn drop(&mut self) {
        if self.home == this_thread() {
            // SAFETY: this is the field's last use.
            unsafe { ManuallyDrop::drop(&mut self.value) }
        }
    }
}
