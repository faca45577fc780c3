use super::ValueView;
use crate::frame::{Elements, Node, Part};
use crate::meta::Field;
use crate::{Error, FromValue, IntoValue, Map, Peek, Result, Value};
use alloc::vec::Vec;

/// A map of the host's, read and changed in place. The host decides the order and which keys
/// are allowed.
///
/// ```
/// use primop::{MapView, Result, builtin};
///
/// /// Counts one more `word`.
/// #[builtin]
/// fn tally(counts: MapView<'_>, word: &str) -> Result<()> {
///     let count: u32 = counts.get(word)?.unwrap_or(0);
///     counts.insert(word, count.saturating_add(1))
/// }
/// ```
#[derive(Clone, Debug)]
pub struct MapView<'a>(pub(crate) ValueView<'a>);

impl<'a> MapView<'a> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn new(map: ValueView<'a>) -> Result<Self> {
        map.in_host().map(Self)
    }

    #[inline]
    fn node(&self) -> &Node<'a> {
        &self.0.node
    }

    /// Counts the entries.
    #[inline]
    pub fn len(&self) -> Result<usize> {
        self.node().bridge().map_len(self.node(), None)
    }

    /// Whether there are no entries.
    pub fn is_empty(&self) -> Result<bool> {
        Ok(self.len_up_to(1)? == 0)
    }

    #[inline]
    pub(crate) fn len_up_to(&self, most: usize) -> Result<usize> {
        self.node().bridge().map_len(self.node(), Some(most))
    }

    /// Reads and converts the value of a key.
    #[inline]
    pub fn get<T: FromValue<'a>>(&self, key: impl IntoValue) -> Result<Option<T>> {
        let (map, scope) = (self.node(), self.0.scope());
        let keep = T::__READS.needs_hosts_scalar();
        let Some(peek) = key.__peek() else {
            let key = key.into_value(scope)?;
            let found = map.bridge().map_get(map, Part::Node(key.node.clone()), keep)?;
            return found.map(ValueView::read).transpose().map_err(|error| self.under(&key, error));
        };
        let found = map.bridge().map_get(map, Part::Peek(peek), keep)?;
        found.map(ValueView::read).transpose().map_err(|error| self.under_plain(peek, error))
    }

    /// Sets the value of a key.
    pub fn insert(&self, key: impl IntoValue, value: impl IntoValue) -> Result<()> {
        let (map, scope) = (self.node(), self.0.scope());
        key.__part(scope, |key| {
            value.__part(scope, |value| map.bridge().map_insert(map, key, value))
        })
    }

    /// Takes a key out and returns its value.
    pub fn remove(&self, key: impl IntoValue) -> Result<Option<ValueView<'a>>> {
        let map = self.node();
        Ok(key.__part(self.0.scope(), |key| map.bridge().map_remove(map, key))?.map(ValueView::of))
    }

    /// Views of the keys and values as they are now. Nothing inside them is copied, but their count
    /// must be within the context's limits.
    pub fn entries(&self) -> Result<Vec<(ValueView<'a>, ValueView<'a>)>> {
        let mut entries = Vec::new();
        self.node().bridge().map_entries(self.node(), false, &mut |len, entry| {
            if entries.is_empty() {
                self.0.scope().limits().check_items(len).map_err(|error| self.0.blame(error))?;
                entries.reserve_exact(len);
            }
            entries.push((entry.view(0)?, entry.view(1)?));
            Ok(())
        })?;
        Ok(entries)
    }

    /// Copies and converts all keys and values, within the context's limits.
    pub fn to_vec<K: FromValue<'a>, V: FromValue<'a>>(&self) -> Result<Vec<(K, V)>> {
        let mut entries = Vec::new();
        self.for_each(|len, key, value| {
            entries.reserve_exact(len - entries.len());
            entries.push((key, value));
        })?;
        Ok(entries)
    }

    pub(crate) fn to_map(&self) -> Result<Map> {
        let map = Map::new();
        self.for_each(|_, key: Value, value: Value| drop(map.insert(key, value))).map(|()| map)
    }

    /// Like `to_vec`, giving each entry to `add` after the count of all.
    #[inline]
    pub(crate) fn for_each<K: FromValue<'a>, V: FromValue<'a>>(
        &self,
        mut add: impl FnMut(usize, K, V),
    ) -> Result<()> {
        self.node().bridge().map_entries(self.node(), true, &mut |len, entry| {
            let as_key = |error: Error| self.under_entry(entry, error.with_note(" (as a key)"));
            let key = entry.read(0).map_err(as_key)?;
            add(len, key, entry.read(1).map_err(|error| self.under_entry(entry, error))?);
            Ok(())
        })
    }

    /// Converts the values of a record's fields. `None` means that the map has other keys too.
    #[inline]
    pub(crate) fn unpack<R>(
        &self,
        fields: &'static [Field],
        mut convert: impl FnMut(Elements<'_, 'a>) -> Result<R>,
    ) -> Result<Option<R>> {
        let mut converted = None;
        self.node().bridge().map_unpack(self.node(), fields, &mut |values| {
            converted = Some(convert(values)?);
            Ok(())
        })?;
        Ok(converted)
    }

    /// The map as any value.
    #[inline]
    pub fn as_value(&self) -> &ValueView<'a> {
        &self.0
    }

    #[cold]
    fn under(&self, key: &ValueView<'_>, error: Error) -> Error {
        self.0.blame(error.within(key.as_step()))
    }

    #[cold]
    fn under_plain(&self, key: Peek<'_>, error: Error) -> Error {
        let key = crate::host::make(&mut (), key).unwrap_or_default();
        self.under(&self.0.scope().value(key), error)
    }

    #[cold]
    fn under_entry(&self, entry: Elements<'_, 'a>, error: Error) -> Error {
        entry.view(0).map_or_else(|unreadable| unreadable, |key| self.under(&key, error))
    }
}

impl ValueView<'_> {
    #[inline]
    pub(crate) fn is_hosts_map(&self) -> bool {
        self.node.is_in_host() && matches!(self.peek(), Peek::Map)
    }

    /// The value under a string key of this map, which must be the host's own.
    #[inline]
    pub(crate) fn field(&self, name: &str) -> Result<Option<Self>> {
        let found = self.node.bridge().map_get(&self.node, Part::Peek(Peek::Str(name)), false)?;
        Ok(found.map(Self::of))
    }
}
