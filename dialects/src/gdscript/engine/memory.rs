use super::memory_object::{Census, MemoryObject, Script};
use super::{Blueprint, Engine, ScriptState, StackFrame, Status, no_method};
use crate::gdscript::types::NodePath;
use primop::{Error, Locked, Object, Result, Shared, Value, WriteGuard};
use std::collections::HashMap;
use std::fmt;

const PLAIN_CLASSES: &[&str] =
    &["Object", "Reference", "Resource", "PackedScene", "Node", "Node2D", "Sprite", "Sprite2D"];

/// An [`Engine`] that keeps everything in memory, for tools and tests. Clones share one world.
///
/// An object lives while some value refers to it, or until it is [freed](Self::free). The classes
/// at the start are `Object`, `Reference`, `Resource`, `PackedScene`, `Node`, `Node2D`, `Sprite`
/// and `Sprite2D`, all without members, and `GDScript` and `EncodedObjectAsID`.
///
/// ```
/// use primop::{Context, Map, Registry};
/// use primop_dialects::gdscript::{self, Blueprint, EngineHandle, MemoryEngine};
///
/// let engine = MemoryEngine::new();
/// engine.add_script("res://enemy.gd", Blueprint::new("Node").with_variable("health", 10));
///
/// let registry = Registry::builder().add(gdscript::LIBRARY).build()?;
/// let mut context = Context::new().with(EngineHandle::new(engine.clone()));
/// let saved = Map::from_iter([("@path", "res://enemy.gd")]);
/// let enemy = registry.lookup("gdscript", "dict2inst")?.call(&mut context, &[saved.into()])?;
/// assert_eq!(engine.property(&enemy.to()?, "health"), Some(10.into()));
/// # Ok::<(), primop::Error>(())
/// ```
#[derive(Clone)]
pub struct MemoryEngine(Shared<World>);

/// No borrow of these cells is held while a blueprint's closures run.
#[derive(Default)]
struct World {
    classes: Locked<HashMap<String, Shared<Blueprint>>>,
    files: Locked<HashMap<String, File>>,
    stack: Locked<Vec<StackFrame>>,
    census: Shared<Census>,
}

#[derive(Clone)]
struct File {
    blueprint: Shared<Blueprint>,
    is_script: bool,
    /// The id of the resource that it was last loaded as.
    loaded: Option<u64>,
}

impl Default for MemoryEngine {
    fn default() -> Self {
        Self::new()
    }
}

impl MemoryEngine {
    /// An engine with a few classes, and no objects or files.
    pub fn new() -> Self {
        let engine = Self(Shared::default());
        PLAIN_CLASSES.iter().for_each(|class| engine.add_class(Blueprint::new(*class)));
        engine.add_class(Blueprint::new("GDScript").with_variable("resource_path", ""));
        engine.add_class(Blueprint::new("EncodedObjectAsID").with_variable("object_id", 0));
        engine
    }

    /// Adds a class, in place of any of the same name.
    pub fn add_class(&self, class: Blueprint) {
        self.0.classes.borrow_mut().insert(class.class.clone(), Shared::new(class));
    }

    /// Adds a script file, such as `res://player.gd`.
    pub fn add_script(&self, path: &str, script: Blueprint) {
        self.add_file(path, script, true);
    }

    /// Adds a file that loads as an object of the blueprint's class, with its members on top.
    pub fn add_resource(&self, path: &str, resource: Blueprint) {
        self.add_file(path, resource, false);
    }

    /// Sets the call stack that scripts see, innermost frame first.
    pub fn set_stack(&self, frames: Vec<StackFrame>) {
        self.0.stack.replace(frames);
    }

    /// The value of a live object's property or script variable.
    pub fn property(&self, object: &Object, name: &str) -> Option<Value> {
        self.own(object)?.variable(name).cloned()
    }

    /// Destroys an object, whoever still refers to it.
    pub fn free(&self, object: &Object) {
        let held = self.own(object).map(|mut own| own.retire());
        drop(held);
    }

    fn add_file(&self, path: &str, blueprint: Blueprint, is_script: bool) {
        let file = File { blueprint: Shared::new(blueprint), is_script, loaded: None };
        self.0.files.borrow_mut().insert(path.to_owned(), file);
    }

    fn file(&self, path: &str) -> Option<File> {
        self.0.files.borrow().get(path).cloned()
    }

    fn class(&self, name: &str) -> Result<Shared<Blueprint>> {
        let class = self.0.classes.borrow().get(name).cloned();
        class
            .ok_or_else(|| Error::value(format_args!("no class `{name}`; add it with `add_class`")))
    }

    fn make(&self, class: Shared<Blueprint>) -> Result<Object> {
        let properties = class.initial_values()?;
        Ok(self.0.census.admit(class, properties))
    }

    /// The insides of an object of this engine, alive or not.
    fn own<'o>(&self, object: &'o Object) -> Option<WriteGuard<'o, MemoryObject>> {
        let own = object.is::<MemoryObject>().then(|| object.borrow_mut::<MemoryObject>().ok())?;
        own.filter(|own| Shared::ptr_eq(&own.census, &self.0.census))
    }

    /// A script file or an inner class of it, ready to be attached, and the class that it builds on.
    fn prepare_script(&self, path: &str, subpath: &NodePath) -> Result<Option<(Script, String)>> {
        let Some(file) = self.file(path).filter(|file| file.is_script) else { return Ok(None) };
        let Some(class) = file.blueprint.descend(subpath.names()) else { return Ok(None) };
        let state = ScriptState::new(path, subpath.clone(), class.initial_values()?);
        let base = class.class.clone();
        Ok(self
            .load(path)?
            .map(|resource| (Script { resource, file: file.blueprint, state }, base)))
    }

    /// Attaches the script file that a `GDScript` object names, or for anything else none.
    fn set_script(&self, object: &Object, resource: &Value) -> Result<()> {
        let path = resource.to().ok().and_then(|script| self.property(&script, "resource_path"));
        let path = path.as_ref().and_then(Value::as_str).unwrap_or_default();
        let script = self.prepare_script(path, &NodePath::default())?.map(|(script, _)| script);
        let old = self.own(object).map(|mut own| std::mem::replace(&mut own.script, script));
        drop(old);
        Ok(())
    }
}

impl Engine for MemoryEngine {
    fn status(&self, object: &Object) -> Status {
        match self.own(object).map(|own| own.id) {
            Some(id) if self.object(id).is_some() => Status::Live(id),
            Some(_) => Status::Freed,
            None => Status::Foreign,
        }
    }

    fn object(&self, id: u64) -> Option<Object> {
        self.0.census.find(id)
    }

    fn class_name(&self, object: &Object) -> String {
        self.own(object).map_or_else(|| object.class().name().into(), |own| own.class.class.clone())
    }

    fn class_exists(&self, name: &str) -> bool {
        self.0.classes.borrow().contains_key(name)
    }

    fn instantiate(&self, class: &str) -> Result<Option<Object>> {
        let class = self.0.classes.borrow().get(class).cloned();
        class.map(|class| self.make(class)).transpose()
    }

    fn properties(&self, object: &Object) -> Vec<(String, Value)> {
        let Some(own) = self.own(object) else { return Vec::new() };
        let script = own.script.as_ref();
        let mut all = own.properties.clone();
        all.push(("script".to_owned(), script.map(|script| script.resource.clone()).into()));
        all.extend(script.into_iter().flat_map(|script| script.state.variables.clone()));
        all
    }

    fn set_property(&self, object: &Object, name: &str, mut value: Value) -> Result<()> {
        if name == "script" {
            return self.set_script(object, &value);
        }
        if let Some(place) = self.own(object).as_mut().and_then(|own| own.variable(name)) {
            std::mem::swap(place, &mut value);
        }
        Ok(())
    }

    fn call(&self, object: &Object, method: &str, args: &[Value]) -> Result<Value> {
        let body = self.own(object).and_then(|own| {
            let script = own.script.as_ref().and_then(|s| s.file.descend(s.state.subpath.names()));
            script.into_iter().chain([&*own.class]).find_map(|it| it.methods.get(method).cloned())
        });
        body.ok_or_else(|| no_method(&self.class_name(object), method))?(self, object, args)
    }

    fn load(&self, path: &str) -> Result<Option<Object>> {
        let Some(file) = self.file(path) else { return Ok(None) };
        if let Some(alive) = file.loaded.and_then(|id| self.object(id)) {
            return Ok(Some(alive));
        }
        let blueprint = match file.is_script {
            true => &Blueprint::new("GDScript").with_variable("resource_path", path.to_owned()),
            false => &*file.blueprint,
        };
        let resource = self.make(Shared::new(self.class(&blueprint.class)?.extended(blueprint)))?;
        let mut own = resource.borrow_mut::<MemoryObject>()?;
        own.path = Some(path.to_owned());
        self.0.files.borrow_mut().insert(path.to_owned(), File { loaded: Some(own.id), ..file });
        drop(own);
        Ok(Some(resource))
    }

    fn resource_path(&self, object: &Object) -> Option<String> {
        self.own(object)?.path.clone()
    }

    fn script(&self, object: &Object) -> Option<ScriptState> {
        Some(self.own(object)?.script.as_ref()?.state.clone())
    }

    fn instantiate_script(&self, path: &str, subpath: &NodePath) -> Result<Option<Object>> {
        let Some((script, base)) = self.prepare_script(path, subpath)? else { return Ok(None) };
        let object = self.make(self.class(&base)?)?;
        object.borrow_mut::<MemoryObject>()?.script = Some(script);
        Ok(Some(object))
    }

    fn stack(&self) -> Vec<StackFrame> {
        self.0.stack.borrow().clone()
    }
}

impl fmt::Debug for MemoryEngine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MemoryEngine").finish_non_exhaustive()
    }
}
