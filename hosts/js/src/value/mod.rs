//! A JavaScript value in the form that builtins read.

pub(crate) mod promise;

use crate::call::Vm;
use crate::error;
use crate::sys::{Arg, Attempt, Bytes, Element, Js, ObjectKind, Realm, Tagged, Text, Wrapper};
use primop::Peek;
use std::rc::Rc;

/// `Number.MAX_SAFE_INTEGER`. Beyond it, a number may stand for several integers.
const MAX_SAFE_INTEGER: u64 = (1 << 53) - 1;

/// A tag of its own is quicker to test than one that is packed into a payload.
#[derive(Clone)]
#[repr(usize)]
pub(crate) enum Val<'a> {
    Undefined,
    Null,
    Bool(bool),
    /// At most [`MAX_SAFE_INTEGER`] in size.
    Int(i64),
    Float(f64),
    BigInt(Js<'a>, i64),
    Text(Text<'a>),
    Bytes(Bytes<'a>),
    Object(Wrapper<'a>),
    Held(Js<'a>, Shape),
    /// With the name of its type.
    Opaque(Js<'a>, Rc<String>),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    Array,
    /// A proxy for an array, or the `arguments` of a function.
    LikeArray,
    Typed(Element),
    Plain,
    /// A proxy for a plain object.
    LikePlain,
    Map,
    Function,
}

impl<'a> Val<'a> {
    #[inline(always)]
    pub(crate) fn int(realm: Realm<'a>, value: i64) -> Attempt<Self> {
        if value.unsigned_abs() <= MAX_SAFE_INTEGER {
            Ok(Self::Int(value))
        } else {
            Ok(Self::BigInt(realm.big_int(value)?, value))
        }
    }

    #[inline(always)]
    pub(crate) fn peek(&self) -> Peek<'_> {
        match self {
            Self::Undefined | Self::Null => Peek::Nil,
            Self::Bool(value) => Peek::Bool(*value),
            Self::Int(value) | Self::BigInt(_, value) => Peek::Int(*value),
            Self::Float(value) => Peek::Float(*value),
            Self::Text(text) => text.as_str().map_or_else(Peek::Opaque, Peek::Str),
            Self::Bytes(bytes) => bytes.as_slice().map_or_else(Peek::Opaque, Peek::Bytes),
            Self::Object(wrapper) => Peek::Object(wrapper.object()),
            Self::Held(_, Shape::Array | Shape::LikeArray | Shape::Typed(_)) => Peek::List,
            Self::Held(_, Shape::Plain | Shape::LikePlain | Shape::Map) => Peek::Map,
            Self::Held(_, Shape::Function) => Peek::Function,
            Self::Opaque(_, name) => Peek::Opaque(name),
        }
    }

    /// The value, unless it is a number, a truth value or nil.
    #[inline]
    pub(crate) fn js(&self) -> Option<&Js<'a>> {
        match self {
            Self::BigInt(value, _) | Self::Held(value, _) | Self::Opaque(value, _) => Some(value),
            Self::Text(text) => Some(text.js()),
            Self::Bytes(bytes) => Some(bytes.js()),
            Self::Object(wrapper) => Some(wrapper.js()),
            _ => None,
        }
    }

    #[inline(always)]
    pub(crate) fn into_js(self, realm: Realm<'a>) -> Js<'a> {
        match self {
            Self::Undefined => realm.undefined(),
            Self::Null => realm.null(),
            Self::Bool(value) => realm.bool(value),
            Self::Int(value) => realm.int(value),
            Self::Float(value) => realm.float(value),
            Self::BigInt(value, _) | Self::Held(value, _) | Self::Opaque(value, _) => value,
            Self::Text(text) => text.into_js(),
            Self::Bytes(bytes) => bytes.js().clone(),
            Self::Object(wrapper) => wrapper.into_js(),
        }
    }

    #[inline(always)]
    pub(crate) fn arg(&self) -> Arg<'_> {
        match self {
            Self::Int(value) => Arg::int(*value),
            Self::Float(value) => Arg::float(*value),
            Self::Bool(value) => Arg::bool(*value),
            Self::Null => Arg::NULL,
            other => other.js().map_or(Arg::UNDEFINED, Js::arg),
        }
    }
}

// Telling what a value is runs no script code.
impl<'a> Vm<'a> {
    /// Reads a value that is no argument of a call. A copy of a property that comes this way, as an
    /// item of a list does, counts as stored.
    #[inline(always)]
    pub(crate) fn read(self, value: Js<'a>) -> Val<'a> {
        if let Some(int) = value.arg().as_int() {
            Val::Int(int.into())
        } else if let Some(float) = value.arg().as_float() {
            Val::Float(float)
        } else {
            self.read_stored(value)
        }
    }

    fn read_stored(self, value: Js<'a>) -> Val<'a> {
        let value = self.classify(value);
        if let Val::Object(wrapper) = &value {
            wrapper.object().unlock_copy();
        }
        value
    }

    pub(crate) fn classify(self, value: Js<'a>) -> Val<'a> {
        match value.tagged() {
            Tagged::Object => match self.state.heap.recognize(value) {
                Ok(wrapper) => Val::Object(wrapper),
                Err(value) => self.classify_object(value),
            },
            Tagged::String => Val::Text(Text::new(value)),
            Tagged::Int(value) => Val::Int(value.into()),
            Tagged::Float(value) => Val::Float(value),
            Tagged::Bool(value) => Val::Bool(value),
            Tagged::Null => Val::Null,
            Tagged::Undefined => Val::Undefined,
            Tagged::BigInt => self.read_big_int(value),
            Tagged::Symbol => named(value, "symbol"),
        }
    }

    #[inline]
    fn classify_object(self, value: Js<'a>) -> Val<'a> {
        match self.state.heap.kind_of(&value) {
            ObjectKind::Plain => Val::Held(value, Shape::Plain),
            ObjectKind::Array => Val::Held(value, Shape::Array),
            ObjectKind::Function => Val::Held(value, Shape::Function),
            ObjectKind::Map => Val::Held(value, Shape::Map),
            ObjectKind::Buffer | ObjectKind::Typed(Element::Byte) => Val::Bytes(Bytes::new(value)),
            ObjectKind::Typed(element) => Val::Held(value, Shape::Typed(element)),
            ObjectKind::Proxy => self.read_proxy(value),
            ObjectKind::Promise | ObjectKind::Error | ObjectKind::Other => {
                self.read_by_class(value)
            }
        }
    }

    /// Forgets the exception of a failed step whose failure is an answer.
    fn quietly<T>(self, attempt: Attempt<T>) -> Option<T> {
        attempt.map_err(|raised| error::take(self.state, self.realm, raised)).ok()
    }

    #[cold]
    fn read_big_int(self, value: Js<'a>) -> Val<'a> {
        match self.quietly(value.big_int()).flatten() {
            Some(int) => Val::BigInt(value, int),
            None => named(value, "BigInt beyond 64 bits"),
        }
    }

    /// Only what is reached through properties works behind a proxy.
    #[cold]
    fn read_proxy(self, proxy: Js<'a>) -> Val<'a> {
        let mut target = Some(proxy.clone());
        loop {
            match target.as_ref().map(|it| (it, self.state.heap.kind_of(it))) {
                Some((it, ObjectKind::Proxy)) => target = self.quietly(it.proxy_target()),
                Some((_, ObjectKind::Plain)) => return Val::Held(proxy, Shape::LikePlain),
                Some((_, ObjectKind::Array)) => return Val::Held(proxy, Shape::LikeArray),
                _ => return named(proxy, "Proxy"),
            }
        }
    }

    #[inline(never)]
    fn read_by_class(self, value: Js<'a>) -> Val<'a> {
        let (names, class) = (&self.state.class_names, value.class_id());
        let known = names.borrow().get(&class).cloned();
        let name = known.or_else(|| {
            let name = Text::new(self.quietly(value.class_name())?);
            let name = Rc::new(name.as_str().ok()?.to_owned());
            names.borrow_mut().insert(class, name.clone());
            Some(name)
        });
        match name.unwrap_or_default() {
            name if *name == "Arguments" => Val::Held(value, Shape::LikeArray),
            name => Val::Opaque(value, name),
        }
    }
}

#[cold]
fn named<'a>(value: Js<'a>, name: &str) -> Val<'a> {
    Val::Opaque(value, Rc::new(name.to_owned()))
}
