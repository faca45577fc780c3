//! How builtins read, make and change JavaScript's values.

mod list;
mod map;

use crate::call::Vm;
use crate::sys::{Attempt, Bytes, Js, ObjectKind, Realm, Text};
use crate::value::{Shape, Val, promise};
use crate::{class, function, native};
use list::List;
use map::Map;
use primop::meta::Field;
use primop::{Context, Error, ErrorKind, Host, Kind, Object, Peek, Result, Value};
use std::any::Any;
use std::ops::Range;

#[inline]
fn array<'a>(vm: Vm<'a>, items: impl ExactSizeIterator<Item = Attempt<Js<'a>>>) -> Result<Val<'a>> {
    Ok(Val::Held(vm.check(vm.realm.array(items))?, Shape::Array))
}

/// `None` for what JavaScript cannot hold.
#[inline(always)]
fn flat<'a>(realm: Realm<'a>, item: Peek<'_>) -> Option<Attempt<Js<'a>>> {
    Some(match item {
        Peek::Nil => Ok(realm.null()),
        Peek::Bool(value) => Ok(realm.bool(value)),
        Peek::Int(value) => Val::int(realm, value).map(|it| it.into_js(realm)),
        Peek::Float(value) => Ok(realm.float(value)),
        Peek::Str(text) => realm.string(text),
        Peek::Bytes(data) => realm.bytes(data),
        _ => return None,
    })
}

impl<'a> Host for Val<'a> {
    type Vm = Vm<'a>;

    const FLOATS_ONLY: bool = true;
    const NIL_IS_ABSENT: bool = true;
    const PROTECTS_COPIES: bool = true;

    #[inline(always)]
    fn peek(&self) -> Peek<'_> {
        self.peek()
    }

    #[inline]
    fn as_int(&self) -> Option<i64> {
        if let Self::Int(value) | Self::BigInt(_, value) = self { Some(*value) } else { None }
    }

    #[inline]
    fn as_float(&self) -> Option<f64> {
        if let Self::Float(value) = self { Some(*value) } else { None }
    }

    #[inline]
    fn make_nil(_: &mut Vm<'a>) -> Result<Self> {
        Ok(Self::Null)
    }

    #[inline]
    fn make_bool(_: &mut Vm<'a>, value: bool) -> Result<Self> {
        Ok(Self::Bool(value))
    }

    #[inline(always)]
    fn make_int(vm: &mut Vm<'a>, value: i64) -> Result<Self> {
        vm.check(Self::int(vm.realm, value))
    }

    #[inline]
    fn make_float(_: &mut Vm<'a>, value: f64) -> Result<Self> {
        Ok(Self::Float(value))
    }

    #[inline]
    fn make_str(vm: &mut Vm<'a>, value: &str) -> Result<Self> {
        Ok(Self::Text(Text::new(vm.check(vm.realm.string(value))?)))
    }

    #[inline]
    fn make_bytes(vm: &mut Vm<'a>, value: &[u8]) -> Result<Self> {
        Ok(Self::Bytes(Bytes::new(vm.check(vm.realm.bytes(value))?)))
    }

    fn make_list(vm: &mut Vm<'a>, items: Vec<Self>) -> Result<Self> {
        Self::make_tuple(vm, items.into_iter())
    }

    #[inline]
    fn make_flat_list<'i>(
        vm: &mut Vm<'a>,
        items: impl ExactSizeIterator<Item = Peek<'i>>,
    ) -> Result<Self> {
        let (realm, mut misfit) = (vm.realm, None);
        let item = |item: Peek<'_>| {
            flat(realm, item).unwrap_or_else(|| {
                misfit = Some(item.kind().name());
                Ok(realm.null())
            })
        };
        let list = array(*vm, items.map(item))?;
        let refuse = |kind| {
            Error::new(ErrorKind::Unsupported, format!("this host cannot hold {kind} values"))
        };
        misfit.map_or(Ok(list), |kind| Err(refuse(kind)))
    }

    #[inline]
    fn make_tuple(vm: &mut Vm<'a>, items: impl ExactSizeIterator<Item = Self>) -> Result<Self> {
        let realm = vm.realm;
        array(*vm, items.map(|item| Ok(item.into_js(realm))))
    }

    #[inline]
    fn make_record(
        vm: &mut Vm<'a>,
        fields: &'static [Field],
        values: impl ExactSizeIterator<Item = Self>,
    ) -> Result<Self> {
        vm.check(map::new_record(*vm, fields, values))
    }

    fn make_map(vm: &mut Vm<'a>, entries: Vec<(Self, Self)>) -> Result<Self> {
        vm.step(|| map::new(*vm, entries))
    }

    #[inline]
    fn make_object(vm: &mut Vm<'a>, object: Object) -> Result<Self> {
        vm.check(promise::restore(*vm, &object).unwrap_or_else(|| class::wrap(*vm, object)))
    }

    #[inline(always)]
    fn list_len(&self, vm: &mut Vm<'a>) -> Result<usize> {
        List::of(*vm, self)?.len()
    }

    #[inline(always)]
    fn list_get(&self, vm: &mut Vm<'a>, index: usize) -> Result<Self> {
        List::of(*vm, self)?.get(index)
    }

    #[inline]
    fn list_each(
        &self,
        vm: &mut Vm<'a>,
        range: Range<usize>,
        visit: impl FnMut(Peek<'_>) -> bool,
    ) -> Result<()> {
        List::of(*vm, self)?.each(range, visit)
    }

    #[inline]
    fn list_set(&self, vm: &mut Vm<'a>, index: usize, item: Self) -> Result<()> {
        List::of(*vm, self)?.set(index, item)
    }

    fn list_insert(&self, vm: &mut Vm<'a>, index: usize, item: Self) -> Result<()> {
        List::of(*vm, self)?.insert(index, item)
    }

    fn list_remove(&self, vm: &mut Vm<'a>, index: usize) -> Result<Self> {
        List::of(*vm, self)?.remove(index)
    }

    fn map_entries(&self, vm: &mut Vm<'a>) -> Result<Vec<(Self, Self)>> {
        Map::of(*vm, self)?.entries()
    }

    fn map_len(&self, vm: &mut Vm<'a>) -> Result<usize> {
        Map::of(*vm, self)?.len()
    }

    fn map_get(&self, vm: &mut Vm<'a>, key: &Self) -> Result<Option<Self>> {
        Map::of(*vm, self)?.get(key)
    }

    #[inline]
    fn map_field(&self, vm: &mut Vm<'a>, name: &str) -> Result<Option<Self>> {
        Map::of(*vm, self)?.field(name)
    }

    #[inline]
    fn map_fields(
        &self,
        vm: &mut Vm<'a>,
        fields: &'static [Field],
        found: impl FnMut(usize, Self),
    ) -> Result<bool> {
        Map::of(*vm, self)?.fields(fields, found)
    }

    fn map_insert(&self, vm: &mut Vm<'a>, key: Self, value: Self) -> Result<()> {
        Map::of(*vm, self)?.insert(key, value)
    }

    #[inline]
    fn map_set_field(&self, vm: &mut Vm<'a>, name: &str, value: Self) -> Result<()> {
        Map::of(*vm, self)?.set_field(name, value)
    }

    fn map_remove(&self, vm: &mut Vm<'a>, key: &Self) -> Result<Option<Self>> {
        Map::of(*vm, self)?.remove(key)
    }

    #[inline]
    fn call(&self, vm: &mut Vm<'a>, context: &mut Context, args: &[Self]) -> Result<Self> {
        let unfit = || Error::new(ErrorKind::Unsupported, "this value is no function");
        let (vm, function) = (*vm, self.js().ok_or_else(unfit)?);
        // primop has counted this call towards the limit on depth.
        vm.state.context.lend(context, || function::call(vm, function, args))
    }

    #[inline]
    fn identity(&self) -> Option<usize> {
        self.js()?.address()
    }

    #[inline]
    fn passes_as(&self, kind: Kind) -> bool {
        match (self, kind) {
            (Self::Bytes(bytes), Kind::List) => bytes.is_array(),
            (Self::Object(wrapper), Kind::Function) => wrapper.js().is_function(),
            // rquickjs may convert anything.
            (_, Kind::Opaque) => true,
            _ => false,
        }
    }

    #[inline(always)]
    fn with_context<R>(
        vm: &mut Vm<'a>,
        context: &mut Context,
        step: impl FnOnce(&mut Vm<'a>) -> R,
    ) -> R {
        vm.state.context.lend(context, || step(vm))
    }

    #[inline]
    fn to_value(&self, vm: &mut Vm<'a>) -> Result<Option<Value>> {
        let function = match self {
            Self::Held(value, Shape::Function) => value,
            // Asked only where a function is wanted.
            Self::Object(wrapper) if wrapper.js().is_function() => wrapper.js(),
            Self::Opaque(value, _) if vm.state.heap.kind_of(value) == ObjectKind::Promise => {
                return Ok(Some(vm.check(promise::keep(*vm, value))?.into()));
            }
            _ => return Ok(None),
        };
        Ok(Some(vm.check(function::keep(*vm, function))?.into()))
    }

    #[inline]
    fn from_value(vm: &mut Vm<'a>, value: &Value) -> Result<Option<Self>> {
        // Even where it makes nothing, the step checks the stack on the way into a nested value.
        vm.step(|| match value {
            Value::Function(own) => {
                Ok(Some(Self::Held(function::expose(*vm, own)?, Shape::Function)))
            }
            _ => Ok(None),
        })
    }

    #[inline]
    fn to_native(&self, vm: &mut Vm<'a>, place: &mut dyn Any) -> Result<()> {
        native::give(*vm, self, place);
        Ok(())
    }

    #[inline]
    fn from_native(vm: &mut Vm<'a>, place: &mut dyn Any) -> Result<Option<Self>> {
        native::take(*vm, place)
    }
}
