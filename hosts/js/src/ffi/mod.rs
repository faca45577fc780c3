//! All of the crate's unsafe code: the parts of QuickJS that rquickjs lacks or makes slow.
#![allow(unsafe_code)]

mod anchor;
mod bytes;
mod closure;
mod inspect;
mod text;
mod wrapper;

pub(crate) use anchor::Anchor;
pub(crate) use bytes::Bytes;
pub(crate) use closure::{Arg, Body, Current, Realm, Returned, new_function};
pub(crate) use inspect::*;
pub(crate) use text::Text;
pub(crate) use wrapper::Wrappers;

use rquickjs::{Ctx, Error, JsLifetime, Result, Value, qjs};
use std::cell::Cell;
use std::ffi::{CStr, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;

/// Takes over what a QuickJS function returned.
///
/// # Safety
///
/// `raw` must be the exception marker, or a value of `ctx`'s runtime that the caller owns.
unsafe fn owned<'js>(ctx: &Ctx<'js>, raw: qjs::JSValue) -> Result<Value<'js>> {
    // SAFETY: as the caller promises.
    unsafe {
        if qjs::JS_IsException(raw) {
            Err(Error::Exception)
        } else {
            Ok(Value::from_raw(ctx.clone(), raw))
        }
    }
}

/// Makes a new reference to a value.
///
/// # Safety
///
/// `raw` must be a live value of `ctx`'s runtime.
unsafe fn borrowed<'js>(ctx: &Ctx<'js>, raw: qjs::JSValue) -> Value<'js> {
    // SAFETY: as the caller promises.
    unsafe { Value::from_raw(ctx.clone(), qjs::JS_DupValue(ctx.as_raw().as_ptr(), raw)) }
}

thread_local! {
    /// Whether the collector is running one of our finalizers, in which no script may run.
    static IS_FINALIZING: Cell<bool> = const { Cell::new(false) };
}

/// Drops a boxed value for the collector. That runs users' destructors, which may panic.
///
/// # Safety
///
/// `pointer` must be null, or come from `Box::<T>::into_raw` and never be used again.
unsafe extern "C" fn finalize<T>(pointer: *mut c_void) {
    if !pointer.is_null() {
        let was_finalizing = IS_FINALIZING.replace(true);
        // SAFETY: as the caller promises.
        _ = catch_unwind(AssertUnwindSafe(|| drop(unsafe { Box::from_raw(pointer.cast::<T>()) })));
        IS_FINALIZING.set(was_finalizing);
    }
}

/// The finalizer of a class whose objects each own a `T`.
unsafe extern "C" fn finalize_object<T>(_: *mut qjs::JSRuntime, object: qjs::JSValue) {
    // SAFETY: `instantiate` set the pointer, and QuickJS finalizes an object once.
    unsafe { finalize::<T>(qjs::JS_GetOpaque(object, qjs::JS_GetClassID(object))) }
}

/// A QuickJS class whose objects each own a `T`. It is registered once in each runtime.
struct Class<T>(qjs::JSClassID, std::marker::PhantomData<fn(T)>);

impl<T> Clone for Class<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Class<T> {}

// SAFETY: it holds nothing with a lifetime.
unsafe impl<T: 'static> JsLifetime<'_> for Class<T> {
    type Changed<'to> = Self;
}

impl<T: 'static> Class<T> {
    fn find(ctx: &Ctx<'_>) -> Option<Self> {
        ctx.userdata::<Self>().map(|class| *class)
    }

    fn find_or_add(ctx: &Ctx<'_>, name: &'static CStr) -> Result<Self> {
        if let Some(class) = Self::find(ctx) {
            return Ok(class);
        }
        let definition = qjs::JSClassDef {
            class_name: name.as_ptr(),
            finalizer: Some(finalize_object::<T>),
            gc_mark: None,
            call: None,
            exotic: ptr::null_mut(),
        };
        let mut id = 0;
        // SAFETY: the runtime is live and locked while there is a `Ctx`, and copies the definition.
        let status = unsafe {
            let runtime = qjs::JS_GetRuntime(ctx.as_raw().as_ptr());
            qjs::JS_NewClass(runtime, qjs::JS_NewClassID(runtime, &mut id), &definition)
        };
        if status < 0 {
            return Err(Error::Allocation);
        }
        let class = Self(id, std::marker::PhantomData);
        ctx.store_userdata(class)?;
        Ok(class)
    }

    /// Makes an object that owns what `contents` makes for it. `ctx` is of the class's runtime.
    fn instantiate<'js>(
        self,
        prototype: &Value<'js>,
        contents: impl FnOnce(qjs::JSValue) -> T,
    ) -> Result<Value<'js>> {
        let ctx = prototype.ctx();
        // SAFETY: the class is registered in this runtime, and its finalizer frees the box.
        unsafe {
            let raw =
                qjs::JS_NewObjectProtoClass(ctx.as_raw().as_ptr(), prototype.as_raw(), self.0);
            let object = owned(ctx, raw)?;
            qjs::JS_SetOpaque(raw, Box::into_raw(Box::new(contents(raw))).cast());
            Ok(object)
        }
    }

    /// What an object owns, if it is of this class. `value` is of the class's runtime.
    fn contents<'a>(self, value: &'a Value<'_>) -> Option<&'a T> {
        // SAFETY: the pointer is null or from `instantiate`, and `value` keeps its object alive.
        unsafe { qjs::JS_GetOpaque(value.as_raw(), self.0).cast::<T>().as_ref() }
    }
}
