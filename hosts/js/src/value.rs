//! A JavaScript value in the form that builtins read.

use crate::ffi::{self, Bytes, Make, Text};
use crate::state::Vm;
use primop::{Object, Peek};
use rquickjs::{Ctx, Value};
use std::cell::OnceCell;
use std::rc::Rc;

/// `Number.MAX_SAFE_INTEGER`. Beyond it, a number may stand for several integers.
pub(crate) const MAX_SAFE_INTEGER: u64 = (1 << 53) - 1;

#[derive(Clone)]
pub(crate) enum Val<'js> {
    Null,
    Undefined,
    Bool(bool),
    /// At most [`MAX_SAFE_INTEGER`] in size.
    Int(i64),
    Float(f64),
    Held(Rc<Held<'js>>),
}

pub(crate) struct Held<'js> {
    pub(crate) value: Value<'js>,
    pub(crate) shape: Shape<'js>,
}

/// Text and bytes are read on first use, since a builtin's results are never read at all.
pub(crate) enum Shape<'js> {
    BigInt(i64),
    Str(OnceCell<Result<Text<'js>, &'static str>>),
    /// A copy, since a callback could change or detach the buffer under a borrow.
    Bytes(OnceCell<Result<Bytes<'js>, &'static str>>),
    Array,
    Plain,
    Map,
    Function,
    Object(Object),
    Opaque(String),
}

/// Forgets the exception of a failed step whose failure is an answer.
fn quietly<T>(value: &Value<'_>, result: rquickjs::Result<T>) -> Option<T> {
    result.inspect_err(|_| drop(value.ctx().catch())).ok()
}

impl<'js> Val<'js> {
    pub(crate) fn held(value: Value<'js>, shape: Shape<'js>) -> Self {
        Self::Held(Rc::new(Held { value, shape }))
    }

    pub(crate) fn to_js(&self, ctx: &Ctx<'js>) -> Value<'js> {
        match self {
            Self::Null => Value::new_null(ctx.clone()),
            Self::Undefined => Value::new_undefined(ctx.clone()),
            Self::Bool(value) => Value::new_bool(ctx.clone(), *value),
            Self::Int(value) => Value::new_number(ctx.clone(), *value as f64),
            Self::Float(value) => Value::new_float(ctx.clone(), *value),
            Self::Held(held) => held.value.clone(),
        }
    }
}

impl<'js> Held<'js> {
    pub(crate) fn peek(&self) -> Peek<'_> {
        match &self.shape {
            Shape::BigInt(value) => Peek::Int(*value),
            Shape::Str(text) => match text.get_or_init(|| Text::of(&self.value)) {
                Ok(text) => Peek::Str(text.as_str()),
                Err(fault) => Peek::Opaque(fault),
            },
            Shape::Bytes(bytes) => match bytes.get_or_init(|| Bytes::of(&self.value)) {
                Ok(bytes) => Peek::Bytes(bytes.as_slice()),
                Err(fault) => Peek::Opaque(fault),
            },
            Shape::Array => Peek::List,
            Shape::Plain | Shape::Map => Peek::Map,
            Shape::Function => Peek::Function,
            Shape::Object(object) => Peek::Object(object),
            Shape::Opaque(name) => Peek::Opaque(name),
        }
    }
}

impl<'js> Vm<'js> {
    /// Tells what a value is, without running any script code.
    #[inline]
    pub(crate) fn read(&self, value: Value<'js>) -> Val<'js> {
        if let Some(int) = value.as_int() {
            Val::Int(int.into())
        } else if let Some(float) = value.as_float() {
            Val::Float(float)
        } else if let Some(flag) = value.as_bool() {
            Val::Bool(flag)
        } else if value.is_null() {
            Val::Null
        } else if value.is_undefined() {
            Val::Undefined
        } else if value.is_string() {
            Val::held(value, Shape::Str(OnceCell::new()))
        } else {
            let shape = self.shape(&value);
            Val::held(value, shape)
        }
    }

    fn shape(&self, value: &Value<'js>) -> Shape<'js> {
        let opaque = |name: &str| Shape::Opaque(name.to_owned());
        if value.is_big_int() {
            let int = quietly(value, ffi::big_int(value)).flatten();
            return int.map_or_else(|| opaque("BigInt beyond 64 bits"), Shape::BigInt);
        } else if !value.is_object() {
            return opaque(value.type_name());
        } else if let Some(object) = self.state.wrappers.unwrap(value) {
            return Shape::Object(object.clone());
        }
        match ffi::make_of(value) {
            Make::Plain => Shape::Plain,
            Make::Array => Shape::Array,
            Make::Map => Shape::Map,
            Make::Bytes => Shape::Bytes(OnceCell::new()),
            Make::Other if value.is_function() => Shape::Function,
            // Only what is reached through properties works behind a proxy.
            Make::Other if value.is_proxy() => match quietly(value, innermost_target(value)) {
                Some(Make::Plain) => Shape::Plain,
                Some(Make::Array) => Shape::Array,
                _ => opaque("Proxy"),
            },
            Make::Other => {
                Shape::Opaque(quietly(value, ffi::class_name(value)).unwrap_or_default())
            }
        }
    }
}

fn innermost_target(proxy: &Value<'_>) -> rquickjs::Result<Make> {
    let mut target = proxy.clone();
    while target.is_proxy() {
        target = ffi::proxy_target(&target)?;
    }
    Ok(ffi::make_of(&target))
}
