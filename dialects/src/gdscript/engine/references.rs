//! The objects that `weakref` and `funcref` make.

use super::{Engine, EngineHandle, Link, Status};
use primop::{Error, Object, Result, Value, WeakObject};

/// Refers to an object without keeping it alive. `weakref` makes one.
#[derive(Clone, Debug, primop::Object)]
pub struct WeakRef(Target);

#[derive(Clone, Debug)]
enum Target {
    Nothing,
    /// The engine decides how long its objects live, whoever holds their Rust values.
    Id(u64),
    Foreign(WeakObject),
}

impl WeakRef {
    pub(crate) fn new(object: Option<&Object>, link: Link<'_>) -> Self {
        Self(match object.map(|object| (object, link.status(object))) {
            Some((_, Status::Live(id))) => Target::Id(id),
            Some((object, Status::Foreign)) => Target::Foreign(object.downgrade()),
            Some((_, Status::Freed)) | None => Target::Nothing,
        })
    }

    /// The object, unless it is gone. One of the engine's objects is found only through it.
    pub fn get(&self, engine: Option<&EngineHandle>) -> Option<Object> {
        match &self.0 {
            Target::Nothing => None,
            Target::Id(id) => engine?.engine().object(*id),
            Target::Foreign(object) => object.upgrade(),
        }
    }
}

/// A method of an object, to be called later. It does not keep the object alive. `funcref` makes one.
#[derive(Clone, Debug, primop::Object)]
pub struct FuncRef {
    instance: WeakRef,
    function: String,
}

impl FuncRef {
    pub(crate) fn new(instance: WeakRef, function: String) -> Self {
        Self { instance, function }
    }

    /// The object whose method it is.
    pub fn instance(&self) -> &WeakRef {
        &self.instance
    }

    /// The method's name.
    pub fn function(&self) -> &str {
        &self.function
    }

    pub(crate) fn call(&self, handle: Option<&EngineHandle>, args: &[Value]) -> Result<Value> {
        let engine: &dyn Engine = Link::from(handle).require()?;
        let gone = || Error::value("the object of this FuncRef is gone");
        engine.call(&self.instance.get(handle).ok_or_else(gone)?, &self.function, args)
    }
}
