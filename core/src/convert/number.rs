//! Nil, truth values and numbers.

use super::wide::{self, Wide};
use super::{AsBytes, Bulk, Makes, Reads};
use crate::frame::{Argument, FlatList, Guard, Number, Part, Scan};
use crate::meta::IntRange;
use crate::{Error, ErrorKind, FromValue, IntoValue, Peek, Result, Scope, Type, ValueView};
use alloc::format;

/// The error for a value of the right kind that a narrower Rust type cannot hold.
#[cold]
pub(crate) fn out_of_range(ty: &Type, found: Peek<'_>) -> Error {
    let detail = match (ty, found) {
        (Type::Int(range), Peek::Int(found)) => match (range.min(), range.max()) {
            (min, i64::MAX) => format!("must be at least {min}, not {found}"),
            (min, max) => format!("must be from {min} to {max}, not {found}"),
        },
        (Type::Float, Peek::Float(found)) => format!("must fit a 32-bit float, not {found:?}"),
        (Type::Char, Peek::Str(found)) => {
            format!("must be one character, not {}", found.chars().count())
        }
        _ => return Error::mismatch(*ty, found.kind().name(), &crate::dialect::DEFAULT_RULES),
    };
    Error::predicate(ErrorKind::Value, format_args!("{detail}")).expecting(*ty)
}

#[cold]
pub(crate) fn too_large(value: &dyn core::fmt::Display) -> Error {
    Error::value(format_args!("{value} does not fit a script's 64-bit integer"))
}

/// `from_value` for a type that is a copy of what its value peeks as.
#[inline]
pub(super) fn by_copy<'a, T: FromValue<'a>>(value: ValueView<'a>) -> Result<T> {
    match T::__copy(&value.peek(), value.scope()) {
        Some(copy) => Ok(copy),
        None => coerce_and_copy(value),
    }
}

#[cold]
fn coerce_and_copy<'a, T: FromValue<'a>>(value: ValueView<'a>) -> Result<T> {
    let value = value.coerce(&T::TYPE)?;
    T::__copy(&value.peek(), value.scope()).ok_or_else(|| match value.peek() {
        peek if wide::is(peek) => wide::refusal(size_of::<T>()),
        peek => out_of_range(&T::TYPE, peek),
    })
}

macro_rules! numbers {
    ($($ty:ty $(as $list:ident)?: $described:expr $(, { $($reads:tt)* } { $($more:tt)* })?;)*) => {$(
        impl<'a> FromValue<'a> for $ty {
            const TYPE: Type = $described;
            const __READS: Reads = Reads::Copy;

            #[inline]
            fn from_value(value: ValueView<'a>) -> Result<Self> {
                by_copy(value)
            }

            #[inline]
            fn __copy(peek: &Peek<'_>, scope: Scope<'a>) -> Option<Self> {
                Self::from_peek(peek, scope.frame().coercions().widens())
                    .or_else(|| Self::from_wide(peek))
            }

            #[inline]
            fn __argument<'c: 'a>(it: Argument<'_, 'c>, _: Option<&'a mut Guard<'c>>) -> Option<Self> {
                // An integer is left in the slot of a float only if the float holds it.
                match (&Self::from_peek(it.peek(), false), *it.peek(), $described) {
                    (None, Peek::Int(int), Type::Float) => {
                        Self::from_peek(&Peek::Float(int as f64), false)
                    }
                    (&read, ..) => read.or_else(|| Self::from_wide(it.peek())),
                }
            }

            $(const __BULK: Option<Bulk<Self>> =
                Some(Bulk { scan: |items| Scan::$list(items), bytes: None });)?

            $($($reads)*)?
        }

        impl IntoValue for $ty {
            const TYPE: Type = $described;

            #[inline]
            fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
                self.to_peek().map_or_else(|| self.into_wide(scope), |peek| Ok(scope.scalar(peek)))
            }

            #[inline]
            fn __peek(&self) -> Option<Peek<'_>> {
                self.to_peek()
            }

            #[inline]
            fn __part<R>(
                self,
                scope: Scope<'_>,
                then: impl FnOnce(Part<'_>) -> Result<R>,
            ) -> Result<R> {
                match self.to_peek() {
                    Some(peek) => then(Part::Peek(peek)),
                    None => then(Part::Node(self.into_wide(scope)?.into_node())),
                }
            }

            $(const __MAKES: Makes<Self> = Makes::FlatList(|items| FlatList::$list(items));)?

            $($($more)*)?
        }
    )*};
}

macro_rules! integers {
    ($($ty:ty $(as $list:ident)? $({ $($reads:tt)* } { $($more:tt)* })?),*) => {$(
        numbers! {
            $ty $(as $list)?: const { int_type(<$ty>::MIN as i128, <$ty>::MAX as u128) }
            $(, { $($reads)* } { $($more)* })?;
        }
    )*};
}

const fn int_type(min: i128, max: u128) -> Type {
    let min = if min < i64::MIN as i128 { i64::MIN } else { min as i64 };
    let max = if max > i64::MAX as u128 { i64::MAX } else { max as i64 };
    Type::Int(IntRange::new(min, max))
}

integers!(i8, i16, i32 as I32, i64 as I64, i128, isize, u16, u32 as U32, u64, u128, usize as Usize);
integers!(u8 {
    const __BULK: Option<Bulk<Self>> = Some(Bulk {
        scan: |items| Scan::U8(items),
        bytes: Some(AsBytes { borrow: |bytes| bytes, copy: <[u8]>::to_vec }),
    });
} {
    const __MAKES: Makes<Self> = Makes::Bytes(|bytes| bytes);
});

numbers! {
    bool as Bool: Type::Bool;
    f32 as F32: Type::Float;
    f64 as F64: Type::Float;
}

/// For a builtin that always fails, such as `throw`.
impl IntoValue for core::convert::Infallible {
    const TYPE: Type = Type::Nil;

    fn into_value(self, _: Scope<'_>) -> Result<ValueView<'_>> {
        match self {}
    }
}

macro_rules! scalar {
    ($ty:ty: $described:expr, $value:tt => $($peek:tt)+) => {
        impl<'a> FromValue<'a> for $ty {
            const TYPE: Type = $described;
            const __READS: Reads = Reads::Copy;

            #[inline]
            fn from_value(value: ValueView<'a>) -> Result<Self> {
                by_copy(value)
            }

            #[inline]
            fn __copy(peek: &Peek<'_>, _: Scope<'a>) -> Option<Self> {
                if let $($peek)+ = *peek { Some($value) } else { None }
            }
        }

        impl IntoValue for $ty {
            const TYPE: Type = $described;

            #[inline]
            fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
                let $value = self;
                Ok(scope.scalar($($peek)+))
            }

            #[inline]
            fn __peek(&self) -> Option<Peek<'_>> {
                let $value = *self;
                Some($($peek)+)
            }
        }
    };
}

scalar!((): Type::Nil, () => Peek::Nil);
#[cfg(feature = "decimal")]
scalar!(crate::Decimal: Type::Decimal, value => Peek::Decimal(value));
