use crate::function;
use crate::node::Node;
use crate::state::State;
use crate::value::Val;
use primop::{Context, Error, ErrorKind, Host, Object, Peek, Result, Value};
use rhai::{Dynamic, FnPtr, Map};
use std::rc::Rc;

type Vm = Rc<State>;

impl Val {
    fn large(value: Dynamic) -> Self {
        Self::Node(Node::new(value, false))
    }

    fn node(&self) -> Result<&Node> {
        match self {
            Self::Node(node) => Ok(node),
            _ => Err(Error::new(ErrorKind::Unsupported, "this value has no parts")),
        }
    }

    fn function(&self) -> Option<FnPtr> {
        matches!(self.peek(), Peek::Function).then(|| self.node().ok()?.function())?
    }

    fn key(&self) -> Result<&str> {
        self.as_str().ok_or_else(|| {
            let found = self.peek().kind().name();
            let detail = format_args!("the keys of a Rhai map must be strings, not {found}");
            Error::new(ErrorKind::Unsupported, detail)
        })
    }
}

impl Host for Val {
    type Vm = Vm;

    #[inline(always)]
    fn peek(&self) -> Peek<'_> {
        match self {
            Self::Nil => Peek::Nil,
            Self::Bool(value) => Peek::Bool(*value),
            Self::Int(value) => Peek::Int(*value),
            Self::Float(value) => Peek::Float(*value),
            #[cfg(feature = "decimal")]
            Self::Decimal(value) => Peek::Decimal(**value),
            Self::Char(..) => Peek::Str(self.as_str().unwrap_or_default()),
            Self::Str(text) => Peek::Str(text),
            Self::Object(object) => Peek::Object(object),
            Self::Node(node) => node.peek(),
        }
    }

    #[inline]
    fn as_int(&self) -> Option<i64> {
        if let Self::Int(value) = self { Some(*value) } else { None }
    }

    #[inline]
    fn as_float(&self) -> Option<f64> {
        if let Self::Float(value) = self { Some(*value) } else { None }
    }

    #[inline]
    fn make_nil(_: &mut Vm) -> Result<Self> {
        Ok(Self::Nil)
    }

    #[inline]
    fn make_bool(_: &mut Vm, value: bool) -> Result<Self> {
        Ok(Self::Bool(value))
    }

    #[inline]
    fn make_int(_: &mut Vm, value: i64) -> Result<Self> {
        Ok(Self::Int(value))
    }

    #[inline]
    fn make_float(_: &mut Vm, value: f64) -> Result<Self> {
        Ok(Self::Float(value))
    }

    fn make_str(_: &mut Vm, value: &str) -> Result<Self> {
        Ok(Self::Str(value.into()))
    }

    fn make_bytes(_: &mut Vm, value: &[u8]) -> Result<Self> {
        Ok(Self::large(Dynamic::from_blob(value.into())))
    }

    #[cfg(feature = "decimal")]
    fn make_decimal(_: &mut Vm, value: primop::Decimal) -> Result<Self> {
        Ok(Self::Decimal(value.into()))
    }

    fn make_list(_: &mut Vm, items: Vec<Self>) -> Result<Self> {
        Ok(Self::large(Dynamic::from_array(items.into_iter().map(Self::into_dynamic).collect())))
    }

    fn make_map(_: &mut Vm, entries: Vec<(Self, Self)>) -> Result<Self> {
        let mut map = Map::new();
        for (key, value) in entries {
            map.insert(key.key()?.into(), value.into_dynamic());
        }
        Ok(Self::large(Dynamic::from_map(map)))
    }

    fn make_object(_: &mut Vm, object: Object) -> Result<Self> {
        Ok(Self::Object(object))
    }

    fn list_len(&self, _: &mut Vm) -> Result<usize> {
        self.node()?.list_len()
    }

    fn list_get(&self, _: &mut Vm, index: usize) -> Result<Self> {
        self.node()?.list_get(index)
    }

    fn list_set(&self, _: &mut Vm, index: usize, item: Self) -> Result<()> {
        self.node()?.list_set(index, item.into_dynamic())
    }

    fn list_insert(&self, _: &mut Vm, index: usize, item: Self) -> Result<()> {
        self.node()?.list_insert(index, item.into_dynamic())
    }

    fn list_remove(&self, _: &mut Vm, index: usize) -> Result<Self> {
        self.node()?.list_remove(index)
    }

    fn map_entries(&self, _: &mut Vm) -> Result<Vec<(Self, Self)>> {
        self.node()?.map_entries()
    }

    fn map_len(&self, _: &mut Vm) -> Result<usize> {
        self.node()?.map_len()
    }

    fn map_get(&self, _: &mut Vm, key: &Self) -> Result<Option<Self>> {
        key.as_str().map_or(Ok(None), |key| self.node()?.map_get(key))
    }

    fn map_insert(&self, _: &mut Vm, key: Self, value: Self) -> Result<()> {
        self.node()?.map_insert(key.key()?, value.into_dynamic())
    }

    fn map_remove(&self, _: &mut Vm, key: &Self) -> Result<Option<Self>> {
        key.as_str().map_or(Ok(None), |key| self.node()?.map_remove(key))
    }

    fn call(&self, state: &mut Vm, context: &mut Context, args: &[Self]) -> Result<Self> {
        let refused = || Error::new(ErrorKind::Unsupported, "this value cannot be called");
        let args = args.iter().cloned().map(Self::into_dynamic).collect();
        function::call(state, context, &self.function().ok_or_else(refused)?, None, args)
    }

    fn identity(&self) -> Option<usize> {
        if let Self::Node(node) = self { Some(Rc::as_ptr(node).addr()) } else { None }
    }

    fn to_value(&self, state: &mut Vm) -> Result<Option<Value>> {
        self.function().map(|it| function::keep(state, it).map(Value::from)).transpose()
    }

    fn from_value(state: &mut Vm, value: &Value) -> Result<Option<Self>> {
        let Value::Function(function) = value else { return Ok(None) };
        Ok(Some(Self::large(function::expose(state, function.clone())?.into())))
    }
}
