//! Promises and jobs. QuickJS borrows the operands of each, and returns new references.

use super::value::{Attempt, Js, Realm, answer};
use rquickjs::qjs;
use std::ffi::c_int;

unsafe extern "C" fn throw_first(
    ctx: *mut qjs::JSContext,
    _count: c_int,
    args: *mut qjs::JSValue,
) -> qjs::JSValue {
    // SAFETY: QuickJS passes what `throw_later` gave it, and takes the new reference.
    unsafe { qjs::JS_Throw(ctx, qjs::JS_DupValue(ctx, *args)) }
}

impl<'a> Realm<'a> {
    /// A pending promise, and the functions that resolve and reject it.
    pub(crate) fn promise(self) -> Attempt<[Js<'a>; 3]> {
        let mut functions = [qjs::JS_UNDEFINED; 2];
        // SAFETY: see the module. Unless it throws, it fills in two more new references.
        unsafe {
            let made =
                self.own(qjs::JS_NewPromiseCapability(self.raw(), functions.as_mut_ptr()))?;
            Ok([made, self.own(functions[0])?, self.own(functions[1])?])
        }
    }

    /// As `Promise.resolve` or `Promise.reject`.
    pub(crate) fn settled(self, outcome: Result<Js<'a>, Js<'a>>) -> Attempt<Js<'a>> {
        let (Ok(value) | Err(value)) = &outcome;
        // SAFETY: see the module.
        unsafe { self.own(qjs::JS_NewSettledPromise(self.raw(), outcome.is_err(), value.raw())) }
    }

    /// Throws from a job, which the application sees fail.
    pub(crate) fn throw_later(self, exception: &Js<'a>) -> Attempt<()> {
        // A job does not keep its context alive, but this function does.
        let keeper = self.function_prototype()?;
        let mut args = [exception.raw(), keeper.raw()];
        // SAFETY: see the module.
        answer(unsafe { qjs::JS_EnqueueJob(self.raw(), Some(throw_first), 2, args.as_mut_ptr()) })
            .map(drop)
    }
}

impl<'a> Js<'a> {
    /// As a promise's `then`, whatever scripts have made of that.
    pub(crate) fn then(&self, resolved: &Js<'a>, rejected: &Js<'a>) -> Attempt<Js<'a>> {
        // SAFETY: see the module. It checks that this is a promise.
        unsafe {
            self.realm().own(qjs::JS_PromiseThen(
                self.ctx(),
                self.raw(),
                resolved.raw(),
                rejected.raw(),
            ))
        }
    }
}
