//! Native functions whose numbers come and go without touching a reference count.

use super::{IS_FINALIZING, finalize, owned};
use rquickjs::{Ctx, Function, Result, Value, qjs};
use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::marker::PhantomData;
use std::ptr::NonNull;
use std::slice;

/// A `Ctx` that costs nothing to copy.
#[derive(Clone, Copy)]
pub(crate) struct Realm<'js>(NonNull<qjs::JSContext>, PhantomData<Ctx<'js>>);

impl<'js> Realm<'js> {
    /// The realm must not be used after `ctx` is dropped.
    pub(crate) fn of(ctx: &Ctx<'js>) -> Self {
        Self(ctx.as_raw(), PhantomData)
    }

    pub(crate) fn ctx(self) -> Ctx<'js> {
        // SAFETY: a realm is used only while the call or the `Ctx` that it came from lives.
        unsafe { Ctx::from_raw(self.0) }
    }
}

/// The realm of the innermost running call, for kept functions to run in.
#[derive(Default)]
pub(crate) struct Current(Cell<Option<NonNull<qjs::JSContext>>>);

struct Restore<'a>(&'a Current, Option<NonNull<qjs::JSContext>>);

impl Drop for Restore<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.0.0.set(self.1);
    }
}

impl Current {
    #[inline(always)]
    pub(crate) fn during<R>(&self, realm: Realm<'_>, run: impl FnOnce() -> R) -> R {
        let _restore = Restore(self, self.0.replace(Some(realm.0)));
        run()
    }

    /// Runs `user`, unless no call is running or the collector is.
    pub(crate) fn with<R>(&self, user: impl FnOnce(Realm<'_>) -> R) -> Option<R> {
        self.0.get().filter(|_| !IS_FINALIZING.get()).map(|raw| user(Realm(raw, PhantomData)))
    }
}

/// An argument, which the caller keeps alive.
#[repr(transparent)]
pub(crate) struct Arg<'js>(qjs::JSValue, PhantomData<Ctx<'js>>);

impl<'js> Arg<'js> {
    #[inline(always)]
    fn tag(&self) -> i32 {
        // SAFETY: every value has a tag.
        unsafe { qjs::JS_VALUE_GET_NORM_TAG(self.0) }
    }

    #[inline(always)]
    pub(crate) fn as_int(&self) -> Option<i32> {
        // SAFETY: the tag says which field is set.
        (self.tag() == qjs::JS_TAG_INT).then(|| unsafe { qjs::JS_VALUE_GET_INT(self.0) })
    }

    #[inline(always)]
    pub(crate) fn as_float(&self) -> Option<f64> {
        // SAFETY: the tag says which field is set.
        (self.tag() == qjs::JS_TAG_FLOAT64).then(|| unsafe { qjs::JS_VALUE_GET_FLOAT64(self.0) })
    }

    #[inline(always)]
    pub(crate) fn is_undefined(&self) -> bool {
        self.tag() == qjs::JS_TAG_UNDEFINED
    }

    #[inline]
    pub(crate) fn to_value(&self, realm: Realm<'js>) -> Value<'js> {
        // SAFETY: the argument is live, and the shared lifetime means the same runtime.
        unsafe { Value::from_raw(realm.ctx(), qjs::JS_DupValue(realm.0.as_ptr(), self.0)) }
    }
}

/// What a native function hands to QuickJS.
pub(crate) struct Returned(qjs::JSValue);

impl Returned {
    pub(crate) const NULL: Self = Self(qjs::JS_NULL);
    pub(crate) const UNDEFINED: Self = Self(qjs::JS_UNDEFINED);
    /// An exception is pending.
    pub(crate) const THROWN: Self = Self(qjs::JS_EXCEPTION);

    #[inline(always)]
    pub(crate) fn bool(value: bool) -> Self {
        Self(if value { qjs::JS_TRUE } else { qjs::JS_FALSE })
    }

    #[inline(always)]
    pub(crate) fn int(value: i32) -> Self {
        Self(qjs::JS_MKVAL(qjs::JS_TAG_INT, value))
    }

    #[inline(always)]
    pub(crate) fn float(value: f64) -> Self {
        Self(qjs::JS_NewFloat64(value))
    }

    pub(crate) fn value(value: &Value<'_>) -> Self {
        // SAFETY: the value is live, and QuickJS takes the new reference.
        Self(unsafe { qjs::JS_DupValue(value.ctx().as_raw().as_ptr(), value.as_raw()) })
    }
}

/// What a native function does. A panic in it aborts, so it must catch those of users' code.
pub(crate) trait Body: 'static {
    fn run<'js>(&self, realm: Realm<'js>, this: &Arg<'js>, args: &[Arg<'js>]) -> Returned;
}

unsafe extern "C" fn enter<B: Body>(
    ctx: *mut qjs::JSContext,
    this: qjs::JSValue,
    count: c_int,
    args: *mut qjs::JSValue,
    _magic: c_int,
    body: *mut c_void,
) -> qjs::JSValue {
    // SAFETY: QuickJS passes its context, `count` arguments that it keeps alive and unchanged, and
    // the pointer from `new_function`, which the running function owns. No arguments may be null.
    let (ctx, args, body) = unsafe {
        let args = if count > 0 { slice::from_raw_parts(args.cast(), count as usize) } else { &[] };
        (NonNull::new_unchecked(ctx), args, &*body.cast::<B>())
    };
    body.run(Realm(ctx, PhantomData), &Arg(this, PhantomData), args).0
}

pub(crate) fn new_function<'js, B: Body>(ctx: &Ctx<'js>, body: B) -> Result<Function<'js>> {
    let body = Box::into_raw(Box::new(body)).cast();
    // SAFETY: the function owns the box. With no name to allocate, a failure comes before that.
    let made = unsafe {
        let (raw, name) = (ctx.as_raw().as_ptr(), c"".as_ptr());
        let made =
            qjs::JS_NewCClosure(raw, Some(enter::<B>), name, Some(finalize::<B>), 0, 0, body);
        owned(ctx, made).inspect_err(|_| finalize::<B>(body))
    };
    Function::from_value(made?)
}
