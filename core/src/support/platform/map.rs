//! A `HashMap` for `no_std`, with the methods that the crate uses.
//!
//! There is no entropy for a secret key, so a script could aim its keys at one bucket. This has no
//! buckets: it is a tree ordered by the whole 64-bit hash.

use alloc::collections::BTreeMap;
use core::borrow::Borrow;
use core::hash::{BuildHasher, BuildHasherDefault, Hash};

// Its successor is in `std`.
#[allow(deprecated)]
type DefaultState = BuildHasherDefault<core::hash::SipHasher>;

/// A key's hash, and a number that tells keys of the same hash apart.
type Position = (u64, usize);

pub(crate) struct HashMap<K, V, S = DefaultState> {
    entries: BTreeMap<Position, (K, V)>,
    hasher: S,
}

impl<K, V, S: Default> Default for HashMap<K, V, S> {
    fn default() -> Self {
        Self::with_capacity_and_hasher(0, S::default())
    }
}

impl<K, V, S> HashMap<K, V, S> {
    pub(crate) fn with_capacity_and_hasher(_: usize, hasher: S) -> Self {
        Self { entries: BTreeMap::new(), hasher }
    }

    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(crate) fn keys(&self) -> impl Iterator<Item = &K> + Clone {
        self.entries.values().map(|(key, _)| key)
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = &V> {
        self.entries.values().map(|(_, value)| value)
    }

    pub(crate) fn values_mut(&mut self) -> impl Iterator<Item = &mut V> {
        self.entries.values_mut().map(|(_, value)| value)
    }

    pub(crate) fn drain(&mut self) -> impl Iterator<Item = (K, V)> {
        core::mem::take(&mut self.entries).into_values()
    }

    pub(crate) fn shrink_to_fit(&mut self) {}
}

impl<K: Hash + Eq, V, S: BuildHasher> HashMap<K, V, S> {
    /// Where a key is, or else a free place for it.
    fn find<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Result<Position, Position>
    where
        K: Borrow<Q>,
    {
        let hash = self.hasher.hash_one(key);
        let mut free = (hash, 0);
        for (place, (known, _)) in self.entries.range(free..=(hash, usize::MAX)) {
            if known.borrow() == key {
                return Ok(*place);
            }
            free = (hash, place.1 + 1);
        }
        Err(free)
    }

    pub(crate) fn get<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        self.entries.get(&self.find(key).ok()?).map(|(_, value)| value)
    }

    pub(crate) fn contains_key<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.find(key).is_ok()
    }

    pub(crate) fn insert(&mut self, key: K, value: V) -> Option<V> {
        let (Ok(place) | Err(place)) = self.find(&key);
        self.entries.insert(place, (key, value)).map(|(_, old)| old)
    }

    pub(crate) fn entry(&mut self, key: K) -> Entry<'_, K, V> {
        let (Ok(place) | Err(place)) = self.find(&key);
        Entry(self.entries.entry(place), key)
    }

    pub(crate) fn remove_entry(&mut self, key: &K) -> Option<(K, V)> {
        self.entries.remove(&self.find(key).ok()?)
    }
}

pub(crate) struct Entry<'a, K, V>(alloc::collections::btree_map::Entry<'a, Position, (K, V)>, K);

impl<'a, K, V> Entry<'a, K, V> {
    pub(crate) fn or_insert(self, value: V) -> &'a mut V {
        self.or_insert_with(|| value)
    }

    pub(crate) fn or_insert_with(self, make: impl FnOnce() -> V) -> &'a mut V {
        &mut self.0.or_insert_with(|| (self.1, make())).1
    }
}

impl<K: Hash + Eq, V, S: BuildHasher + Default> FromIterator<(K, V)> for HashMap<K, V, S> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        let mut map = Self::default();
        entries.into_iter().for_each(|(key, value)| _ = map.insert(key, value));
        map
    }
}
