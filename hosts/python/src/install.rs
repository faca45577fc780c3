use crate::error::without_panic;
use crate::function::{Builtin, Role};
use crate::home::{self, Home};
use crate::value::Val;
use crate::{class, support, words};
use primop::embed::{Callee, Item, Layout, Namespace, Setup, setup_methods};
use primop::meta::Class;
use primop::{Context, Entry, EntryKind, Error, ErrorKind, Registry, Result, Type};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyString, PyType};

/// Chooses what to install, where, and with which context.
///
/// The installs into one module or dict share their context and classes, also among threads. A
/// namespace is a submodule.
///
/// ```
/// use primop::{Context, Registry, builtin};
/// use primop_python::{Install, with_context};
/// use pyo3::prelude::*;
///
/// struct Score(i64);
///
/// #[builtin(dialect = "game")]
/// fn award(#[state] score: &mut Score, points: u8) {
///     score.0 += i64::from(points);
/// }
///
/// Python::initialize();
/// Python::attach(|py| {
///     let app = Install::new(&Registry::collect()?)
///         .dialect("game")
///         .namespace("game")
///         .context(Context::new().with(Score(10)))
///         .into_python(py, "app")?;
///     py.run(c"from app.game import award; award(5)", None, None)?;
///     assert_eq!(with_context(&app, |context| context.get::<Score>().map(|it| it.0))?, Some(15));
///     Ok::<(), Box<dyn std::error::Error>>(())
/// })?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[must_use = "nothing is installed until `into_module`, `into_python` or `into_globals`"]
pub struct Install {
    setup: Setup,
    registry: Registry,
}

impl Install {
    /// Starts with every dialect of `registry`, in no namespace.
    pub fn new(registry: &Registry) -> Self {
        Self { setup: Setup::new(registry), registry: registry.clone() }
    }

    setup_methods!(setup);

    /// Installs into a module, such as that of a `#[pymodule]`. For an unknown dialect, or a name
    /// that two dialects share, it fails and changes nothing.
    pub fn into_module(self, module: &Bound<'_, PyModule>) -> Result<()> {
        let (layout, context) = self.setup.finish(words::is_reserved)?;
        install(&self.registry, &layout, context, Place::module(module).map_err(failed)?)
    }

    /// Installs into the module that scripts get by `import name`, and returns it. It is a new one
    /// unless `sys.modules` has that name.
    pub fn into_python<'py>(self, py: Python<'py>, name: &str) -> Result<Bound<'py, PyModule>> {
        let (layout, context) = self.setup.finish(words::is_reserved)?;
        let module = importable(py, name).map_err(failed)?;
        install(&self.registry, &layout, context, Place::module(&module).map_err(failed)?)?;
        Ok(module)
    }

    /// Installs into the globals of a script, which then needs no `import`.
    pub fn into_globals(self, globals: &Bound<'_, PyDict>) -> Result<()> {
        let (layout, context) = self.setup.finish(words::is_reserved)?;
        let name = PyString::new(globals.py(), "builtins").into_any();
        let place = Place { names: globals.clone(), name, is_module: false, is_importable: false };
        install(&self.registry, &layout, context, place)
    }
}

fn install(
    registry: &Registry,
    layout: &Layout,
    context: Option<Context>,
    root: Place<'_>,
) -> Result<()> {
    let py = root.names.py();
    #[cfg(feature = "decimal")]
    crate::decimal::class(py).map_err(failed)?;
    let home = &Home::find_or_add(&root.names).map_err(failed)?;
    if let Some(new) = context {
        // Its destructors may come back to the context.
        drop(home::enter(py, home, true, |_, context| Ok(std::mem::replace(context, new)))?);
    }
    Installer { py, home, registry }.add_all(layout, &root).map_err(failed)
}

fn failed(cause: PyErr) -> Error {
    Error::new(ErrorKind::State, "cannot install").with_source(cause)
}

fn modules(py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
    py.import("sys")?.getattr("modules")
}

fn importable<'a>(py: Python<'a>, name: &str) -> PyResult<Bound<'a, PyModule>> {
    if let Ok(known) = modules(py)?.get_item(name) {
        return Ok(known.cast_into()?);
    }
    let module = PyModule::new(py, name)?;
    if let Some((outer, own)) = name.rsplit_once('.') {
        let outer = py.import(outer).or_else(|_| importable(py, outer))?;
        outer.setattr(own, &module)?;
    }
    modules(py)?.set_item(name, &module).map(|()| module)
}

/// A module, or a script's globals.
#[derive(Clone)]
struct Place<'a> {
    names: Bound<'a, PyDict>,
    /// The `__module__` of what is in it.
    name: Bound<'a, PyAny>,
    is_module: bool,
    is_importable: bool,
}

impl<'a> Place<'a> {
    fn module(module: &Bound<'a, PyModule>) -> PyResult<Self> {
        let name = module.name()?.into_any();
        Ok(Self { names: module.dict(), name, is_module: true, is_importable: true })
    }

    fn submodule(&self, own: &str) -> PyResult<Self> {
        let (py, is_importable) = (self.names.py(), self.is_importable);
        let name = if self.is_module { format!("{}.{own}", self.name) } else { own.to_owned() };
        let known = self.names.get_item(own)?.and_then(|known| known.cast_into::<PyModule>().ok());
        // A module that a script has imported under this name is not ours to fill.
        let known = known
            .filter(|it| it.name().is_ok_and(|known| known == *name))
            .filter(|it| is_importable || it.hasattr(home::KEY).unwrap_or(false));
        let module = known.map_or_else(|| PyModule::new(py, &name), Ok)?;
        module.setattr(home::KEY, self.names.get_item(home::KEY)?)?;
        if is_importable {
            modules(py)?.set_item(&name, &module)?;
        }
        self.names.set_item(own, &module)?;
        self.export(own)?;
        Ok(Self { is_importable, ..Self::module(&module)? })
    }

    /// Adds a name to those of `from module import *`.
    fn export(&self, name: &str) -> PyResult<()> {
        if !self.is_module {
            return Ok(());
        }
        let all =
            self.names.call_method1("setdefault", ("__all__", PyList::empty(self.names.py())))?;
        if all.contains(name)? { Ok(()) } else { all.call_method1("append", (name,)).map(drop) }
    }

    /// Whether Python or the application has given this name a meaning.
    fn has_foreign(&self, name: &str) -> PyResult<bool> {
        match self.names.get_item(name)? {
            Some(old) => Ok(!old.is_exact_instance_of::<Builtin>()),
            None => Ok(!self.is_module && self.names.py().import("builtins")?.hasattr(name)?),
        }
    }
}

struct Installer<'a> {
    py: Python<'a>,
    home: &'a Py<Home>,
    registry: &'a Registry,
}

/// What an item stands for.
enum Made<'a> {
    Function(Bound<'a, PyAny>),
    Value(Bound<'a, PyAny>),
    /// A function that gives the value, for each reader to call.
    Computed(Bound<'a, PyAny>),
}

/// Whether a value can be made once: it is a constant that no script can change.
fn is_fixed(entry: &Entry) -> bool {
    let mut can_change = false;
    entry.signature().returns().walk(&mut |part| {
        can_change |= matches!(
            part,
            Type::Any | Type::List(_) | Type::Array(..) | Type::Map(..) | Type::Record(_)
        ) || matches!(part, Type::Iter(_) | Type::Native(_));
    });
    entry.kind() == EntryKind::Constant && !can_change
}

fn names(item: &Item) -> impl Iterator<Item = &str> {
    [Some(item.name()), item.identifier().filter(|it| *it != item.name())].into_iter().flatten()
}

impl<'a> Installer<'a> {
    fn add_all(&self, layout: &Layout, root: &Place<'a>) -> PyResult<()> {
        let place = |namespace: &Namespace| {
            namespace.path().iter().try_fold(root.clone(), |outer, name| outer.submodule(name))
        };
        let places = layout.namespaces().iter().map(place).collect::<PyResult<Vec<_>>>()?;
        let namespaces = || layout.namespaces().iter().zip(&places);
        for own in layout.classes() {
            let first = namespaces().find(|(it, _)| self.classes(it).any(|it| it == own.class()));
            class::add_members(self.home, &first.map_or(root, |(_, place)| place).name, own)?;
        }
        namespaces().try_for_each(|(namespace, place)| self.add_namespace(namespace, place))
    }

    fn classes(&self, namespace: &Namespace) -> impl Iterator<Item = &'static Class> {
        namespace.dialects().iter().flat_map(|dialect| self.registry.classes(dialect)).copied()
    }

    fn add_namespace(&self, namespace: &Namespace, place: &Place<'a>) -> PyResult<()> {
        for own in self.classes(namespace).collect::<Vec<_>>().into_iter().rev() {
            let name = words::identifiers(&[own.name()]).concat();
            place.names.set_item(&name, class::find_or_add(self.py, self.home.get(), own)?)?;
            place.export(&name)?;
        }
        for item in namespace.items() {
            let class = self.classes(namespace).find(|class| class.name() == item.name());
            let spelling = item.identifier().unwrap_or(item.name());
            let is_bare_member = item.is_member() && item.statics().is_empty();
            if is_bare_member && place.has_foreign(spelling)? {
                continue;
            }
            let made = self.make(item, class, &place.name, spelling)?;
            for name in names(item) {
                match &made {
                    Made::Computed(make) if place.is_module => {
                        support::get(self.py, "add_computed")?.call1((&place.names, name, make))?;
                    }
                    // Globals can hold only what is there now.
                    Made::Computed(make) => {
                        make.call0().map_or(Ok(()), |value| place.names.set_item(name, value))?;
                    }
                    Made::Function(made) | Made::Value(made) => {
                        if !place.names.get_item(name)?.is_some_and(|it| is_namespace(&it)) {
                            place.names.set_item(name, made)?;
                        }
                    }
                }
            }
            item.identifier().filter(|_| !is_bare_member).map_or(Ok(()), |it| place.export(it))?;
        }
        Ok(())
    }

    fn function(&self, callee: &Callee) -> Builtin {
        Builtin::new(self.py, self.home, callee)
    }

    fn constant(&self, callee: &Callee) -> Result<Bound<'a, PyAny>> {
        let make = || home::enter(self.py, self.home, false, |vm, it| callee.constant(vm, it));
        without_panic(make, |_| None).map(|made: Val<'_>| made.any)
    }

    fn make(
        &self,
        item: &Item,
        class: Option<&'static Class>,
        module: &Bound<'a, PyAny>,
        path: &str,
    ) -> PyResult<Made<'a>> {
        if let Some(callee) = item.value() {
            let make = self.function(callee).named(module, path)?;
            // If the value cannot be made, each reader is told why.
            let value = callee.entries().iter().all(is_fixed).then(|| self.constant(callee).ok());
            let value = value.flatten();
            return Ok(value.map_or(Made::Computed(make), Made::Value));
        }
        let owner = match (class, item.function()) {
            (Some(class), _) => self.class(item, class, module, path)?,
            (None, Some(callee)) if item.statics().is_empty() => {
                return self.function(callee).named(module, path).map(Made::Function);
            }
            (None, _) => {
                let owner = class::empty(&self.py.get_type::<PyAny>(), item.name())?;
                owner.setattr("__module__", module)?;
                owner.setattr("__qualname__", path)?;
                owner
            }
        };
        for own in item.statics() {
            let name = own.identifier().unwrap_or(own.name());
            let made = self.make(own, None, module, &format!("{path}.{name}"))?;
            self.add_static(&owner, name, &self.attribute(made)?)?;
        }
        let Some(callee) = item.function().filter(|_| class.is_none()) else {
            return Ok(Made::Value(owner.into_any()));
        };
        // A function that owns statics is the one instance of their class.
        let function = self.function(callee).named(module, path)?;
        owner.setattr("__doc__", function.getattr("__doc__")?)?;
        owner.setattr("__signature__", function.getattr("__signature__")?)?;
        owner.setattr("__call__", self.attribute(Made::Function(function))?)?;
        self.py.get_type::<PyAny>().call_method1("__new__", (owner,)).map(Made::Value)
    }

    /// Calling a class runs the function of its name, or else its static `new`.
    fn class(
        &self,
        item: &Item,
        class: &'static Class,
        module: &Bound<'a, PyAny>,
        path: &str,
    ) -> PyResult<Bound<'a, PyType>> {
        let made = class::find_or_add(self.py, self.home.get(), class)?;
        let makes_one =
            |it: &Entry| it.signature().returns() == Type::Object(class) && !it.is_async();
        let new = item.statics().iter().find(|own| own.name() == "new");
        let new = new.and_then(|new| new.function()?.narrowed(makes_one));
        if let Some(callee) = item.function().or(new.as_ref()) {
            let new = self.function(callee).with_role(Role::Constructor(made.clone().unbind()));
            let new = new.named(module, &format!("{path}.__new__"))?;
            made.setattr("__new__", self.attribute(Made::Function(new))?)?;
        }
        Ok(made)
    }

    fn attribute(&self, made: Made<'a>) -> PyResult<Bound<'a, PyAny>> {
        match made {
            Made::Function(it) => self.py.import("builtins")?.call_method1("staticmethod", (it,)),
            Made::Computed(make) => support::get(self.py, "Computed")?.call1((make,)),
            Made::Value(value) => Ok(value),
        }
    }

    fn add_static(
        &self,
        owner: &Bound<'a, PyType>,
        name: &str,
        made: &Bound<'a, PyAny>,
    ) -> PyResult<()> {
        let is_member = |old: &Bound<'_, PyAny>| {
            old.is_exact_instance_of::<Builtin>()
                || old.is_exact_instance_of::<crate::property::Property>()
        };
        match owner.getattr("__dict__")?.get_item(name).ok().filter(is_member) {
            Some(member) => {
                owner.setattr(name, support::get(self.py, "Both")?.call1((made, member))?)
            }
            None => owner.setattr(name, made),
        }
    }
}

fn is_namespace(value: &Bound<'_, PyAny>) -> bool {
    value.is_instance_of::<PyModule>() && value.hasattr(home::KEY).unwrap_or(false)
}
