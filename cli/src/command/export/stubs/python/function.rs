//! A `def` for each overload.

use super::super::form::Form;
use super::super::{Flow, NO_RULES, indent, one_line};
use super::Writer;
use super::text::{docstring, identifiers, literal, quoted};
use crate::command::reference::most_exact_first;
use primop::embed::Callee;
use primop::meta::{Class, Param};
use primop::{Entry, Type};

/// Where a function stands, which decides about its first parameter.
#[derive(Clone, Copy)]
pub(super) enum Binding {
    Free,
    Static,
    /// The first parameter is the object.
    Method,
    /// The parameter at this place is the object, and none has a name.
    Operand(usize),
    /// A `__call__` that ignores its object.
    Call,
    New(&'static Class),
}

#[derive(PartialEq)]
pub(super) struct Def {
    head: String,
    doc: String,
    deprecated: Option<&'static str>,
}

impl<'a> Writer<'a> {
    pub(super) fn flow(&self, entry: &Entry) -> Flow<'a> {
        Flow::Argument(self.registry.dialect(entry.dialect()).unwrap_or(&NO_RULES))
    }

    pub(super) fn function(&mut self, name: &str, callee: &Callee, binding: Binding) -> String {
        let defs = self.defs(callee, binding);
        self.overloads(name, defs, binding)
    }

    /// A checker takes the first overload that fits, and lets an `int` pass for a `float`.
    pub(super) fn defs(&mut self, callee: &Callee, binding: Binding) -> Vec<Def> {
        if callee.class().is_some() {
            return Form::all(self.registry, callee)
                .iter()
                .map(|it| self.constructor(it, binding))
                .collect();
        }
        let mut entries = most_exact_first(callee.entries());
        entries.sort_by_cached_key(|entry| {
            let count = |is_it: fn(Type) -> bool| {
                entry.signature().params().iter().filter(|param| is_it(param.ty())).count()
            };
            [
                |ty| ty == Type::Any,
                |ty: Type| ty.kind().is_none(),
                |ty| ty == Type::Float,
                |ty| ty != Type::Bool,
            ]
            .map(count)
        });
        let common = callee.entries().iter().map(Entry::doc).find(|doc| !doc.is_empty());
        entries.into_iter().map(|entry| self.def(entry, common, binding)).collect()
    }

    pub(super) fn overloads(&self, name: &str, all: Vec<Def>, binding: Binding) -> String {
        let mut defs = Vec::<Def>::new();
        for def in all {
            if defs.iter().all(|earlier| earlier.head != def.head) {
                defs.push(def);
            }
        }
        let one = |def: &Def| {
            let decorators = [
                (defs.len() > 1).then(|| "_typing.overload".into()),
                matches!(binding, Binding::Static).then(|| self.types.builtin("staticmethod")),
                def.deprecated.map(|note| format!("_extensions.deprecated({})", quoted(note))),
            ];
            let decorators: String =
                decorators.iter().flatten().map(|it| format!("@{it}\n")).collect();
            format!("{decorators}def {name}{}:{}", def.head, body(&def.doc))
        };
        defs.iter().map(one).collect()
    }

    fn constructor(&mut self, form: &Form<'a>, binding: Binding) -> Def {
        let mut params = Vec::from_iter(leader(binding).map(String::from));
        for slot in &form.slots {
            let star = if slot.is_rest { "*" } else { "" };
            params.push(format!("{star}{}: {}", slot.name, self.types.of(slot.ty, form.flow)));
        }
        if !params.is_empty() && form.slots.iter().all(|slot| !slot.is_rest) {
            params.push("/".into());
        }
        let head = format!("({}) -> {}", params.join(", "), self.result(form.returns, binding));
        Def { head, doc: String::new(), deprecated: None }
    }

    fn def(&mut self, entry: &Entry, common_doc: Option<&str>, binding: Binding) -> Def {
        let (own, flow) = (entry.signature().params(), self.flow(entry));
        let names = identifiers(&own.iter().map(Param::name).collect::<Vec<_>>());
        let mut params: Vec<_> = names.iter().zip(own).collect();
        let mut texts = Vec::from_iter(leader(binding).map(|mut word| {
            word = if names.iter().any(|name| name == word) { "_self" } else { word };
            word.to_owned()
        }));
        match (binding, params.first()) {
            (Binding::Method, Some((_, first))) if first.is_rest() => texts.push("_self".into()),
            (Binding::Method, Some(_)) => texts.push(params.remove(0).0.clone()),
            (Binding::Operand(place), _) if place < params.len() => {
                texts.push(params.remove(place).0.clone());
            }
            _ => {}
        }
        params.sort_by_key(|(_, param)| param.is_named());
        self.types.awaits_callbacks = entry.is_async();
        for (name, param) in &params {
            if param.is_named() && texts.iter().all(|text| !text.starts_with('*')) {
                texts.push("*".into());
            }
            let ty = self.types.of(param.ty(), flow);
            texts.push(match param {
                _ if param.is_rest() => format!("*{name}: {ty}"),
                _ if param.is_required() => format!("{name}: {ty}"),
                _ => format!("{name}: {ty} = {}", literal(param.default_value())),
            });
        }
        self.types.awaits_callbacks = false;
        if matches!(binding, Binding::Operand(_)) && texts.iter().all(|text| !text.starts_with('*'))
        {
            texts.push("/".into());
        }
        let mut result = self.result(entry.signature().returns(), binding);
        if entry.is_async() {
            result = format!("_abc.Coroutine[_typing.Any, _typing.Any, {result}]");
        }
        let documented = params.iter().filter(|(_, param)| !param.doc().is_empty());
        let list: String =
            documented.map(|(name, it)| format!("\n    {name}: {}", one_line(&it.doc()))).collect();
        let doc =
            Some(entry.doc()).filter(|doc| !doc.is_empty()).or(common_doc).unwrap_or_default();
        Def {
            head: format!("({}) -> {result}", texts.join(", ")),
            doc: if list.is_empty() { doc.into() } else { format!("{doc}\n\nArgs:{list}") },
            deprecated: entry.deprecated(),
        }
    }

    fn result(&mut self, ty: Type, binding: Binding) -> String {
        match binding {
            Binding::New(class) if ty == Type::Object(class) => "_extensions.Self".into(),
            _ => self.types.of(ty, Flow::Result),
        }
    }
}

/// The parameter that Python passes before the builtin's own.
fn leader(binding: Binding) -> Option<&'static str> {
    match binding {
        Binding::Call => Some("self"),
        Binding::New(_) => Some("cls"),
        _ => None,
    }
}

/// What follows the colon of a `def`.
pub(super) fn body(doc: &str) -> String {
    if doc.trim().is_empty() { " ...\n".into() } else { format!("\n{}", indent(&docstring(doc))) }
}
