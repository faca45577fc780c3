//! Ranges and the rarer collections.

use crate::{FromValue, IntoValue, Result, Scope, Type, ValueView};
use alloc::collections::{BinaryHeap, LinkedList};
use alloc::vec::Vec;
use core::ops::{Range, RangeInclusive};

/// For a type that crosses as another, and holds any value of it.
macro_rules! crosses_as {
    ($($ty:ty $(where T: $bound:ident)? = $other:ty, $from:expr, $into:expr;)*) => {$(
        impl<'a, T: FromValue<'a> $(+ $bound)?> FromValue<'a> for $ty {
            const TYPE: Type = <$other as FromValue<'a>>::TYPE;

            fn from_value(value: ValueView<'a>) -> Result<Self> {
                <$other>::from_value(value).map($from)
            }
        }

        impl<T: IntoValue $(+ $bound)?> IntoValue for $ty {
            const TYPE: Type = <$other as IntoValue>::TYPE;

            fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
                let into: fn(Self) -> $other = $into;
                into(self).into_value(scope)
            }
        }
    )*};
}

crosses_as! {
    Range<T> = (T, T), |(start, end)| start..end, |range| (range.start, range.end);
    RangeInclusive<T> = (T, T), |(start, end)| start..=end, Self::into_inner;
    LinkedList<T> = Vec<T>, Self::from_iter, Vec::from_iter;
    BinaryHeap<T> where T: Ord = Vec<T>, Self::from, Self::into_sorted_vec;
    core::num::Wrapping<T> = T, Self, |wrapping| wrapping.0;
    core::num::Saturating<T> = T, Self, |saturating| saturating.0;
}
