//! Characters, strings and bytes.

use super::by_lane;
use super::number::from_lane;
use crate::__private::{Call, Lane, Outcome};
use crate::{FromValue, IntoValue, Peek, Result, Scope, Type, ValueView};
use std::borrow::Cow;
use std::rc::Rc;
use std::sync::Arc;

from_lane!(&'a str: Type::Str, Str(text) => Some(text));
from_lane!(Cow<'a, str>: Type::Str, Str(text) => Some(text.into()));
from_lane!(char: Type::Char, Str(text) => text.parse().ok());

macro_rules! owned_strings {
    ($($ty:ty),*) => {$(
        impl<'a> FromValue<'a> for $ty {
            const TYPE: Type = Type::Str;
            const __LANE: Lane = Lane::Str;

            fn from_value(value: ValueView<'a>) -> Result<Self> {
                let value = value.coerce(&Type::Str)?;
                let Peek::Str(text) = value.peek() else { return Err(value.mismatch(Type::Str)) };
                value.scope().count_bytes(text.len()).map(|()| text.into())
            }

            #[inline]
            fn __from_lane(peek: Peek<'a>) -> Option<Self> {
                <&str>::__from_lane(peek).map(Self::from)
            }
        }
    )*};
}

owned_strings!(String, Box<str>, Rc<str>, Arc<str>);

macro_rules! strings_into_value {
    ($($ty:ty),*) => {$(
        impl IntoValue for $ty {
            const TYPE: Type = Type::Str;

            fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
                scope.str(&self)
            }

            #[inline]
            fn __finish(self, call: Call<'_, '_>) -> Outcome {
                call.finish_str(&self)
            }
        }
    )*};
}

strings_into_value!(&str, String, Box<str>, Rc<str>, Arc<str>, Cow<'_, str>);

impl IntoValue for char {
    const TYPE: Type = Type::Char;

    fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
        scope.str(self.encode_utf8(&mut [0; 4]))
    }

    fn __finish(self, call: Call<'_, '_>) -> Outcome {
        call.finish_str(self.encode_utf8(&mut [0; 4]))
    }
}

impl<'a> FromValue<'a> for &'a [u8] {
    const TYPE: Type = Type::Bytes;

    fn from_value(value: ValueView<'a>) -> Result<Self> {
        match value.coerce(&Type::Bytes)?.into_peek() {
            Peek::Bytes(bytes) => Ok(bytes),
            Peek::Str(text) => Ok(text.as_bytes()),
            other => Err(super::out_of_range(&Type::Bytes, other)),
        }
    }
}

macro_rules! owned_bytes {
    ($($ty:ty),*) => {$(
        impl<'a> FromValue<'a> for $ty {
            const TYPE: Type = Type::Bytes;

            fn from_value(value: ValueView<'a>) -> Result<Self> {
                let bytes: &[u8] = value.get()?;
                value.scope().count_bytes(bytes.len()).map(|()| bytes.into())
            }
        }

        impl<'a> IntoValue for $ty {
            const TYPE: Type = Type::Bytes;

            fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
                scope.bytes(&self)
            }
        }
    )*};
}

owned_bytes!(Box<[u8]>, Rc<[u8]>, Arc<[u8]>, Cow<'a, [u8]>);
