//! Nil, truth values and numbers.

use super::by_lane;
use crate::__private::{Call, Lane, Outcome};
use crate::meta::IntRange;
use crate::{Error, ErrorKind, FromValue, IntoValue, Peek, Result, Scope, Type, ValueView};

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
pub(crate) fn too_large(value: &dyn std::fmt::Display) -> Error {
    Error::value(format_args!("{value} does not fit a script's 64-bit integer"))
}

macro_rules! from_lane {
    ($ty:ty: $described:expr, $lane:ident($value:ident) => $convert:expr) => {
        impl<'a> FromValue<'a> for $ty {
            const TYPE: Type = $described;
            const __LANE: Lane = Lane::$lane;

            #[inline]
            fn from_value(value: ValueView<'a>) -> Result<Self> {
                by_lane(value)
            }

            #[inline]
            fn __from_lane(peek: Peek<'a>) -> Option<Self> {
                if let Peek::$lane($value) = peek { $convert } else { None }
            }
        }
    };
}
pub(super) use from_lane;

macro_rules! into_scalar {
    ($ty:ty: $described:expr, $value:pat => $outcome:expr $(, $($more:tt)*)?) => {
        impl IntoValue for $ty {
            const TYPE: Type = $described;
            const __IS_SCALAR: bool = true;

            #[inline]
            fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
                let $value = self;
                $outcome.into_host(&mut ()).map(|value| scope.value(value))
            }

            #[inline]
            fn __finish(self, _: Call<'_, '_>) -> Outcome {
                let $value = self;
                $outcome
            }

            $($($more)*)?
        }
    };
}

macro_rules! integers {
    ($($ty:ty $({ $($more:tt)* })?),*) => {$(
        from_lane!($ty: <$ty as IntoValue>::TYPE, Int(value) => Self::try_from(value).ok());
        into_scalar!($ty: int_type(<$ty>::MIN as i128, <$ty>::MAX as u128), value => {
            i64::try_from(value).map_or_else(|_| Outcome::Failed(too_large(&value)), Outcome::Int)
        } $(, $($more)*)?);
    )*};
}

const fn int_type(min: i128, max: u128) -> Type {
    let min = if min < i64::MIN as i128 { i64::MIN } else { min as i64 };
    let max = if max > i64::MAX as u128 { i64::MAX } else { max as i64 };
    Type::Int(IntRange::new(min, max))
}

integers!(i8, i16, i32, i128, isize, u16, u32, u64, u128, usize, u8 {
    const __SLICE_TYPE: Type = Type::Bytes;

    fn __slice_into_value<'a>(bytes: &[u8], scope: Scope<'a>) -> Result<ValueView<'a>> {
        scope.bytes(bytes)
    }
});

from_lane!(i64: Type::INT, Int(value) => Some(value));
from_lane!(bool: Type::Bool, Bool(value) => Some(value));
from_lane!(f64: Type::Float, Float(value) => Some(value));
from_lane!(f32: Type::Float, Float(value) => {
    Some(value as f32).filter(|narrow| narrow.is_finite() || !value.is_finite())
});

into_scalar!(i64: Type::INT, value => Outcome::Int(value));
into_scalar!((): Type::Nil, () => Outcome::Nil);
into_scalar!(bool: Type::Bool, value => Outcome::Bool(value.into()));
into_scalar!(f64: Type::Float, value => Outcome::Float(value.to_bits()));
into_scalar!(f32: Type::Float, value => Outcome::Float(f64::from(value).to_bits()));

/// For a builtin that always fails, such as `throw`.
impl IntoValue for std::convert::Infallible {
    const TYPE: Type = Type::Nil;

    fn into_value(self, _: Scope<'_>) -> Result<ValueView<'_>> {
        match self {}
    }
}

impl<'a> FromValue<'a> for () {
    const TYPE: Type = Type::Nil;

    fn from_value(value: ValueView<'a>) -> Result<Self> {
        value.coerce(&Type::Nil).map(drop)
    }
}

#[cfg(feature = "decimal")]
impl<'a> FromValue<'a> for crate::Decimal {
    const TYPE: Type = Type::Decimal;

    fn from_value(value: ValueView<'a>) -> Result<Self> {
        let value = value.coerce(&Type::Decimal)?;
        match value.peek() {
            Peek::Decimal(decimal) => Ok(decimal),
            _ => Err(value.mismatch(Type::Decimal)),
        }
    }
}

#[cfg(feature = "decimal")]
impl IntoValue for crate::Decimal {
    const TYPE: Type = Type::Decimal;

    fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
        Ok(scope.value(self.into()))
    }
}
