//! What a value is. Nothing here runs a script, or does more than read a live value.

use super::class::contents_of;
use super::heap::Heap;
use super::key::Atom;
use super::value::{Attempt, Js, answer};
use rquickjs::qjs;

/// What sort of object a value is, by what it is made of and not by its prototype.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ObjectKind {
    Plain,
    Array,
    Function,
    Map,
    Typed(Element),
    Buffer,
    Proxy,
    Promise,
    Error,
    Other,
}

/// What a typed array holds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Element {
    Byte,
    /// Any other integer, which may be a BigInt.
    Int {
        is_big: bool,
        is_signed: bool,
        bits: u8,
    },
    Float,
}

fn element(ty: qjs::JSTypedArrayEnum) -> Element {
    let int = |is_signed, bits| Element::Int { is_big: bits == 64, is_signed, bits };
    match ty {
        qjs::JSTypedArrayEnum_JS_TYPED_ARRAY_UINT8
        | qjs::JSTypedArrayEnum_JS_TYPED_ARRAY_UINT8C => Element::Byte,
        qjs::JSTypedArrayEnum_JS_TYPED_ARRAY_INT8 => int(true, 8),
        qjs::JSTypedArrayEnum_JS_TYPED_ARRAY_INT16 => int(true, 16),
        qjs::JSTypedArrayEnum_JS_TYPED_ARRAY_UINT16 => int(false, 16),
        qjs::JSTypedArrayEnum_JS_TYPED_ARRAY_INT32 => int(true, 32),
        qjs::JSTypedArrayEnum_JS_TYPED_ARRAY_UINT32 => int(false, 32),
        qjs::JSTypedArrayEnum_JS_TYPED_ARRAY_BIG_INT64 => int(true, 64),
        qjs::JSTypedArrayEnum_JS_TYPED_ARRAY_BIG_UINT64 => int(false, 64),
        _ => Element::Float,
    }
}

impl Heap {
    #[inline]
    pub(crate) fn kind_of(&self, value: &Js<'_>) -> ObjectKind {
        let raw = value.raw();
        // SAFETY: each of these checks the tag, and then reads the class of a live object.
        unsafe {
            match value.class_id() {
                class if class == self.plain_class => ObjectKind::Plain,
                _ if qjs::JS_IsArray(raw) => ObjectKind::Array,
                _ if value.is_function() => ObjectKind::Function,
                _ => match qjs::JS_GetTypedArrayType(raw) {
                    ty @ 0.. => ObjectKind::Typed(element(ty as _)),
                    _ if qjs::JS_IsMap(raw) => ObjectKind::Map,
                    _ if qjs::JS_IsArrayBuffer(raw) => ObjectKind::Buffer,
                    _ if qjs::JS_IsProxy(raw) => ObjectKind::Proxy,
                    _ if qjs::JS_IsPromise(raw) => ObjectKind::Promise,
                    _ if qjs::JS_IsError(raw) => ObjectKind::Error,
                    _ => ObjectKind::Other,
                },
            }
        }
    }
}

impl<'a> Js<'a> {
    #[inline]
    pub(crate) fn class_id(&self) -> qjs::JSClassID {
        contents_of::<()>(self.arg()).1
    }

    #[inline]
    pub(crate) fn is_function(&self) -> bool {
        // SAFETY: it checks the tag, and then reads the class of a live object.
        unsafe { qjs::JS_IsFunction(self.ctx(), self.raw()) }
    }

    /// Whether it is an error that scripts cannot catch, such as an interrupt.
    pub(crate) fn is_uncatchable(&self) -> bool {
        // SAFETY: it checks the tag, and then reads a flag of a live object.
        unsafe { qjs::JS_IsUncatchableError(self.raw()) }
    }

    /// The name of an object's class, as a string.
    pub(crate) fn class_name(&self) -> Attempt<Js<'a>> {
        let realm = self.realm();
        // SAFETY: the atom is a new reference.
        let name =
            unsafe { Atom::own(realm, qjs::JS_GetClassName(realm.runtime(), self.class_id())) };
        name?.key().to_js(realm)
    }

    /// Fails for a proxy that has been revoked.
    pub(crate) fn proxy_target(&self) -> Attempt<Js<'a>> {
        // SAFETY: it checks the value's class, and returns a new reference.
        unsafe { self.realm().own(qjs::JS_GetProxyTarget(self.ctx(), self.raw())) }
    }

    /// A BigInt's value, if that fits.
    pub(crate) fn big_int(&self) -> Attempt<Option<i64>> {
        let mut wrapped = 0;
        // SAFETY: it checks the type, and writes one integer.
        answer(unsafe { qjs::JS_ToBigInt64(self.ctx(), &mut wrapped, self.raw()) })?;
        let same = self.realm().big_int(wrapped)?;
        // SAFETY: it only reads two live values.
        Ok(unsafe { qjs::JS_IsStrictEqual(self.ctx(), self.raw(), same.raw()) }.then_some(wrapped))
    }
}
