//! How builtins meet the engine, which may be missing, and its objects.

use super::{Engine, EngineHandle, StackFrame, Status};
use crate::gdscript::types::CLASSES;
use crate::gdscript::types::NullObject;
use crate::gdscript::variant::Variant;
use primop::meta::Class;
use primop::{Error, ErrorKind, FromValue, Kind, Object, Result, Type, ValueView};

/// The context's engine, if it has one.
#[derive(Clone, Copy)]
pub(crate) struct Link<'e>(Option<&'e dyn Engine>);

impl<'e> From<Option<&'e EngineHandle>> for Link<'e> {
    fn from(handle: Option<&'e EngineHandle>) -> Self {
        Self(handle.map(EngineHandle::engine))
    }
}

impl<'e> Link<'e> {
    pub(crate) fn require(self) -> Result<&'e dyn Engine> {
        let cure = "this needs an engine: insert a `gdscript::EngineHandle` into the context, made \
                    from your own `Engine` or from a `MemoryEngine`";
        self.0.ok_or_else(|| Error::new(ErrorKind::State, cure))
    }

    pub(crate) fn status(self, object: &Object) -> Status {
        match self.0 {
            _ if object.is::<NullObject>() => Status::Freed,
            Some(engine) => engine.status(object),
            None => Status::Foreign,
        }
    }

    pub(crate) fn class_name(self, object: &Object) -> String {
        self.0.map_or_else(|| object.class().name().to_owned(), |engine| engine.class_name(object))
    }

    /// The engine that can describe an object, and the object's id. `None` means a null Object.
    pub(crate) fn owner_of(self, object: &Object) -> Result<Option<(&'e dyn Engine, u64)>> {
        match self.status(object) {
            Status::Live(id) => Ok(Some((self.require()?, id))),
            Status::Freed => Ok(None),
            Status::Foreign => self.require().and_then(|_| {
                let name = object.class().name();
                Err(Error::value(format_args!("this {name} is not one of the engine's objects")))
            }),
        }
    }

    pub(crate) fn stack(self) -> Vec<StackFrame> {
        self.0.map(Engine::stack).unwrap_or_default()
    }
}

/// An argument of Godot's type Object, which a Vector2, say, is not.
pub(crate) struct Instance(pub(crate) Object);

impl<'a> FromValue<'a> for Instance {
    const TYPE: Type = Type::AnyObject;
    const REFUSES: Option<fn(Kind, Option<&Class>) -> bool> = Some(|_, class| {
        class.is_some_and(|it| CLASSES.contains(&it) && it != Class::of::<NullObject>())
    });

    fn from_value(value: ValueView<'a>) -> Result<Self> {
        match Variant::of(&value) {
            Ok(Variant::Object(object)) => Ok(Self(object.clone())),
            _ => Err(value.mismatch(Self::TYPE)),
        }
    }
}
