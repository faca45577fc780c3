//! A Rust object as a Rhai value.

use primop::embed::Callee;
use primop::meta::Class;
use primop::{Context, Object, Result, Value};
use rhai::Dynamic;
use std::rc::Rc;

/// Rhai tells custom types apart by their Rust type, so objects of all classes are this one type.
#[derive(Clone)]
pub(crate) struct Handle {
    object: Object,
    origin: Origin,
}

#[derive(Clone)]
enum Origin {
    Script,
    Constant(Rc<Callee>),
    InsideConstant,
}

impl Handle {
    pub(crate) fn wrap(object: Object) -> Dynamic {
        Dynamic::from(Self { object, origin: Origin::Script })
    }

    pub(crate) fn class_of(value: &Dynamic) -> Option<&'static Class> {
        Some(value.read_lock::<Self>()?.object.class())
    }

    /// The object as it is, for uses that neither change it nor pass it on.
    pub(crate) fn peek(value: &Dynamic) -> Option<Value> {
        Some(value.read_lock::<Self>()?.object.clone().into())
    }

    /// Marks the objects in a constant's value. Every read of the constant shares them.
    pub(crate) fn freeze(value: &mut Dynamic, constant: &Callee) {
        let mark = |value: &mut Dynamic, origin| {
            if let Some(mut handle) = value.write_lock::<Self>() {
                handle.origin = origin;
            }
        };
        value.deep_scan(|part| mark(part, Origin::InsideConstant));
        mark(value, Origin::Constant(constant.clone().into()));
    }

    /// The object, for a builtin. A constant's is first replaced by a copy, which may be changed.
    pub(crate) fn open(&mut self) -> Result<Object> {
        let copy = match &self.origin {
            Origin::Script => return Ok(self.object.clone()),
            Origin::Constant(constant) => constant.call(&mut (), &mut Context::new(), &[])?,
            Origin::InsideConstant => match self.object.contents()? {
                Some(contents) => self.object.class().from_contents(&contents)?.into(),
                None => Value::Nil,
            },
        };
        if let Value::Object(object) = copy {
            self.object = object;
        }
        self.origin = Origin::Script;
        Ok(self.object.clone())
    }
}
