//! Contexts and values.

use primop::Scope;
use rquickjs::{Ctx, Value, qjs};
use std::ffi::c_int;
use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::ptr::NonNull;

/// An exception is pending.
pub(crate) struct Raised;

pub(crate) type Attempt<T> = Result<T, Raised>;

/// Reads the status of a QuickJS function that answers yes or no, or throws.
#[inline(always)]
pub(super) fn answer(status: c_int) -> Attempt<bool> {
    if status < 0 { Err(Raised) } else { Ok(status > 0) }
}

/// A `Ctx` that costs nothing to copy.
#[derive(Clone, Copy)]
pub(crate) struct Realm<'a>(NonNull<qjs::JSContext>, PhantomData<&'a ()>);

impl<'a> Realm<'a> {
    #[inline]
    pub(crate) fn of(ctx: &'a Ctx<'_>) -> Self {
        Self(ctx.as_raw(), PhantomData)
    }

    /// # Safety
    ///
    /// The context must be live, and locked by this thread, for `'a`.
    #[inline(always)]
    pub(super) unsafe fn from_raw(raw: *mut qjs::JSContext) -> Self {
        // SAFETY: a live context is not null.
        Self(unsafe { NonNull::new_unchecked(raw) }, PhantomData)
    }

    #[inline(always)]
    pub(super) fn raw(self) -> *mut qjs::JSContext {
        self.0.as_ptr()
    }

    #[inline]
    pub(super) fn runtime(self) -> *mut qjs::JSRuntime {
        // SAFETY: the context is live.
        unsafe { qjs::JS_GetRuntime(self.raw()) }
    }

    /// Runs `user` with rquickjs's handle, whose lifetime is a brand of its own as in `with`.
    #[inline]
    pub(crate) fn with_ctx<R>(self, user: impl for<'js> FnOnce(&Ctx<'js>) -> R) -> R {
        // SAFETY: the context is live and locked, and the handle cannot leave `user` but through
        // rquickjs's own means of keeping it.
        user(&unsafe { Ctx::from_raw(self.0) })
    }

    /// Takes over what a QuickJS function returned.
    ///
    /// # Safety
    ///
    /// `raw` must be the exception marker, or a value of this runtime that the caller owns.
    #[inline(always)]
    pub(super) unsafe fn own(self, raw: qjs::JSValue) -> Attempt<Js<'a>> {
        // SAFETY: every value has a tag.
        if unsafe { qjs::JS_IsException(raw) } { Err(Raised) } else { Ok(Js { raw, realm: self }) }
    }

    /// Makes a new reference to a value.
    ///
    /// # Safety
    ///
    /// `raw` must be a live value of this runtime.
    #[inline(always)]
    pub(super) unsafe fn share(self, raw: qjs::JSValue) -> Js<'a> {
        // SAFETY: as the caller promises.
        Js { raw: unsafe { qjs::JS_DupValue(self.raw(), raw) }, realm: self }
    }

    /// A new reference to one of rquickjs's values, unless it is of another runtime.
    #[inline]
    pub(crate) fn adopt(self, value: &Value<'_>) -> Option<Js<'a>> {
        let other = Realm::of(value.ctx());
        // SAFETY: the value is live, and of this runtime.
        (other.0 == self.0 || other.runtime() == self.runtime())
            .then(|| unsafe { self.share(value.as_raw()) })
    }

    #[inline(always)]
    pub(crate) fn undefined(self) -> Js<'a> {
        Js { raw: qjs::JS_UNDEFINED, realm: self }
    }

    #[inline(always)]
    pub(crate) fn null(self) -> Js<'a> {
        Js { raw: qjs::JS_NULL, realm: self }
    }

    #[inline(always)]
    pub(crate) fn bool(self, value: bool) -> Js<'a> {
        Js { raw: qjs::JS_MKVAL(qjs::JS_TAG_BOOL, value.into()), realm: self }
    }

    /// A number, which is exact below 2^53 in size.
    #[inline(always)]
    pub(crate) fn int(self, value: i64) -> Js<'a> {
        let raw = match i32::try_from(value) {
            Ok(small) => qjs::JS_MKVAL(qjs::JS_TAG_INT, small),
            Err(_) => qjs::__JS_NewFloat64(value as f64),
        };
        Js { raw, realm: self }
    }

    #[inline(always)]
    pub(crate) fn float(self, value: f64) -> Js<'a> {
        Js { raw: qjs::JS_NewFloat64(value), realm: self }
    }

    pub(crate) fn throw(self, exception: Js<'a>) -> Raised {
        // SAFETY: the runtime takes the reference.
        unsafe { qjs::JS_Throw(self.raw(), exception.into_raw()) };
        Raised
    }

    /// Takes the pending exception. There is none if it is the mark that rquickjs leaves when one
    /// of its functions has panicked.
    pub(crate) fn catch(self, _: Raised) -> Option<Js<'a>> {
        // SAFETY: the runtime gives up its reference.
        let thrown = unsafe { self.own(qjs::JS_GetException(self.raw())) }.ok()?;
        Some(if thrown.tag() == qjs::JS_TAG_UNINITIALIZED { self.undefined() } else { thrown })
    }
}

/// A counted reference to a value.
pub(crate) struct Js<'a> {
    raw: qjs::JSValue,
    realm: Realm<'a>,
}

/// A value, as far as its tag tells.
#[derive(Clone, Copy)]
pub(crate) enum Tagged {
    Undefined,
    Null,
    Bool(bool),
    Number,
    String,
    Object,
    BigInt,
    Symbol,
}

#[inline(always)]
fn tagged(raw: qjs::JSValue) -> Tagged {
    // SAFETY: the tag says which field is set.
    unsafe {
        match qjs::JS_VALUE_GET_NORM_TAG(raw) {
            qjs::JS_TAG_INT | qjs::JS_TAG_FLOAT64 => Tagged::Number,
            qjs::JS_TAG_BOOL => Tagged::Bool(qjs::JS_VALUE_GET_INT(raw) != 0),
            qjs::JS_TAG_NULL => Tagged::Null,
            qjs::JS_TAG_OBJECT => Tagged::Object,
            qjs::JS_TAG_STRING | qjs::JS_TAG_STRING_ROPE => Tagged::String,
            qjs::JS_TAG_BIG_INT | qjs::JS_TAG_SHORT_BIG_INT => Tagged::BigInt,
            qjs::JS_TAG_SYMBOL => Tagged::Symbol,
            _ => Tagged::Undefined,
        }
    }
}

impl<'a> Js<'a> {
    #[inline(always)]
    pub(crate) fn realm(&self) -> Realm<'a> {
        self.realm
    }

    #[inline(always)]
    pub(super) fn raw(&self) -> qjs::JSValue {
        self.raw
    }

    #[inline(always)]
    pub(super) fn ctx(&self) -> *mut qjs::JSContext {
        self.realm.raw()
    }

    /// Gives up the reference, for QuickJS to take.
    #[inline(always)]
    pub(super) fn into_raw(self) -> qjs::JSValue {
        ManuallyDrop::new(self).raw
    }

    #[inline(always)]
    fn tag(&self) -> c_int {
        // SAFETY: every value has a tag.
        unsafe { qjs::JS_VALUE_GET_NORM_TAG(self.raw) }
    }

    #[inline(always)]
    pub(crate) fn tagged(&self) -> Tagged {
        tagged(self.raw)
    }

    #[inline(always)]
    pub(crate) fn is_object(&self) -> bool {
        self.tag() == qjs::JS_TAG_OBJECT
    }

    #[inline(always)]
    pub(crate) fn is_undefined(&self) -> bool {
        self.tag() == qjs::JS_TAG_UNDEFINED
    }

    /// The value as an argument of a call.
    #[inline(always)]
    pub(crate) fn arg(&self) -> Arg<'_> {
        Arg(self.raw, PhantomData)
    }

    /// Ends a number, which counts no references. Any other value would leak.
    #[inline(always)]
    pub(crate) fn forget(self) {
        self.into_raw();
    }

    /// Hands the value to rquickjs.
    #[inline]
    pub(crate) fn into_value<'js>(self, ctx: &Ctx<'js>) -> Value<'js> {
        // SAFETY: the reference is given up, and both are of one runtime.
        unsafe { Value::from_raw(ctx.clone(), self.into_raw()) }
    }
}

impl Clone for Js<'_> {
    #[inline]
    fn clone(&self) -> Self {
        // SAFETY: this holds a reference.
        unsafe { self.realm.share(self.raw) }
    }
}

impl Drop for Js<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: this holds a reference, which is freed once.
        unsafe {
            if qjs::JS_VALUE_HAS_REF_COUNT(self.raw) {
                qjs::JS_FreeValue(self.ctx(), self.raw);
            }
        }
    }
}

/// A value that something else keeps alive, laid out as QuickJS passes arguments.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Arg<'a>(pub(super) qjs::JSValue, pub(super) PhantomData<&'a ()>);

impl Arg<'_> {
    pub(crate) const UNDEFINED: Self = Self(qjs::JS_UNDEFINED, PhantomData);

    #[inline(always)]
    pub(crate) fn is_undefined(&self) -> bool {
        // SAFETY: every value has a tag.
        unsafe { qjs::JS_IsUndefined(self.0) }
    }

    #[inline(always)]
    pub(crate) fn as_int(self) -> Option<i32> {
        // SAFETY: the tag says which field is set.
        unsafe { qjs::JS_IsInt(self.0).then(|| qjs::JS_VALUE_GET_INT(self.0)) }
    }

    #[inline(always)]
    pub(crate) fn as_float(self) -> Option<f64> {
        // SAFETY: the tag says which field is set.
        unsafe {
            let is_float = qjs::JS_VALUE_GET_NORM_TAG(self.0) == qjs::JS_TAG_FLOAT64;
            is_float.then(|| qjs::JS_VALUE_GET_FLOAT64(self.0))
        }
    }

    #[inline(always)]
    pub(crate) fn to_js(self, realm: Realm<'_>) -> Js<'_> {
        // SAFETY: the argument is live.
        unsafe { realm.share(self.0) }
    }
}

impl<'a> Js<'a> {
    /// A number, `null`, `undefined` or a truth value as an argument, which needs no owner.
    #[inline(always)]
    pub(crate) fn into_plain_arg(self) -> Arg<'a> {
        // The reference, if there were one, would only leak.
        Arg(self.into_raw(), PhantomData)
    }
}

/// A result for QuickJS, which fits two registers. It leaks unless it is returned or opened.
#[must_use]
#[repr(transparent)]
pub(crate) struct Returned(pub(super) qjs::JSValue);

impl Returned {
    #[inline(always)]
    pub(crate) fn new(result: Attempt<Js<'_>>) -> Self {
        Self(result.map_or(qjs::JS_EXCEPTION, Js::into_raw))
    }

    #[inline(always)]
    pub(crate) fn open(self, realm: Realm<'_>) -> Attempt<Js<'_>> {
        // SAFETY: `new` gave the reference up.
        unsafe { realm.own(self.0) }
    }
}

/// A value on its way through `dyn Any`, which has no room for a lifetime. Only this crate can
/// name the type, and it opens each one in the very step that asked for it.
pub(crate) struct Loose(Js<'static>);

impl Loose {
    #[inline]
    pub(crate) fn new(value: Js<'_>) -> Self {
        let realm = Realm(value.realm.0, PhantomData);
        Self(Js { raw: value.into_raw(), realm })
    }

    #[inline]
    pub(crate) fn open<R>(self, user: impl for<'a> FnOnce(Js<'a>) -> R) -> R {
        user(self.0)
    }

    /// For a value of the call that `_call` belongs to. It must stay out of users' hands, since
    /// rquickjs lets whatever has the lifetime of a value live as long as the runtime.
    #[inline]
    pub(crate) fn into_value<'a>(self, _call: Scope<'a>) -> Value<'a> {
        // SAFETY: the context is live and locked for the whole call.
        unsafe { Value::from_raw(Ctx::from_raw(self.0.realm.0), self.0.into_raw()) }
    }
}
