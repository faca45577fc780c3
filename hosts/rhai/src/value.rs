//! A Rhai value in the form that builtins read.

use crate::node::Node;
use crate::object::Handle;
use primop::{Error, ErrorKind, Object, Result};
use rhai::{Dynamic, ImmutableString};
use std::rc::Rc;

/// Unlike a `Dynamic`, it is cheap to clone, and its clones are the same array or map.
#[derive(Clone)]
pub(crate) enum Val {
    Nil,
    Bool(bool),
    Int(i64),
    Float(f64),
    #[cfg(feature = "decimal")]
    Decimal(Box<primop::Decimal>),
    /// A character in UTF-8, with its length, so that it can be borrowed as a string.
    Char([u8; 4], u8),
    Str(ImmutableString),
    Object(Object),
    Node(Rc<Node>),
}

/// Rhai's other types of number, which only Rust code can make.
macro_rules! other_integers {
    ($each:ident) => {
        $each!(i8, u8, i16, u16, i32, u32, u64, i128, u128, isize, usize)
    };
}
pub(crate) use other_integers;

impl Val {
    pub(crate) fn new(mut value: Dynamic) -> Result<Self> {
        Self::read(&mut value, |value| Node::new(value.take(), false))
    }

    /// Reads a small value where it is, and has `lift` move a large one into a node.
    #[inline(always)]
    pub(crate) fn read(
        slot: &mut Dynamic,
        lift: impl FnOnce(&mut Dynamic) -> Rc<Node>,
    ) -> Result<Self> {
        Ok(Self::small(slot)?.unwrap_or_else(|| Self::Node(lift(slot))))
    }

    #[inline(always)]
    pub(crate) fn number(slot: &Dynamic) -> Option<Self> {
        if slot.is_shared() {
            None
        } else if slot.is_int() {
            slot.as_int().ok().map(Self::Int)
        } else if slot.is_float() {
            slot.as_float().ok().map(Self::Float)
        } else {
            None
        }
    }

    #[inline]
    fn small(slot: &mut Dynamic) -> Result<Option<Self>> {
        Ok(Some(if slot.is_shared() {
            return Self::shared(slot).map(Some);
        } else if slot.is_variant() {
            return Self::custom(slot);
        } else if let Some(number) = Self::number(slot) {
            number
        } else if let Some(text) = slot.read_lock::<ImmutableString>() {
            Self::Str(text.clone())
        } else if slot.is_bool() {
            Self::Bool(slot.as_bool().unwrap_or_default())
        } else if slot.is_unit() {
            Self::Nil
        } else if slot.is_char() {
            let mut utf8 = [0; 4];
            let len = slot.as_char().unwrap_or_default().encode_utf8(&mut utf8).len();
            Self::Char(utf8, len as u8)
        } else {
            #[cfg(feature = "decimal")]
            if let Ok(decimal) = slot.as_decimal() {
                return Ok(Some(Self::Decimal(decimal.into())));
            }
            return Ok(None);
        }))
    }

    /// Rhai unlocks what closures share before it passes it, except where Rust code made the call
    /// or the container. A callback could reach such a value, so builtins get a copy to read.
    #[cold]
    fn shared(slot: &Dynamic) -> Result<Self> {
        let in_use = || Error::new(ErrorKind::State, "a value that a closure shares is in use");
        let mut copy = slot.read_lock::<Dynamic>().ok_or_else(in_use)?.clone();
        Self::read(&mut copy, |copy| Node::new(copy.take(), true))
    }

    fn custom(slot: &mut Dynamic) -> Result<Option<Self>> {
        if let Some(mut handle) = slot.write_lock::<Handle>() {
            return Ok(Some(Self::Object(handle.open()?)));
        }
        macro_rules! integers {
            ($($int:ty),*) => {$(
                if let Some(int) = slot.read_lock::<$int>() {
                    let too_large = |_| Error::value(format_args!("{} does not fit in 64 bits", *int));
                    return Ok(Some(Self::Int(i64::try_from(*int).map_err(too_large)?)));
                }
            )*};
        }
        other_integers!(integers);
        Ok(slot.read_lock::<f32>().map(|float| Self::Float((*float).into())))
    }

    #[inline(never)]
    pub(crate) fn as_str(&self) -> Option<&str> {
        match self {
            Self::Str(text) => Some(text),
            Self::Char(utf8, len) => str::from_utf8(&utf8[..usize::from(*len)]).ok(),
            _ => None,
        }
    }

    #[inline(always)]
    pub(crate) fn into_dynamic(self) -> Dynamic {
        match self {
            Self::Int(value) => Dynamic::from_int(value),
            Self::Float(value) => Dynamic::from_float(value),
            other => other.into_dynamic_slowly(),
        }
    }

    fn into_dynamic_slowly(self) -> Dynamic {
        match self {
            Self::Nil => Dynamic::UNIT,
            Self::Bool(value) => value.into(),
            Self::Int(value) => value.into(),
            Self::Float(value) => value.into(),
            #[cfg(feature = "decimal")]
            Self::Decimal(value) => Dynamic::from_decimal(*value),
            Self::Char(..) => self.as_str().and_then(|it| it.chars().next()).unwrap_or('\0').into(),
            Self::Str(text) => text.into(),
            Self::Object(object) => Handle::wrap(object),
            Self::Node(node) => node.release(),
        }
    }
}
