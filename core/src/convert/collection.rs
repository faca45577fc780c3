//! Rust's collections, which are copied. The views are in `dynamic`.

use super::items::{each_entry, each_item, flat_list, is_flat};
use super::{Makes, as_bytes, by_part, slice_type};
use crate::frame::{Form, Part};
use crate::support::inline_vec::InlineVec;
use crate::{FromValue, IntoValue, ListView, MapView, Peek, Rest, Result, Scope, Type, ValueView};
use alloc::collections::{BTreeMap, BTreeSet, VecDeque};
use alloc::vec::Vec;
use core::borrow::Borrow;
#[cfg(feature = "std")]
use core::hash::{BuildHasher, Hash};
#[cfg(feature = "std")]
use std::collections::{HashMap, HashSet};

/// Converts the value as a list, for a type that reports itself as `ty`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn with_list<'a, R>(
    value: ValueView<'a>,
    ty: &Type,
    convert: impl FnOnce(&ListView<'a>) -> Result<R>,
) -> Result<R> {
    let mut list = ListView(value);
    list.0.coerce_in_host(ty)?;
    convert(&list)
}

/// Describes any items as a list.
#[inline]
fn list_part<T: IntoValue, R>(
    items: impl IntoIterator<Item = T>,
    scope: Scope<'_>,
    then: impl FnOnce(Part<'_>) -> Result<R>,
) -> Result<R> {
    each_item(items, scope, |items| then(Part::Compound(Form::List, items)))
}

/// Describes items that lie in a row, in one go if they are flat.
#[inline]
pub(super) fn sequence_part<T: IntoValue, R>(
    items: impl Borrow<[T]> + IntoIterator<Item = T>,
    scope: Scope<'_>,
    then: impl FnOnce(Part<'_>) -> Result<R>,
) -> Result<R> {
    if is_flat(items.borrow()) {
        flat_list(items.borrow(), then)
    } else {
        list_part(items, scope, then)
    }
}

impl<'a, T: FromValue<'a>> FromValue<'a> for Vec<T> {
    const TYPE: Type = Type::List(&T::TYPE);

    #[inline]
    fn from_value(value: ValueView<'a>) -> Result<Self> {
        with_list(value, &Self::TYPE, ListView::to_vec)
    }
}

impl<'a, T: FromValue<'a>, const N: usize> FromValue<'a> for [T; N] {
    const TYPE: Type = Type::Array(&T::TYPE, N);

    #[inline]
    fn from_value(value: ValueView<'a>) -> Result<Self> {
        with_list(value, &Self::TYPE, |list| {
            list.unpack((&Self::TYPE, N), |elements| {
                let mut items = InlineVec::new();
                items.fill(N, |index| elements.item(index))?;
                Ok(items.take_array().unwrap_or_else(|| unreachable!("{N} items were just read")))
            })
        })
    }
}

macro_rules! sequences {
    ($($ty:ty $([$($generics:tt)*])?: $described:expr, $describe:expr;)*) => {$(
        impl<T: IntoValue, $($($generics)*)?> IntoValue for $ty {
            const TYPE: Type = $described;

            by_part!(|self, scope, then| $describe(self, scope, then));

            #[inline]
            fn __part_of<R>(
                &self,
                scope: Scope<'_>,
                then: impl FnOnce(Part<'_>) -> Result<R>,
            ) -> Result<R>
            where
                Self: Clone,
            {
                if is_flat(self) { flat_list(self, then) } else { list_part(self.clone(), scope, then) }
            }
        }
    )*};
}

sequences! {
    Vec<T>: Type::List(&T::TYPE), T::__list_part;
    Rest<T>: Type::List(&T::TYPE), sequence_part;
    [T; N] [const N: usize]: Type::Array(&T::TYPE, N), sequence_part;
}

impl<T: IntoValue + Clone> IntoValue for &[T] {
    const TYPE: Type = slice_type::<T>();

    #[inline]
    fn __peek(&self) -> Option<Peek<'_>> {
        as_bytes(self)
    }

    by_part!(|self, scope, then| match self.__peek() {
        Some(bytes) => then(Part::Peek(bytes)),
        None if matches!(T::__MAKES, Makes::Own(_)) => T::__list_part(self.to_vec(), scope, then),
        None if is_flat(self) => flat_list(self, then),
        None => list_part(self.iter().cloned(), scope, then),
    });
}

macro_rules! lists {
    ($($list:ident<T $(: $($bound:ident)&+)? $(, $hasher:ident)?> by $items:expr),*) => {$(
        impl<'a, T $(, $hasher: BuildHasher + Default)?> FromValue<'a> for $list<T $(, $hasher)?>
        where
            T: FromValue<'a> $($(+ $bound)+)?,
        {
            const TYPE: Type = Type::List(&T::TYPE);

            fn from_value(value: ValueView<'a>) -> Result<Self> {
                Vec::from_value(value).map(Self::from_iter)
            }
        }

        impl<T: IntoValue $(, $hasher)?> IntoValue for $list<T $(, $hasher)?> {
            const TYPE: Type = Type::List(&T::TYPE);

            by_part!(|self, scope, then| $items(self, scope, then));
        }
    )*};
}

/// A queue's memory becomes a vector's, whose scalars cross in bulk.
#[inline]
fn queue_part<T: IntoValue, R>(
    queue: VecDeque<T>,
    scope: Scope<'_>,
    then: impl FnOnce(Part<'_>) -> Result<R>,
) -> Result<R> {
    Vec::from(queue).__part(scope, then)
}

lists!(VecDeque<T> by queue_part, BTreeSet<T: Ord> by list_part);
#[cfg(feature = "std")]
lists!(HashSet<T: Eq & Hash, S> by list_part);

macro_rules! maps {
    ($($map:ident<K: $($bound:ident)&+, V $(, $hasher:ident)?> $($reserve:ident)?),*) => {$(
        impl<'a, K, V $(, $hasher: BuildHasher + Default)?> FromValue<'a>
            for $map<K, V $(, $hasher)?>
        where
            K: FromValue<'a> $(+ $bound)+,
            V: FromValue<'a>,
        {
            const TYPE: Type = Type::Map(&K::TYPE, &V::TYPE);

            fn from_value(value: ValueView<'a>) -> Result<Self> {
                let (source, mut map) = (MapView::new(value.coerce(&Self::TYPE)?)?, Self::default());
                source.for_each(|_len, key, value| {
                    $(if map.is_empty() {
                        map.$reserve(_len);
                    })?
                    map.insert(key, value);
                })?;
                Ok(map)
            }
        }

        impl<K: IntoValue, V: IntoValue $(, $hasher)?> IntoValue for $map<K, V $(, $hasher)?> {
            const TYPE: Type = Type::Map(&K::TYPE, &V::TYPE);

            by_part!(|self, scope, then| each_entry(self, scope, then));
        }
    )*};
}

maps!(BTreeMap<K: Ord, V>);
#[cfg(feature = "std")]
maps!(HashMap<K: Eq & Hash, V, S> reserve);
