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
#[inline]
pub(super) fn answer(status: c_int) -> Attempt<bool> {
    if status < 0 { Err(Raised) } else { Ok(status > 0) }
}

#[inline]
fn tag(raw: qjs::JSValue) -> c_int {
    // SAFETY: every value has a tag, and no pointer is followed.
    unsafe { qjs::JS_VALUE_GET_NORM_TAG(raw) }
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
    #[inline]
    pub(super) unsafe fn from_raw(raw: *mut qjs::JSContext) -> Self {
        // SAFETY: a live context is not null.
        Self(unsafe { NonNull::new_unchecked(raw) }, PhantomData)
    }

    #[inline]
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
    #[inline]
    pub(super) unsafe fn own(self, raw: qjs::JSValue) -> Attempt<Js<'a>> {
        if tag(raw) == qjs::JS_TAG_EXCEPTION { Err(Raised) } else { Ok(Js { raw, realm: self }) }
    }

    /// A new reference to one of rquickjs's values, unless it is of another runtime.
    #[inline]
    pub(crate) fn adopt(self, value: &Value<'_>) -> Option<Js<'a>> {
        let other = Realm::of(value.ctx());
        let is_ours = other.0 == self.0 || other.runtime() == self.runtime();
        is_ours.then(|| Arg::new(value.as_raw()).to_js(self))
    }

    #[inline]
    pub(crate) fn undefined(self) -> Js<'a> {
        Js { raw: qjs::JS_UNDEFINED, realm: self }
    }

    #[inline]
    pub(crate) fn null(self) -> Js<'a> {
        Js { raw: Arg::NULL.0, realm: self }
    }

    #[inline]
    pub(crate) fn bool(self, value: bool) -> Js<'a> {
        Js { raw: Arg::bool(value).0, realm: self }
    }

    /// A number, which is exact below 2^53 in size.
    #[inline]
    pub(crate) fn int(self, value: i64) -> Js<'a> {
        Js { raw: Arg::int(value).0, realm: self }
    }

    #[inline]
    pub(crate) fn float(self, value: f64) -> Js<'a> {
        Js { raw: Arg::float(value).0, realm: self }
    }

    pub(crate) fn throw(self, exception: Js<'a>) -> Raised {
        // SAFETY: the runtime takes the reference that `into_raw` gives up.
        unsafe { qjs::JS_Throw(self.raw(), exception.into_raw()) };
        Raised
    }

    /// Takes the pending exception. There is none if it is the mark that rquickjs leaves when one
    /// of its functions has panicked.
    pub(crate) fn catch(self, _: Raised) -> Option<Js<'a>> {
        // SAFETY: the runtime gives up its reference.
        let thrown = unsafe { self.own(qjs::JS_GetException(self.raw())) }.ok()?;
        Some(if tag(thrown.raw) == qjs::JS_TAG_UNINITIALIZED { self.undefined() } else { thrown })
    }
}

/// A counted reference to a value.
pub(crate) struct Js<'a> {
    raw: qjs::JSValue,
    realm: Realm<'a>,
}

impl<'a> Js<'a> {
    #[inline]
    pub(crate) fn realm(&self) -> Realm<'a> {
        self.realm
    }

    #[inline]
    pub(super) fn raw(&self) -> qjs::JSValue {
        self.raw
    }

    #[inline]
    pub(super) fn ctx(&self) -> *mut qjs::JSContext {
        self.realm.raw()
    }

    /// Gives up the reference, for QuickJS to take.
    #[inline]
    pub(super) fn into_raw(self) -> qjs::JSValue {
        ManuallyDrop::new(self).raw
    }

    #[inline]
    pub(crate) fn tagged(&self) -> Tagged {
        self.arg().tagged()
    }

    #[inline]
    pub(crate) fn is_object(&self) -> bool {
        tag(self.raw) == qjs::JS_TAG_OBJECT
    }

    #[inline]
    pub(crate) fn is_undefined(&self) -> bool {
        self.arg().is_undefined()
    }

    /// A number that is equal just for the very same object, while it lives.
    #[inline]
    pub(crate) fn address(&self) -> Option<usize> {
        // SAFETY: the payload of an object is a pointer, which is not followed.
        self.is_object().then(|| unsafe { qjs::JS_VALUE_GET_PTR(self.raw) }.addr())
    }

    /// The value as an argument of a call.
    #[inline]
    pub(crate) fn arg(&self) -> Arg<'_> {
        Arg::new(self.raw)
    }

    /// The same reference, for as long as another handle on its context lasts.
    #[inline]
    pub(super) fn into_realm(self, realm: Realm<'_>) -> Js<'_> {
        Js { raw: self.into_raw(), realm }
    }

    /// Hands the value to rquickjs.
    #[inline]
    pub(crate) fn into_value<'js>(self, ctx: &Ctx<'js>) -> Value<'js> {
        let other = Realm::of(ctx);
        assert!(other.0 == self.realm.0 || other.runtime() == self.realm.runtime());
        // SAFETY: the reference is given up, and both are of one runtime.
        unsafe { Value::from_raw(ctx.clone(), self.into_raw()) }
    }
}

impl Clone for Js<'_> {
    #[inline]
    fn clone(&self) -> Self {
        self.arg().to_js(self.realm)
    }
}

impl Drop for Js<'_> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: this holds a reference, which is freed once.
        unsafe {
            if qjs::JS_VALUE_HAS_REF_COUNT(self.raw) {
                qjs::JS_FreeValue(self.ctx(), self.raw);
            }
        }
    }
}

/// A value, as far as its tag tells.
#[derive(Clone, Copy)]
pub(crate) enum Tagged {
    Undefined,
    Null,
    Bool(bool),
    Int(i32),
    Float(f64),
    String,
    Object,
    BigInt,
    Symbol,
}

/// A value that something else keeps alive for `'a`, laid out as QuickJS passes arguments.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Arg<'a>(pub(super) qjs::JSValue, PhantomData<&'a ()>);

impl Arg<'_> {
    pub(crate) const UNDEFINED: Self = Self::new(qjs::JS_UNDEFINED);
    pub(crate) const NULL: Self = Self::new(qjs::JS_NULL);

    /// The value must be live for as long as the result is used.
    #[inline]
    pub(super) const fn new(raw: qjs::JSValue) -> Self {
        Self(raw, PhantomData)
    }

    #[inline]
    pub(crate) fn bool(value: bool) -> Self {
        Self::new(qjs::JS_MKVAL(qjs::JS_TAG_BOOL, value.into()))
    }

    #[inline]
    pub(crate) fn int(value: i64) -> Self {
        Self::new(match i32::try_from(value) {
            Ok(small) => qjs::JS_MKVAL(qjs::JS_TAG_INT, small),
            Err(_) => qjs::__JS_NewFloat64(value as f64),
        })
    }

    #[inline]
    pub(crate) fn float(value: f64) -> Self {
        Self::new(qjs::JS_NewFloat64(value))
    }

    #[inline]
    pub(crate) fn is_undefined(&self) -> bool {
        tag(self.0) == qjs::JS_TAG_UNDEFINED
    }

    #[inline]
    pub(crate) fn as_int(self) -> Option<i32> {
        // SAFETY: the tag says which payload is set.
        (tag(self.0) == qjs::JS_TAG_INT).then(|| unsafe { qjs::JS_VALUE_GET_INT(self.0) })
    }

    #[inline]
    pub(crate) fn as_float(self) -> Option<f64> {
        // SAFETY: the tag says which payload is set.
        (tag(self.0) == qjs::JS_TAG_FLOAT64).then(|| unsafe { qjs::JS_VALUE_GET_FLOAT64(self.0) })
    }

    #[inline]
    pub(crate) fn tagged(self) -> Tagged {
        // SAFETY: the tag says which payload is set.
        unsafe {
            match tag(self.0) {
                qjs::JS_TAG_INT => Tagged::Int(qjs::JS_VALUE_GET_INT(self.0)),
                qjs::JS_TAG_FLOAT64 => Tagged::Float(qjs::JS_VALUE_GET_FLOAT64(self.0)),
                qjs::JS_TAG_BOOL => Tagged::Bool(qjs::JS_VALUE_GET_INT(self.0) != 0),
                qjs::JS_TAG_NULL => Tagged::Null,
                qjs::JS_TAG_OBJECT => Tagged::Object,
                qjs::JS_TAG_STRING | qjs::JS_TAG_STRING_ROPE => Tagged::String,
                qjs::JS_TAG_BIG_INT | qjs::JS_TAG_SHORT_BIG_INT => Tagged::BigInt,
                qjs::JS_TAG_SYMBOL => Tagged::Symbol,
                _ => Tagged::Undefined,
            }
        }
    }

    /// Makes a new reference to the value.
    #[inline]
    pub(crate) fn to_js(self, realm: Realm<'_>) -> Js<'_> {
        // SAFETY: whatever the argument was made from still holds the value.
        Js { raw: unsafe { qjs::JS_DupValue(realm.raw(), self.0) }, realm }
    }
}

/// A value on its way through `dyn Any`, which has no room for a lifetime. Only this crate can
/// name the type, and it opens each one during the call that made it.
pub(crate) struct Unscoped(Js<'static>);

impl Unscoped {
    #[inline]
    pub(crate) fn new(value: Js<'_>) -> Self {
        let realm = Realm(value.realm.0, PhantomData);
        Self(value.into_realm(realm))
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
