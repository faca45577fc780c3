//! How builtins read, make and change Python's values.

mod coerce;
#[cfg(feature = "decimal")]
pub(crate) mod decimal;
mod list;
mod map;

pub(crate) use list::Sequences;

use crate::error::from_exception;
use crate::state::Vm;
use crate::sys::Val;
use crate::{class, function, native};
use primop::meta::Field;
use primop::{Context, Host, Kind, Object, Peek, Result, Type, Value};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};
use std::any::Any;
use std::ops::Range;

#[inline]
fn made<T>(result: PyResult<Bound<'_, T>>) -> Result<Val<'_>> {
    result.map(Val::new).map_err(from_exception)
}

#[inline]
fn flat<'a>(py: Python<'a>, item: Peek<'_>) -> Option<Bound<'a, PyAny>> {
    Some(match item {
        Peek::Nil => py.None().into_bound(py),
        Peek::Bool(value) => PyBool::new(py, value).to_owned().into_any(),
        Peek::Int(value) => PyInt::new(py, value).into_any(),
        Peek::Float(value) => PyFloat::new(py, value).into_any(),
        Peek::Str(text) => PyString::new(py, text).into_any(),
        Peek::Bytes(data) => PyBytes::new(py, data).into_any(),
        #[cfg(feature = "decimal")]
        Peek::Decimal(value) => decimal::class(py).ok()?.call1((value.to_string(),)).ok()?,
        _ => return None,
    })
}

#[cold]
fn unsupported() -> primop::Error {
    let detail =
        "Python cannot hold this value; decimals need the feature `decimal` of primop-python";
    primop::Error::new(primop::ErrorKind::Unsupported, detail)
}

macro_rules! flat_makers {
    ($($(#[$gate:meta])* $name:ident($($value:ident: $ty:ty)?) => $peek:expr;)*) => {$(
        $(#[$gate])*
        #[inline]
        fn $name(vm: &mut Vm<'a> $(, $value: $ty)?) -> Result<Self> {
            flat(vm.py, $peek).map(Val::new).ok_or_else(unsupported)
        }
    )*};
}

impl<'a> Host for Val<'a> {
    type Vm = Vm<'a>;

    const PROTECTS_COPIES: bool = true;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn peek(&self) -> Peek<'_> {
        self.look()
    }

    #[inline]
    fn as_int(&self) -> Option<i64> {
        Self::small_int(self.any.cast_exact().ok()?)
    }

    #[inline]
    fn as_float(&self) -> Option<f64> {
        self.any.cast_exact::<PyFloat>().ok().map(|float| float.value())
    }

    flat_makers! {
        make_nil() => Peek::Nil;
        make_bool(value: bool) => Peek::Bool(value);
        make_int(value: i64) => Peek::Int(value);
        make_float(value: f64) => Peek::Float(value);
        make_str(text: &str) => Peek::Str(text);
        make_bytes(data: &[u8]) => Peek::Bytes(data);
        #[cfg(feature = "decimal")]
        make_decimal(value: primop::Decimal) => Peek::Decimal(value);
    }

    #[inline]
    fn make_list(vm: &mut Vm<'a>, items: Vec<Self>) -> Result<Self> {
        made(PyList::new(vm.py, items.into_iter().map(|item| item.any)))
    }

    #[inline]
    fn make_flat_list<'i>(
        vm: &mut Vm<'a>,
        items: impl ExactSizeIterator<Item = Peek<'i>>,
    ) -> Result<Self> {
        let (py, mut is_whole) = (vm.py, true);
        let items = items.map(|item| {
            flat(py, item).unwrap_or_else(|| {
                is_whole = false;
                py.None().into_bound(py)
            })
        });
        made(PyList::new(py, items))
            .and_then(|list| is_whole.then_some(list).ok_or_else(unsupported))
    }

    #[inline]
    fn make_tuple(vm: &mut Vm<'a>, items: impl ExactSizeIterator<Item = Self>) -> Result<Self> {
        made(PyTuple::new(vm.py, items.map(|item| item.any)))
    }

    fn make_key(vm: &mut Vm<'a>, list: Self) -> Result<Self> {
        made(list::freeze(list.any, 0, &mut vm.state.get().limits().max_items()))
    }

    #[inline]
    fn make_record(
        vm: &mut Vm<'a>,
        fields: &'static [Field],
        values: impl ExactSizeIterator<Item = Self>,
    ) -> Result<Self> {
        map::record(vm.py, fields, values).map_err(from_exception)
    }

    fn make_map(vm: &mut Vm<'a>, entries: Vec<(Self, Self)>) -> Result<Self> {
        let dict = PyDict::new(vm.py);
        let filled = entries.into_iter().try_for_each(|(key, it)| dict.set_item(key.any, it.any));
        made(filled.map(|()| dict))
    }

    #[inline]
    fn make_object(vm: &mut Vm<'a>, object: Object) -> Result<Self> {
        class::wrap(vm, object).map_err(from_exception)
    }

    #[inline]
    fn list_len(&self, _: &mut Vm<'a>) -> Result<usize> {
        list::len(self)
    }

    #[inline]
    fn list_get(&self, vm: &mut Vm<'a>, index: usize) -> Result<Self> {
        list::get(vm, self, index)
    }

    #[inline]
    fn list_each(
        &self,
        vm: &mut Vm<'a>,
        range: Range<usize>,
        visit: impl FnMut(Peek<'_>) -> bool,
    ) -> Result<()> {
        list::each(vm, self, range, visit)
    }

    #[inline]
    fn list_set(&self, vm: &mut Vm<'a>, index: usize, item: Self) -> Result<()> {
        list::set(vm, self, index, item)
    }

    fn list_insert(&self, vm: &mut Vm<'a>, index: usize, item: Self) -> Result<()> {
        list::insert(vm, self, index, item)
    }

    fn list_remove(&self, vm: &mut Vm<'a>, index: usize) -> Result<Self> {
        list::remove(vm, self, index)
    }

    fn map_entries(&self, _: &mut Vm<'a>) -> Result<Vec<(Self, Self)>> {
        map::entries(self).map_err(from_exception)
    }

    #[inline]
    fn map_len(&self, _: &mut Vm<'a>) -> Result<usize> {
        map::len(self).map_err(from_exception)
    }

    #[inline]
    fn map_get(&self, _: &mut Vm<'a>, key: &Self) -> Result<Option<Self>> {
        map::get(self, key).map_err(from_exception)
    }

    #[inline]
    fn map_field(&self, vm: &mut Vm<'a>, name: &str) -> Result<Option<Self>> {
        self.map_get(vm, &map::key(vm.py, name))
    }

    #[inline]
    fn map_set_field(&self, vm: &mut Vm<'a>, name: &str, value: Self) -> Result<()> {
        self.map_insert(vm, map::key(vm.py, name), value)
    }

    #[inline]
    fn map_fields(
        &self,
        _: &mut Vm<'a>,
        fields: &'static [Field],
        found: impl FnMut(usize, Self),
    ) -> Result<bool> {
        map::fields(self, fields, found).map_err(from_exception)
    }

    fn map_insert(&self, _: &mut Vm<'a>, key: Self, value: Self) -> Result<()> {
        self.any.set_item(key.any, value.any).map_err(from_exception)
    }

    fn map_remove(&self, _: &mut Vm<'a>, key: &Self) -> Result<Option<Self>> {
        map::remove(self, key).map_err(from_exception)
    }

    #[inline]
    fn call(&self, vm: &mut Vm<'a>, context: &mut Context, args: &[Self]) -> Result<Self> {
        function::call(vm, context, self, args)
    }

    #[inline]
    fn identity(&self) -> Option<usize> {
        Some(function::identity(&self.any))
    }

    fn passes_as(&self, kind: Kind) -> bool {
        kind == Kind::Opaque || self.also_is(kind)
    }

    fn coerce(&self, vm: &mut Vm<'a>, to: &Type) -> Result<Option<Value>> {
        coerce::coerce(vm, self, to)
    }

    #[inline]
    fn with_context<R>(
        vm: &mut Vm<'a>,
        context: &mut Context,
        step: impl FnOnce(&mut Vm<'a>) -> R,
    ) -> R {
        vm.state.get().context.lend(context, || step(vm))
    }

    fn to_value(&self, vm: &mut Vm<'a>) -> Result<Option<Value>> {
        Ok(self.any.is_callable().then(|| function::keep(vm, &self.any).into()))
    }

    fn from_value(vm: &mut Vm<'a>, value: &Value) -> Result<Option<Self>> {
        let Value::Function(own) = value else { return Ok(None) };
        function::expose(vm, own).map(Some)
    }

    #[inline]
    fn to_native(&self, _: &mut Vm<'a>, place: &mut dyn Any) -> Result<()> {
        native::give(self, place);
        Ok(())
    }

    #[inline]
    fn from_native(vm: &mut Vm<'a>, place: &mut dyn Any) -> Result<Option<Self>> {
        Ok(native::take(vm.py, place))
    }
}
