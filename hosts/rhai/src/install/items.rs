//! The functions and variables of a layout, as those of Rhai's modules.

use super::definitions::{Flags, Function, Purpose, Reuse};
use super::namespaces::Path;
use super::rivals::Rivals;
use super::signatures::{
    self, Coverage, MAX_ARGS, Receiver, Signature, any, exact_id, kind_of, object,
};
use crate::call::{Call, Caller, Handler, Target};
use crate::class::{GETTER, SETTER, operator_name};
use crate::state::{State, Tables};
use crate::value::{Instance, Val};
use primop::embed::{Callee, Item, Layout, Operator, catch_panic};
use primop::{Entry, EntryKind, Kind, Shared, Type};
use rhai::{Dynamic, Module};
use std::any::TypeId;
use std::collections::BTreeSet;

/// Adds a layout to the tables, and its globals to a module.
pub(super) struct Items<'a> {
    pub(super) state: &'a Shared<State>,
    pub(super) tables: &'a mut Tables,
    pub(super) globals: &'a mut Module,
    pub(super) rivals: &'a Rivals,
    /// That of the global functions.
    pub(super) coverage: Coverage,
    pub(super) reuse: Reuse,
    /// The namespaces and owners that it has added to.
    pub(super) paths: BTreeSet<Path>,
}

pub(super) fn global_items(layout: &Layout) -> &[Item] {
    let globals = layout.namespaces().iter().find(|namespace| namespace.path().is_empty());
    globals.map_or(&[], |globals| globals.items())
}

/// `print` and `debug` are keywords, yet Rhai resolves them to global functions, and prints what
/// those return. This gives the builtin that replaces one, and whether it writes its own text.
pub(super) fn printer(item: &Item) -> Option<(&Callee, bool)> {
    let is_printer = matches!(item.name(), "print" | "debug") && !item.is_member();
    item.function().filter(|_| is_printer).map(|it| (it, !it.always_returns(Type::Str)))
}

/// What tells a builtin from others of its name: the types of its first `operands`, if it is their
/// member or if they are custom types.
fn purpose(callee: &Callee, is_member: bool, operands: usize) -> Purpose {
    let params =
        callee.entries().iter().flat_map(|it| it.signature().params().iter().take(operands));
    let types = params.map(|param| param.ty().without_nil());
    let own = types.filter(|ty| is_member || ty.kind() == Some(Kind::Opaque));
    let mut ids: Vec<_> = own.map(exact_id).collect();
    ids.sort_unstable();
    ids.dedup();
    if ids.is_empty() { Purpose::Function } else { Purpose::MemberOf(ids.into()) }
}

fn function<'n>(
    name: &'n str,
    callee: &Callee,
    purpose: Purpose,
    signatures: Vec<Signature>,
) -> Function<'n> {
    let flags = Flags {
        is_volatile: !callee.is_foldable(),
        takes_constants: true,
        is_global: false,
        receiver: Receiver::of(callee),
    };
    let handler = Handler::Builtin(Target::new(callee));
    Function { name, purpose, handler, flags, signatures, coverage: None, counts: None }
}

/// A variable cannot be computed, so every value is a function of no arguments. One that is made
/// once is also a variable, unless making it fails: then the function says why.
fn variable(state: &Shared<State>, item: &Item) -> Option<Dynamic> {
    let callee = item.value().filter(|_| item.is_made_once())?;
    let make = |call: &Call<'_>| {
        let value =
            state.context.with(|context| callee.call::<Val<'_>>(&mut call.vm(), context, &[]));
        value??.into_dynamic(call)
    };
    let mut value = catch_panic(|| Call::run(state, Caller::Unknown, make)).ok()?;
    Instance::freeze(&mut value, callee, &mut Vec::new());
    Some(value)
}

fn is_custom(id: TypeId) -> bool {
    id != any()
        && kind_of(id).is_none()
        && ![TypeId::of::<String>(), TypeId::of::<&str>()].contains(&id)
}

impl Items<'_> {
    pub(super) fn add(&mut self, layout: &Layout) {
        for namespace in layout.namespaces().iter().filter(|it| !it.path().is_empty()) {
            self.add_module(namespace.path(), namespace.items());
        }
        let items = global_items(layout);
        self.tables.globals.reserve(items.len());
        items.iter().for_each(|item| self.add_global(item));
        self.add_members(layout);
    }

    fn define(&mut self, function: Function<'_>) {
        self.tables.globals.add(self.state, self.globals, function, self.reuse);
    }

    fn add_members(&mut self, layout: &Layout) {
        let items = global_items(layout);
        let global =
            |name: &str| items[items.binary_search_by_key(&name, Item::name).ok()?].function();
        self.tables.members.add_defaults();
        for class in layout.classes().iter().filter(|class| !class.members().is_empty()) {
            self.tables.members.add_class(class, global);
            self.state.add_class(class.class());
        }
        let (_, new_functions, _) = self.globals.count();
        // A new global function would hide a member that has the same signature.
        let reuse = match self.reuse {
            Reuse::BindingAndEntries if new_functions > 0 => Reuse::Binding,
            other => other,
        };
        let receiver = Receiver::CopiedIfSmall;
        let flags = Flags { is_volatile: true, takes_constants: true, is_global: true, receiver };
        for member in self.tables.members.all() {
            let function = Function {
                name: &member.dispatch().name,
                purpose: Purpose::Objects,
                handler: Handler::Member(member.clone()),
                flags,
                signatures: signatures::of_member(member.dispatch()),
                coverage: None,
                counts: None,
            };
            self.tables.globals.add(self.state, self.globals, function, reuse);
        }
    }

    fn add_module(&mut self, path: &[String], items: &[Item]) {
        self.paths.insert(path.to_vec());
        let (module, definitions) = self.tables.namespaces.entry(path);
        for item in items {
            let Some((name, callee)) = item.identifier().zip(item.function().or(item.value()))
            else {
                continue;
            };
            let purpose = purpose(callee, item.is_member(), 1);
            let mut function = function(name, callee, purpose, Vec::new());
            function.signatures = Coverage::FULL.signatures(callee, function.flags.receiver);
            function.coverage = Some(Coverage::FULL);
            definitions.add(self.state, module, function, Reuse::Nothing);
            if let Some(value) = variable(self.state, item) {
                module.set_var(name, value);
            }
        }
        items.iter().for_each(|item| self.add_statics(path, item));
    }

    fn add_statics(&mut self, path: &[String], item: &Item) {
        if let Some(name) = item.identifier().filter(|_| !item.statics().is_empty()) {
            self.add_module(&[path, &[name.into()]].concat(), item.statics());
        }
    }

    fn add_global(&mut self, item: &Item) {
        self.add_statics(&[], item);
        let Some(callee) = item.function().or(item.value()) else { return };
        let Some(name) = item.identifier() else { return self.add_operator(item.name(), callee) };
        let function = self.global_function(name, callee, item.is_member());
        self.define(function);
        if let Some(value) = variable(self.state, item) {
            self.globals.set_var(name, value);
        }
        if item.function().is_some() {
            self.tables.members.add_global(name, callee);
            self.add_properties(name, callee);
        }
        if self.reuse != Reuse::Nothing {
            self.add_printer(item);
        }
    }

    fn global_function<'n>(&self, name: &'n str, callee: &Callee, is_member: bool) -> Function<'n> {
        let mut function = function(name, callee, purpose(callee, is_member, 1), Vec::new());
        function.signatures = self.coverage.signatures(callee, function.flags.receiver);
        function.counts = Some(self.coverage.counts(callee));
        if self.rivals.named(name).next().is_none() {
            function.coverage = Some(self.coverage);
        } else {
            self.rivals.outrank(name, callee, &mut function.signatures);
            let longest = MAX_ARGS.max(self.coverage.longest_exact.into());
            function.signatures.retain(|signature| signature.len() <= longest);
        }
        function
    }

    fn add_printer(&mut self, item: &Item) {
        let Some((callee, writes_text)) = printer(item) else { return };
        let mut function = self.global_function(item.name(), callee, false);
        function.flags.is_volatile = true;
        if writes_text {
            function.handler = Handler::Printer(Target::new(callee));
            function.signatures.extend(self.rivals.named(item.name()).cloned());
        }
        self.define(function);
    }

    /// Adds a global's getters and setters for Rhai's own types, and for custom ones.
    fn add_properties(&mut self, name: &str, callee: &Callee) {
        let is_for_objects = |entry: &Entry| {
            entry.signature().param_at(0).is_some_and(|it| matches!(it.ty(), Type::Object(_)))
        };
        for (kind, prefix) in [(EntryKind::Getter, GETTER), (EntryKind::Setter, SETTER)] {
            let is_wanted = |entry: &Entry| entry.kind() == kind && !is_for_objects(entry);
            let Some(own) = callee
                .entries()
                .iter()
                .any(is_wanted)
                .then(|| callee.narrowed(is_wanted))
                .flatten()
            else {
                continue;
            };
            let name = [prefix, name].concat();
            // A receiver that it cannot take is left to Rhai, which then tries an indexer.
            let signatures = self.rivals.receivers(&name, &own);
            let mut function = function(&name, &own, purpose(&own, true, 1), signatures);
            function.flags.takes_constants = kind == EntryKind::Getter;
            function.flags.is_global = true;
            self.define(function);
        }
    }

    /// Adds an operator on Rhai's own types, for exact operands only, so that `i + 1` stays whole.
    /// With a custom type as one operand, the others may be anything that it takes.
    fn add_operator(&mut self, symbol: &str, callee: &Callee) {
        let indexer = [Operator::Get, Operator::Set].into_iter().find(|it| it.symbol() == symbol);
        let is_wanted = |signature: &Signature| match indexer {
            // Rhai indexes its own types itself.
            Some(_) => signature.first().copied().is_some_and(is_custom),
            None if signature.contains(&object()) => false,
            None => !signature.contains(&any()) || signature.iter().copied().any(is_custom),
        };
        let signatures: Vec<_> =
            callee.entries().iter().flat_map(signatures::exact).filter(is_wanted).collect();
        if signatures.is_empty() {
            return;
        }
        let name = indexer.map(operator_name).unwrap_or(symbol);
        let mut function = function(name, callee, purpose(callee, true, 2), signatures);
        function.flags.takes_constants = indexer != Some(Operator::Set);
        function.flags.is_global = true;
        self.define(function);
    }
}
