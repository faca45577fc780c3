//! Integers that are not zero, and orderings.

use crate::convert::{out_of_range, read_as};
use crate::meta::IntRange;
use crate::{Error, ErrorKind, FromValue, IntoValue, Peek, Result, Scope, Type, ValueView};
use core::cmp::Ordering;
use core::num::NonZero;

/// A range can leave zero out only if it starts there.
const fn without_zero(ty: Type) -> Type {
    match ty {
        Type::Int(range) if range.min() == 0 => Type::Int(IntRange::new(1, range.max())),
        signed => signed,
    }
}

#[inline]
fn in_range(value: ValueView<'_>, ty: Type) -> Result<i64> {
    match (i64::from_value(value)?, ty) {
        (found, Type::Int(range)) if (range.min()..=range.max()).contains(&found) => Ok(found),
        (found, _) => Err(out_of_range(&ty, Peek::Int(found))),
    }
}

#[cold]
fn is_zero() -> Error {
    Error::predicate(ErrorKind::Value, format_args!("must not be 0"))
}

macro_rules! non_zero {
    ($($int:ty),*) => {$(
        impl<'a> FromValue<'a> for NonZero<$int> {
            const TYPE: Type = without_zero(Type::of::<$int>());

            #[inline]
            fn from_value(value: ValueView<'a>) -> Result<Self> {
                Self::new(in_range(value, Type::of::<Self>())? as $int).ok_or_else(is_zero)
            }

            read_as!($int, Self::new);
        }

        impl IntoValue for NonZero<$int> {
            const TYPE: Type = Type::of::<Self>();

            #[inline]
            fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
                self.get().into_value(scope)
            }

            #[inline]
            fn __peek(&self) -> Option<Peek<'_>> {
                i64::try_from(self.get()).ok().map(Peek::Int)
            }
        }
    )*};
}

non_zero!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);

/// The sign of any number, as a script's comparison function gives it.
impl<'a> FromValue<'a> for Ordering {
    const TYPE: Type = Type::Float;

    #[inline]
    fn from_value(value: ValueView<'a>) -> Result<Self> {
        if let Peek::Int(int) = value.peek() {
            return Ok(int.cmp(&0));
        }
        f64::from_value(value)?.partial_cmp(&0.0).ok_or_else(|| {
            Error::predicate(ErrorKind::Value, format_args!("must have a sign, and nan has none"))
        })
    }
}

impl IntoValue for Ordering {
    const TYPE: Type = Type::Int(IntRange::new(-1, 1));

    #[inline]
    fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
        (self as i8).into_value(scope)
    }

    #[inline]
    fn __peek(&self) -> Option<Peek<'_>> {
        Some(Peek::Int(*self as i64))
    }
}
