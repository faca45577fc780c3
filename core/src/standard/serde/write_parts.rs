//! Lists and maps that serde fills a part at a time.

use super::failure::{Failure, Outcome};
use super::write::Writer;
use crate::{Error, Step, ValueView};
use alloc::vec::Vec;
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
        let item = self.writer.item(item).map_err(|failure| self.blame(failure, step))?;
        self.parts.push(item);
        Ok(())
    }

    fn finish(self) -> Outcome<ValueView<'a>> {
        self.writer.tag(self.variant, self.writer.scope.list(self.parts)?)
    }
}

impl<'a> MapMaker<'_, 'a> {
    fn insert(&mut self, key: ValueView<'a>, value: &(impl Serialize + ?Sized)) -> Outcome<()> {
        let value =
            self.writer.item(value).map_err(|failure| self.blame(failure, key.as_step()))?;
        self.parts.push((key, value));
        Ok(())
    }

    fn finish(self) -> Outcome<ValueView<'a>> {
        self.writer.tag(self.variant, self.writer.scope.map(self.parts)?)
    }
}

impl<'a> StructMaker<'_, 'a> {
    fn insert(&mut self, name: &'static str, value: &(impl Serialize + ?Sized)) -> Outcome<()> {
        let step = || Step::Key(alloc::format!("{name:?}"));
        let value = self.writer.item(value).map_err(|failure| self.blame(failure, step()))?;
        self.parts.push((name, value));
        Ok(())
    }

    fn finish(self) -> Outcome<ValueView<'a>> {
        self.writer.tag(self.variant, self.writer.scope.map(self.parts)?)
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
        self.key = Some(key.serialize(self.writer)?);
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Outcome<()> {
        let key = self.key.take();
        self.insert(
            key.ok_or_else(|| Error::value("the type writes a value before its key"))?,
            value,
        )
    }

    fn end(self) -> Outcome<Self::Ok> {
        self.finish()
    }
}
