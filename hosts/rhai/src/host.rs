//! How builtins read and make Rhai's values.

use crate::call::Call;
use crate::function::{call_function, identity, keep};
use crate::sys::Tree;
use crate::value::{Copies, Fresh, Instance, Other, Val, scalar};
use primop::meta::Field;
use primop::{Context, Error, ErrorKind, Host, Kind, Object, Peek, Result, Type, Value};
use rhai::{Array, Dynamic, FnPtr, Identifier, Map};
use std::any::Any;
use std::ops::Range;
use std::rc::Rc;

type Vm<'a> = &'a Call<'a>;

#[cold]
fn unsupported(detail: &str) -> Error {
    Error::new(ErrorKind::Unsupported, detail)
}

impl<'a> Val<'a> {
    #[inline]
    fn made(value: Dynamic) -> Result<Self> {
        Ok(Self::Fresh(Fresh::new(value)))
    }

    #[inline(always)]
    fn tree(&self) -> Result<&Tree<'a>> {
        match self {
            Self::Tree(tree) => Ok(tree),
            Self::Fresh(fresh) => Ok(fresh.tree()),
            _ => Err(unsupported("this value has no parts")),
        }
    }

    #[inline]
    fn other(&self) -> Option<&Other> {
        if let Self::Other(other) = self { Some(other) } else { None }
    }

    #[inline]
    fn with_pointer<R>(&self, user: impl FnOnce(&FnPtr) -> R) -> Option<R> {
        match self {
            Self::BorrowedPointer(pointer) => Some(user(pointer)),
            Self::Other(other) => other.value().ok()?.read_lock::<FnPtr>().map(|it| user(&it)),
            _ => None,
        }
    }

    #[inline]
    fn as_str(&self) -> Option<&str> {
        if let Peek::Str(text) = self.peek() { Some(text) } else { None }
    }

    #[inline]
    fn into_key(self) -> Result<Identifier> {
        if let Self::Text(text) = self {
            return Ok(text);
        }
        self.as_str().map(Identifier::from).ok_or_else(|| {
            let found = self.peek().kind().name();
            unsupported(&format!("the keys of a Rhai map must be strings, not {found}"))
        })
    }

    #[inline]
    fn array(vm: Vm<'a>, items: impl ExactSizeIterator<Item = Self>) -> Result<Self> {
        let mut array = Array::with_capacity(items.len());
        let mut copies = Copies::default();
        for item in items {
            array.push(copies.part(vm, item)?);
        }
        Self::made(Dynamic::from_array(array))
    }
}

impl<'a> Host for Val<'a> {
    type Vm = Vm<'a>;

    const NIL_IS_ABSENT: bool = true;

    #[inline(always)]
    fn peek(&self) -> Peek<'_> {
        Val::peek(self)
    }

    #[inline]
    fn as_int(&self) -> Option<i64> {
        if let Self::Int(value) = self { Some(*value) } else { self.other()?.peek_int() }
    }

    #[inline]
    fn as_float(&self) -> Option<f64> {
        if let Self::Float(value) = self { Some(*value) } else { self.other()?.peek_float() }
    }

    #[inline]
    fn make_nil(_: &mut Vm<'a>) -> Result<Self> {
        Ok(Self::Nil)
    }

    #[inline]
    fn make_bool(_: &mut Vm<'a>, value: bool) -> Result<Self> {
        Ok(Self::Bool(value))
    }

    #[inline]
    fn make_int(_: &mut Vm<'a>, value: i64) -> Result<Self> {
        Ok(Self::Int(value))
    }

    #[inline]
    fn make_float(_: &mut Vm<'a>, value: f64) -> Result<Self> {
        Ok(Self::Float(value))
    }

    #[inline]
    fn make_str(_: &mut Vm<'a>, value: &str) -> Result<Self> {
        Ok(Self::Text(Identifier::from(value)))
    }

    #[inline]
    fn make_string(_: &mut Vm<'a>, value: String) -> Result<Self> {
        Ok(Self::Text(Identifier::from(value)))
    }

    fn make_bytes(_: &mut Vm<'a>, value: &[u8]) -> Result<Self> {
        Self::made(Dynamic::from_blob(value.into()))
    }

    #[cfg(feature = "decimal")]
    fn make_decimal(_: &mut Vm<'a>, value: primop::Decimal) -> Result<Self> {
        Ok(Self::Decimal(value))
    }

    fn make_list(vm: &mut Vm<'a>, items: Vec<Self>) -> Result<Self> {
        Self::array(vm, items.into_iter())
    }

    #[inline]
    fn make_flat_list<'i>(
        vm: &mut Vm<'a>,
        items: impl ExactSizeIterator<Item = Peek<'i>>,
    ) -> Result<Self> {
        let items = items.map(|item| match item {
            Peek::Bool(value) => Dynamic::from_bool(value),
            Peek::Int(value) => Dynamic::from_int(value),
            Peek::Float(value) => Dynamic::from_float(value),
            #[cfg(feature = "decimal")]
            Peek::Decimal(value) => Dynamic::from_decimal(value),
            Peek::Str(text) => text.into(),
            Peek::Bytes(bytes) => Dynamic::from_blob(bytes.into()),
            Peek::Object(object) => Instance::wrap(vm, object.clone()),
            _ => Dynamic::UNIT,
        });
        Self::made(Dynamic::from_array(items.collect()))
    }

    #[inline]
    fn make_tuple(vm: &mut Vm<'a>, items: impl ExactSizeIterator<Item = Self>) -> Result<Self> {
        Self::array(vm, items)
    }

    #[inline]
    fn make_record(
        vm: &mut Vm<'a>,
        fields: &'static [Field],
        values: impl ExactSizeIterator<Item = Self>,
    ) -> Result<Self> {
        let mut map = Map::new();
        for (field, value) in fields.iter().zip(values) {
            map.insert(field.name().into(), value.into_dynamic(vm)?);
        }
        Self::made(Dynamic::from_map(map))
    }

    fn make_map(vm: &mut Vm<'a>, entries: Vec<(Self, Self)>) -> Result<Self> {
        let (mut map, mut copies) = (Map::new(), Copies::default());
        for (key, value) in entries {
            map.insert(key.into_key()?, copies.part(vm, value)?);
        }
        Self::made(Dynamic::from_map(map))
    }

    #[inline]
    fn make_object(_: &mut Vm<'a>, object: Object) -> Result<Self> {
        Ok(Self::Object(object))
    }

    #[inline(always)]
    fn list_len(&self, _: &mut Vm<'a>) -> Result<usize> {
        let list = self.tree()?;
        if let Peek::Bytes(bytes) = list.peek() { Ok(bytes.len()) } else { list.items(<[_]>::len) }
    }

    #[inline(always)]
    fn list_get(&self, _: &mut Vm<'a>, index: usize) -> Result<Self> {
        let list = self.tree()?;
        match list.peek() {
            Peek::Bytes(bytes) => {
                Ok(bytes.get(index).map_or(Self::Nil, |it| Self::Int((*it).into())))
            }
            _ => list.list_get(index, Self::item)?,
        }
    }

    #[inline]
    fn list_each(
        &self,
        _: &mut Vm<'a>,
        range: Range<usize>,
        mut visit: impl FnMut(Peek<'_>) -> bool,
    ) -> Result<()> {
        let list = self.tree()?;
        if let Peek::Bytes(bytes) = list.peek() {
            let mut bytes = bytes.iter().take(range.end).skip(range.start);
            _ = bytes.all(|byte| visit(Peek::Int((*byte).into())));
            return Ok(());
        }
        list.items(|items| {
            let items = items.get(range.start..range.end.min(items.len())).unwrap_or_default();
            for item in items {
                if !visit(scalar(item).unwrap_or(Peek::Handle)) {
                    break;
                }
            }
        })
    }

    #[inline]
    fn list_set(&self, vm: &mut Vm<'a>, index: usize, item: Self) -> Result<()> {
        self.tree()?.list_set(index, item.into_dynamic(vm)?)
    }

    #[inline]
    fn list_insert(&self, vm: &mut Vm<'a>, index: usize, item: Self) -> Result<()> {
        self.tree()?.list_insert(index, item.into_dynamic(vm)?)
    }

    fn list_remove(&self, _: &mut Vm<'a>, index: usize) -> Result<Self> {
        Self::removed(self.tree()?.list_remove(index)?)
    }

    fn map_entries(&self, _: &mut Vm<'a>) -> Result<Vec<(Self, Self)>> {
        let map = self.tree()?;
        let mut entries = Vec::with_capacity(map.map_len()?);
        map.entries(|key, value| {
            entries.push((Self::Text(key.clone()), Self::item(value)?));
            Ok(true)
        })?;
        Ok(entries)
    }

    #[inline]
    fn map_len(&self, _: &mut Vm<'a>) -> Result<usize> {
        self.tree()?.map_len()
    }

    #[inline]
    fn map_get(&self, vm: &mut Vm<'a>, key: &Self) -> Result<Option<Self>> {
        key.as_str().map_or(Ok(None), |key| self.map_field(vm, key))
    }

    #[inline]
    fn map_field(&self, _: &mut Vm<'a>, name: &str) -> Result<Option<Self>> {
        self.tree()?.map_get(name, Self::item)?.transpose()
    }

    #[inline]
    fn map_fields(
        &self,
        _: &mut Vm<'a>,
        fields: &'static [Field],
        mut found: impl FnMut(usize, Self),
    ) -> Result<bool> {
        self.tree()?.entries(|key, value| {
            let key = key.as_str();
            let index = fields.iter().position(|field| field.name() == key);
            index.map_or(Ok(false), |index| {
                Self::item(value).map(|it| found(index, it)).and(Ok(true))
            })
        })
    }

    fn map_insert(&self, vm: &mut Vm<'a>, key: Self, value: Self) -> Result<()> {
        self.tree()?.map_insert(key.into_key()?, value.into_dynamic(vm)?)
    }

    #[inline]
    fn map_set_field(&self, vm: &mut Vm<'a>, name: &str, value: Self) -> Result<()> {
        self.tree()?.map_insert(name.into(), value.into_dynamic(vm)?)
    }

    fn map_remove(&self, _: &mut Vm<'a>, key: &Self) -> Result<Option<Self>> {
        let Some(key) = key.as_str() else { return Ok(None) };
        self.tree()?.map_remove(key)?.map(Self::removed).transpose()
    }

    #[inline]
    fn call(&self, vm: &mut Vm<'a>, context: &mut Context, args: &[Self]) -> Result<Self> {
        call_function(vm, context, self, args)
    }

    fn identity(&self) -> Option<usize> {
        match self {
            Self::Tree(tree) => tree.identity(),
            Self::Fresh(fresh) => fresh.tree().identity(),
            Self::Function(function) => Some(function.identity()),
            _ => self.with_pointer(identity)?,
        }
    }

    /// A blob is Rhai's array of bytes.
    fn passes_as(&self, kind: Kind) -> bool {
        kind == Kind::List && matches!(self.peek(), Peek::Bytes(_))
    }

    fn coerce(&self, _: &mut Vm<'a>, to: &Type) -> Result<Option<Value>> {
        self.other().map_or(Ok(None), |other| other.coerce(to))
    }

    #[inline]
    fn to_value(&self, vm: &mut Vm<'a>) -> Result<Option<Value>> {
        if let Self::Function(function) = self {
            return Ok(Some(function.clone().into()));
        }
        self.with_pointer(|pointer| keep(vm, pointer).map(Value::from)).transpose()
    }

    #[inline]
    fn from_value(_: &mut Vm<'a>, value: &Value) -> Result<Option<Self>> {
        let Value::Function(function) = value else { return Ok(None) };
        Ok(Some(Self::Function(function.clone())))
    }

    fn to_native(&self, vm: &mut Vm<'a>, place: &mut dyn Any) -> Result<()> {
        if let (Self::Other(other), Some(place)) = (self, place.downcast_mut()) {
            *place = Some(Rc::<Other>::clone(other));
        } else if let Some(place) = place.downcast_mut() {
            *place = Some::<Dynamic>(self.clone().into_dynamic(vm)?);
        }
        Ok(())
    }

    fn from_native(_: &mut Vm<'a>, place: &mut dyn Any) -> Result<Option<Self>> {
        place.downcast_mut().and_then(Option::<Dynamic>::take).map(Self::own).transpose()
    }
}
