use crate::call::Call;
use crate::hooks::{catch_long_calls, replace_printer};
use crate::installed::{IN_ENGINE, IN_MODULE, Installed};
use crate::items::{Items, Path, assemble, global_items};
use crate::iterate::register_loops;
use crate::member_call::register_members;
use crate::object::Handle;
use crate::signatures::Rivals;
use primop::embed::{ClassLayout, Layout, Setup, setup_methods};
use primop::{Context, Error, ErrorKind, Registry, Result, Shared};
use rhai::module_resolvers::StaticModuleResolver;
use rhai::{Engine, Module};
use std::collections::{BTreeMap, BTreeSet};

/// Chooses what to install, where, and with which context.
///
/// ```
/// use primop::{Context, Registry, builtin};
/// use primop_rhai::{Install, with_context};
///
/// struct Score(i64);
///
/// #[builtin(dialect = "game")]
/// fn award(#[state] score: &mut Score, points: u8) {
///     score.0 += i64::from(points);
/// }
///
/// let mut engine = rhai::Engine::new();
/// Install::new(&Registry::collect()?)
///     .dialect("game")
///     .namespace("game")
///     .context(Context::new().with(Score(10)))
///     .into_rhai(&mut engine)?;
/// engine.run("game::award(5)")?;
/// assert_eq!(with_context(&engine, |context| context.get::<Score>().map(|it| it.0))?, Some(15));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[must_use = "nothing is installed until `into_rhai`"]
pub struct Install {
    setup: Setup,
}

impl Install {
    /// Starts with every dialect of `registry`, as globals.
    pub fn new(registry: &Registry) -> Self {
        Self { setup: Setup::new(registry) }
    }

    setup_methods!(setup);

    /// Installs into an engine, with each namespace as a module that needs no `import`. For an
    /// unknown dialect, or a name that two dialects share, it fails and changes nothing.
    pub fn into_rhai(self, engine: &mut Engine) -> Result<()> {
        let (layout, context) = self.finish()?;
        let installed =
            Installed::in_engine(engine, IN_ENGINE).unwrap_or_else(|| Installed::new(IN_ENGINE));
        let paths = add_to_engine(engine, &installed, &layout, context)?;
        let modules = &installed.tables.borrow().modules;
        // Registering a module replaces all that is beneath it, so it goes in as a whole.
        let outermost = |path: &Path| {
            let mut prefixes = (1..=path.len()).map(|len| path[..len].to_vec());
            prefixes.find(|prefix| modules.contains_key(prefix))
        };
        for path in paths.iter().filter_map(outermost).collect::<BTreeSet<_>>() {
            engine.register_static_module(path.join("::"), assemble(modules, &path).into());
        }
        Ok(())
    }

    /// Installs the members of objects into an engine, and gives the namespaces as modules that
    /// scripts must `import`. A nested one is both `"app/fs"` and `"app.fs"`.
    ///
    /// Add other modules to the resolver, or put it in a `ModuleResolversCollection`.
    ///
    /// ```
    /// use primop::{Registry, builtin};
    ///
    /// #[builtin(dialect = "files")]
    /// fn extension(name: &str) -> Option<&str> {
    ///     name.rsplit_once('.').map(|(_, extension)| extension)
    /// }
    ///
    /// let mut engine = rhai::Engine::new();
    /// let install = primop_rhai::Install::new(&Registry::collect()?).namespace("app.fs");
    /// let resolver = install.into_resolver(&mut engine)?;
    /// engine.set_module_resolver(resolver);
    /// assert_eq!(engine.eval::<String>(r#"import "app/fs" as fs; fs::extension("a.rs")"#)?, "rs");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn into_resolver(self, engine: &mut Engine) -> Result<StaticModuleResolver> {
        let (layout, context) = self.finish()?;
        if layout.namespaces().iter().any(|namespace| namespace.path().is_empty()) {
            let detail = "a module to import needs a name; give it one with `.namespace(..)`";
            return Err(Error::new(ErrorKind::Registry, detail));
        }
        let installed =
            Installed::in_engine(engine, IN_ENGINE).unwrap_or_else(|| Installed::new(IN_ENGINE));
        // These stay apart from the modules that need no import.
        let static_modules = std::mem::take(&mut installed.tables.borrow_mut().modules);
        let added = add_to_engine(engine, &installed, &layout, context);
        let modules = std::mem::replace(&mut installed.tables.borrow_mut().modules, static_modules);
        added?;
        Ok(resolver(&layout, &modules))
    }

    /// Installs into a module that belongs to no engine yet, as in a `def_package!`. Namespaces and
    /// owners become its submodules. The members of objects work wherever it is registered or
    /// imported.
    ///
    /// The module has a context of its own, which all the engines that use it share.
    /// [`with_context`](crate::with_context) reaches that through an engine that has the module
    /// registered, and no install of its own.
    ///
    /// ```
    /// use primop::{Registry, builtin};
    ///
    /// #[builtin]
    /// fn double(n: i32) -> i64 {
    ///     i64::from(n) * 2
    /// }
    ///
    /// let mut module = rhai::Module::new();
    /// module.set_var("BASE", 21_i64);
    /// primop_rhai::Install::new(&Registry::collect()?).into_module(&mut module)?;
    ///
    /// let mut engine = rhai::Engine::new();
    /// engine.register_static_module("app", module.into());
    /// assert_eq!(engine.eval::<i64>("app::double(app::BASE)")?, 42);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn into_module(self, module: &mut Module) -> Result<()> {
        let (layout, context) = self.finish()?;
        let installed =
            Installed::in_module(module, IN_MODULE).unwrap_or_else(|| Installed::new(IN_MODULE));
        set_context(&installed, context)?;
        let tables = &mut *installed.tables.borrow_mut();
        // The module may be made global, and then competes with Rhai's own functions.
        let rivals = rivals(&Engine::new(), &layout);
        let (state, paths) = (&installed.state, BTreeSet::new());
        let mut items = Items { state, tables, globals: module, rivals, paths };
        items.add(&layout, false);
        for name in items.paths.iter().map(|path| &path[..1]).collect::<BTreeSet<_>>() {
            let mut merged = items.globals.get_sub_module(&name[0]).cloned().unwrap_or_default();
            merged.combine(assemble(&items.tables.modules, name));
            items.globals.set_sub_module(&name[0], merged);
        }
        add_objects(items, &installed, &layout);
        Ok(())
    }

    fn finish(self) -> Result<(Layout, Option<Context>)> {
        self.setup.finish(|name| !rhai::is_valid_function_name(name))
    }
}

fn rivals(engine: &Engine, layout: &Layout) -> Rivals {
    if global_items(layout).is_empty() { Rivals::default() } else { Rivals::of(engine) }
}

fn set_context(installed: &Installed, new: Option<Context>) -> Result<()> {
    let Some(new) = new else { return Ok(()) };
    Call::run(&installed.state, None, true, |call| call.with_context(true, |old| *old = new))
}

/// Adds all but the namespaces and owners to an engine, and gives the paths of those.
fn add_to_engine(
    engine: &mut Engine,
    installed: &Shared<Installed>,
    layout: &Layout,
    context: Option<Context>,
) -> Result<BTreeSet<Path>> {
    set_context(installed, context)?;
    let (tables, mut globals) = (&mut *installed.tables.borrow_mut(), Module::new());
    let (state, rivals, paths) = (&installed.state, rivals(engine, layout), BTreeSet::new());
    let mut items = Items { state, tables, globals: &mut globals, rivals, paths };
    items.add(layout, true);
    global_items(layout).iter().for_each(|item| replace_printer(engine, &mut items, item));
    catch_long_calls(engine, &items);
    let paths = std::mem::take(&mut items.paths);
    add_objects(items, installed, layout);
    engine.register_global_module(globals.into());
    Ok(paths)
}

fn add_objects(items: Items<'_>, installed: &Shared<Installed>, layout: &Layout) {
    let Items { state, tables, globals, .. } = items;
    register_members(globals, state, &tables.members);
    register_loops(globals, installed, &tables.members);
    installed.mark(globals, layout.classes().iter().map(ClassLayout::class));
    globals.set_custom_type::<Handle>("object");
}

/// Has a module for each namespace, and for each one around those.
fn resolver(layout: &Layout, modules: &BTreeMap<Path, Module>) -> StaticModuleResolver {
    let paths = layout.namespaces().iter().map(|namespace| namespace.path());
    let paths = paths.flat_map(|path| (1..=path.len()).map(|len| &path[..len]));
    let mut resolver = StaticModuleResolver::new();
    for path in paths.collect::<BTreeSet<_>>() {
        for name in BTreeSet::from([path.join("/"), path.join(".")]) {
            resolver.insert(name, assemble(modules, path));
        }
    }
    resolver
}
