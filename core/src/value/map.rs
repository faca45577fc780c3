use super::key::Key;
use super::{Value, dismantle};
use crate::support::platform::HashMap;
use crate::{Locked, Shared, Trace, Tracer};
use alloc::vec::Vec;
use core::fmt;

/// The map inside a [`Value`]. It keeps insertion order, and clones refer to the same map.
///
/// Any value can be a key. Keys are the same when their kind and contents are, as they were at
/// insertion: `1` is not `1.0`, `0.0` is `-0.0`, and NaN is NaN. Maps, functions and objects
/// without contents go by identity, and so does a key of over 65,536 items or 64 levels.
///
/// ```
/// use primop::{Map, Value};
///
/// let map = Map::from_iter([("b", 1), ("a", 2)]);
/// assert_eq!(map.insert("b", 3), Some(Value::from(1)));
/// assert_eq!(Value::from(map).to_string(), r#"{"b": 3, "a": 2}"#);
/// ```
#[derive(Clone, Default)]
pub struct Map(Shared<Locked<Table>>);

/// No borrow of the cell outlasts a method or runs user code, so none can fail.
#[derive(Default)]
struct Table {
    /// Removal leaves a gap, to keep the order without moving the rest.
    entries: Vec<Option<(Value, Value)>>,
    places: HashMap<Key, usize>,
}

impl Map {
    /// An empty map.
    pub fn new() -> Self {
        Self::default()
    }

    /// Counts the entries.
    pub fn len(&self) -> usize {
        self.0.borrow().places.len()
    }

    /// Whether there are no entries.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The value of a key.
    pub fn get(&self, key: impl Into<Value>) -> Option<Value> {
        let key = Key::of(&key.into());
        let table = self.0.borrow();
        table.entries[*table.places.get(&key)?].as_ref().map(|(_, value)| value.clone())
    }

    /// Sets the value of a key and returns the old one. An existing key keeps its place.
    pub fn insert(&self, key: impl Into<Value>, value: impl Into<Value>) -> Option<Value> {
        let (key, value) = (key.into(), value.into());
        let snapshot = Key::of(&key);
        let Table { entries, places } = &mut *self.0.borrow_mut();
        let place = *places.entry(snapshot).or_insert(entries.len());
        if let Some(entry) = entries.get_mut(place) {
            return entry.as_mut().map(|(_, old)| core::mem::replace(old, value));
        }
        entries.push(Some((key, value)));
        None
    }

    /// Takes a key out and returns its value.
    pub fn remove(&self, key: impl Into<Value>) -> Option<Value> {
        let key = Key::of(&key.into());
        let removed = self.0.borrow_mut().remove(&key);
        removed.map(|(_, (_, value))| value)
    }

    /// The keys and values as they are now, in order.
    pub fn to_vec(&self) -> Vec<(Value, Value)> {
        self.0.borrow().entries.iter().flatten().cloned().collect()
    }

    pub(super) fn identity(&self) -> usize {
        Shared::as_ptr(&self.0).addr()
    }

    /// The address and the number of references.
    pub(crate) fn sharing(&self) -> (usize, usize) {
        (self.identity(), Shared::strong_count(&self.0))
    }

    pub(crate) fn trace_parts(&self, tracer: &mut Tracer) {
        let table = self.0.borrow();
        tracer.each(table.entries.iter().flatten(), Trace::trace);
        tracer.each(table.places.keys(), Key::trace);
    }

    /// Hands the keys and values over if this is the last reference to them.
    pub(super) fn move_parts_to(self, pending: &mut Vec<Value>) {
        if let Some(mut table) = Shared::into_inner(self.0) {
            table.get_mut().drain_into(pending);
        }
    }
}

impl Table {
    fn remove(&mut self, key: &Key) -> Option<(Key, (Value, Value))> {
        let (key, place) = self.places.remove_entry(key)?;
        let removed = self.entries[place].take();
        if self.entries.len() > 2 * self.places.len() {
            let mut kept = 0;
            let new_place = |entry: &Option<_>| {
                let place = kept;
                kept += usize::from(entry.is_some());
                place
            };
            let new_places: Vec<_> = self.entries.iter().map(new_place).collect();
            self.places.values_mut().for_each(|place| *place = new_places[*place]);
            self.entries.retain(Option::is_some);
            self.places.shrink_to_fit();
        }
        Some((key, removed?))
    }

    fn drain_into(&mut self, pending: &mut Vec<Value>) {
        pending.extend(self.entries.drain(..).flatten().flat_map(<[Value; 2]>::from));
        self.places.drain().for_each(|(key, _)| key.move_parts_to(pending));
    }
}

impl Drop for Table {
    fn drop(&mut self) {
        let mut pending = Vec::new();
        self.drain_into(&mut pending);
        dismantle(pending);
    }
}

impl<K: Into<Value>, V: Into<Value>> FromIterator<(K, V)> for Map {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        let map = Self::new();
        for (key, value) in entries {
            map.insert(key, value);
        }
        map
    }
}

impl fmt::Debug for Map {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&Value::Map(self.clone()), f)
    }
}
