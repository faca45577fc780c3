//! Promises and jobs.

use super::value::{Arg, Attempt, Js, Realm, answer};
use rquickjs::qjs;
use std::ffi::c_int;

unsafe extern "C" fn call_first(
    ctx: *mut qjs::JSContext,
    _count: c_int,
    args: *mut qjs::JSValue,
) -> qjs::JSValue {
    // SAFETY: QuickJS passes what `enqueue` gave it, and keeps that alive during the job.
    let (realm, function) = unsafe { (Realm::from_raw(ctx), Arg::new(*args)) };
    function.to_js(realm).call(Arg::UNDEFINED, &[]).map_or(qjs::JS_EXCEPTION, Js::into_raw)
}

impl<'a> Realm<'a> {
    /// As `Promise.resolve` or `Promise.reject`.
    pub(crate) fn settled(self, outcome: Result<Js<'a>, Js<'a>>) -> Attempt<Js<'a>> {
        let (Ok(value) | Err(value)) = &outcome;
        // SAFETY: it borrows the value, and returns a new reference.
        unsafe { self.own(qjs::JS_NewSettledPromise(self.raw(), outcome.is_err(), value.raw())) }
    }

    /// Calls a function after the jobs that are waiting now. If it throws, the job fails.
    pub(crate) fn enqueue(self, function: &Js<'a>) -> Attempt<()> {
        // A job does not keep its context alive, but `Function.prototype` does.
        let context = self.function_prototype()?;
        let mut args = [function.raw(), context.raw()];
        // SAFETY: it makes its own references to the two arguments.
        answer(unsafe { qjs::JS_EnqueueJob(self.raw(), Some(call_first), 2, args.as_mut_ptr()) })
            .map(drop)
    }
}

impl<'a> Js<'a> {
    /// As a promise's `then`, whatever scripts have made of that.
    pub(crate) fn then(&self, resolved: &Js<'a>, rejected: &Js<'a>) -> Attempt<Js<'a>> {
        // SAFETY: it checks that this is a promise, borrows both, and returns a new reference.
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
