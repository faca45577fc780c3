//! A value from C, as builtins see it.

use crate::function::{self, Kept};
use crate::stack;
use crate::state::{Origin, StateRef};
use crate::sys::Foreign;
use crate::value::{Val, identity};
use primop::{Context, Error, ErrorKind, Host, Kind, Object, Peek, Result, Shared, Value};
use std::any::Any;
use std::ops::Range;

/// The context that C gave, if it gave one.
pub(crate) type Vm = Option<StateRef>;

fn origin(vm: &Vm) -> Origin {
    vm.as_ref().map(StateRef::origin).unwrap_or_default()
}

impl Val<'_> {
    /// Runs one way on a value of C's, and the other on one of primop's.
    fn either<R>(
        &self,
        foreign: impl FnOnce(&Foreign) -> Result<R>,
        plain: impl FnOnce(&Value, &mut ()) -> Result<R>,
    ) -> Result<R> {
        // Each level of a walk comes by here.
        stack::check()?;
        match self {
            Self::Foreign(it, _) => stack::nested(|| foreign(it)),
            Self::Plain(value) => plain(value, &mut ()),
            other => plain(&other.stored(), &mut ()),
        }
    }
}

#[cold]
fn no_item(index: usize) -> Error {
    Error::new(ErrorKind::Script, format_args!("the list's `get` gave nothing for index {index}"))
}

impl Host for Val<'_> {
    type Vm = Vm;

    const NIL_IS_ABSENT: bool = true;

    #[inline]
    fn peek(&self) -> Peek<'_> {
        Val::peek(self)
    }

    fn identity(&self) -> Option<usize> {
        match self {
            Self::Plain(value) => value.identity(),
            Self::Foreign(it, object) if it.kind() == Kind::Opaque => Some(object.identity()),
            Self::Foreign(it, _) => Some(identity(it)),
            Self::Str(_) | Self::Bytes(_) => None,
        }
    }

    #[inline]
    fn with_context<R>(vm: &mut Vm, context: &mut Context, step: impl FnOnce(&mut Vm) -> R) -> R {
        match vm.clone() {
            Some(state) => state.lend(context, || step(vm)),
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

    fn make_object(vm: &mut Vm, object: Object) -> Result<Self> {
        vm.iter().for_each(|state| state.watch(&object));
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

    fn list_set(&self, vm: &mut Vm, index: usize, item: Self) -> Result<()> {
        self.either(
            |list| list.set(&Self::index(index)?, &item, &origin(vm)),
            |list, vm| list.list_set(vm, index, item.stored()),
        )
    }

    fn list_insert(&self, vm: &mut Vm, index: usize, item: Self) -> Result<()> {
        self.either(
            |list| list.insert(index, &item, &origin(vm)),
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
        let (keys, mut entries) = (stack::nested(|| map.keys())?, Vec::new());
        if !matches!(keys.peek(), Peek::List) {
            return Err(Error::new(ErrorKind::Script, "the map's `keys` gave no list"));
        }
        let count = keys.list_len(vm)?;
        if map.has_len() && count > self.map_len(vm)? {
            return Err(Error::new(ErrorKind::Script, "the map has more `keys` than its `len`"));
        }
        for index in 0..count {
            let key = keys.list_get(vm, index)?;
            let missing =
                || Error::new(ErrorKind::Script, "the map's `get` lacks one of its `keys`");
            let value = self.map_get(vm, &key)?.ok_or_else(missing)?;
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

    fn map_insert(&self, vm: &mut Vm, key: Self, value: Self) -> Result<()> {
        self.either(
            |map| map.set(&key, &value, &origin(vm)),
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
        function::call(vm, context, self, args)
    }

    /// Lists and maps are left to be copied, which finds the foreign values inside them.
    fn to_value(&self, vm: &mut Vm) -> Result<Option<Value>> {
        Ok(match (self, self.peek()) {
            (Self::Foreign(it, object), Peek::Function) => {
                Some(Kept::function(it, object, vm).into())
            }
            (_, Peek::Function | Peek::Opaque(_)) => Some(self.stored()),
            _ => None,
        })
    }

    fn from_value(_: &mut Vm, value: &Value) -> Result<Option<Self>> {
        let Value::Function(function) = value else { return Ok(None) };
        Ok(Some(function.payload::<Kept>().map_or_else(|| Val::Plain(value.clone()), Kept::value)))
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
