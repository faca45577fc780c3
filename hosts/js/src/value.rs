//! A JavaScript value in the form that builtins read.

use crate::error;
use crate::ffi::{Arg, Attempt, Bytes, Element, Js, Make, Realm, Returned, Tagged, Text, Wrapper};
use crate::vm::Vm;
use primop::Peek;
use std::mem;
use std::rc::Rc;

/// `Number.MAX_SAFE_INTEGER`. Beyond it, a number may stand for several integers.
const MAX_SAFE_INTEGER: u64 = (1 << 53) - 1;

#[derive(Clone)]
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
    #[inline(always)]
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
    pub(crate) fn arg(&self, realm: Realm<'a>) -> Arg<'_> {
        match self {
            Self::Int(value) => realm.int(*value).into_plain_arg(),
            Self::Float(value) => realm.float(*value).into_plain_arg(),
            Self::Bool(value) => realm.bool(*value).into_plain_arg(),
            Self::Null => realm.null().into_plain_arg(),
            other => other.js().map_or(Arg::UNDEFINED, Js::arg),
        }
    }
}

// Telling what a value is runs no script code.
impl<'a> Vm<'a> {
    #[inline(always)]
    pub(crate) fn read_arg(self, arg: Arg<'a>) -> Val<'a> {
        let mut value = Val::Undefined;
        self.read_into(&arg, &mut value);
        value
    }

    /// What is in `place` is not dropped.
    #[inline(always)]
    pub(crate) fn read_into(self, arg: &Arg<'a>, place: &mut Val<'a>) {
        if let Some(int) = arg.as_int() {
            mem::forget(mem::replace(place, Val::Int(int.into())));
        } else if let Some(float) = arg.as_float() {
            mem::forget(mem::replace(place, Val::Float(float)));
        } else {
            self.read_other_into(arg, place);
        }
    }

    #[inline(never)]
    fn read_other_into(self, arg: &Arg<'a>, place: &mut Val<'a>) {
        mem::forget(mem::replace(place, self.classify(arg.to_js(self.realm))));
    }

    #[inline(always)]
    pub(crate) fn read(self, value: Js<'a>) -> Val<'a> {
        let Some(number) = number(value.arg()) else {
            return self.read_other(Returned::new(Ok(value)));
        };
        value.forget();
        number
    }

    #[inline(never)]
    fn read_other(self, value: Returned) -> Val<'a> {
        value.open(self.realm).map_or(Val::Undefined, |value| self.classify(value))
    }

    #[inline(always)]
    fn classify(self, value: Js<'a>) -> Val<'a> {
        if value.is_object() {
            let value = match self.state.wrappers.recognize(value) {
                Ok(wrapper) => return Val::Object(wrapper),
                Err(value) => value,
            };
            return match value.make() {
                Make::Plain => Val::Held(value, Shape::Plain),
                Make::Array => Val::Held(value, Shape::Array),
                Make::Function => Val::Held(value, Shape::Function),
                Make::Map => Val::Held(value, Shape::Map),
                Make::Buffer | Make::Typed(Element::Byte) => Val::Bytes(Bytes::new(value)),
                Make::Typed(element) => Val::Held(value, Shape::Typed(element)),
                Make::Proxy => self.read_proxy(value),
                Make::Other => self.read_by_class(value),
            };
        }
        match value.tagged() {
            Tagged::String => Val::Text(Text::new(value)),
            Tagged::Bool(value) => Val::Bool(value),
            Tagged::Null => Val::Null,
            Tagged::BigInt | Tagged::Symbol => self.read_rare(value),
            _ => Val::Undefined,
        }
    }

    /// Forgets the exception of a failed step whose failure is an answer.
    fn quietly<T>(self, attempt: Attempt<T>) -> Option<T> {
        attempt.map_err(|raised| error::take(self.state, self.realm, raised)).ok()
    }

    #[cold]
    fn read_rare(self, value: Js<'a>) -> Val<'a> {
        if matches!(value.tagged(), Tagged::Symbol) {
            return opaque(value, "symbol");
        }
        match self.quietly(value.big_int()).flatten() {
            Some(int) => Val::BigInt(value, int),
            None => opaque(value, "BigInt beyond 64 bits"),
        }
    }

    /// Only what is reached through properties works behind a proxy.
    #[cold]
    fn read_proxy(self, proxy: Js<'a>) -> Val<'a> {
        let mut target = Some(proxy.clone());
        loop {
            match target.as_ref().map(|it| (it, it.make())) {
                Some((it, Make::Proxy)) => target = self.quietly(it.proxy_target()),
                Some((_, Make::Plain)) => return Val::Held(proxy, Shape::LikePlain),
                Some((_, Make::Array)) => return Val::Held(proxy, Shape::LikeArray),
                _ => return opaque(proxy, "Proxy"),
            }
        }
    }

    #[inline(never)]
    fn read_by_class(self, value: Js<'a>) -> Val<'a> {
        let (names, class) = (&self.state.class_names, value.class_id() as usize);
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

#[inline(always)]
fn number<'a>(value: Arg<'_>) -> Option<Val<'a>> {
    match value.as_int() {
        Some(int) => Some(Val::Int(int.into())),
        None => value.as_float().map(Val::Float),
    }
}

fn opaque<'a>(value: Js<'a>, name: &str) -> Val<'a> {
    Val::Opaque(value, Rc::new(name.to_owned()))
}
