//! A value from C, as builtins see it.

use super::context::{Held, primop_context};
use super::foreign::Foreign;
use super::stack;
use super::word::Word;
use primop::embed::{Args, HostFunction, from_host, to_host};
use primop::{
    Context, Error, ErrorKind, Function, Host, Kind, Object, Peek, Result, Shared, Value,
};
use std::any::Any;
use std::ops::Range;

/// The context that C gave, if it gave one.
pub(super) type Vm = Option<Held>;

impl Word<'_> {
    /// Runs one way on a value of C's, and the other on one of primop's.
    fn either<R>(
        &self,
        foreign: impl FnOnce(&Foreign) -> Result<R>,
        plain: impl FnOnce(&Value, &mut ()) -> Result<R>,
    ) -> Result<R> {
        // Each level of a walk comes by here.
        stack::check()?;
        match self {
            Self::Foreign(it, _) => foreign(it),
            Self::Plain(value) => plain(value, &mut ()),
            other => plain(&other.stored(), &mut ()),
        }
    }
}

/// A function of C's that Rust can keep.
struct Kept(Shared<Foreign>, Object);

impl Kept {
    fn word<'a>(&self) -> Word<'a> {
        Word::Foreign(self.0.clone(), self.1.clone())
    }
}

impl HostFunction for Kept {
    fn call(&self, context: &mut Context, args: &[Value]) -> Result<Value> {
        let vm = &mut None;
        let args = args.iter().map(|arg| to_host(vm, context, arg)).collect::<Result<Args<_>>>()?;
        let result = self.word().call(vm, context, &args)?;
        from_host(vm, context, &result)
    }

    fn identity(&self) -> Option<usize> {
        Some(self.0.identity())
    }

    fn is_same(&self, other: &Self) -> bool {
        self.0.essence() == other.0.essence()
    }
}

#[cold]
fn no_item(index: usize) -> Error {
    Error::new(ErrorKind::Script, format_args!("the list's `get` gave nothing for index {index}"))
}

impl Host for Word<'_> {
    type Vm = Vm;

    const NIL_IS_ABSENT: bool = true;

    #[inline]
    fn peek(&self) -> Peek<'_> {
        Word::peek(self)
    }

    fn identity(&self) -> Option<usize> {
        match self {
            Self::Plain(value) => value.identity(),
            Self::Foreign(it, object) if it.kind == Kind::Opaque => Some(object.identity()),
            Self::Foreign(it, _) => Some(it.identity()),
            Self::Str(_) | Self::Bytes(_) => None,
        }
    }

    #[inline]
    fn with_context<R>(vm: &mut Vm, context: &mut Context, step: impl FnOnce(&mut Vm) -> R) -> R {
        match vm.clone() {
            Some(held) => held.lend(context, || step(vm)),
            None => step(vm),
        }
    }

    #[inline]
    fn make_nil(_: &mut Vm) -> Result<Self> {
        Ok(Self::default())
    }

    #[inline]
    fn make_bool(_: &mut Vm, value: bool) -> Result<Self> {
        Ok(Self::Plain(value.into()))
    }

    #[inline]
    fn make_int(_: &mut Vm, value: i64) -> Result<Self> {
        Ok(Self::Plain(value.into()))
    }

    #[inline]
    fn make_float(_: &mut Vm, value: f64) -> Result<Self> {
        Ok(Self::Plain(value.into()))
    }

    fn make_str(_: &mut Vm, value: &str) -> Result<Self> {
        Ok(Self::Plain(value.into()))
    }

    fn make_bytes(_: &mut Vm, value: &[u8]) -> Result<Self> {
        Ok(Self::Plain(value.into()))
    }

    #[cfg(feature = "decimal")]
    fn make_decimal(_: &mut Vm, value: primop::Decimal) -> Result<Self> {
        Ok(Self::Plain(value.into()))
    }

    fn make_list(_: &mut Vm, items: Vec<Self>) -> Result<Self> {
        Ok(Self::Plain(Value::List(items.iter().map(Self::stored).collect())))
    }

    fn make_flat_list<'i>(
        _: &mut Vm,
        items: impl ExactSizeIterator<Item = Peek<'i>>,
    ) -> Result<Self> {
        Value::make_flat_list(&mut (), items).map(Self::Plain)
    }

    fn make_map(_: &mut Vm, entries: Vec<(Self, Self)>) -> Result<Self> {
        let entries = entries.iter().map(|(key, value)| (key.stored(), value.stored()));
        Ok(Self::Plain(Value::Map(entries.collect())))
    }

    fn make_object(_: &mut Vm, object: Object) -> Result<Self> {
        Ok(Self::new(object.into()))
    }

    fn list_len(&self, _: &mut Vm) -> Result<usize> {
        self.either(Foreign::len, Value::list_len)
    }

    fn list_get(&self, _: &mut Vm, index: usize) -> Result<Self> {
        self.either(
            |list| list.get(&Self::index(index)?)?.ok_or_else(|| no_item(index)),
            |list, vm| list.list_get(vm, index).map(Self::new),
        )
    }

    fn list_each(
        &self,
        vm: &mut Vm,
        range: Range<usize>,
        mut visit: impl FnMut(Peek<'_>) -> bool,
    ) -> Result<()> {
        if let Self::Plain(list) = self {
            // An object may be a foreign value, which `list_get` unwraps.
            let is_flat = |item: &Peek<'_>| !matches!(item, Peek::Object(_));
            return list.list_each(&mut (), range, |item| {
                visit(Some(item).filter(is_flat).unwrap_or(Peek::Handle))
            });
        }
        for index in range {
            if index >= self.list_len(vm)? || !visit(self.list_get(vm, index)?.peek()) {
                break;
            }
        }
        Ok(())
    }

    fn list_set(&self, _: &mut Vm, index: usize, item: Self) -> Result<()> {
        self.either(
            |list| list.set(&Self::index(index)?, &item),
            |list, vm| list.list_set(vm, index, item.stored()),
        )
    }

    fn list_insert(&self, _: &mut Vm, index: usize, item: Self) -> Result<()> {
        self.either(
            |list| list.insert(index, &item),
            |list, vm| list.list_insert(vm, index, item.stored()),
        )
    }

    fn list_remove(&self, _: &mut Vm, index: usize) -> Result<Self> {
        self.either(
            |list| list.remove(&Self::index(index)?)?.ok_or_else(|| no_item(index)),
            |list, vm| list.list_remove(vm, index).map(Self::new),
        )
    }

    fn map_len(&self, _: &mut Vm) -> Result<usize> {
        self.either(Foreign::len, Value::map_len)
    }

    fn map_entries(&self, vm: &mut Vm) -> Result<Vec<(Self, Self)>> {
        stack::check()?;
        let Self::Foreign(map, _) = self else {
            let entries = self.stored().map_entries(&mut ())?.into_iter();
            return Ok(entries.map(|(key, value)| (Self::new(key), Self::new(value))).collect());
        };
        let (keys, mut entries) = (map.keys()?, Vec::new());
        if !matches!(keys.peek(), Peek::List) {
            return Err(Error::new(ErrorKind::Script, "the map's `keys` gave no list"));
        }
        // The limits have been checked against the length.
        let count = keys.list_len(vm)?;
        if map.ops.len.is_some() && count > map.len()? {
            return Err(Error::new(ErrorKind::Script, "the map has more `keys` than its `len`"));
        }
        for index in 0..count {
            let key = keys.list_get(vm, index)?;
            let missing =
                || Error::new(ErrorKind::Script, "the map's `get` lacks one of its `keys`");
            let value = map.get(&key)?.ok_or_else(missing)?;
            entries.push((key, value));
        }
        Ok(entries)
    }

    fn map_get(&self, _: &mut Vm, key: &Self) -> Result<Option<Self>> {
        self.either(
            |map| map.get(key),
            |map, vm| Ok(map.map_get(vm, &key.stored())?.map(Self::new)),
        )
    }

    fn map_insert(&self, _: &mut Vm, key: Self, value: Self) -> Result<()> {
        self.either(
            |map| map.set(&key, &value),
            |map, vm| map.map_insert(vm, key.stored(), value.stored()),
        )
    }

    fn map_remove(&self, _: &mut Vm, key: &Self) -> Result<Option<Self>> {
        self.either(
            |map| map.remove(key),
            |map, vm| Ok(map.map_remove(vm, &key.stored())?.map(Self::new)),
        )
    }

    fn call(&self, vm: &mut Vm, context: &mut Context, args: &[Self]) -> Result<Self> {
        if let Self::Foreign(function, _) = self {
            let held = vm.clone().unwrap_or_else(|| primop_context::new(Context::new()));
            return held.lend(context, || function.call(&held, args));
        }
        stack::check()?;
        let args =
            args.iter().map(|arg| from_host(vm, context, arg)).collect::<Result<Args<_>>>()?;
        match self.stored().call(&mut (), context, &args)? {
            result @ (Value::List(_) | Value::Map(_) | Value::Function(_)) => {
                to_host(vm, context, &result)
            }
            result => Ok(Self::new(result)),
        }
    }

    /// Lists and maps are left to be copied, which finds the foreign values inside them.
    fn to_value(&self, _: &mut Vm) -> Result<Option<Value>> {
        Ok(match (self, self.peek()) {
            (Self::Foreign(it, object), Peek::Function) => {
                Some(Function::hosted(Kept(it.clone(), object.clone())).into())
            }
            (_, Peek::Function | Peek::Opaque(_)) => Some(self.stored()),
            _ => None,
        })
    }

    fn from_value(_: &mut Vm, value: &Value) -> Result<Option<Self>> {
        let Value::Function(function) = value else { return Ok(None) };
        Ok(Some(function.payload::<Kept>().map_or_else(|| Word::Plain(value.clone()), Kept::word)))
    }

    fn to_native(&self, _: &mut Vm, place: &mut dyn Any) -> Result<()> {
        if let (Self::Foreign(foreign, object), Some(place)) = (self, place.downcast_mut()) {
            *place = Some((foreign.clone(), object.clone()));
        }
        Ok(())
    }

    fn from_native(_: &mut Vm, place: &mut dyn Any) -> Result<Option<Self>> {
        let parts = place.downcast_mut().and_then(Option::<(Shared<Foreign>, Object)>::take);
        Ok(parts.map(|(foreign, object)| Self::Foreign(foreign, object)))
    }
}
