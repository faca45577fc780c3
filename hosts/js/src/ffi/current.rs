//! The calls that are running on this thread. A kept function finds its context among them, so it
//! need not hold one, and cannot reach one that another thread has locked.

use super::value::Realm;
use std::any::Any;
use std::cell::Cell;
use std::ptr;

struct Running<'a> {
    owner: &'a dyn Any,
    realm: Realm<'a>,
    outer: *const Running<'static>,
}

thread_local! {
    static INNERMOST: Cell<*const Running<'static>> = const { Cell::new(ptr::null()) };
}

impl Drop for Running<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        INNERMOST.set(self.outer);
    }
}

#[inline(always)]
pub(crate) fn during<R>(owner: &dyn Any, realm: Realm<'_>, run: impl FnOnce() -> R) -> R {
    let running = Running { owner, realm, outer: INNERMOST.get() };
    INNERMOST.set(ptr::from_ref(&running).cast());
    run()
}

/// Runs `user` for the innermost call whose owner `is_wanted`, if there is one.
#[inline]
pub(crate) fn find<T: Any, R>(
    is_wanted: impl Fn(&T) -> bool,
    user: impl for<'a> FnOnce(&'a T, Realm<'a>) -> R,
) -> Option<R> {
    let mut next = INNERMOST.get();
    // SAFETY: each is in the frame of a `during` that has not returned, and is only read.
    while let Some(running) = unsafe { next.as_ref() } {
        match running.owner.downcast_ref().filter(|owner| is_wanted(owner)) {
            Some(owner) => return Some(user(owner, running.realm)),
            None => next = running.outer,
        }
    }
    None
}
