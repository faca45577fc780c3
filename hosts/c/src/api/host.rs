//! A checked value from C, as builtins see it.

use super::context::primop_context;
use super::foreign::{Foreign, Wrapped};
use primop::embed::{from_host, to_host};
use primop::{Context, Error, ErrorKind, Function, Host, Object, Peek, Result, Value};
use std::rc::Rc;

type Vm = Rc<primop_context>;

#[derive(Clone)]
pub(super) enum Word<'a> {
    Str(&'a str),
    Bytes(&'a [u8]),
    /// Never a `Wrapped`, though a list or map may hold some.
    Plain(Value),
    /// With its `Wrapped`.
    Foreign(Rc<Foreign>, Object),
}

impl Default for Word<'_> {
    #[inline]
    fn default() -> Self {
        Self::Plain(Value::Nil)
    }
}

impl Word<'_> {
    pub(super) fn new(stored: Value) -> Self {
        if let Value::Object(object) = &stored
            && object.is::<Wrapped>()
            && let Ok(wrapped) = object.borrow::<Wrapped>()
        {
            return Self::Foreign(Rc::clone(&wrapped.0), object.clone());
        }
        Self::Plain(stored)
    }

    /// The form in which primop's own lists and maps hold it. `new` is the way back.
    pub(super) fn stored(&self) -> Value {
        match self {
            Self::Str(text) => (*text).into(),
            Self::Bytes(bytes) => (*bytes).into(),
            Self::Plain(value) => value.clone(),
            Self::Foreign(_, object) => object.clone().into(),
        }
    }

    fn index(index: usize) -> Result<Self> {
        Value::try_new(index).map(Self::Plain)
    }

    /// Runs one way on a value of C's, and the other on one of primop's.
    fn either<R>(
        &self,
        foreign: impl FnOnce(&Foreign) -> Result<R>,
        plain: impl FnOnce(&Value, &mut ()) -> Result<R>,
    ) -> Result<R> {
        match self {
            Self::Foreign(it, _) => foreign(it),
            other => plain(&other.stored(), &mut ()),
        }
    }
}

/// Runs `body` where C has given no context.
pub(super) fn detached<R>(body: impl FnOnce(&mut Vm, &mut Context) -> Result<R>) -> Result<R> {
    body(&mut primop_context::new(Context::new()), &mut Context::new())
}

/// A function of C's that Rust can keep.
fn kept(function: Word<'static>) -> Function {
    Function::new(move |context, args| {
        let vm = &mut primop_context::new(Context::new());
        let args = args.iter().map(|arg| to_host(vm, context, arg)).collect::<Result<Vec<_>>>()?;
        let result = function.call(vm, context, &args)?;
        from_host(vm, context, &result)
    })
}

#[cold]
fn no_item(index: usize) -> Error {
    Error::new(ErrorKind::Script, format_args!("the list's `get` gave nothing for index {index}"))
}

impl Host for Word<'_> {
    type Vm = Vm;

    #[inline]
    fn peek(&self) -> Peek<'_> {
        match self {
            Self::Str(text) => Peek::Str(text),
            Self::Bytes(bytes) => Peek::Bytes(bytes),
            Self::Plain(value) => value.peek(),
            Self::Foreign(foreign, _) => foreign.peek,
        }
    }

    fn identity(&self) -> Option<usize> {
        match self {
            Self::Plain(value) => value.identity(),
            // Two wrappers of one list are the same list, but functions often share their data.
            Self::Foreign(it, _) if matches!(it.peek, Peek::List | Peek::Map) => {
                Some(it.data.addr())
            }
            Self::Foreign(_, object) => Some(object.identity()),
            Self::Str(_) | Self::Bytes(_) => None,
        }
    }

    fn with_context<R>(vm: &mut Vm, context: &mut Context, step: impl FnOnce(&mut Vm) -> R) -> R {
        Rc::clone(vm).lend(context, || step(vm))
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
        let Self::Foreign(map, _) = self else {
            let entries = self.stored().map_entries(&mut ())?.into_iter();
            return Ok(entries.map(|(key, value)| (Self::new(key), Self::new(value))).collect());
        };
        let (keys, mut entries) = (map.keys()?, Vec::new());
        if !matches!(keys.peek(), Peek::List) {
            return Err(Error::new(ErrorKind::Script, "the map's `keys` gave no list"));
        }
        for index in 0..keys.list_len(vm)? {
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
            return vm.lend(context, || function.call(vm, args));
        }
        let args =
            args.iter().map(|arg| from_host(vm, context, arg)).collect::<Result<Vec<_>>>()?;
        self.stored().call(&mut (), context, &args).map(Self::new)
    }

    /// Lists and maps are left to be copied, which finds the foreign values inside them.
    fn to_value(&self, _: &mut Vm) -> Result<Option<Value>> {
        Ok(match (self, self.peek()) {
            (Self::Foreign(..), Peek::Function) => Some(kept(Word::new(self.stored())).into()),
            (_, Peek::Function | Peek::Opaque(_)) => Some(self.stored()),
            _ => None,
        })
    }

    fn from_value(_: &mut Vm, value: &Value) -> Result<Option<Self>> {
        Ok(matches!(value, Value::Function(_)).then(|| Self::Plain(value.clone())))
    }
}
