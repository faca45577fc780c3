#[primop::builtins(dialect = "gdscript", category = "objects and resources")]
pub(super) mod group {
    use crate::gdscript::engine::{EngineHandle, FuncRef, Instance, Link, Status, WeakRef};
    use crate::gdscript::log::{self, excerpt};
    use crate::gdscript::types::{NodePath, NullObject};
    use crate::gdscript::variant::Variant;
    use primop::{Error, Map, MapView, Object, Output, Rest, Result, Union, Value, ValueView};

    #[derive(Union)]
    #[primop(argument_only)]
    enum Name {
        Text(String),
        Path(NodePath),
    }

    impl Name {
        fn into_text(self) -> String {
            match self {
                Self::Text(text) => text,
                Self::Path(path) => path.into(),
            }
        }
    }

    fn is_absolute(path: &str) -> bool {
        path.starts_with(['/', '\\']) || path.contains(":/") || path.contains(":\\")
    }

    fn no_resource(path: &str) -> String {
        format!("there is no resource at {}", excerpt(path))
    }

    /// The resource at a path such as `res://level.tscn`. While it is alive, each call gives the same
    /// object. A missing file logs an error and gives a null Object, and a relative path gives null.
    /// It needs an engine.
    ///
    /// ```primop
    /// load("res://level.tscn") => error state   # with no engine
    /// ```
    #[builtin(effects(io, host, output))]
    fn load(
        #[state] output: &mut Output,
        #[state] engine: Option<&EngineHandle>,
        path: &str,
    ) -> Result<Option<Object>> {
        let engine = Link::from(engine).require()?;
        if !is_absolute(path) {
            return Ok(None);
        }
        let resource = engine.load(path)?;
        if resource.is_none() {
            log::error(output, "load", &no_resource(path))?;
        }
        Ok(resource.or_else(|| Some(Object::new(NullObject))))
    }

    /// Like `load`, but a missing file or a relative path is an error. Godot calls it while it
    /// compiles a script; a host that does the same should insist on a constant path.
    ///
    /// ```primop
    /// preload("res://level.tscn") => error state   # with no engine
    /// ```
    #[builtin(effects(io, host))]
    fn preload(#[state] engine: Option<&EngineHandle>, path: &str) -> Result<Object> {
        let engine = Link::from(engine).require()?;
        if !is_absolute(path) {
            return Err(Error::value("the path must be absolute, as in `res://a.tscn`").at(1));
        }
        engine.load(path)?.ok_or_else(|| Error::value(no_resource(path)).at(1))
    }

    /// Whether the engine has a class of exactly this name. Vector2 and its like are not classes.
    /// It needs an engine.
    ///
    /// ```primop
    /// type_exists("Node") => error state   # with no engine
    /// ```
    #[builtin(effects(host))]
    fn type_exists(#[state] engine: Option<&EngineHandle>, r#type: ValueView<'_>) -> Result<bool> {
        let engine = Link::from(engine).require()?;
        Ok(r#type.get::<Name>().is_ok_and(|name| engine.class_exists(&name.into_text())))
    }

    /// The object with this id, of which the low 32 bits count, or else a null Object. It needs an
    /// engine.
    ///
    /// ```primop
    /// instance_from_id(1288) => error state   # with no engine
    /// ```
    #[builtin(effects(host))]
    fn instance_from_id(
        #[state] engine: Option<&EngineHandle>,
        instance_id: i64,
    ) -> Result<Object> {
        let object = Link::from(engine).require()?.object((instance_id as u32).into());
        Ok(object.unwrap_or_else(|| Object::new(NullObject)))
    }

    /// Whether a value is an object, and one that has not been freed.
    ///
    /// ```primop
    /// is_instance_valid(weakref(nil)) => true
    /// is_instance_valid(Vector2(1, 2)) => false
    /// ```
    #[builtin(effects(host))]
    fn is_instance_valid(#[state] engine: Option<&EngineHandle>, instance: ValueView<'_>) -> bool {
        let is_live = |object| Link::from(engine).status(object) != Status::Freed;
        matches!(Variant::of(&instance), Ok(Variant::Object(object)) if is_live(object))
    }

    /// A reference that does not keep its object alive. `get_ref` reads it.
    ///
    /// ```primop
    /// typeof(weakref(nil)) => 17
    /// weakref(Vector2(1, 2)) => error type
    /// ```
    #[builtin(effects(host))]
    fn weakref(#[state] engine: Option<&EngineHandle>, obj: Option<Instance>) -> WeakRef {
        WeakRef::new(obj.as_ref().map(|instance| &instance.0), engine.into())
    }

    /// The object of a weak reference, or null once it is gone.
    ///
    /// ```primop
    /// get_ref(weakref(nil)) => nil
    /// ```
    #[builtin(method, effects(host))]
    fn get_ref(#[state] engine: Option<&EngineHandle>, reference: &WeakRef) -> Option<Object> {
        reference.get(engine)
    }

    /// Remembers a method of an object, for `call_func`. The method need not exist yet. It needs an
    /// engine.
    ///
    /// ```primop
    /// funcref(nil, "jump") => error type
    /// ```
    #[builtin(effects(host))]
    fn funcref(
        #[state] engine: Option<&EngineHandle>,
        instance: Instance,
        funcname: Name,
    ) -> Result<FuncRef> {
        let link = Link::from(engine);
        link.require()?;
        Ok(FuncRef::new(WeakRef::new(Some(&instance.0), link), funcname.into_text()))
    }

    /// Calls the method that `funcref` remembered. It is an error if the object is gone.
    ///
    /// ```primop
    /// call_func("jump") => error type
    /// ```
    #[builtin(method, effects(host))]
    fn call_func(
        #[state] engine: Option<&EngineHandle>,
        reference: &FuncRef,
        args: Rest<Value>,
    ) -> Result<Value> {
        reference.call(engine, &args)
    }

    /// Saves an object that has a script: `@subpath` names its inner class, `@path` its file, and
    /// each further key is a variable. Null and freed objects give null. It needs an engine.
    ///
    /// ```primop
    /// inst2dict(nil) => nil
    /// ```
    #[builtin(effects(host))]
    fn inst2dict(
        #[state] engine: Option<&EngineHandle>,
        inst: Option<Instance>,
    ) -> Result<Option<Map>> {
        let Some(Instance(object)) = inst else { return Ok(None) };
        let Some((engine, _)) = Link::from(engine).owner_of(&object)? else { return Ok(None) };
        let script =
            engine.script(&object).ok_or_else(|| Error::value("it has no script").at(1))?;
        let saved = Map::new();
        saved.insert("@subpath", script.subpath);
        saved.insert("@path", script.path);
        for (name, value) in script.variables {
            saved.insert(name, value);
        }
        Ok(Some(saved))
    }

    /// Makes an object from what `inst2dict` saved. `@path` is required, and keys that name no
    /// variable of that script are ignored. It needs an engine.
    ///
    /// ```primop
    /// dict2inst({"@path": "res://enemy.gd", "health": 3}) => error state   # with no engine
    /// ```
    #[builtin(effects(io, host))]
    fn dict2inst(#[state] engine: Option<&EngineHandle>, dict: MapView<'_>) -> Result<Object> {
        let engine = Link::from(engine).require()?;
        let refuse = |detail: &str| Error::value(detail).at(1);
        let path: Name = dict.get("@path")?.ok_or_else(|| refuse("it has no key `@path`"))?;
        let subpath = dict.get::<Option<Name>>("@subpath")?.flatten();
        let (path, subpath) = (path.into_text(), subpath.map(Name::into_text).unwrap_or_default());
        let object =
            engine.instantiate_script(&path, &subpath.as_str().into())?.ok_or_else(|| {
                refuse(&match subpath.as_str() {
                    "" => format!("there is no script at {}", excerpt(&path)),
                    _ => {
                        format!("no script at {} has a class {}", excerpt(&path), excerpt(&subpath))
                    }
                })
            })?;
        for (name, _) in engine.script(&object).into_iter().flat_map(|script| script.variables) {
            if let Some(value) = dict.get(name.as_str())? {
                engine.set_property(&object, &name, value)?;
            }
        }
        Ok(object)
    }
}
