//! Builtins as minijinja's functions, filters and objects.

use minijinja::value::{self as jinja, DynObject, Enumerator, Rest, ValueKind};
use minijinja::{Environment, ErrorKind::InvalidOperation, State, Value};
use primop::embed::{Args, HostFunction, Runtime, Setup};
use primop::{Context, Error, ErrorKind, Function, Host, Object, Peek, Result};
use std::{cmp::Ordering, fmt, iter, marker::PhantomData, sync::Arc};

type Answer = Result<Value, minijinja::Error>;
/// minijinja gives a template's state to calls, but not to getters, loops or comparisons.
type Vm<'v, 't, 'e> = (&'v Arc<Runtime>, Option<&'v mut State<'t, 'e>>);
/// `Host` and `Value` both belong to other crates, so this needs a newtype.
#[derive(Clone)]
struct Val<'v, 't, 'e>(Value, PhantomData<Vm<'v, 't, 'e>>);
#[derive(Debug)]
struct Wrapper(Arc<Runtime>, Object);
struct Kept(Value);

fn val<'v, 't, 'e>(value: impl Into<Value>) -> Val<'v, 't, 'e> { Val(value.into(), PhantomData) }

fn refusal(error: Error) -> minijinja::Error {
    minijinja::Error::new(InvalidOperation, error.to_string()).with_source(error)
}

fn pairs(map: &Value) -> impl Iterator<Item = (Value, Value)> {
    map.as_object().and_then(DynObject::try_iter_pairs).into_iter().flatten()
}

impl<'v, 't, 'e> Host for Val<'v, 't, 'e> {
    type Vm = Vm<'v, 't, 'e>;
    const PROTECTS_COPIES: bool = true;
    fn peek(&self) -> Peek<'_> {
        let (value, rust_type) = (&self.0, self.0.as_object().map_or("", DynObject::type_name));
        match (value.kind(), value.downcast_object_ref()) {
            (_, Some(Wrapper(_, object))) => Peek::Object(object),
            (ValueKind::Undefined | ValueKind::None, _) => Peek::Nil,
            (ValueKind::Bool, _) => Peek::Bool(value.is_true()),
            _ if value.is_integer() => value.as_i64().map_or(Peek::Opaque("big int"), Peek::Int),
            (ValueKind::Number, _) => Peek::Float(value.clone().try_into().unwrap_or(f64::NAN)),
            (ValueKind::String, _) => Peek::Str(value.as_str().unwrap_or_default()),
            (ValueKind::Map, _) if rust_type.ends_with("::Macro") => Peek::Function,
            (ValueKind::Plain, _) => Peek::Function,
            (ValueKind::Map, _) => Peek::Map,
            _ if value.len().is_some() => Peek::List,
            _ => Peek::Opaque("iterator"),
        }
    }
    fn make_nil(_: &mut Self::Vm) -> Result<Self> { Ok(val(())) }
    fn make_bool(_: &mut Self::Vm, value: bool) -> Result<Self> { Ok(val(value)) }
    fn make_int(_: &mut Self::Vm, value: i64) -> Result<Self> { Ok(val(value)) }
    fn make_float(_: &mut Self::Vm, value: f64) -> Result<Self> { Ok(val(value)) }
    fn make_str(_: &mut Self::Vm, value: &str) -> Result<Self> { Ok(val(value)) }
    fn make_list(_: &mut Self::Vm, items: Vec<Self>) -> Result<Self> {
        Ok(val(Vec::from_iter(items.into_iter().map(|item| item.0))))
    }
    fn make_map(_: &mut Self::Vm, entries: Vec<(Self, Self)>) -> Result<Self> {
        Ok(val(Value::from_pairs(entries.into_iter().map(|(key, value)| (key.0, value.0)))))
    }
    fn make_object(vm: &mut Self::Vm, object: Object) -> Result<Self> {
        Ok(val(Value::from_object(Wrapper(vm.0.clone(), object))))
    }
    fn list_len(&self, _: &mut Self::Vm) -> Result<usize> { Ok(self.0.len().unwrap_or(0)) }
    fn list_get(&self, _: &mut Self::Vm, index: usize) -> Result<Self> {
        self.0.get_item_by_index(index).map(val).map_err(Error::value)
    }
    fn map_entries(&self, _: &mut Self::Vm) -> Result<Vec<(Self, Self)>> {
        Ok(pairs(&self.0).map(|(key, value)| (val(key), val(value))).collect())
    }
    fn map_get(&self, _: &mut Self::Vm, key: &Self) -> Result<Option<Self>> {
        Ok(self.0.as_object().and_then(|map| map.get_value(&key.0)).map(val))
    }
    fn call(&self, vm: &mut Self::Vm, context: &mut Context, args: &[Self]) -> Result<Self> {
        let state = vm.1.as_mut().ok_or_else(|| Error::value("only a call can run a macro"))?;
        let args: Args<_> = args.iter().map(|arg| arg.0.clone()).collect();
        let result = vm.0.context().call_back(context, || self.0.call(state, &args))?;
        result.map(val).map_err(|error| Error::new(ErrorKind::Script, error))
    }
    fn to_value(&self, _: &mut Self::Vm) -> Result<Option<primop::Value>> {
        let keep = || Function::hosted(Kept(self.0.clone())).into();
        Ok(matches!(self.peek(), Peek::Function).then(keep))
    }
    fn from_value(vm: &mut Self::Vm, value: &primop::Value) -> Result<Option<Self>> {
        let primop::Value::Function(function) = value else { return Ok(None) };
        let kept = function.payload().map(|Kept(own)| Ok(val(own.clone())));
        kept.unwrap_or_else(|| Self::make_object(vm, Runtime::wrap(function.clone()))).map(Some)
    }
}

impl HostFunction for Kept {
    fn is_same(&self, other: &Self) -> bool { minijinja::tests::is_sameas(&self.0, &other.0) }
}

impl Wrapper {
    fn run(&self, state: &mut State, method: Option<&str>, args: &[Value]) -> Answer {
        let named: Args<_> = args.iter().filter(|it| it.is_kwargs()).flat_map(pairs).collect();
        let named = named.iter().filter_map(|(key, it)| Some((key.as_str()?, val(it.clone()))));
        let args: Args<_> = args.iter().filter(|it| !it.is_kwargs()).cloned().map(val).collect();
        let vm = &mut (&self.0, Some(state));
        Ok(self.0.call(vm, &self.1, method, &args, &Args::from_iter(named)).map_err(refusal)?.0)
    }
}

/// An error travels as an invalid value where minijinja has no place for one.
fn found(result: Result<Option<Val>>) -> Option<Value> {
    result.map_or_else(|error| Some(refusal(error).into()), |value| Some(value?.0))
}

impl jinja::Object for Wrapper {
    fn repr(self: &Arc<Self>) -> jinja::ObjectRepr { jinja::ObjectRepr::Plain }
    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        found(self.0.get(&mut (&self.0, None), &self.1, val(key.clone())))
    }
    fn call(self: &Arc<Self>, state: &mut State, args: &[Value]) -> Answer {
        self.run(state, None, args)
    }
    fn call_method(self: &Arc<Self>, state: &mut State, name: &str, args: &[Value]) -> Answer {
        self.run(state, Some(name), args)
    }
    fn enumerator_len(self: &Arc<Self>) -> Option<usize> {
        let this = val(Value::from_dyn_object(self.clone()));
        found(self.0.operate(&mut (&self.0, None), "#", &[this]))?.as_usize()
    }
    fn enumerate(self: &Arc<Self>) -> Enumerator {
        let (it, started) = (self.0.clone(), self.0.iterate::<Val>(&mut (&self.0, None), &self.1));
        let Ok(Some(items)) = started else { return Enumerator::NonEnumerable };
        Enumerator::Iter(Box::new(iter::from_fn(move || found(it.next(&mut (&it, None), &items)))))
    }
    fn custom_cmp(self: &Arc<Self>, other: &DynObject) -> Option<Ordering> {
        self.0.compare::<Val>(&mut (&self.0, None), &self.1, &other.downcast_ref::<Self>()?.1).ok()?
    }
    fn render(self: &Arc<Self>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.1.display().ok().flatten().unwrap_or_else(|| format!("{:?}", self.1)))
    }
}

/// Makes each name a global, and a filter too unless minijinja has one of that name.
pub fn install(env: &mut Environment, setup: Setup) -> Result<Arc<Runtime>> {
    let (runtime, own) = (Arc::new(Runtime::new(setup, |_| false)?), env.clone());
    let has = |name: &str| own.globals().any(|(global, _)| global == name);
    for (name, Val(value, _)) in runtime.globals(&mut (&runtime, None), has)? {
        env.add_global(name.to_owned(), value.clone());
        if !minijinja::tests::is_filter(&own.empty_state(), name) {
            let run = move |state: &mut State, all: Rest<_>| value.call(state, &all.into_values());
            env.add_filter(name.to_owned(), run);
        }
    }
    Ok(runtime)
}
