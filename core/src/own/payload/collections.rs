//! Rust's lists and maps of the VM's values.

use super::{Change, Key, Payload};
use crate::own::derived::Holder;
use crate::own::{HostEnum, Parts};
use crate::{Error, Kind, Peek, Result};
use alloc::boxed::Box;
use alloc::collections::{BTreeMap, VecDeque};
use alloc::rc::Rc;
use alloc::sync::Arc;
use alloc::vec::Vec;
#[cfg(feature = "std")]
use core::hash::{BuildHasher, Hash};
use core::mem::replace;
use core::ops::Range;
#[cfg(feature = "std")]
use std::collections::HashMap;

/// Another thread may have shortened a list since its length was checked.
#[cold]
fn past_the_end() -> Error {
    Error::value("the index is past the end of the list")
}

macro_rules! lists {
    ($($ty:ty: |$this:ident| $slice:expr, { $($more:tt)* })*) => {$(
        #[diagnostic::do_not_recommend]
        impl<E: HostEnum<Value = V>, V: Holder<Enum = E>> Payload<E> for $ty {
            const KINDS: &'static [Kind] = &[Kind::List];

            #[inline]
            fn peek(&self) -> Peek<'_> {
                Peek::List
            }

            #[inline]
            fn from_items(items: Vec<V>) -> Result<Self> {
                Ok(items.into())
            }

            #[inline]
            fn count(&self) -> Result<usize> {
                Ok(self.len())
            }

            #[inline]
            fn item(&self, index: usize) -> Result<V> {
                self.get(index).cloned().ok_or_else(past_the_end)
            }

            #[inline]
            fn each_item(&self, range: Range<usize>, visit: impl FnMut(&V) -> bool) -> Result<()> {
                self.iter().take(range.end).skip(range.start).all(visit);
                Ok(())
            }

            #[inline]
            fn lend_parts<'v>(&'v self, parts: &mut Parts<'v>)
            where
                Self: 'static,
            {
                let $this = self;
                if let Some(items) = $slice {
                    parts.offer::<[V]>(items);
                }
                parts.offer(self);
            }

            $($more)*
        }
    )*};
}

macro_rules! growable {
    () => {
        #[inline]
        fn change(&mut self, change: Change<'_, V>) -> Result<Option<V>> {
            Ok(match change {
                Change::Set(at, item) if at < self.len() => Some(replace(&mut self[at], item)),
                Change::Insert(at, item) if at <= self.len() => {
                    self.insert(at, item);
                    None
                }
                Change::Remove(at) if at < self.len() => self.remove(at).into(),
                Change::Set(..) | Change::Insert(..) | Change::Remove(_) => {
                    return Err(past_the_end())
                }
                other => return Err(other.refused()),
            })
        }
    };
}

macro_rules! shared {
    () => {
        #[inline]
        fn identity(&self) -> Option<usize> {
            Some(Self::as_ptr(self).addr())
        }
    };
}

lists! {
    Vec<V>: |it| Some(it), { growable!(); }
    VecDeque<V>: |it| Some(it.as_slices().0).filter(|front| front.len() == it.len()), { growable!(); }
    Box<[V]>: |it| Some(it), {}
    Rc<[V]>: |it| Some(it), { shared!(); }
    Arc<[V]>: |it| Some(it), { shared!(); }
}

macro_rules! maps {
    ($ty:ty, [$($bound:tt)*] $(, $hasher:ident, $reserve:ident)?) => {
        #[diagnostic::do_not_recommend]
        impl<E, K, V $(, $hasher: BuildHasher + Default)?> Payload<E> for $ty
        where
            E: HostEnum<Value = V>,
            K: Key<E, Query: $($bound)*> + $($bound)*,
            V: Holder<Enum = E>,
        {
            const KINDS: &'static [Kind] = &[Kind::Map];

            #[inline]
            fn peek(&self) -> Peek<'_> {
                Peek::Map
            }

            #[inline]
            fn from_entries(entries: Vec<(V, V)>) -> Result<Self> {
                let mut map = Self::default();
                $(map.$reserve(entries.len());)?
                for (key, value) in entries {
                    map.insert(K::from_value(key)?, value);
                }
                Ok(map)
            }

            #[inline]
            fn count(&self) -> Result<usize> {
                Ok(self.len())
            }

            #[inline]
            fn entries(&self) -> Result<Vec<(V, V)>> {
                let mut entries = Vec::with_capacity(self.len());
                for (key, value) in self {
                    entries.push((key.to_value()?, value.clone()));
                }
                Ok(entries)
            }

            #[inline]
            fn find(&self, key: &V) -> Result<Option<V>> {
                Ok(K::query(key, |key| self.get(key).cloned()))
            }

            #[inline]
            fn field(&self, name: &str) -> Result<Option<V>> {
                Ok(K::query_name(name, |key| self.get(key).cloned()))
            }

            #[inline]
            fn each_field(&self, mut visit: impl FnMut(Option<&str>, &V) -> bool) -> Result<()> {
                self.iter().all(|(key, value)| visit(key.as_name(), value));
                Ok(())
            }

            #[inline]
            fn change(&mut self, change: Change<'_, V>) -> Result<Option<V>> {
                match change {
                    Change::SetKey(key, value) => Ok(self.insert(K::from_value(key)?, value)),
                    Change::RemoveKey(key) => Ok(K::query(key, |key| self.remove(key))),
                    other => Err(other.refused()),
                }
            }

            #[inline]
            fn lend_parts<'v>(&'v self, parts: &mut Parts<'v>)
            where
                Self: 'static,
            {
                parts.offer(self);
            }
        }
    };
}

maps!(BTreeMap<K, V>, [Ord]);
#[cfg(feature = "std")]
maps!(HashMap<K, V, S>, [Eq + Hash], S, reserve);
