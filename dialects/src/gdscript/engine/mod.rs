//! What a host supplies so that scripts can reach objects, resources, classes and the call stack.

mod blueprint;
mod link;
mod memory;
mod memory_object;
mod references;

pub use blueprint::Blueprint;
pub(super) use link::{Instance, Link};
pub use memory::MemoryEngine;
pub use references::{FuncRef, WeakRef};

use super::log::excerpt;
use super::types::NodePath;
use primop::{Error, Object, Result, Value};
use std::fmt;

/// A host's objects, resources, classes and call stack. Put one in the context as an
/// [`EngineHandle`].
///
/// The engine's objects are [`Object`](struct@Object)s of any type that the host likes. Two methods
/// are required, and the defaults of the rest describe an engine that has nothing more. All take
/// `&self`, since a script that the engine runs may call builtins in turn.
///
/// ```
/// use primop::{Context, Object, Registry};
/// use primop_dialects::gdscript::{self, Engine, EngineHandle, Status};
///
/// #[derive(Object)]
/// struct Player(u64);
///
/// struct Lobby(Vec<Object>);
///
/// impl Engine for Lobby {
///     fn status(&self, object: &Object) -> Status {
///         object.borrow::<Player>().map_or(Status::Foreign, |player| Status::Live(player.0))
///     }
///
///     fn object(&self, id: u64) -> Option<Object> {
///         self.0.iter().find(|player| self.status(player) == Status::Live(id)).cloned()
///     }
/// }
///
/// let registry = Registry::builder().add(gdscript::LIBRARY).build()?;
/// let mut context = Context::new().with(EngineHandle::new(Lobby(vec![Object::new(Player(7))])));
/// let player = registry.lookup("gdscript", "instance_from_id")?.call(&mut context, &[7.into()])?;
/// let text = registry.lookup("gdscript", "str")?.call(&mut context, &[player])?;
/// assert_eq!(text.as_str(), Some("[Player:7]"));
/// # Ok::<(), primop::Error>(())
/// ```
#[allow(unused_variables)]
pub trait Engine: 'static {
    /// Whether an object is one of the engine's, and if it is alive, its id.
    fn status(&self, object: &Object) -> Status;

    /// The live object with this id.
    fn object(&self, id: u64) -> Option<Object>;

    /// The class of a live object. By default it is the name of its Rust type in scripts.
    fn class_name(&self, object: &Object) -> String {
        object.class().name().to_owned()
    }

    /// Whether a class has exactly this name.
    fn class_exists(&self, name: &str) -> bool {
        false
    }

    /// Makes an object of a class, or gives `None` if the engine does not make that class.
    ///
    /// Only `bytes2var` asks, and only with `allow_objects`. The name comes from its input, so
    /// make no class that the sender of a packet should not have.
    fn instantiate(&self, class: &str) -> Result<Option<Object>> {
        Ok(None)
    }

    /// The properties that are saved with a live object, in order.
    fn properties(&self, object: &Object) -> Vec<(String, Value)> {
        Vec::new()
    }

    /// Sets a property or script variable of a live object. An unknown name should change nothing.
    fn set_property(&self, object: &Object, name: &str, value: Value) -> Result<()> {
        Ok(())
    }

    /// Calls a method of an object, for a [`FuncRef`].
    fn call(&self, object: &Object, method: &str, args: &[Value]) -> Result<Value> {
        Err(no_method(&self.class_name(object), method))
    }

    /// The resource at an absolute path, or `None` if there is no such file. While a resource is
    /// alive, its path should give that same object.
    fn load(&self, path: &str) -> Result<Option<Object>> {
        Ok(None)
    }

    /// The path that a live object was loaded from.
    fn resource_path(&self, object: &Object) -> Option<String> {
        None
    }

    /// The script of a live object, with the values of its variables.
    fn script(&self, object: &Object) -> Option<ScriptState> {
        None
    }

    /// Makes an object that runs the script at `path`, or the inner class of it that `subpath`
    /// names. Gives `None` if there is no such script or class.
    fn instantiate_script(&self, path: &str, subpath: &NodePath) -> Result<Option<Object>> {
        Ok(None)
    }

    /// The running script functions, innermost first. With no debugger there are none.
    fn stack(&self) -> Vec<StackFrame> {
        Vec::new()
    }
}

fn no_method(class: &str, method: &str) -> Error {
    Error::value(format_args!("this {class} has no method {}", excerpt(method)))
}

/// An [`Engine`] as a state of the [`Context`](primop::Context), which is where builtins look for it.
pub struct EngineHandle(Box<dyn Held>);

/// An engine that can go wherever its context does.
trait Held: primop::MaybeSend {
    fn engine(&self) -> &dyn Engine;
}

impl<E: Engine + primop::MaybeSend> Held for E {
    fn engine(&self) -> &dyn Engine {
        self
    }
}

impl EngineHandle {
    /// Wraps an engine.
    pub fn new(engine: impl Engine + primop::MaybeSend) -> Self {
        Self(Box::new(engine))
    }

    /// The engine inside.
    pub fn engine(&self) -> &dyn Engine {
        self.0.engine()
    }
}

impl fmt::Debug for EngineHandle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EngineHandle").finish_non_exhaustive()
    }
}

/// What an [`Engine`] knows of an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// It is alive, with this id. `instance_from_id` reaches only ids below 2^32.
    Live(u64),
    /// It has been destroyed, and scripts now see a null Object.
    Freed,
    /// It is not the engine's. Scripts can pass and print it, but not encode it.
    Foreign,
}

/// An object's script and the values of its variables.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ScriptState {
    /// The script's file.
    pub path: String,
    /// The way to an inner class of that file. It is empty for the file's own class.
    pub subpath: NodePath,
    /// Each variable's name and value.
    pub variables: Vec<(String, Value)>,
}

impl ScriptState {
    /// Gathers the fields.
    pub fn new(
        path: impl Into<String>,
        subpath: NodePath,
        variables: Vec<(String, Value)>,
    ) -> Self {
        Self { path: path.into(), subpath, variables }
    }
}

/// One running script function.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StackFrame {
    /// The script's file.
    pub source: String,
    /// The function's name.
    pub function: String,
    /// The line that it has reached, counted from 1.
    pub line: u32,
}

impl StackFrame {
    /// Gathers the fields.
    pub fn new(source: impl Into<String>, function: impl Into<String>, line: u32) -> Self {
        Self { source: source.into(), function: function.into(), line }
    }
}
