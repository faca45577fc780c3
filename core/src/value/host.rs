use super::{List, Map, Value};
use crate::host::unsupported;
use crate::{Context, Error, Host, Object, Peek, Result};
use alloc::vec::Vec;

impl Value {
    fn list(&self) -> Result<&List> {
        if let Self::List(list) = self { Ok(list) } else { Err(unsupported("use this as a list")) }
    }

    fn map(&self) -> Result<&Map> {
        if let Self::Map(map) = self { Ok(map) } else { Err(unsupported("use this as a map")) }
    }
}

fn past_the_end() -> Error {
    Error::value("the index is past the end of the list")
}

impl Host for Value {
    type Vm = ();

    #[inline]
    fn peek(&self) -> Peek<'_> {
        match self {
            Self::Nil => Peek::Nil,
            Self::Bool(value) => Peek::Bool(*value),
            Self::Int(value) => Peek::Int(*value),
            Self::Float(value) => Peek::Float(*value),
            #[cfg(feature = "decimal")]
            Self::Decimal(value) => Peek::Decimal(*value),
            Self::Str(text) => Peek::Str(text),
            Self::Bytes(bytes) => Peek::Bytes(bytes),
            Self::List(_) => Peek::List,
            Self::Map(_) => Peek::Map,
            Self::Function(_) => Peek::Function,
            Self::Object(object) => Peek::Object(object),
        }
    }

    #[inline]
    fn make_nil((): &mut ()) -> Result<Self> {
        Ok(Self::Nil)
    }

    #[inline]
    fn make_bool((): &mut (), value: bool) -> Result<Self> {
        Ok(Self::Bool(value))
    }

    #[inline]
    fn make_int((): &mut (), value: i64) -> Result<Self> {
        Ok(Self::Int(value))
    }

    #[inline]
    fn make_float((): &mut (), value: f64) -> Result<Self> {
        Ok(Self::Float(value))
    }

    #[inline]
    fn make_str((): &mut (), value: &str) -> Result<Self> {
        Ok(value.into())
    }

    fn make_bytes((): &mut (), value: &[u8]) -> Result<Self> {
        Ok(value.into())
    }

    #[cfg(feature = "decimal")]
    fn make_decimal((): &mut (), value: crate::Decimal) -> Result<Self> {
        Ok(value.into())
    }

    fn make_list((): &mut (), items: Vec<Self>) -> Result<Self> {
        Ok(Self::List(items.into()))
    }

    fn make_map((): &mut (), entries: Vec<(Self, Self)>) -> Result<Self> {
        Ok(Self::Map(entries.into_iter().collect()))
    }

    fn make_object((): &mut (), object: Object) -> Result<Self> {
        Ok(object.into())
    }

    fn list_len(&self, (): &mut ()) -> Result<usize> {
        Ok(self.list()?.len())
    }

    fn list_get(&self, (): &mut (), index: usize) -> Result<Self> {
        self.list()?.get(index).ok_or_else(past_the_end)
    }

    fn list_set(&self, (): &mut (), index: usize, item: Self) -> Result<()> {
        self.list()?.set(index, item).map(drop).ok_or_else(past_the_end)
    }

    fn list_insert(&self, (): &mut (), index: usize, item: Self) -> Result<()> {
        self.list().map(|list| list.insert(index, item))
    }

    fn list_remove(&self, (): &mut (), index: usize) -> Result<Self> {
        self.list()?.remove(index).ok_or_else(past_the_end)
    }

    fn map_entries(&self, (): &mut ()) -> Result<Vec<(Self, Self)>> {
        Ok(self.map()?.to_vec())
    }

    fn map_len(&self, (): &mut ()) -> Result<usize> {
        Ok(self.map()?.len())
    }

    fn map_get(&self, (): &mut (), key: &Self) -> Result<Option<Self>> {
        Ok(self.map()?.get(key.clone()))
    }

    fn map_insert(&self, (): &mut (), key: Self, value: Self) -> Result<()> {
        self.map().map(|map| drop(map.insert(key, value)))
    }

    fn map_remove(&self, (): &mut (), key: &Self) -> Result<Option<Self>> {
        Ok(self.map()?.remove(key.clone()))
    }

    fn call(&self, (): &mut (), context: &mut Context, args: &[Self]) -> Result<Self> {
        let Self::Function(function) = self else { return Err(unsupported("call this value")) };
        function.run(context, args)
    }

    fn identity(&self) -> Option<usize> {
        match self {
            Self::List(list) => Some(list.identity()),
            Self::Map(map) => Some(map.identity()),
            Self::Function(function) => Some(function.identity()),
            Self::Object(object) => Some(object.identity()),
            _ => None,
        }
    }

    fn to_value(&self, (): &mut ()) -> Result<Option<Value>> {
        Ok(Some(self.clone()))
    }

    fn from_value((): &mut (), value: &Value) -> Result<Option<Self>> {
        Ok(Some(value.clone()))
    }
}
