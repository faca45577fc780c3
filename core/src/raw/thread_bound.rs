use crate::sync::this_thread;
use core::mem;

/// A value that any thread can hold, but only its own can use. Dropped on another, it leaks.
pub(crate) struct ThreadBound<T: 'static> {
    thread: usize,
    /// `None` only while it is dropped.
    value: Option<T>,
}

// SAFETY: the value is reached and dropped only on the thread that it came from. Moving its bytes
// elsewhere runs none of its code, and it borrows nothing.
unsafe impl<T> Send for ThreadBound<T> {}
// SAFETY: `get` gives other threads nothing.
unsafe impl<T> Sync for ThreadBound<T> {}

impl<T> ThreadBound<T> {
    pub(crate) fn new(value: T) -> Self {
        Self { thread: this_thread(), value: Some(value) }
    }

    /// The value, unless this is another thread.
    #[inline]
    pub(crate) fn get(&self) -> Option<&T> {
        if self.thread == this_thread() { self.value.as_ref() } else { None }
    }
}

impl<T> Drop for ThreadBound<T> {
    fn drop(&mut self) {
        if self.thread != this_thread() {
            mem::forget(self.value.take());
        }
    }
}
