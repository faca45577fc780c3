//! Characters, strings and bytes.

use super::number::by_copy;
use super::{Makes, Reads, by_part, out_of_range};
use crate::frame::{Argument, FlatList, Guard, Part};
use crate::{FromValue, IntoValue, Peek, Result, Scope, Type, ValueView};
use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::rc::Rc;
use alloc::string::String;
use alloc::sync::Arc;

macro_rules! borrowed {
    ($($ty:ty: $described:ident, $read:ident;)*) => {$(
        impl<'a> FromValue<'a> for $ty {
            const TYPE: Type = Type::$described;
            const __READS: Reads = Reads::Borrow;

            #[inline]
            fn from_value(value: ValueView<'a>) -> Result<Self> {
                let peek = value.coerce(&Type::$described)?.into_peek();
                $read(peek).map(Self::from).ok_or_else(|| out_of_range(&Type::$described, peek))
            }

            #[inline]
            fn __argument<'c: 'a>(it: Argument<'_, 'c>, _: Option<&'a mut Guard<'c>>) -> Option<Self> {
                $read(*it.peek()).map(Self::from)
            }
        }
    )*};
}

borrowed! {
    &'a str: Str, text;
    Cow<'a, str>: Str, text;
    Cow<'a, [u8]>: Bytes, bytes;
}

#[inline]
fn text(peek: Peek<'_>) -> Option<&str> {
    if let Peek::Str(text) = peek { Some(text) } else { None }
}

/// A string has got this far only if it passes as bytes.
#[inline]
pub(super) fn bytes(peek: Peek<'_>) -> Option<&[u8]> {
    if let Peek::Bytes(bytes) = peek { Some(bytes) } else { text(peek).map(str::as_bytes) }
}

macro_rules! owned {
    ($described:ident, $read:ident: $($ty:ty),*) => {$(
        impl<'a> FromValue<'a> for $ty {
            const TYPE: Type = Type::$described;
            const __READS: Reads = Reads::Copy;

            fn from_value(value: ValueView<'a>) -> Result<Self> {
                let value = value.coerce(&Type::$described)?;
                let read = $read(value.peek()).ok_or_else(|| value.mismatch(Type::$described))?;
                value.scope().count_bytes(read.len()).map(|()| read.into())
            }

            #[inline]
            fn __copy(peek: &Peek<'_>, scope: Scope<'a>) -> Option<Self> {
                let Peek::$described(read) = *peek else { return None };
                scope.count_bytes(read.len()).ok().map(|()| read.into())
            }
        }
    )*};
}

owned!(Str, text: String, Box<str>, Rc<str>, Arc<str>);

macro_rules! results {
    ($described:ident: $($ty:ty),*) => {$(
        impl IntoValue for $ty {
            const TYPE: Type = Type::$described;

            #[inline]
            fn __peek(&self) -> Option<Peek<'_>> {
                Some(Peek::$described(self))
            }

            by_part!(|self, _, then| then(Part::Peek(Peek::$described(&self))));
        }
    )*};
}

results!(Str: &str, Box<str>, Rc<str>, Arc<str>, Cow<'_, str>);
results!(Bytes: Cow<'_, [u8]>);

impl IntoValue for String {
    const TYPE: Type = Type::Str;

    #[inline]
    fn __peek(&self) -> Option<Peek<'_>> {
        Some(Peek::Str(self))
    }

    const __MAKES: Makes<Self> = Makes::FlatList(|items| FlatList::Strings(items));

    by_part!(|self, _, then| then(Part::String(self)));
}

impl<'a> FromValue<'a> for char {
    const TYPE: Type = Type::Char;
    const __READS: Reads = Reads::Copy;

    #[inline]
    fn from_value(value: ValueView<'a>) -> Result<Self> {
        by_copy(value)
    }

    #[inline]
    fn __copy(peek: &Peek<'_>, _: Scope<'a>) -> Option<Self> {
        text(*peek)?.parse().ok()
    }
}

impl IntoValue for char {
    const TYPE: Type = Type::Char;

    by_part!(|self, _, then| then(Part::Peek(Peek::Str(self.encode_utf8(&mut [0; 4])))));
}
