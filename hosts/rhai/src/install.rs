use crate::invoke::{invoke, native};
use crate::members::{GETTER, SETTER};
use crate::object::Handle;
use crate::signatures::{self, ANY, MOST_ARGS, OBJECT, Rivals, Signature};
use crate::state::{Installed, State, Tables};
use crate::value::Val;
use primop::embed::{Callee, Item, Selection};
use primop::{Context, Entry, EntryKind, Registry, Result, Type};
use rhai::plugin::RhaiFunc;
use rhai::{Engine, FuncRegistration, Module, NativeCallContext, Position};
use std::rc::Rc;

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
    selection: Selection,
    context: Option<Context>,
}

impl Install {
    /// Starts with every dialect of `registry`, as globals.
    pub fn new(registry: &Registry) -> Self {
        Self { selection: Selection::new(registry), context: None }
    }

    /// Installs only this dialect. Call it again to add another.
    pub fn dialect(self, name: &str) -> Self {
        Self { selection: self.selection.dialect(name), ..self }
    }

    /// Puts everything in one module, as in `name::f()`.
    pub fn namespace(self, name: &str) -> Self {
        Self { selection: self.selection.namespace(name), ..self }
    }

    /// Puts each dialect in a module of its own name.
    pub fn namespace_per_dialect(self) -> Self {
        Self { selection: self.selection.namespace_per_dialect(), ..self }
    }

    /// Replaces the engine's context, which all its installs share. It starts empty.
    pub fn context(self, context: Context) -> Self {
        Self { context: Some(context), ..self }
    }

    /// Installs into an engine. For an unknown dialect, or a name that two dialects share, it
    /// fails and changes nothing.
    pub fn into_rhai(self, engine: &mut Engine) -> Result<()> {
        let layout = self.selection.layout(|name| !rhai::is_valid_function_name(name))?;
        let Installed { state, tables } = Installed::find_or_add(engine);
        if let Some(new) = self.context {
            state.context.with(|context| *context = new)?;
        }
        let tables = &mut *tables.borrow_mut();
        let mut installer = Installer { engine, state: &state, tables, globals: Module::new() };
        let mut global_items = &[][..];
        for namespace in layout.namespaces() {
            match namespace.name() {
                Some(name) => installer.add_module(name, namespace.items()),
                None => global_items = namespace.items(),
            }
        }
        installer.add_globals(global_items);
        let global = |name: &str| {
            let index = global_items.binary_search_by(|item| item.name().cmp(name)).ok()?;
            global_items[index].function()
        };
        let Installer { mut globals, tables, .. } = installer;
        layout.classes().iter().for_each(|class| tables.members.add_class(class, global));
        tables.members.register(&state, &mut globals);
        globals.set_custom_type::<Handle>("object");
        engine.register_global_module(globals.into());
        Ok(())
    }
}

struct Installer<'a> {
    engine: &'a mut Engine,
    state: &'a Rc<State>,
    tables: &'a mut Tables,
    globals: Module,
}

fn register(
    module: &mut Module,
    name: &str,
    signatures: impl IntoIterator<Item = Signature>,
    function: &RhaiFunc,
) {
    for signature in signatures {
        FuncRegistration::new(name).set_into_module_raw(module, signature, function.clone());
    }
}

/// A folded result is shared by every run of the call, so it must not hold an object.
fn is_foldable(entry: &Entry) -> bool {
    let mut is_plain = true;
    entry.signature().returns().walk(&mut |ty| {
        is_plain &= !matches!(ty, Type::Any | Type::Object(_) | Type::AnyObject | Type::Function);
    });
    is_plain && is_fixed(entry)
}

fn is_fixed(entry: &Entry) -> bool {
    entry.is_pure() || entry.kind() == EntryKind::Constant
}

fn function(state: &Rc<State>, callee: &Callee, takes_constants: bool) -> RhaiFunc {
    let is_volatile = callee.builtin().is_none() || !callee.entries().iter().all(is_foldable);
    let (state, callee) = (state.clone(), callee.clone());
    native(is_volatile, takes_constants, move |call, args| invoke(&state, &callee, call, args))
}

/// Adds an item's function and, if its value is fixed, a variable. A variable cannot be computed,
/// so every value is also a function of no arguments.
fn add_item(state: &Rc<State>, module: &mut Module, item: &Item, rivals: &Rivals) {
    let (Some(name), Some(callee)) = (item.identifier(), item.function().or(item.value())) else {
        return;
    };
    register(module, name, rivals.outrank(name, callee), &function(state, callee, true));
    if item.value().is_some() && callee.entries().iter().any(is_fixed) {
        // If the engine cannot hold the value, the function says why.
        let value =
            state.context.with(|context| callee.call::<Val>(&mut state.clone(), context, &[]));
        if let Ok(Ok(value)) = value {
            let mut value = value.into_dynamic();
            Handle::freeze(&mut value, callee);
            module.set_var(name, value);
        }
    }
}

fn module(state: &Rc<State>, items: &[Item]) -> Module {
    let mut made = Module::new();
    for item in items {
        add_item(state, &mut made, item, &Rivals::default());
        if let Some(name) = item.identifier().filter(|_| !item.statics().is_empty()) {
            made.set_sub_module(name, module(state, item.statics()));
        }
    }
    made
}

impl Installer<'_> {
    fn add_module(&mut self, name: &str, items: &[Item]) {
        let merged = self.tables.modules.entry(name.to_owned()).or_default();
        merged.merge(&module(self.state, items));
        self.engine.register_static_module(name, merged.clone().into());
    }

    fn add_globals(&mut self, items: &[Item]) {
        let rivals = if items.is_empty() { Rivals::default() } else { Rivals::of(self.engine) };
        for item in items {
            add_item(self.state, &mut self.globals, item, &rivals);
            if let Some(name) = item.identifier().filter(|_| !item.statics().is_empty()) {
                self.add_module(name, item.statics());
            }
            let Some(callee) = item.function() else { continue };
            match item.identifier() {
                Some(name) => self.add_receivers(name, callee, &rivals),
                None => self.add_operator(item.name(), callee),
            }
            // These two are keywords, yet Rhai resolves them to global functions.
            if matches!(item.name(), "print" | "debug") {
                self.add_printer(item.name(), callee, &rivals);
            }
        }
        self.catch_long_calls();
    }

    /// Adds the ways to reach a global function that depend on its arguments.
    fn add_receivers(&mut self, name: &str, callee: &Callee, rivals: &Rivals) {
        let mut receivers = callee.entries().iter().filter_map(|it| it.signature().param_at(0));
        if receivers.any(|param| signatures::takes_objects(param.ty())) {
            self.tables.members.add_global(name, callee);
        }
        if signatures::is_variadic(callee) {
            self.tables.variadics.insert(name.to_owned(), callee.clone());
        }
        for (kind, prefix) in [(EntryKind::Getter, GETTER), (EntryKind::Setter, SETTER)] {
            let Some(own) = callee.narrowed(|it| it.kind() == kind && !is_for_objects(it)) else {
                continue;
            };
            let (name, is_getter) = (format!("{prefix}{name}"), kind == EntryKind::Getter);
            // A receiver that it cannot take is left to Rhai, which then tries an indexer.
            let signatures = rivals.receivers(&name, &own);
            register(&mut self.globals, &name, signatures, &function(self.state, &own, is_getter));
        }
    }

    /// Adds an operator on Rhai's own types, for exact operands only, so that `i + 1` stays whole.
    fn add_operator(&mut self, symbol: &str, callee: &Callee) {
        let is_exact = |it: &Signature| !it.contains(&ANY) && !it.contains(&OBJECT);
        let signatures = signatures::usual(callee).filter(is_exact);
        register(&mut self.globals, symbol, signatures, &function(self.state, callee, true));
    }

    /// Rhai prints what its `print` and `debug` return. A builtin that returns no text has written
    /// its own, so the engine's printing is turned off.
    fn add_printer(&mut self, name: &str, callee: &Callee, rivals: &Rivals) {
        let returns_text = callee.entries().iter().all(|it| it.signature().returns() == Type::Str);
        let (state, own) = (self.state.clone(), callee.clone());
        let function = native(true, true, move |call, args| {
            invoke(&state, &own, call, args).map(|text| if returns_text { text } else { "".into() })
        });
        let mut signatures = rivals.outrank(name, callee);
        if !returns_text {
            signatures.extend(rivals.all(name).iter().cloned());
            match name {
                "print" => self.engine.on_print(|_| ()),
                _ => self.engine.on_debug(|_, _, _| ()),
            };
        }
        register(&mut self.globals, name, signatures, &function);
        if signatures::is_variadic(callee) {
            self.tables.variadics.insert(name.to_owned(), callee.clone());
        }
    }

    /// No signature matches a long call of mixed types, so those arrive as missing functions.
    fn catch_long_calls(&mut self) {
        if self.tables.variadics.is_empty() {
            return;
        }
        let (state, variadics) = (self.state.clone(), self.tables.variadics.clone());
        #[allow(deprecated, reason = "Rhai marks its less stable API so")]
        self.engine.on_missing_function(move |name, args, _, script| {
            let Some(callee) = variadics.get(name).filter(|_| args.len() > MOST_ARGS) else {
                return Ok(None);
            };
            let (engine, global) = (script.engine(), script.global_runtime_state());
            let call =
                NativeCallContext::new_with_all_fields(engine, name, None, global, Position::NONE);
            invoke(&state, callee, &call, args).map(Some)
        });
    }
}

fn is_for_objects(entry: &Entry) -> bool {
    entry.signature().param_at(0).is_some_and(|it| matches!(it.ty(), Type::Object(_)))
}
