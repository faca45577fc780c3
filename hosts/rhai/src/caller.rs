//! The innermost native call, which is the only way back into a running engine.
#![allow(unsafe_code)]

use rhai::NativeCallContext;
use std::cell::Cell;
use std::ptr;

/// Points to a `NativeCallContext` while [`Caller::during`] runs, and is null otherwise.
#[derive(Default)]
pub(crate) struct Caller(Cell<*const ()>);

struct Restore<'a>(&'a Caller, *const ());

impl Drop for Restore<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.0.0.set(self.1);
    }
}

impl Caller {
    #[inline(always)]
    pub(crate) fn during<R>(&self, call: &NativeCallContext<'_>, run: impl FnOnce() -> R) -> R {
        let _restore = Restore(self, self.0.replace(ptr::from_ref(call).cast()));
        run()
    }

    pub(crate) fn with<R>(&self, user: impl FnOnce(&NativeCallContext<'_>) -> R) -> Option<R> {
        // SAFETY: the `during` that set the pointer is further up this thread's stack and still
        // borrows its target. `user` takes any lifetime, so nothing borrowed from it can escape.
        unsafe { self.0.get().cast::<NativeCallContext<'_>>().as_ref() }.map(user)
    }
}
