use super::{Scope, ValueView};
use crate::{Error, FromValue, IntoValue, Result};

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
pub struct MapView<'a>(ValueView<'a>);

impl<'a> MapView<'a> {
    pub(crate) fn new(map: ValueView<'a>) -> Result<Self> {
        map.in_host().map(Self)
    }

    /// Counts the entries.
    pub fn len(&self) -> Result<usize> {
        self.0.scope().frame().map_len(&self.0)
    }

    /// Whether there are no entries.
    pub fn is_empty(&self) -> Result<bool> {
        self.0.scope().frame().map_is_empty(&self.0)
    }

    /// Reads and converts the value of a key.
    pub fn get<T: FromValue<'a>>(&self, key: impl IntoValue) -> Result<Option<T>> {
        let scope = self.0.scope();
        let key = key.into_value(scope)?;
        let value = scope.frame().map_get(&self.0, key.clone())?;
        value.map(T::from_value).transpose().map_err(|error| self.under(&key, error))
    }

    /// Sets the value of a key.
    pub fn insert(&self, key: impl IntoValue, value: impl IntoValue) -> Result<()> {
        let scope = self.0.scope();
        scope.frame().map_insert(&self.0, (key.into_value(scope)?, value.into_value(scope)?))
    }

    /// Takes a key out and returns its value.
    pub fn remove(&self, key: impl IntoValue) -> Result<Option<ValueView<'a>>> {
        let scope = self.0.scope();
        scope.frame().map_remove(&self.0, key.into_value(scope)?)
    }

    /// Views of the keys and values as they are now. Nothing inside them is copied.
    pub fn entries(&self) -> Result<Vec<(ValueView<'a>, ValueView<'a>)>> {
        self.0.scope().frame().map_entries(&self.0)
    }

    /// Copies and converts all keys and values, within the context's limits.
    pub fn to_vec<K: FromValue<'a>, V: FromValue<'a>>(&self) -> Result<Vec<(K, V)>> {
        let entries = self.entries()?;
        Scope::copy(&self.0, entries.len(), || {
            let convert = |(key, value): (ValueView<'a>, _)| {
                let as_key = |error: Error| self.under(&key, error.with_note(" (as a key)"));
                let converted = K::from_value(key.clone()).map_err(as_key)?;
                Ok((converted, V::from_value(value).map_err(|error| self.under(&key, error))?))
            };
            entries.into_iter().map(convert).collect()
        })
    }

    /// The map as any value.
    pub fn as_value(&self) -> &ValueView<'a> {
        &self.0
    }

    #[cold]
    fn under(&self, key: &ValueView<'_>, error: Error) -> Error {
        self.0.blame(error.within(key.as_step()))
    }
}
