//! Describes Rust's sequences to the host's side.

use super::Makes;
use crate::frame::{FlatList, Form, Items, Part, Sink};
use crate::{IntoValue, Peek, Result, Scope};

/// Gives an item to a compound value or a callback.
#[inline]
pub fn put<T: IntoValue>(item: T, scope: Scope<'_>, sink: &mut dyn Sink) -> Result<()> {
    item.__part(scope, |part| sink.put(part))
}

/// Gives `then` the items that `fill` puts, of which there are at least `count`.
#[inline]
pub(super) fn once<R>(
    count: usize,
    then: impl FnOnce(Items<'_>) -> R,
    fill: impl FnOnce(&mut dyn Sink) -> Result<()>,
) -> R {
    let mut fill = Some(fill);
    then(Items::Each(count, &mut |sink| fill.take().map_or(Ok(()), |fill| fill(sink))))
}

/// Describes a value by the items that `fill` puts.
#[inline]
pub(crate) fn compound<R>(
    (form, count): (Form, usize),
    then: impl FnOnce(Part<'_>) -> R,
    fill: impl FnOnce(&mut dyn Sink) -> Result<()>,
) -> R {
    once(count, |items| then(Part::Compound(form, items)), fill)
}

#[inline]
pub(crate) fn each_item<T: IntoValue, R>(
    items: impl IntoIterator<Item = T>,
    scope: Scope<'_>,
    then: impl FnOnce(Items<'_>) -> R,
) -> R {
    let mut items = items.into_iter();
    then(Items::Each(items.size_hint().0, &mut |sink| {
        for item in &mut items {
            put(item, scope, sink)?;
        }
        Ok(())
    }))
}

#[inline]
pub(crate) fn each_entry<K: IntoValue, V: IntoValue, R>(
    entries: impl IntoIterator<Item = (K, V)>,
    scope: Scope<'_>,
    then: impl FnOnce(Part<'_>) -> R,
) -> R {
    let entries = entries.into_iter();
    compound((Form::Map, entries.size_hint().0), then, |sink| {
        for (key, value) in entries {
            put(key, scope, sink)?;
            put(value, scope, sink)?;
        }
        Ok(())
    })
}

/// Whether all the items are scalars, strings or bytes that scripts can hold.
#[inline]
pub(super) fn is_flat<T: IntoValue>(items: &[T]) -> bool {
    items.iter().all(|item| item.__peek().is_some())
}

/// Describes a list of items that are [flat](is_flat).
#[inline]
pub(super) fn flat_list<T: IntoValue, R>(items: &[T], then: impl FnOnce(Part<'_>) -> R) -> R {
    let item = |index: usize| items[index].__peek().unwrap_or(Peek::Nil);
    then(Part::FlatList(match T::__MAKES {
        Makes::FlatList(list) => list(items),
        Makes::Bytes(bytes) => FlatList::U8(bytes(items)),
        Makes::Object | Makes::Own(_) | Makes::Other => FlatList::Other(items.len(), &item),
    }))
}
