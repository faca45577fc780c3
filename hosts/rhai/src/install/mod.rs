//! Putting a layout into an engine or a module.

mod definitions;
mod hooks;
mod items;
mod namespaces;
mod rivals;
mod signatures;

pub(crate) use definitions::Definitions;
pub(crate) use namespaces::Namespaces;

use crate::class::register_loops;
use crate::state::{Installed, Owner, Tables};
use crate::value::Instance;
use definitions::Reuse;
use items::{Items, global_items};
use namespaces::Path;
use primop::embed::{ClassLayout, Language, Layout, Setup, setup_methods};
use primop::{Context, Error, ErrorKind, Registry, Result, Shared};
use rhai::module_resolvers::StaticModuleResolver;
use rhai::{Engine, Module, locked_write};
use rivals::Rivals;
use signatures::Coverage;
use std::collections::BTreeSet;
use std::mem;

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
        let (layout, context) = self.setup.finish_for(&Language::RHAI)?;
        let installed =
            Installed::in_engine(engine).unwrap_or_else(|| Installed::new(Owner::Engine));
        update(&installed, context, |tables| {
            let paths = add_to_engine(engine, &installed, tables, &layout);
            // Registering a module replaces all that is beneath it, so it goes in as a whole.
            let outermost = paths.iter().filter_map(|path| tables.namespaces.outermost(path));
            for path in outermost.collect::<BTreeSet<_>>() {
                engine.register_static_module(
                    path.join("::"),
                    tables.namespaces.assemble(path).into(),
                );
            }
        })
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
        let (layout, context) = self.setup.finish_for(&Language::RHAI)?;
        if layout.namespaces().iter().any(|namespace| namespace.path().is_empty()) {
            let detail = "a module to import needs a name; give it one with `.namespace(..)`";
            return Err(Error::new(ErrorKind::Registry, detail));
        }
        let installed =
            Installed::in_engine(engine).unwrap_or_else(|| Installed::new(Owner::Engine));
        update(&installed, context, |tables| {
            // These stay apart from the modules that need no import.
            let static_modules = mem::take(&mut tables.namespaces);
            add_to_engine(engine, &installed, tables, &layout);
            resolver(&layout, &mem::replace(&mut tables.namespaces, static_modules))
        })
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
        let (layout, context) = self.setup.finish_for(&Language::RHAI)?;
        let installed =
            Installed::in_module(module).unwrap_or_else(|| Installed::new(Owner::Module));
        update(&installed, context, |tables| {
            let mut items = Items {
                state: &installed.state,
                tables,
                globals: module,
                // The module may be made global, and then competes with Rhai's own functions.
                rivals: &Rivals::default(),
                coverage: Coverage::FULL,
                reuse: Reuse::Nothing,
                paths: BTreeSet::new(),
            };
            items.add(&layout);
            let paths = items.paths;
            for name in paths.iter().map(|path| &path[..1]).collect::<BTreeSet<_>>() {
                let mut merged = module.get_sub_module(&name[0]).cloned().unwrap_or_default();
                merged.combine(tables.namespaces.assemble(name));
                module.set_sub_module(&name[0], merged);
            }
            attach(module, &installed, &layout);
        })
    }
}

/// Replaces the context if there is a new one, and then has `add` change the tables.
fn update<R>(
    installed: &Installed,
    context: Option<Context>,
    add: impl FnOnce(&mut Tables) -> R,
) -> Result<R> {
    let in_use = || Error::new(ErrorKind::State, "another install into this module is running");
    let mut tables = locked_write(&installed.tables).ok_or_else(in_use)?;
    if let Some(new) = context {
        installed.state.context.with(|old| *old = new)?;
    }
    Ok(add(&mut tables))
}

/// Adds all but the namespaces and owners to an engine, and gives the paths of those.
fn add_to_engine(
    engine: &mut Engine,
    installed: &Shared<Installed>,
    tables: &mut Tables,
    layout: &Layout,
) -> BTreeSet<Path> {
    let (rivals, mut module) = (Rivals::of(engine), Module::new());
    let (coverage, needs_hook) = hooks::plan(global_items(layout));
    let is_unchanged = tables.function_count == Some(rivals.count());
    if tables.function_count.is_none() {
        attach(&mut module, installed, layout);
    }
    let mut items = Items {
        state: &installed.state,
        tables,
        globals: &mut module,
        rivals: &rivals,
        coverage,
        reuse: if is_unchanged { Reuse::BindingAndEntries } else { Reuse::Binding },
        paths: BTreeSet::new(),
    };
    items.add(layout);
    let paths = items.paths;
    hooks::silence_printers(engine, global_items(layout));
    if needs_hook {
        hooks::catch_missing_functions(engine, installed);
    }
    let (_, new_functions, _) = module.count();
    tables.function_count = Some(rivals.count() + new_functions);
    // An engine never lets go of a global module, and searches each.
    if !module.is_empty() {
        engine.register_global_module(module.into());
    }
    paths
}

/// Makes `module` the owner of `installed`, and gives it the type of objects.
fn attach(module: &mut Module, installed: &Shared<Installed>, layout: &Layout) {
    register_loops(module, installed);
    let classes = layout.classes().iter().filter(|class| !class.members().is_empty());
    installed.mark(module, classes.map(ClassLayout::class));
    module.set_custom_type::<Instance>("object");
}

/// Has a module for each namespace, and for each one around those.
fn resolver(layout: &Layout, namespaces: &Namespaces) -> StaticModuleResolver {
    let paths = layout.namespaces().iter().map(|namespace| namespace.path());
    let paths = paths.flat_map(|path| (1..=path.len()).map(|len| &path[..len]));
    let mut resolver = StaticModuleResolver::new();
    for path in paths.collect::<BTreeSet<_>>() {
        for name in BTreeSet::from([path.join("/"), path.join(".")]) {
            resolver.insert(name, namespaces.assemble(path));
        }
    }
    resolver
}
