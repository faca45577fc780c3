//! Thin wrappers over QuickJS. In each, a `Value` proves that its context is live and locked.

use super::owned;
use rquickjs::{Atom, Ctx, Error, Object, Result, Value, qjs};
use std::ffi::c_int;
use std::{mem, ptr};

/// `JS_CLASS_OBJECT`, which QuickJS does not export.
const PLAIN_CLASS: qjs::JSClassID = 1;

fn raw(value: &Value<'_>) -> (*mut qjs::JSContext, qjs::JSValue) {
    (value.ctx().as_raw().as_ptr(), value.as_raw())
}

fn check(status: c_int) -> Result<bool> {
    if status < 0 { Err(Error::Exception) } else { Ok(status > 0) }
}

/// What sort of object a value is, by what it is made of and not by its prototype.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Make {
    Plain,
    Array,
    Map,
    Bytes,
    Other,
}

pub(crate) fn make_of(value: &Value<'_>) -> Make {
    let value = value.as_raw();
    // SAFETY: these only read the class of a live value.
    unsafe {
        let is_uint8 = qjs::JS_GetTypedArrayType(value) as i64
            == qjs::JSTypedArrayEnum_JS_TYPED_ARRAY_UINT8 as i64;
        match qjs::JS_GetClassID(value) {
            PLAIN_CLASS => Make::Plain,
            _ if qjs::JS_IsArray(value) => Make::Array,
            _ if qjs::JS_IsMap(value) => Make::Map,
            _ if is_uint8 || qjs::JS_IsArrayBuffer(value) => Make::Bytes,
            _ => Make::Other,
        }
    }
}

pub(crate) fn class_name(object: &Value<'_>) -> Result<String> {
    let (ctx, value) = raw(object);
    // SAFETY: the atom is a new reference, freed here, and the string made from it is another.
    let name = unsafe {
        let atom = qjs::JS_GetClassName(qjs::JS_GetRuntime(ctx), qjs::JS_GetClassID(value));
        let name = qjs::JS_AtomToString(ctx, atom);
        qjs::JS_FreeAtom(ctx, atom);
        owned(object.ctx(), name)
    };
    name?.get()
}

pub(crate) fn address(object: &Value<'_>) -> Option<usize> {
    // SAFETY: an object's value is a pointer.
    object.is_object().then(|| unsafe { qjs::JS_VALUE_GET_PTR(object.as_raw()) }.addr())
}

/// Fails for a proxy that has been revoked.
pub(crate) fn proxy_target<'js>(proxy: &Value<'js>) -> Result<Value<'js>> {
    let (ctx, value) = raw(proxy);
    // SAFETY: it checks the value's class, and returns a new reference.
    unsafe { owned(proxy.ctx(), qjs::JS_GetProxyTarget(ctx, value)) }
}

/// A BigInt's value, if that fits.
pub(crate) fn big_int(big: &Value<'_>) -> Result<Option<i64>> {
    let ((ctx, value), mut wrapped) = (raw(big), 0);
    // SAFETY: it only reads a live value.
    check(unsafe { qjs::JS_ToBigInt64(ctx, &mut wrapped, value) })?;
    Ok(Value::new_big_int(big.ctx().clone(), wrapped)?.strict_eq(big).then_some(wrapped))
}

pub(crate) fn new_bytes<'js>(ctx: &Ctx<'js>, bytes: &[u8]) -> Result<Value<'js>> {
    let (start, len) = (bytes.as_ptr(), bytes.len() as _);
    // SAFETY: it copies the slice, and returns a new reference.
    unsafe { owned(ctx, qjs::JS_NewUint8ArrayCopy(ctx.as_raw().as_ptr(), start, len)) }
}

/// Makes an array without running any setter that a script has put on `Array.prototype`.
pub(crate) fn new_array<'js>(ctx: &Ctx<'js>, items: &[Value<'js>]) -> Result<Value<'js>> {
    let count = c_int::try_from(items.len()).map_err(|_| Error::Allocation)?;
    let raw = ctx.as_raw().as_ptr();
    // SAFETY: it takes over the new references, also if it fails.
    unsafe {
        let items: Vec<_> = items.iter().map(|item| qjs::JS_DupValue(raw, item.as_raw())).collect();
        owned(ctx, qjs::JS_NewArrayFrom(raw, count, items.as_ptr()))
    }
}

pub(crate) fn length(list: &Value<'_>) -> Result<i64> {
    let ((ctx, value), mut len) = (raw(list), 0);
    // SAFETY: it only reads a live value.
    check(unsafe { qjs::JS_GetLength(ctx, value, &mut len) }).map(|_| len)
}

pub(crate) fn get_item<'js>(list: &Value<'js>, index: i64) -> Result<Value<'js>> {
    let (ctx, value) = raw(list);
    // SAFETY: it returns a new reference.
    unsafe { owned(list.ctx(), qjs::JS_GetPropertyInt64(ctx, value, index)) }
}

pub(crate) fn set_item<'js>(list: &Value<'js>, index: i64, item: &Value<'js>) -> Result<()> {
    let (ctx, value) = raw(list);
    // SAFETY: it takes over the new reference.
    let status = unsafe {
        qjs::JS_SetPropertyInt64(ctx, value, index, qjs::JS_DupValue(ctx, item.as_raw()))
    };
    check(status).map(drop)
}

pub(crate) fn has_own<'js>(object: &Object<'js>, key: &Value<'js>) -> Result<bool> {
    let (ctx, value) = raw(object);
    // SAFETY: the atom is a new reference, freed here, and the descriptor may be left out.
    check(unsafe {
        let atom = qjs::JS_ValueToAtom(ctx, key.as_raw());
        if atom == qjs::JS_ATOM_NULL {
            return Err(Error::Exception);
        }
        let status = qjs::JS_GetOwnProperty(ctx, ptr::null_mut(), value, atom);
        qjs::JS_FreeAtom(ctx, atom);
        status
    })
}

/// The getter of an own property, or undefined.
pub(crate) fn own_getter<'js>(object: &Object<'js>, name: &str) -> Result<Value<'js>> {
    let (ctx, value) = raw(object);
    let key = Atom::from_str(object.ctx().clone(), name)?.to_value()?;
    // SAFETY: the atom is a new reference, freed here. A descriptor is plain data, and one that is
    // found holds three new references.
    unsafe {
        let (atom, mut found) = (qjs::JS_ValueToAtom(ctx, key.as_raw()), mem::zeroed());
        let status = qjs::JS_GetOwnProperty(ctx, &mut found, value, atom);
        qjs::JS_FreeAtom(ctx, atom);
        if !check(status)? {
            return Ok(Value::new_undefined(object.ctx().clone()));
        }
        qjs::JS_FreeValue(ctx, found.value);
        qjs::JS_FreeValue(ctx, found.setter);
        owned(object.ctx(), found.getter)
    }
}

/// Defines a property that can be redefined or deleted, but is not listed.
pub(crate) fn define_accessor<'js>(
    object: &Object<'js>,
    name: &str,
    [getter, setter]: [Option<&Value<'js>>; 2],
) -> Result<()> {
    let (ctx, value) = raw(object);
    let [getter, setter] = [getter, setter].map(|it| it.map_or(qjs::JS_UNDEFINED, Value::as_raw));
    let flags = qjs::JS_PROP_HAS_GET
        | qjs::JS_PROP_HAS_SET
        | qjs::JS_PROP_HAS_ENUMERABLE
        | qjs::JS_PROP_HAS_CONFIGURABLE
        | qjs::JS_PROP_CONFIGURABLE
        | qjs::JS_PROP_THROW;
    let key = Atom::from_str(object.ctx().clone(), name)?.to_value()?;
    // SAFETY: the atom is a new reference, freed here, and the functions are only borrowed.
    let status = unsafe {
        let atom = qjs::JS_ValueToAtom(ctx, key.as_raw());
        let status =
            qjs::JS_DefineProperty(ctx, value, atom, qjs::JS_UNDEFINED, getter, setter, flags as _);
        qjs::JS_FreeAtom(ctx, atom);
        status
    };
    check(status).map(drop)
}
