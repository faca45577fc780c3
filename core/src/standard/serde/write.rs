//! A serde `Serializer` that makes a host's value.

use super::failure::{Failure, Outcome};
use super::write_parts::{ListMaker, MapMaker, StructMaker};
use super::{MAX_WRAPPERS, endless_wrappers};
use crate::{Error, IntoValue, Kind, Limits, ListView, Result, Scope, ValueView};
use alloc::string::{String, ToString};
use core::cell::{Cell, OnceCell};
use core::fmt::{self, Display, Write};
use serde::{Serialize, Serializer};

pub(super) fn root<'a>(value: &impl Serialize, scope: Scope<'a>) -> Result<ValueView<'a>> {
    let (items, bytes) = Default::default();
    let whole = Whole { scope, limits: scope.limits(), items, bytes, stored_nil: OnceCell::new() };
    let writer = Writer { whole: &whole, depth: 0, wrappers: 0, place: Place::Plain };
    value.serialize(writer).map_err(|failure| failure.error)
}

/// What the parts of one value share.
///
/// serde hands over one part at a time, so the parts are counted here, before their collection is
/// made. A type that serializes without end then gets an error.
struct Whole<'a> {
    scope: Scope<'a>,
    limits: Limits,
    items: Cell<usize>,
    bytes: Cell<usize>,
    stored_nil: OnceCell<ValueView<'a>>,
}

/// Where a part goes. It matters for nil, which a Lua table holds only as a stand-in.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    /// The whole value, or an item of a list.
    Plain,
    /// A struct's field. serde reads one that is missing as `None`, so that needs no stand-in.
    Field,
    /// The value of a map's entry.
    Entry,
    Key,
}

#[derive(Clone, Copy)]
pub(super) struct Writer<'w, 'a> {
    whole: &'w Whole<'a>,
    depth: usize,
    wrappers: u8,
    place: Place,
}

impl<'a> Writer<'_, 'a> {
    #[inline]
    pub(super) fn scope(self) -> Scope<'a> {
        self.whole.scope
    }

    /// The writer for the parts of a collection.
    #[inline]
    pub(super) fn deeper(self) -> Outcome<Self> {
        self.whole.limits.check_depth(self.depth + 1)?;
        Ok(Self { depth: self.depth + 1, wrappers: 0, ..self })
    }

    fn unwrapped(self) -> Outcome<Self> {
        if self.wrappers == MAX_WRAPPERS {
            return Err(endless_wrappers());
        }
        Ok(Self { wrappers: self.wrappers + 1, ..self })
    }

    /// Writes a part of a collection. A key counts with its value.
    pub(super) fn part(
        self,
        place: Place,
        part: &(impl Serialize + ?Sized),
    ) -> Outcome<ValueView<'a>> {
        let Whole { limits, items, .. } = self.whole;
        items.set(items.get().saturating_add((place != Place::Key).into()));
        limits.check_items(items.get())?;
        part.serialize(Self { place, ..self })
    }

    fn count_bytes(self, len: usize) -> Result<()> {
        let Whole { limits, bytes, .. } = self.whole;
        bytes.set(bytes.get().saturating_add(len));
        limits.check_bytes(bytes.get())
    }

    fn make(self, value: impl IntoValue) -> Outcome<ValueView<'a>> {
        Ok(value.into_value(self.scope())?)
    }

    /// A key that no script's integer holds is written as text.
    fn wide<T: IntoValue + TryInto<i64> + Display + Copy>(self, it: T) -> Outcome<ValueView<'a>> {
        let is_text = self.place == Place::Key && it.try_into().is_err();
        if is_text { self.serialize_str(&it.to_string()) } else { self.make(it) }
    }

    /// Nil in the form that the host gives it in a list, which is one that a map keeps too.
    fn stored_nil(self) -> Outcome<ValueView<'a>> {
        if let Some(nil) = self.whole.stored_nil.get() {
            return Ok(nil.clone());
        }
        let listed = || self.scope().list([()])?.get::<ListView<'a>>()?.get::<ValueView<'a>>(0);
        let nil = listed().ok().filter(|it| it.kind() == Kind::Nil).map_or(self.make(()), Ok)?;
        Ok(self.whole.stored_nil.get_or_init(|| nil).clone())
    }

    /// Puts a variant's data under its name.
    #[inline]
    pub(super) fn tag(self, variant: Option<&str>, data: ValueView<'a>) -> Outcome<ValueView<'a>> {
        let Some(variant) = variant else { return Ok(data) };
        Ok(self.scope().map([(variant, data)])?)
    }
}

/// What a `Display` writes, which is stopped at the limit.
struct Text<'w, 'a> {
    writer: Writer<'w, 'a>,
    text: String,
    error: Option<Error>,
}

impl Write for Text<'_, '_> {
    fn write_str(&mut self, part: &str) -> fmt::Result {
        self.error = self.writer.count_bytes(part.len()).err();
        if self.error.is_some() { Err(fmt::Error) } else { self.text.write_str(part) }
    }
}

macro_rules! scalars {
    ($make:ident: $($method:ident($ty:ty))*) => {$(
        fn $method(self, value: $ty) -> Outcome<Self::Ok> {
            self.$make(value)
        }
    )*};
}

impl<'w, 'a> Serializer for Writer<'w, 'a> {
    type Ok = ValueView<'a>;
    type Error = Failure;
    type SerializeSeq = ListMaker<'w, 'a>;
    type SerializeTuple = ListMaker<'w, 'a>;
    type SerializeTupleStruct = ListMaker<'w, 'a>;
    type SerializeTupleVariant = ListMaker<'w, 'a>;
    type SerializeMap = MapMaker<'w, 'a>;
    type SerializeStruct = StructMaker<'w, 'a>;
    type SerializeStructVariant = StructMaker<'w, 'a>;

    scalars! {
        make: serialize_bool(bool) serialize_char(char) serialize_f32(f32) serialize_f64(f64)
        serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64)
        serialize_u8(u8) serialize_u16(u16) serialize_u32(u32)
    }

    scalars!(wide: serialize_u64(u64) serialize_i128(i128) serialize_u128(u128));

    fn serialize_str(self, text: &str) -> Outcome<Self::Ok> {
        self.count_bytes(text.len())?;
        self.make(text)
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Outcome<Self::Ok> {
        self.count_bytes(bytes.len())?;
        self.make(bytes)
    }

    fn collect_str<T: Display + ?Sized>(self, value: &T) -> Outcome<Self::Ok> {
        let mut out = Text { writer: self, text: String::new(), error: None };
        match (write!(out, "{value}"), out.error) {
            (_, Some(error)) => Err(error.into()),
            (Err(_), None) => Err(Error::value("a value failed to display itself").into()),
            (Ok(()), None) => self.make(out.text),
        }
    }

    fn serialize_none(self) -> Outcome<Self::Ok> {
        if self.place == Place::Field && self.wrappers == 0 {
            return self.make(());
        }
        self.serialize_unit()
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Outcome<Self::Ok> {
        value.serialize(self.unwrapped()?)
    }

    fn serialize_unit(self) -> Outcome<Self::Ok> {
        if self.place == Place::Plain { self.make(()) } else { self.stored_nil() }
    }

    fn serialize_unit_struct(self, _: &str) -> Outcome<Self::Ok> {
        self.serialize_unit()
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Outcome<Self::Ok> {
        self.make(variant)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &str, it: &T) -> Outcome<Self::Ok> {
        it.serialize(self.unwrapped()?)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        _: u32,
        variant: &str,
        data: &T,
    ) -> Outcome<Self::Ok> {
        let data = self.deeper()?.part(Place::Entry, data);
        self.tag(Some(variant), data.map_err(|failure| failure.under(variant))?)
    }

    fn serialize_seq(self, len: Option<usize>) -> Outcome<ListMaker<'w, 'a>> {
        ListMaker::new(self, None, len.unwrap_or(0))
    }

    fn serialize_tuple(self, len: usize) -> Outcome<ListMaker<'w, 'a>> {
        ListMaker::new(self, None, len)
    }

    fn serialize_tuple_struct(self, _: &str, len: usize) -> Outcome<ListMaker<'w, 'a>> {
        ListMaker::new(self, None, len)
    }

    fn serialize_tuple_variant(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        len: usize,
    ) -> Outcome<ListMaker<'w, 'a>> {
        ListMaker::new(self.deeper()?, Some(variant), len)
    }

    fn serialize_map(self, len: Option<usize>) -> Outcome<MapMaker<'w, 'a>> {
        MapMaker::new(self, None, len.unwrap_or(0))
    }

    fn serialize_struct(self, _: &str, len: usize) -> Outcome<StructMaker<'w, 'a>> {
        StructMaker::new(self, None, len)
    }

    fn serialize_struct_variant(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        len: usize,
    ) -> Outcome<StructMaker<'w, 'a>> {
        StructMaker::new(self.deeper()?, Some(variant), len)
    }
}
