//! What a value is. Nothing here runs a script, or does more than read a live value.

use super::key::Atom;
use super::value::{Attempt, Js, answer};
use rquickjs::qjs;

/// `JS_CLASS_OBJECT`, which QuickJS does not export.
const PLAIN_CLASS: qjs::JSClassID = 1;

/// What sort of object a value is, by what it is made of and not by its prototype.
#[derive(Clone, Copy)]
pub(crate) enum Make {
    Plain,
    Array,
    Function,
    Map,
    Typed(Element),
    Buffer,
    Proxy,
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

impl<'a> Js<'a> {
    #[inline(always)]
    pub(crate) fn class_id(&self) -> qjs::JSClassID {
        // SAFETY: see the module.
        unsafe { qjs::JS_GetClassID(self.raw()) }
    }

    #[inline(always)]
    pub(crate) fn make(&self) -> Make {
        let raw = self.raw();
        // SAFETY: see the module.
        unsafe {
            match self.class_id() {
                PLAIN_CLASS => Make::Plain,
                _ if qjs::JS_IsArray(raw) => Make::Array,
                _ if self.is_function() => Make::Function,
                _ => match qjs::JS_GetTypedArrayType(raw) {
                    ty @ 0.. => Make::Typed(element(ty as _)),
                    _ if qjs::JS_IsMap(raw) => Make::Map,
                    _ if qjs::JS_IsArrayBuffer(raw) => Make::Buffer,
                    _ if qjs::JS_IsProxy(raw) => Make::Proxy,
                    _ => Make::Other,
                },
            }
        }
    }

    #[inline]
    pub(crate) fn is_function(&self) -> bool {
        // SAFETY: see the module.
        unsafe { qjs::JS_IsFunction(self.ctx(), self.raw()) }
    }

    pub(crate) fn is_promise(&self) -> bool {
        // SAFETY: see the module.
        unsafe { qjs::JS_IsPromise(self.raw()) }
    }

    pub(crate) fn is_error(&self) -> bool {
        // SAFETY: see the module.
        unsafe { qjs::JS_IsError(self.raw()) }
    }

    /// Whether it is an error that scripts cannot catch, such as an interrupt.
    pub(crate) fn is_uncatchable(&self) -> bool {
        // SAFETY: see the module.
        unsafe { qjs::JS_IsUncatchableError(self.raw()) }
    }

    #[inline]
    pub(crate) fn address(&self) -> Option<usize> {
        // SAFETY: an object's value is a pointer.
        self.is_object().then(|| unsafe { qjs::JS_VALUE_GET_PTR(self.raw()) }.addr())
    }

    /// How many references there are to an object. QuickJS has no function for that, so this gives
    /// `None` if the number is not where it is known to be.
    pub(crate) fn reference_count(&self) -> Option<i32> {
        if !self.is_object() {
            return None;
        }
        // SAFETY: QuickJS allocates a header before each object, and that ends with the count.
        let read = || unsafe { qjs::JS_VALUE_GET_PTR(self.raw()).cast::<i32>().sub(1).read() };
        let (count, _another) = (read(), self.clone());
        (read().checked_sub(1) == Some(count)).then_some(count)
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
        // SAFETY: see the module.
        answer(unsafe { qjs::JS_ToBigInt64(self.ctx(), &mut wrapped, self.raw()) })?;
        let same = self.realm().big_int(wrapped)?;
        // SAFETY: see the module.
        Ok(unsafe { qjs::JS_IsStrictEqual(self.ctx(), self.raw(), same.raw()) }.then_some(wrapped))
    }
}
