//! A serde `Serializer` that makes a host's value.

use super::failure::{Failure, Outcome};
use super::write_parts::{ListMaker, MapMaker, StructMaker};
use crate::{IntoValue, Limits, Result, Scope, ValueView};
use core::cell::Cell;
use serde::{Serialize, Serializer};

pub(super) fn root<'a>(value: &impl Serialize, scope: Scope<'a>) -> Result<ValueView<'a>> {
    let budget = Budget { limits: scope.limits(), items: Cell::new(0) };
    value.serialize(Writer { scope, budget: &budget, depth: 0 }).map_err(|failure| failure.0)
}

/// serde hands over one part at a time, so the parts are counted here, before their collection is
/// made. A type that serializes without end then gets an error.
struct Budget {
    limits: Limits,
    items: Cell<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Writer<'w, 'a> {
    pub(super) scope: Scope<'a>,
    budget: &'w Budget,
    depth: usize,
}

impl<'a> Writer<'_, 'a> {
    /// The writer for the parts of a collection.
    #[inline]
    pub(super) fn deeper(self) -> Outcome<Self> {
        self.budget.limits.check_depth(self.depth + 1)?;
        Ok(Self { depth: self.depth + 1, ..self })
    }

    pub(super) fn item(self, item: &(impl Serialize + ?Sized)) -> Outcome<ValueView<'a>> {
        let Budget { limits, items } = self.budget;
        items.set(items.get().saturating_add(1));
        limits.check_items(items.get())?;
        item.serialize(self)
    }

    pub(super) fn make(self, value: impl IntoValue) -> Outcome<ValueView<'a>> {
        Ok(value.into_value(self.scope)?)
    }

    /// Puts a variant's data under its name.
    #[inline]
    pub(super) fn tag(self, variant: Option<&str>, data: ValueView<'a>) -> Outcome<ValueView<'a>> {
        let Some(variant) = variant else { return Ok(data) };
        Ok(self.scope.map([(variant, data)])?)
    }
}

macro_rules! scalars {
    ($($method:ident($ty:ty))*) => {$(
        fn $method(self, value: $ty) -> Outcome<Self::Ok> {
            self.make(value)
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
        serialize_bool(bool) serialize_char(char) serialize_str(&str) serialize_bytes(&[u8])
        serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64)
        serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64)
        serialize_i128(i128) serialize_u128(u128) serialize_f32(f32) serialize_f64(f64)
    }

    fn serialize_none(self) -> Outcome<Self::Ok> {
        self.make(())
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Outcome<Self::Ok> {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Outcome<Self::Ok> {
        self.make(())
    }

    fn serialize_unit_struct(self, _: &str) -> Outcome<Self::Ok> {
        self.make(())
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Outcome<Self::Ok> {
        self.make(variant)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &str, it: &T) -> Outcome<Self::Ok> {
        it.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        _: u32,
        variant: &str,
        data: &T,
    ) -> Outcome<Self::Ok> {
        self.tag(Some(variant), self.deeper()?.item(data).map_err(|it| it.under(variant))?)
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
