//! Lists and maps that serde fills a part at a time.

use super::failure::{Failure, Outcome};
use super::key;
use super::write::{Place, Writer};
use crate::{Error, ErrorKind, Kind, Result, Step, ValueView};
use alloc::vec::Vec;
use core::any::type_name;
use serde::ser::{self, Serialize};

/// The length that a type announces is not checked against the limits yet.
const MOST_RESERVED: usize = 1024;

pub(super) struct Maker<'w, 'a, Part> {
    writer: Writer<'w, 'a>,
    variant: Option<&'static str>,
    parts: Vec<Part>,
    /// A map's key whose value is still to come.
    key: Option<ValueView<'a>>,
}

pub(super) type ListMaker<'w, 'a> = Maker<'w, 'a, ValueView<'a>>;
pub(super) type MapMaker<'w, 'a> = Maker<'w, 'a, (ValueView<'a>, ValueView<'a>)>;
pub(super) type StructMaker<'w, 'a> = Maker<'w, 'a, (&'static str, ValueView<'a>)>;

impl<'w, 'a, Part> Maker<'w, 'a, Part> {
    pub(super) fn new(
        writer: Writer<'w, 'a>,
        variant: Option<&'static str>,
        len: usize,
    ) -> Outcome<Self> {
        let parts = Vec::with_capacity(len.min(MOST_RESERVED));
        Ok(Self { writer: writer.deeper()?, variant, parts, key: None })
    }

    #[cold]
    fn blame(&self, failure: Failure, step: Step) -> Failure {
        self.variant.into_iter().fold(failure.within(step), Failure::under)
    }
}

impl<'a> ListMaker<'_, 'a> {
    fn push(&mut self, item: &(impl Serialize + ?Sized)) -> Outcome<()> {
        let step = Step::Index(self.parts.len());
        let item =
            self.writer.part(Place::Plain, item).map_err(|failure| self.blame(failure, step))?;
        self.parts.push(item);
        Ok(())
    }

    fn finish(self) -> Outcome<ValueView<'a>> {
        self.writer.tag(self.variant, self.writer.scope().list(self.parts)?)
    }
}

impl<'a> MapMaker<'_, 'a> {
    fn insert(&mut self, place: Place, value: &(impl Serialize + ?Sized)) -> Outcome<()> {
        let key = self.key.take();
        let key = key.ok_or_else(|| Error::value("the type writes a value before its key"))?;
        let value = self.writer.part(place, value);
        let value = value.map_err(|failure| self.blame(failure, key.as_step()))?;
        self.parts.push((key, value));
        Ok(())
    }

    /// Makes the map, with the text of each key if the host refuses the keys themselves.
    fn finish(self) -> Outcome<ValueView<'a>> {
        let (scope, entries) = (self.writer.scope(), self.parts);
        let has_key = |is_it: fn(Kind) -> bool| entries.iter().any(|(key, _)| is_it(key.kind()));
        if !has_key(|kind| kind != Kind::Str) {
            return Ok(scope.map(entries)?);
        }
        // A VM may refuse these with an error of its own, as Python does what it cannot hash.
        let has_odd_key = has_key(|kind| matches!(kind, Kind::Nil | Kind::List | Kind::Map));
        let refusal = match scope.map(entries.iter().cloned()) {
            Ok(map) => return Ok(map),
            Err(error) => error,
        };
        if !has_odd_key && !matches!(refusal.kind(), ErrorKind::Unsupported | ErrorKind::Type) {
            return Err(refusal.into());
        }
        let with_text =
            |(key, value): (ValueView<'a>, _)| Ok((key::to_text(&key.to_value()?), value));
        Ok(scope.map(entries.into_iter().map(with_text).collect::<Result<Vec<_>>>()?)?)
    }
}

impl<'a> StructMaker<'_, 'a> {
    fn insert(&mut self, name: &'static str, value: &(impl Serialize + ?Sized)) -> Outcome<()> {
        let step = || Step::Key(alloc::format!("{name:?}"));
        let value = self.writer.part(Place::Field, value);
        let value = value.map_err(|failure| self.blame(failure, step()))?;
        self.parts.push((name, value));
        Ok(())
    }

    fn finish(self) -> Outcome<ValueView<'a>> {
        self.writer.tag(self.variant, self.writer.scope().map(self.parts)?)
    }
}

macro_rules! makers {
    ($($maker:ident: $serialize:ident::$method:ident($($key:ident)?) => $add:ident;)*) => {$(
        impl<'a> ser::$serialize for $maker<'_, 'a> {
            type Ok = ValueView<'a>;
            type Error = Failure;

            fn $method<T>(&mut self, $($key: &'static str,)? part: &T) -> Outcome<()>
            where
                T: Serialize + ?Sized,
            {
                self.$add($($key,)? part)
            }

            fn end(self) -> Outcome<Self::Ok> {
                self.finish()
            }
        }
    )*};
}

makers! {
    ListMaker: SerializeSeq::serialize_element() => push;
    ListMaker: SerializeTuple::serialize_element() => push;
    ListMaker: SerializeTupleStruct::serialize_field() => push;
    ListMaker: SerializeTupleVariant::serialize_field() => push;
    StructMaker: SerializeStruct::serialize_field(key) => insert;
    StructMaker: SerializeStructVariant::serialize_field(key) => insert;
}

impl<'a> ser::SerializeMap for MapMaker<'_, 'a> {
    type Ok = ValueView<'a>;
    type Error = Failure;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Outcome<()> {
        self.key = Some(self.writer.part(Place::Key, key)?);
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Outcome<()> {
        self.insert(Place::Entry, value)
    }

    fn serialize_entry<K, V>(&mut self, key: &K, value: &V) -> Outcome<()>
    where
        K: Serialize + ?Sized,
        V: Serialize + ?Sized,
    {
        // A struct with a flattened field writes itself as a map. Its names come as bare `str`s,
        // which the keys of a real map cannot be.
        let is_field = type_name::<K>() == type_name::<str>();
        self.serialize_key(key)?;
        self.insert(if is_field { Place::Field } else { Place::Entry }, value)
    }

    fn end(self) -> Outcome<Self::Ok> {
        self.finish()
    }
}
