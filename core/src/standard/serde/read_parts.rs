//! The parts of lists, maps and enums. Each adds its step to an error's path.

use super::failure::{Failure, Outcome};
use super::read::Reader;
use super::retry::{Names, Retry};
use crate::support::inline_vec::InlineVec;
use crate::{Error, Kind, ListView, MapView, Peek, Result, Step, ValueView};
use alloc::vec::{self, Vec};
use core::ops::Range;
use serde::Deserializer;
use serde::de::value::BorrowedStrDeserializer;
use serde::de::{DeserializeSeed, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor};

pub(super) struct Items<'r, 'a> {
    pub(super) list: &'r ListView<'a>,
    pub(super) left: Range<usize>,
    pub(super) retry: &'r Retry,
}

impl<'a> SeqAccess<'a> for Items<'_, 'a> {
    type Error = Failure;

    fn next_element_seed<S: DeserializeSeed<'a>>(&mut self, seed: S) -> Outcome<Option<S::Value>> {
        let Some(index) = self.left.next() else { return Ok(None) };
        let item = seed.deserialize(Reader::new(self.list.get(index)?, self.retry));
        item.map(Some).map_err(|failure| failure.within(Step::Index(index)))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.left.len())
    }
}

/// A struct's map with no other keys, read by name so that the host lists no keys.
pub(super) struct Fields<'r, 'a> {
    /// Each value, with the place of its name.
    pub(super) left: &'r [(usize, ValueView<'a>)],
    pub(super) names: Names,
    pub(super) retry: &'r Retry,
}

impl<'a> Fields<'_, 'a> {
    /// Looks the names up, and tells whether they are all of the map's keys.
    pub(super) fn find(
        map: &MapView<'a>,
        names: &[&str],
        found: &mut InlineVec<(usize, ValueView<'a>), 8>,
    ) -> Result<bool> {
        if names.is_empty() {
            return Ok(false);
        }
        let len = map.len_up_to(names.len() + 1)?;
        for (place, name) in names.iter().enumerate() {
            if found.len() == len {
                break;
            }
            if let Some(value) = map.0.field(name)? {
                found.push((place, value));
            }
        }
        Ok(found.len() == len)
    }
}

impl<'a> MapAccess<'a> for Fields<'_, 'a> {
    type Error = Failure;

    #[inline]
    fn next_key_seed<S: DeserializeSeed<'a>>(&mut self, seed: S) -> Outcome<Option<S::Value>> {
        while let [(place, value), rest @ ..] = self.left {
            if value.kind() != Kind::Nil || !self.retry.refuses_nil(self.names, *place) {
                return seed
                    .deserialize(BorrowedStrDeserializer::new(self.names[*place]))
                    .map(Some);
            }
            self.left = rest;
        }
        Ok(None)
    }

    #[inline]
    fn next_value_seed<S: DeserializeSeed<'a>>(&mut self, seed: S) -> Outcome<S::Value> {
        let ((place, value), rest) = self.left.split_first().ok_or_else(no_key)?;
        self.left = rest;
        seed.deserialize(Reader::new(value.clone(), self.retry)).map_err(|failure| {
            self.retry.note_refusal(self.names, *place, value);
            failure.under(self.names[*place])
        })
    }
}

#[cold]
fn no_key() -> Error {
    Error::value("the type reads a value before its key")
}

type Entry<'a> = (ValueView<'a>, ValueView<'a>);

pub(super) struct Entries<'r, 'a> {
    left: vec::IntoIter<Entry<'a>>,
    current: Option<Entry<'a>>,
    /// Those of a struct.
    fields: Names,
    retry: &'r Retry,
}

impl<'r, 'a> Entries<'r, 'a> {
    pub(super) fn new(entries: Vec<Entry<'a>>, fields: Names, retry: &'r Retry) -> Self {
        Self { left: entries.into_iter(), current: None, fields, retry }
    }

    /// The place of the field that an entry sets to nil.
    fn nil_field(&self, (key, value): &Entry<'a>) -> Option<usize> {
        let (Kind::Nil, Peek::Str(name)) = (value.kind(), key.peek()) else { return None };
        self.fields.iter().position(|field| *field == name)
    }

    fn is_absent(&self, entry: &Entry<'a>) -> bool {
        self.nil_field(entry).is_some_and(|place| self.retry.refuses_nil(self.fields, place))
    }
}

impl<'a> MapAccess<'a> for Entries<'_, 'a> {
    type Error = Failure;

    fn next_key_seed<S: DeserializeSeed<'a>>(&mut self, seed: S) -> Outcome<Option<S::Value>> {
        self.current = self.left.next();
        while self.current.as_ref().is_some_and(|entry| self.is_absent(entry)) {
            self.current = self.left.next();
        }
        let Some((key, _)) = &self.current else { return Ok(None) };
        let reader = if self.fields.is_empty() { Reader::key } else { Reader::name };
        let made = seed.deserialize(reader(key.clone(), self.retry));
        made.map(Some).map_err(|failure| match key.kind() {
            // The message of an unknown field names it already.
            Kind::Str if !self.fields.is_empty() => failure,
            _ => Failure::from(failure.error.with_note(" (as a key)")).within(key.as_step()),
        })
    }

    fn next_value_seed<S: DeserializeSeed<'a>>(&mut self, seed: S) -> Outcome<S::Value> {
        let entry = self.current.take().ok_or_else(no_key)?;
        seed.deserialize(Reader::new(entry.1.clone(), self.retry)).map_err(|failure| {
            if let Some(place) = self.nil_field(&entry) {
                self.retry.note_refusal(self.fields, place, &entry.1);
            }
            failure.within(entry.0.as_step())
        })
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.left.len())
    }
}

pub(super) struct Variant<'r, 'a> {
    pub(super) name: ValueView<'a>,
    /// `None` if the name was given alone.
    pub(super) contents: Option<ValueView<'a>>,
    pub(super) retry: &'r Retry,
}

impl<'r, 'a> Variant<'r, 'a> {
    fn read<T>(self, read: impl FnOnce(Reader<'r, 'a>) -> Outcome<T>) -> Outcome<T> {
        let Self { name, contents, retry } = self;
        let Some(contents) = contents else {
            return Err(Failure::of_type(format_args!(
                "must be a map with the variant's data under {name:?}"
            )));
        };
        read(Reader::new(contents, retry)).map_err(|failure| failure.within(name.as_step()))
    }
}

impl<'a> EnumAccess<'a> for Variant<'_, 'a> {
    type Error = Failure;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'a>>(self, seed: S) -> Outcome<(S::Value, Self)> {
        Ok((seed.deserialize(Reader::name(self.name.clone(), self.retry))?, self))
    }
}

impl<'a> VariantAccess<'a> for Variant<'_, 'a> {
    type Error = Failure;

    fn unit_variant(self) -> Outcome<()> {
        if self.contents.is_none() { Ok(()) } else { self.newtype_variant() }
    }

    fn newtype_variant_seed<S: DeserializeSeed<'a>>(self, seed: S) -> Outcome<S::Value> {
        self.read(|contents| seed.deserialize(contents))
    }

    fn tuple_variant<V: Visitor<'a>>(self, _: usize, visitor: V) -> Outcome<V::Value> {
        self.read(|contents| contents.deserialize_seq(visitor))
    }

    fn struct_variant<V: Visitor<'a>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Outcome<V::Value> {
        self.read(|contents| contents.deserialize_struct("", fields, visitor))
    }
}
