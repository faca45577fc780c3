//! Annotations, and the definitions of the types that they name.

use super::super::form::Slot;
use super::super::names::{Definition, TypeNames};
use super::super::{Flow, NO_RULES, indent};
use super::text::{docstring, identifier, quoted};
use primop::Type;
use primop::meta::Class;
use std::collections::BTreeSet;

const ANY: &str = "_typing.Any";

pub(super) struct Types<'a> {
    names: TypeNames<'a>,
    /// All the names that the file defines. They hide Python's own.
    taken: BTreeSet<String>,
    /// How the file refers to each class.
    classes: Vec<(&'static Class, String)>,
    /// Whether a callback may return an awaitable here.
    pub(super) awaits_callbacks: bool,
}

impl<'a> Types<'a> {
    pub(super) fn new(taken: BTreeSet<String>, classes: Vec<(&'static Class, String)>) -> Self {
        let names = TypeNames::new("Items T abc builtins decimal extensions typing");
        Self { names, taken, classes, awaits_callbacks: false }
    }

    /// A name from Python's `builtins`.
    pub(super) fn builtin(&self, name: &str) -> String {
        if self.taken.contains(name) { format!("_builtins.{name}") } else { name.into() }
    }

    pub(super) fn of(&mut self, ty: Type, flow: Flow<'a>) -> String {
        self.any_of([ty], flow)
    }

    pub(super) fn any_of(
        &mut self,
        types: impl IntoIterator<Item = Type>,
        flow: Flow<'a>,
    ) -> String {
        let mut texts = Vec::new();
        for ty in types.into_iter().flat_map(|ty| flow.alternatives(ty)) {
            let text = self.single(ty, flow);
            if !texts.contains(&text) {
                texts.push(text);
            }
        }
        match texts.iter().any(|text| text == ANY) {
            true => ANY.into(),
            false if texts.is_empty() => "_typing.NoReturn".into(),
            false => texts.join(" | "),
        }
    }

    fn all(&mut self, types: &[Type], flow: Flow<'a>) -> String {
        types.iter().map(|ty| self.of(*ty, flow)).collect::<Vec<_>>().join(", ")
    }

    fn single(&mut self, ty: Type, flow: Flow<'a>) -> String {
        let is_argument = matches!(flow, Flow::Argument(_));
        match ty {
            Type::Nil => "None".into(),
            Type::Bool => self.builtin("bool"),
            Type::Int(_) => self.builtin("int"),
            Type::Float => self.builtin("float"),
            Type::Decimal => "_decimal.Decimal".into(),
            Type::Char | Type::Str => self.builtin("str"),
            Type::Bytes if is_argument => {
                ["bytes", "bytearray", "memoryview"].map(|name| self.builtin(name)).join(" | ")
            }
            Type::Bytes => self.builtin("bytes"),
            Type::List(item) if is_argument => format!("_Items[{}]", self.of(*item, flow)),
            Type::Array(item, _) if is_argument => {
                format!("_abc.Sequence[{}]", self.of(*item, flow))
            }
            Type::List(item) | Type::Array(item, _) => {
                format!("{}[{}]", self.builtin("list"), self.of(*item, flow))
            }
            Type::Tuple([]) | Type::Multi([]) => format!("{}[()]", self.builtin("tuple")),
            Type::Tuple(items) | Type::Multi(items) => {
                format!("{}[{}]", self.builtin("tuple"), self.all(items, flow))
            }
            Type::Map(key, value) => {
                let map = if is_argument { "_abc.Mapping".into() } else { self.builtin("dict") };
                format!("{map}[{}, {}]", self.key(*key, is_argument), self.of(*value, flow))
            }
            Type::Function => format!("_abc.Callable[..., {ANY}]"),
            Type::Callback(params, result) => self.callback(params, *result, flow),
            Type::Iter(item) => format!("_abc.Iterator[{}]", self.of(*item, Flow::Result)),
            Type::Choice(choice) if !choice.choices().is_empty() => {
                let choices: Vec<_> = choice.choices().iter().map(|it| quoted(it)).collect();
                format!("_typing.Literal[{}]", choices.join(", "))
            }
            Type::Object(class) => {
                let known = self.classes.iter().find(|(known, _)| *known == class);
                known.map_or(ANY, |(_, name)| name).into()
            }
            Type::Record(_) | Type::Union(_) => format!("_{}", self.names.of(ty, flow)),
            _ => ANY.into(),
        }
    }

    /// A list is a tuple there. A checker wants a map's keys to match exactly, so an argument's
    /// are open unless they are of one plain type.
    fn key(&mut self, ty: Type, is_argument: bool) -> String {
        match ty {
            Type::List(item) | Type::Array(item, _) if !is_argument => {
                format!("{}[{}, ...]", self.builtin("tuple"), self.key(*item, false))
            }
            Type::Tuple(items @ [_, ..]) => {
                let items: Vec<_> = items.iter().map(|it| self.key(*it, is_argument)).collect();
                format!("{}[{}]", self.builtin("tuple"), items.join(", "))
            }
            Type::Bool | Type::Int(_) | Type::Char | Type::Str | Type::Bytes | Type::Object(_) => {
                self.of(ty, Flow::Result)
            }
            _ if is_argument => ANY.into(),
            _ => self.of(ty, Flow::Result),
        }
    }

    fn callback(&mut self, params: &[Type], result: Type, flow: Flow<'a>) -> String {
        let (given, returned) = match flow {
            Flow::Argument(_) => (Flow::Result, flow),
            Flow::Result => (Flow::Argument(&NO_RULES), Flow::Result),
        };
        let result = match result {
            Type::Nil | Type::Any => ANY.into(),
            _ if self.awaits_callbacks => {
                format!("{0} | _abc.Awaitable[{0}]", self.of(result, returned))
            }
            _ => self.of(result, returned),
        };
        format!("_abc.Callable[[{}], {result}]", self.all(params, given))
    }

    /// The records and unions that have been named. They exist only for the checker.
    pub(super) fn definitions(&mut self) -> String {
        let mut text = String::new();
        while let Some(Definition { name, ty, flow }) = self.names.next_undefined() {
            text += &match ty {
                Type::Record(record) => {
                    self.record(&name, &record.doc(), &Slot::fields(record, flow), flow)
                }
                Type::Union(union) => {
                    let members = self.any_of(union.members().iter().copied(), flow);
                    format!("\n_{name}: _extensions.TypeAlias = {members}\n")
                }
                _ => String::new(),
            };
        }
        text
    }

    fn record(&mut self, name: &str, doc: &str, fields: &[Slot], flow: Flow<'a>) -> String {
        let has_plain_keys = fields.iter().all(|field| {
            identifier(&field.name) == field.name
                && !field.name.starts_with('_')
                && !self.classes.iter().any(|(_, path)| path.split('.').next() == Some(&field.name))
        });
        // In the body of a class, a field hides the type of its name.
        let hidden = fields.iter().map(|field| field.name.clone());
        let outer = self.taken.clone();
        self.taken.extend(hidden);
        let field = |field: &Slot| {
            let ty = self.of(field.ty, flow);
            let ty = if field.is_optional { format!("_extensions.NotRequired[{ty}]") } else { ty };
            match has_plain_keys {
                true => format!("{}: {ty}\n{}", field.name, docstring(&field.doc)),
                false => format!("{}: {ty},\n", quoted(&field.name)),
            }
        };
        let body: String = fields.iter().map(field).collect();
        self.taken = outer;
        if has_plain_keys {
            return super::class(&format!("_{name}(_extensions.TypedDict)"), doc, &body);
        }
        format!("\n_{name} = _extensions.TypedDict(\"_{name}\", {{\n{}}})\n", indent(&body))
    }
}
