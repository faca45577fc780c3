//! The functions and variables of a layout, as Rhai's modules.

use crate::call::Call;
use crate::defaults::{GETTER, SETTER};
use crate::installed::Tables;
use crate::invoke::to_dynamic;
use crate::object::Handle;
use crate::register::{Manner, register};
use crate::signatures::{self, MOST_ARGS, Rivals, Signature, any, object};
use crate::state::State;
use crate::target::{Target, takes_objects};
use crate::value::Val;
use primop::embed::{Callee, Item, Layout};
use primop::{Entry, EntryKind, Kind, Shared, Type};
use rhai::{Dynamic, Module};
use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};

pub(crate) type Path = Vec<String>;

/// Adds a layout to the tables, and makes the module of its globals.
pub(crate) struct Items<'a> {
    pub(crate) state: &'a Shared<State>,
    pub(crate) tables: &'a mut Tables,
    pub(crate) globals: &'a mut Module,
    pub(crate) rivals: Rivals,
    /// The modules that it has added to.
    pub(crate) paths: BTreeSet<Path>,
}

pub(crate) fn global_items(layout: &Layout) -> &[Item] {
    let globals = layout.namespaces().iter().find(|namespace| namespace.path().is_empty());
    globals.map_or(&[], |globals| globals.items())
}

/// The module at `path`, with its submodules.
pub(crate) fn assemble(modules: &BTreeMap<Path, Module>, path: &[String]) -> Module {
    let mut module = modules.get(path).cloned().unwrap_or_default();
    let inside = modules.range(path.to_vec()..).map_while(|(own, _)| own.strip_prefix(path));
    for name in inside.filter_map(<[_]>::first).collect::<BTreeSet<_>>() {
        module
            .set_sub_module(name, assemble(modules, &[path, std::slice::from_ref(name)].concat()));
    }
    module
}

/// Folding is wrong for a call that reads something that may change, or whose result every run of
/// the call would then share.
fn is_foldable(entry: &Entry) -> bool {
    let (signature, mut is_plain) = (entry.signature(), true);
    for ty in signature.params().iter().map(|param| param.ty()).chain([signature.returns()]) {
        ty.walk(&mut |ty| {
            let is_shared = matches!(ty.kind(), Some(Kind::Object | Kind::Function | Kind::Opaque));
            is_plain &= !is_shared && *ty != Type::Any;
        });
    }
    is_plain && is_fixed(entry)
}

fn is_fixed(entry: &Entry) -> bool {
    entry.is_pure() || entry.kind() == EntryKind::Constant
}

fn is_for_objects(entry: &Entry) -> bool {
    entry.signature().param_at(0).is_some_and(|it| matches!(it.ty(), Type::Object(_)))
}

fn manner(callee: &Callee) -> Manner {
    let is_volatile = callee.builtin().is_none() || !callee.entries().iter().all(is_foldable);
    Manner { is_volatile, takes_constants: true, is_global: false }
}

fn add_function(
    state: &Shared<State>,
    module: &mut Module,
    (name, callee): (&str, &Callee),
    signatures: impl IntoIterator<Item = Signature>,
    manner: Manner,
) {
    let (state, target) = (state.clone(), Target::new(callee));
    register(module, name, signatures, manner, move |native, args| {
        target.run_inline(&state, native, args)
    });
}

/// A variable cannot be computed, so every value is a function of no arguments. A fixed one is
/// also a variable, unless making it fails: then the function says why.
fn add_variable(state: &Shared<State>, module: &mut Module, name: &str, callee: &Callee) {
    let make = |call: &Call<'_>| -> Option<Dynamic> {
        let value =
            call.with_context(true, |context| callee.call::<Val<'_>>(&mut call.vm(), context, &[]));
        to_dynamic(call, value.ok()?.ok()?).ok()
    };
    let make = AssertUnwindSafe(|| Call::run(state, None, true, make));
    if let Some(Ok(Some(mut value))) =
        callee.entries().iter().any(is_fixed).then(|| catch_unwind(make))
    {
        Handle::freeze(&mut value, callee, &mut Vec::new());
        module.set_var(name, value);
    }
}

impl Items<'_> {
    /// With `has_long_calls`, global calls of more than [`MOST_ARGS`] arguments come another way.
    pub(crate) fn add(&mut self, layout: &Layout, has_long_calls: bool) {
        for namespace in layout.namespaces().iter().filter(|it| !it.path().is_empty()) {
            self.add_module(namespace.path(), namespace.items());
        }
        let items = global_items(layout);
        items.iter().for_each(|item| self.add_global(item, has_long_calls));
        let global = |name: &str| {
            items[items.binary_search_by(|item| item.name().cmp(name)).ok()?].function()
        };
        self.tables.members.add_defaults();
        layout.classes().iter().for_each(|class| self.tables.members.add_class(class, global));
    }

    fn add_module(&mut self, path: &[String], items: &[Item]) {
        self.paths.insert(path.to_vec());
        let module = self.tables.modules.entry(path.to_vec()).or_default();
        for item in items {
            let (Some(name), Some(callee)) = (item.identifier(), item.function().or(item.value()))
            else {
                continue;
            };
            let signatures = Rivals::default().outrank(name, callee);
            add_function(self.state, module, (name, callee), signatures, manner(callee));
            item.value().into_iter().for_each(|it| add_variable(self.state, module, name, it));
        }
        items.iter().for_each(|item| self.add_statics(path, item));
    }

    fn add_statics(&mut self, path: &[String], item: &Item) {
        if let Some(name) = item.identifier().filter(|_| !item.statics().is_empty()) {
            self.add_module(&[path, &[name.into()]].concat(), item.statics());
        }
    }

    fn add_global(&mut self, item: &Item, has_long_calls: bool) {
        self.add_statics(&[], item);
        let Some(callee) = item.function().or(item.value()) else { return };
        let Some(name) = item.identifier() else { return self.add_operator(item.name(), callee) };
        let mut signatures = self.rivals.outrank(name, callee);
        // Rhai calls for a missing function after any failure, so a long call would run twice.
        signatures.retain(|signature| !has_long_calls || signature.len() <= MOST_ARGS);
        add_function(self.state, self.globals, (name, callee), signatures, manner(callee));
        match item.value() {
            Some(value) => add_variable(self.state, self.globals, name, value),
            None => self.add_receivers(name, callee),
        }
    }

    /// Adds the ways to reach a global function that depend on its arguments.
    fn add_receivers(&mut self, name: &str, callee: &Callee) {
        let mut receivers = callee.entries().iter().filter_map(|it| it.signature().param_at(0));
        if receivers.any(|param| takes_objects(param.ty())) {
            self.tables.members.add_global(name, callee);
        }
        if signatures::is_variadic(callee) {
            self.tables.variadics.insert(name.to_owned(), Target::new(callee));
        }
        for (kind, prefix) in [(EntryKind::Getter, GETTER), (EntryKind::Setter, SETTER)] {
            let Some(own) = callee.narrowed(|it| it.kind() == kind && !is_for_objects(it)) else {
                continue;
            };
            let (name, takes_constants) = (format!("{prefix}{name}"), kind == EntryKind::Getter);
            // A receiver that it cannot take is left to Rhai, which then tries an indexer.
            let signatures = self.rivals.receivers(&name, &own);
            let manner = Manner { takes_constants, is_global: true, ..manner(&own) };
            add_function(self.state, self.globals, (&name, &own), signatures, manner);
        }
    }

    /// Adds an operator on Rhai's own types, for exact operands only, so that `i + 1` stays whole.
    fn add_operator(&mut self, symbol: &str, callee: &Callee) {
        let is_exact = |it: &Signature| !it.contains(&any()) && !it.contains(&object());
        let (signatures, is_global) = (signatures::usual(callee).filter(is_exact), true);
        let manner = Manner { is_global, ..manner(callee) };
        add_function(self.state, self.globals, (symbol, callee), signatures, manner);
    }
}
