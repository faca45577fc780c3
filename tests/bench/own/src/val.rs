//! A VM's own value type, with only the `Host` methods that the first release had.

use primop::embed::HostFunction;
use primop::{Context, Decimal, Error, Function, Host, Object, Peek, Result, Shared, Value};
use std::any::Any;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

pub type Items = RefCell<Vec<Val>>;
pub type Entries = RefCell<BTreeMap<Rc<str>, Val>>;
/// Stands for a script's compiled function.
pub type Code = fn(&[Val]) -> Option<Val>;

#[derive(Clone, Debug)]
pub enum Val {
    Nil,
    Bool(bool),
    Int(i64),
    Float(f64),
    Decimal(Decimal),
    Str(Rc<str>),
    Bytes(Rc<[u8]>),
    List(Rc<Items>),
    Map(Rc<Entries>),
    Function(Code),
    /// An object as primop holds it.
    Object(Object),
    /// An object as a VM without primop would hold it: see `user`.
    User(Shared<dyn Any>),
}

impl Val {
    #[inline]
    pub fn list(items: impl IntoIterator<Item = Val>) -> Self {
        Self::List(Rc::new(RefCell::new(items.into_iter().collect())))
    }

    #[inline]
    pub fn map<K: Into<Rc<str>>>(entries: impl IntoIterator<Item = (K, Val)>) -> Self {
        let mut map = BTreeMap::new();
        map.extend(entries.into_iter().map(|(key, value)| (key.into(), value)));
        Self::Map(Rc::new(RefCell::new(map)))
    }

    #[inline]
    pub fn user<T: Any>(value: T) -> Self {
        Self::User(Shared::new(crate::user::Cell::new(value)))
    }

    #[inline]
    fn items(&self) -> Result<&Items> {
        if let Self::List(items) = self { Ok(items) } else { Err(refused("not a list")) }
    }

    #[inline]
    fn entries(&self) -> Result<&Entries> {
        if let Self::Map(entries) = self { Ok(entries) } else { Err(refused("not a map")) }
    }

    #[inline]
    fn into_key(self) -> Result<Rc<str>> {
        if let Self::Str(key) = self { Ok(key) } else { Err(refused("keys are strings")) }
    }
}

struct Kept(Code);

impl HostFunction for Kept {}

/// A script's function in a form that outlives the call.
#[inline]
pub fn keep(code: Code) -> Function {
    Function::hosted(Kept(code))
}

#[cold]
fn refused(why: &str) -> Error {
    Error::value(why)
}

impl Host for Val {
    type Vm = ();

    #[inline]
    fn peek(&self) -> Peek<'_> {
        match self {
            Val::Nil => Peek::Nil,
            Val::Bool(truth) => Peek::Bool(*truth),
            Val::Int(int) => Peek::Int(*int),
            Val::Float(float) => Peek::Float(*float),
            Val::Decimal(decimal) => Peek::Decimal(*decimal),
            Val::Str(text) => Peek::Str(text),
            Val::Bytes(bytes) => Peek::Bytes(bytes),
            Val::List(_) => Peek::List,
            Val::Map(_) => Peek::Map,
            Val::Function(_) => Peek::Function,
            Val::Object(object) => Peek::Object(object),
            Val::User(_) => Peek::Opaque("userdata"),
        }
    }

    #[inline]
    fn make_nil(_: &mut ()) -> Result<Self> {
        Ok(Val::Nil)
    }

    #[inline]
    fn make_bool(_: &mut (), truth: bool) -> Result<Self> {
        Ok(Val::Bool(truth))
    }

    #[inline]
    fn make_int(_: &mut (), int: i64) -> Result<Self> {
        Ok(Val::Int(int))
    }

    #[inline]
    fn make_float(_: &mut (), float: f64) -> Result<Self> {
        Ok(Val::Float(float))
    }

    #[inline]
    fn make_decimal(_: &mut (), decimal: Decimal) -> Result<Self> {
        Ok(Val::Decimal(decimal))
    }

    #[inline]
    fn make_str(_: &mut (), text: &str) -> Result<Self> {
        Ok(Val::Str(text.into()))
    }

    #[inline]
    fn make_bytes(_: &mut (), bytes: &[u8]) -> Result<Self> {
        Ok(Val::Bytes(bytes.into()))
    }

    #[inline]
    fn make_list(_: &mut (), items: Vec<Self>) -> Result<Self> {
        Ok(Val::List(Rc::new(RefCell::new(items))))
    }

    #[inline]
    fn make_map(_: &mut (), entries: Vec<(Self, Self)>) -> Result<Self> {
        let mut map = BTreeMap::new();
        for (key, value) in entries {
            map.insert(key.into_key()?, value);
        }
        Ok(Val::Map(Rc::new(RefCell::new(map))))
    }

    #[inline]
    fn make_object(_: &mut (), object: Object) -> Result<Self> {
        Ok(Val::Object(object))
    }

    #[inline]
    fn list_len(&self, _: &mut ()) -> Result<usize> {
        Ok(self.items()?.borrow().len())
    }

    #[inline]
    fn list_get(&self, _: &mut (), index: usize) -> Result<Self> {
        Ok(self.items()?.borrow()[index].clone())
    }

    #[inline]
    fn list_set(&self, _: &mut (), index: usize, item: Self) -> Result<()> {
        self.items()?.borrow_mut()[index] = item;
        Ok(())
    }

    #[inline]
    fn map_entries(&self, _: &mut ()) -> Result<Vec<(Self, Self)>> {
        let entries = self.entries()?.borrow();
        Ok(entries.iter().map(|(key, value)| (Val::Str(key.clone()), value.clone())).collect())
    }

    #[inline]
    fn map_len(&self, _: &mut ()) -> Result<usize> {
        Ok(self.entries()?.borrow().len())
    }

    #[inline]
    fn map_get(&self, _: &mut (), key: &Self) -> Result<Option<Self>> {
        let Val::Str(key) = key else { return Ok(None) };
        Ok(self.entries()?.borrow().get(key).cloned())
    }

    #[inline]
    fn map_insert(&self, _: &mut (), key: Self, value: Self) -> Result<()> {
        self.entries()?.borrow_mut().insert(key.into_key()?, value);
        Ok(())
    }

    #[inline]
    fn call(&self, _: &mut (), _: &mut Context, args: &[Self]) -> Result<Self> {
        let Val::Function(code) = self else { return Err(refused("not a function")) };
        code(args).ok_or_else(|| refused("the script failed"))
    }

    #[inline]
    fn identity(&self) -> Option<usize> {
        match self {
            Val::List(items) => Some(Rc::as_ptr(items).addr()),
            Val::Map(entries) => Some(Rc::as_ptr(entries).addr()),
            _ => None,
        }
    }

    #[inline]
    fn to_value(&self, _: &mut ()) -> Result<Option<Value>> {
        let &Val::Function(code) = self else { return Ok(None) };
        Ok(Some(Value::Function(keep(code))))
    }

    #[inline]
    fn from_value(_: &mut (), value: &Value) -> Result<Option<Self>> {
        let Value::Function(function) = value else { return Ok(None) };
        Ok(function.payload().map(|Kept(code)| Val::Function(*code)))
    }
}
