//! A `OnceLock` for `no_std`. It never waits, so an interrupt cannot deadlock on it: callers that
//! race each make a value, and all get the first that was stored.

use alloc::boxed::Box;
use once_cell::race::OnceBox;

pub(crate) struct OnceLock<T>(OnceBox<T>);

impl<T> OnceLock<T> {
    pub(crate) const fn new() -> Self {
        Self(OnceBox::new())
    }

    pub(crate) fn get_or_init(&self, make: impl FnOnce() -> T) -> &T {
        self.0.get_or_init(|| Box::new(make()))
    }
}
