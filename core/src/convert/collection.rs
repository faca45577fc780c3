//! Rust's collections, which are copied. The views are in `dynamic`.

use crate::{Error, ErrorKind, FromValue, IntoValue, ListView, MapView, Rest, Result, Scope};
use crate::{Type, ValueView};
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::hash::{BuildHasher, Hash};

/// The value as a list, for a type that reports itself as `ty`.
fn list<'a>(value: ValueView<'a>, ty: &Type) -> Result<ListView<'a>> {
    ListView::new(value.coerce(ty)?)
}

pub(super) fn list_of_len<'a>(value: ValueView<'a>, ty: &Type, len: usize) -> Result<ListView<'a>> {
    let list = list(value, ty)?;
    match list.len()? {
        found if found == len => list.refuse_extras().map(|()| list),
        found => Err(wrong_len(ty, len, found)),
    }
}

#[cold]
fn wrong_len(ty: &Type, len: usize, found: usize) -> Error {
    let items = if len == 1 { "item" } else { "items" };
    Error::predicate(ErrorKind::Type, format_args!("must have {len} {items}, not {found}"))
        .expecting(*ty)
}

impl<'a, T: FromValue<'a>> FromValue<'a> for Vec<T> {
    const TYPE: Type = Type::List(&T::TYPE);

    fn from_value(value: ValueView<'a>) -> Result<Self> {
        list(value, &Self::TYPE)?.to_vec()
    }
}

impl<T: IntoValue> IntoValue for Vec<T> {
    const TYPE: Type = Type::List(&T::TYPE);

    fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
        scope.list(self)
    }
}

impl<T: IntoValue> IntoValue for Rest<T> {
    const TYPE: Type = Type::List(&T::TYPE);

    fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
        scope.list(self)
    }
}

impl<T: IntoValue + Clone> IntoValue for &[T] {
    const TYPE: Type = T::__SLICE_TYPE;

    fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
        T::__slice_into_value(self, scope)
    }
}

impl<'a, T: FromValue<'a>, const N: usize> FromValue<'a> for [T; N] {
    const TYPE: Type = Type::Array(&T::TYPE, N);

    fn from_value(value: ValueView<'a>) -> Result<Self> {
        let items = list_of_len(value, &Self::TYPE, N)?.to_vec()?;
        items.try_into().map_err(|items: Vec<T>| wrong_len(&Self::TYPE, N, items.len()))
    }
}

impl<T: IntoValue, const N: usize> IntoValue for [T; N] {
    const TYPE: Type = Type::Array(&T::TYPE, N);

    fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
        scope.list(self)
    }
}

macro_rules! lists {
    ($($list:ident<T $(: $($bound:ident)&+)? $(, $hasher:ident)?>),*) => {$(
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

            fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
                scope.list(self)
            }
        }
    )*};
}

lists!(VecDeque<T>, HashSet<T: Eq & Hash, S>, BTreeSet<T: Ord>);

macro_rules! maps {
    ($($map:ident<K: $($bound:ident)&+, V $(, $hasher:ident)?>),*) => {$(
        impl<'a, K, V $(, $hasher: BuildHasher + Default)?> FromValue<'a>
            for $map<K, V $(, $hasher)?>
        where
            K: FromValue<'a> $(+ $bound)+,
            V: FromValue<'a>,
        {
            const TYPE: Type = Type::Map(&K::TYPE, &V::TYPE);

            fn from_value(value: ValueView<'a>) -> Result<Self> {
                Ok(MapView::new(value.coerce(&Self::TYPE)?)?.to_vec()?.into_iter().collect())
            }
        }

        impl<K: IntoValue, V: IntoValue $(, $hasher)?> IntoValue for $map<K, V $(, $hasher)?> {
            const TYPE: Type = Type::Map(&K::TYPE, &V::TYPE);

            fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
                scope.map(self)
            }
        }
    )*};
}

maps!(HashMap<K: Eq & Hash, V, S>, BTreeMap<K: Ord, V>);
