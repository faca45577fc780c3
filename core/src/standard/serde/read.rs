//! A host's value as a serde `Deserializer`.

use super::failure::{Failure, Outcome};
use super::read_parts::{Entries, Fields, Items, Variant};
use super::retry::{Names, Retry};
use super::{MAX_WRAPPERS, endless_wrappers, key};
use crate::support::inline_vec::InlineVec;
use crate::{FromValue, IntoValue, Kind, ListView, MapView, Peek, Result, Type, ValueView};
use alloc::vec::Vec;
use serde::de::value::SeqDeserializer;
use serde::de::{Deserialize, Deserializer, Visitor};

pub(super) fn root<'a, T: Deserialize<'a>>(value: &ValueView<'a>) -> Result<T> {
    Retry::run(|retry| T::deserialize(Reader::new(value.clone(), retry)).map_err(|it| it.error))
}

/// Runs `walk` inside a collection that is being copied, which refuses a heavily shared one early.
fn nest<R>(source: &ValueView<'_>, items: usize, walk: impl FnOnce() -> Outcome<R>) -> Outcome<R> {
    source.nest(items, || Ok(walk()))?
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Value,
    /// The key of a map. It may be the text of the key that the type wants.
    Key,
    /// The name of a field or variant.
    Name,
}

pub(super) struct Reader<'r, 'a> {
    value: ValueView<'a>,
    retry: &'r Retry,
    wrappers: u8,
    role: Role,
}

impl<'r, 'a> Reader<'r, 'a> {
    #[inline]
    pub(super) fn new(value: ValueView<'a>, retry: &'r Retry) -> Self {
        Self { value, retry, wrappers: 0, role: Role::Value }
    }

    pub(super) fn key(value: ValueView<'a>, retry: &'r Retry) -> Self {
        Self { role: Role::Key, ..Self::new(value, retry) }
    }

    pub(super) fn name(value: ValueView<'a>, retry: &'r Retry) -> Self {
        Self { role: Role::Name, ..Self::new(value, retry) }
    }

    /// The key that this one is the text of, if any.
    fn literal(&self) -> Option<Self> {
        let (Role::Key, Peek::Str(text)) = (self.role, self.value.peek()) else { return None };
        let scope = self.value.scope();
        let key = key::from_text(text, &scope.limits())?;
        Some(Self::new(scope.value(key), self.retry))
    }

    /// For a type that is no string.
    #[inline]
    fn parsed(self) -> Self {
        if self.role == Role::Key { self.literal().unwrap_or(self) } else { self }
    }

    fn unwrapped(self) -> Outcome<Self> {
        if self.wrappers == MAX_WRAPPERS {
            return Err(endless_wrappers());
        }
        Ok(Self { wrappers: self.wrappers + 1, ..self })
    }

    #[inline]
    fn scalar<T: FromValue<'a> + core::str::FromStr>(self) -> Result<T> {
        if let Some(copy) = T::__copy(&self.value.peek(), self.value.scope()) {
            return Ok(copy);
        }
        let parsed = match self.value.peek() {
            Peek::Str(text) if self.role == Role::Key => text.parse().ok(),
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
        let this = self.parsed().opened()?;
        if this.value.kind() == Kind::Bytes {
            let (scope, bytes) = (this.value.scope(), this.borrowed::<&[u8]>()?);
            let mut items = SeqDeserializer::new(bytes.iter().copied());
            let made = scope.nest(bytes.len(), || Ok(visitor.visit_seq(&mut items)))??;
            return items.end().map(|()| made);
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
        let mut items = Items { list: &list, left: 0..len, retry: this.retry };
        let made = nest(list.as_value(), len, || visitor.visit_seq(&mut items))?;
        if items.left.is_empty() { Ok(made) } else { Err(wrong_len(items.left.start)) }
    }

    fn map<V: Visitor<'a>>(self, names: Names, visitor: V) -> Outcome<V::Value> {
        let Self { value, retry, .. } = self.parsed().opened()?;
        let (scope, mut map) = (value.scope(), MapView(value));
        map.0.coerce_in_host(&Type::of::<MapView<'a>>())?;
        let mut found = InlineVec::new();
        let made = if Fields::find(&map, names, &mut found)? {
            let len = found.len();
            for place in retry.required(names) {
                if found.iter().all(|(other, _)| *other != place) {
                    found.push((place, ().into_value(scope)?));
                }
            }
            nest(&map.0, len, || visitor.visit_map(Fields { left: &found, names, retry }))
        } else {
            let mut entries = map.entries()?;
            let len = entries.len();
            for name in retry.required(names).map(|place| names[place]) {
                if map.0.field(name)?.is_none() {
                    entries.push((name.into_value(scope)?, ().into_value(scope)?));
                }
            }
            nest(&map.0, len, || visitor.visit_map(Entries::new(entries, names, retry)))
        };
        made.inspect_err(|failure| {
            failure.missing.inspect(|name| retry.note_missing(names, name, scope));
        })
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
            Peek::Str(_) => match this.literal().filter(|_| this.retry.parses_text_key()) {
                Some(key) => key.deserialize_any(visitor),
                None => this.deserialize_str(visitor),
            },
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
            // A struct with a flattened field asks this of every key, and copies those of the field.
            _ if self.role == Role::Key => self.deserialize_any(visitor),
            Peek::Str(name) => {
                self.value.scope().count_bytes(name.len())?;
                visitor.visit_str(name)
            }
            // serde would take a number as the position of a field or variant.
            _ => self.deserialize_str(visitor),
        }
    }

    fn deserialize_bytes<V: Visitor<'a>>(self, visitor: V) -> Outcome<V::Value> {
        // Where a string passes as bytes, it is the key itself.
        let is_bytes = || self.value.fit(&Type::Bytes).is_some();
        let this = if self.role == Role::Key && !is_bytes() { self.parsed() } else { self };
        if this.value.kind() == Kind::List {
            return this.list(None, visitor);
        }
        visitor.visit_borrowed_bytes(this.borrowed()?)
    }

    fn deserialize_byte_buf<V: Visitor<'a>>(self, visitor: V) -> Outcome<V::Value> {
        self.deserialize_bytes(visitor)
    }

    fn deserialize_option<V: Visitor<'a>>(self, visitor: V) -> Outcome<V::Value> {
        match self.value.peek() {
            Peek::Nil => visitor.visit_none(),
            Peek::Str(key::NIL) if self.role == Role::Key => visitor.visit_none(),
            _ => visitor.visit_some(self.unwrapped()?),
        }
    }

    fn deserialize_unit<V: Visitor<'a>>(self, visitor: V) -> Outcome<V::Value> {
        <()>::from_value(self.parsed().value)?;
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
        variants: &[&str],
        visitor: V,
    ) -> Outcome<V::Value> {
        let is_variant = matches!(self.value.peek(), Peek::Str(text) if variants.contains(&text));
        let Self { value, retry, .. } = if is_variant { self } else { self.parsed() };
        if value.kind() == Kind::Str {
            return visitor.visit_enum(Variant { name: value, contents: None, retry });
        }
        let wrong = || {
            Failure::of_type(format_args!(
                "must name a variant of {name}, as a string or as the only key of a map"
            ))
        };
        let map = MapView::from_value(value).map_err(|_| wrong())?;
        let entries = if map.len_up_to(2)? == 1 { map.entries()? } else { Vec::new() };
        let [(name, contents)] = <[_; 1]>::try_from(entries).map_err(|_| wrong())?;
        nest(&map.0, 1, || visitor.visit_enum(Variant { name, contents: Some(contents), retry }))
    }

    fn deserialize_ignored_any<V: Visitor<'a>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_unit()
    }
}
