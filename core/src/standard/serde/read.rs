//! A host's value as a serde `Deserializer`.

use super::failure::{Failure, Outcome};
use super::read_parts::{Entries, Fields, Items, Variant};
use crate::inline_vec::InlineVec;
use crate::{Error, FromValue, IntoValue, Kind, ListView, MapView, Peek, Result, Type, ValueView};
use alloc::vec::Vec;
use core::cell::RefCell;
use serde::de::value::SeqDeserializer;
use serde::de::{Deserialize, Deserializer, Visitor};

/// A type may wrap itself in options and newtypes forever, without going into the value.
const MAX_WRAPPERS: u8 = 32;

/// The fields, each with those of its struct, where nil counts as left out.
///
/// serde tells whether a field takes nil only by failing, and cannot resume. So such a failure
/// adds the field here and starts the reading again, once at most for each field of each type.
#[derive(Default)]
pub(super) struct NilIsAbsent(RefCell<Vec<(&'static [&'static str], usize)>>);

impl NilIsAbsent {
    pub(super) fn has(&self, fields: &'static [&'static str], place: usize) -> bool {
        self.0.borrow().iter().any(|it| core::ptr::eq(it.0, fields) && it.1 == place)
    }

    /// Notes that a field has refused a value, which may be nil.
    #[cold]
    pub(super) fn note(
        &self,
        fields: &'static [&'static str],
        place: usize,
        value: &ValueView<'_>,
    ) {
        if value.kind() == Kind::Nil && value.scope().frame().habits().nil_is_absent() {
            self.0.borrow_mut().push((fields, place));
        }
    }
}

pub(super) fn root<'a, T: Deserialize<'a>>(value: &ValueView<'a>) -> Result<T> {
    let absent = NilIsAbsent::default();
    loop {
        let known = absent.0.borrow().len();
        match T::deserialize(Reader::new(value.clone(), &absent)) {
            Err(_) if absent.0.borrow().len() > known => {}
            other => return other.map_err(|failure| failure.0),
        }
    }
}

pub(super) struct Reader<'r, 'a> {
    value: ValueView<'a>,
    absent: &'r NilIsAbsent,
    wrappers: u8,
    /// Some languages turn every key into a string.
    is_key: bool,
}

impl<'r, 'a> Reader<'r, 'a> {
    #[inline]
    pub(super) fn new(value: ValueView<'a>, absent: &'r NilIsAbsent) -> Self {
        Self { value, absent, wrappers: 0, is_key: false }
    }

    pub(super) fn key(value: ValueView<'a>, absent: &'r NilIsAbsent) -> Self {
        Self { is_key: true, ..Self::new(value, absent) }
    }

    fn unwrapped(self) -> Outcome<Self> {
        if self.wrappers == MAX_WRAPPERS {
            return Err(Error::value("the type wraps itself without end").into());
        }
        Ok(Self { wrappers: self.wrappers + 1, ..self })
    }

    #[inline]
    fn scalar<T: FromValue<'a> + core::str::FromStr>(self) -> Result<T> {
        if let Some(copy) = T::__copy(&self.value.peek(), self.value.scope()) {
            return Ok(copy);
        }
        let parsed = match self.value.peek() {
            Peek::Str(text) if self.is_key => text.parse().ok(),
            _ => None,
        };
        parsed.map_or_else(|| T::from_value(self.value), Ok)
    }

    /// Borrows a string or bytes, and counts them as the copy that serde may make.
    fn borrowed<T: FromValue<'a> + AsRef<[u8]>>(self) -> Result<T> {
        let scope = self.value.scope();
        let borrowed = T::from_value(self.value)?;
        scope.count_bytes(borrowed.as_ref().len()).map(|()| borrowed)
    }

    /// An object stands for its contents.
    #[inline]
    fn opened(self) -> Outcome<Self> {
        if self.value.kind() == Kind::Object { self.open_object() } else { Ok(self) }
    }

    #[cold]
    fn open_object(self) -> Outcome<Self> {
        let Peek::Object(object) = self.value.peek() else { return Ok(self) };
        let Some(contents) = object.contents()? else { return Ok(self) };
        Self { value: contents.into_value(self.value.scope())?, ..self }.unwrapped()?.opened()
    }

    fn list<V: Visitor<'a>>(self, wanted: Option<usize>, visitor: V) -> Outcome<V::Value> {
        let this = self.opened()?;
        if this.value.kind() == Kind::Bytes {
            let mut bytes = SeqDeserializer::new(this.borrowed::<&[u8]>()?.iter().copied());
            return visitor.visit_seq(&mut bytes).and_then(|made| bytes.end().map(|()| made));
        }
        let list = ListView::from_value(this.value)?;
        let len = list.whole_len()?;
        let wrong_len = |wanted: usize| {
            let items = if wanted == 1 { "item" } else { "items" };
            Failure::of_type(format_args!("must have {wanted} {items}, not {len}"))
        };
        if let Some(wanted) = wanted.filter(|wanted| *wanted != len) {
            return Err(wrong_len(wanted));
        }
        let mut items = Items { list: &list, left: 0..len, absent: this.absent };
        let made = list.as_value().scope().nest(len, || Ok(visitor.visit_seq(&mut items)))??;
        if items.left.is_empty() { Ok(made) } else { Err(wrong_len(items.left.start)) }
    }

    fn map<V: Visitor<'a>>(self, fields: &'static [&'static str], visitor: V) -> Outcome<V::Value> {
        let Self { value, absent, .. } = self.opened()?;
        let (scope, mut map) = (value.scope(), MapView(value));
        map.0.coerce_in_host(&Type::of::<MapView<'a>>())?;
        let mut found = InlineVec::new();
        if Fields::find(&map, fields, &mut found)? {
            let fields = Fields { left: &found, names: fields, absent };
            return scope.nest(found.len(), || Ok(visitor.visit_map(fields)))?;
        }
        let entries = map.entries()?;
        scope
            .nest(entries.len(), || Ok(visitor.visit_map(Entries::new(entries, fields, absent))))?
    }
}

macro_rules! scalars {
    ($($method:ident $visit:ident)*) => {$(
        fn $method<V: Visitor<'a>>(self, visitor: V) -> Outcome<V::Value> {
            visitor.$visit(self.scalar()?)
        }
    )*};
}

impl<'a> Deserializer<'a> for Reader<'_, 'a> {
    type Error = Failure;

    fn deserialize_any<V: Visitor<'a>>(self, visitor: V) -> Outcome<V::Value> {
        let this = self.opened()?;
        match this.value.peek() {
            Peek::Nil => visitor.visit_unit(),
            Peek::Bool(value) => visitor.visit_bool(value),
            Peek::Int(value) => match u64::try_from(value) {
                Ok(natural) => visitor.visit_u64(natural),
                Err(_) => visitor.visit_i64(value),
            },
            Peek::Float(value) => visitor.visit_f64(value),
            #[cfg(feature = "decimal")]
            Peek::Decimal(value) => visitor.visit_string(alloc::format!("{value}")),
            Peek::Str(_) => this.deserialize_str(visitor),
            Peek::Bytes(_) => this.deserialize_bytes(visitor),
            Peek::List if !ListView::from_value(this.value.clone())?.has_extras()? => {
                this.list(None, visitor)
            }
            Peek::List | Peek::Map => this.map(&[], visitor),
            _ => {
                let found = this.value.type_name();
                Err(Failure::of_type(format_args!("must be plain data, not {found}")))
            }
        }
    }

    scalars! {
        deserialize_bool visit_bool deserialize_char visit_char
        deserialize_i8 visit_i8 deserialize_i16 visit_i16 deserialize_i32 visit_i32
        deserialize_i64 visit_i64 deserialize_i128 visit_i128
        deserialize_u8 visit_u8 deserialize_u16 visit_u16 deserialize_u32 visit_u32
        deserialize_u64 visit_u64 deserialize_u128 visit_u128
        deserialize_f32 visit_f32 deserialize_f64 visit_f64
    }

    fn deserialize_str<V: Visitor<'a>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_borrowed_str(self.borrowed()?)
    }

    fn deserialize_string<V: Visitor<'a>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_string(FromValue::from_value(self.value)?)
    }

    fn deserialize_identifier<V: Visitor<'a>>(self, visitor: V) -> Outcome<V::Value> {
        match self.value.peek() {
            // A flattened struct copies the keys that it does not know.
            Peek::Str(name) => {
                self.value.scope().count_bytes(name.len())?;
                visitor.visit_str(name)
            }
            // serde would take a number as the position of a field or variant.
            _ => self.deserialize_str(visitor),
        }
    }

    fn deserialize_bytes<V: Visitor<'a>>(self, visitor: V) -> Outcome<V::Value> {
        if self.value.kind() == Kind::List {
            return self.list(None, visitor);
        }
        visitor.visit_borrowed_bytes(self.borrowed()?)
    }

    fn deserialize_byte_buf<V: Visitor<'a>>(self, visitor: V) -> Outcome<V::Value> {
        self.deserialize_bytes(visitor)
    }

    fn deserialize_option<V: Visitor<'a>>(self, visitor: V) -> Outcome<V::Value> {
        match self.value.kind() {
            Kind::Nil => visitor.visit_none(),
            _ => visitor.visit_some(self.unwrapped()?),
        }
    }

    fn deserialize_unit<V: Visitor<'a>>(self, visitor: V) -> Outcome<V::Value> {
        <()>::from_value(self.value)?;
        visitor.visit_unit()
    }

    fn deserialize_unit_struct<V: Visitor<'a>>(self, _: &str, visitor: V) -> Outcome<V::Value> {
        self.deserialize_unit(visitor)
    }

    fn deserialize_newtype_struct<V: Visitor<'a>>(self, _: &str, visitor: V) -> Outcome<V::Value> {
        visitor.visit_newtype_struct(self.unwrapped()?)
    }

    fn deserialize_seq<V: Visitor<'a>>(self, visitor: V) -> Outcome<V::Value> {
        self.list(None, visitor)
    }

    fn deserialize_tuple<V: Visitor<'a>>(self, len: usize, visitor: V) -> Outcome<V::Value> {
        self.list(Some(len), visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'a>>(
        self,
        _: &str,
        _: usize,
        visitor: V,
    ) -> Outcome<V::Value> {
        // Its last fields may have defaults.
        self.list(None, visitor)
    }

    fn deserialize_map<V: Visitor<'a>>(self, visitor: V) -> Outcome<V::Value> {
        self.map(&[], visitor)
    }

    fn deserialize_struct<V: Visitor<'a>>(
        self,
        _: &str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Outcome<V::Value> {
        self.map(fields, visitor)
    }

    fn deserialize_enum<V: Visitor<'a>>(
        self,
        name: &str,
        _: &[&str],
        visitor: V,
    ) -> Outcome<V::Value> {
        let Self { value, absent, .. } = self;
        if value.kind() == Kind::Str {
            return visitor.visit_enum(Variant { name: value, contents: None, absent });
        }
        let entries = MapView::from_value(value.clone()).ok().map(|map| map.entries());
        let entries = entries.transpose()?.unwrap_or_default();
        let Ok([(name, contents)]) = <[_; 1]>::try_from(entries) else {
            return Err(Failure::of_type(format_args!(
                "must name a variant of {name}, as a string or as the only key of a map"
            )));
        };
        let variant = Variant { name, contents: Some(contents), absent };
        value.scope().nest(1, || Ok(visitor.visit_enum(variant)))?
    }

    fn deserialize_ignored_any<V: Visitor<'a>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_unit()
    }
}
