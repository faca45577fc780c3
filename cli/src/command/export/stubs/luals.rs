//! Annotations, for the Lua language server, of what `primop-lua` installs.

use super::form::{Form, Slot};
use super::names::{Definition, TypeNames, identifier, is_among};
use super::{Flow, NOTICE, comment, indent, one_line};
use crate::command::export::commonmark::contain;
use crate::command::reference::distinct;
use primop::embed::{ClassLayout, Item, Selection};
use primop::{Registry, Result, Type};

const RESERVED: &str = "_ENV and break do else elseif end false for function goto if in local nil not \
    or repeat return then true until while";

const RESERVED_TYPES: &str = "any async boolean false fun function integer lightuserdata never nil \
    number self string table thread true unknown userdata";

/// The symbols that the adapter gives to Lua's operators, with their counts of further operands.
const OPERATORS: [(&str, usize, &str); 15] = [
    ("+", 1, "add"),
    ("-", 1, "sub"),
    ("-", 0, "unm"),
    ("*", 1, "mul"),
    ("/", 1, "div"),
    ("//", 1, "idiv"),
    ("%", 1, "mod"),
    ("**", 1, "pow"),
    ("&", 1, "band"),
    ("|", 1, "bor"),
    ("^", 1, "bxor"),
    ("~", 0, "bnot"),
    ("<<", 1, "shl"),
    (">>", 1, "shr"),
    ("..", 1, "concat"),
];

struct Writer<'a> {
    registry: &'a Registry,
    names: TypeNames<'a>,
    blocks: Vec<String>,
}

pub(in crate::command) fn render(registry: &Registry, selection: &Selection) -> Result<String> {
    let layout = selection.layout(|name| is_among(RESERVED, name))?;
    let blocks = vec![format!(
        "---@meta\n-- {NOTICE}\n-- luacheck: allow defined top, ignore 121 122 131 142 212 241 631\n"
    )];
    let mut writer = Writer { registry, names: TypeNames::new(RESERVED_TYPES), blocks };
    layout.classes().iter().for_each(|class| writer.class(class));
    for namespace in layout.namespaces() {
        writer.blocks.extend(
            namespace.name().map(|name| format!("---@class primop.{name}\n{name} = {{}}\n")),
        );
        namespace.items().iter().for_each(|item| writer.item(namespace.name(), item));
    }
    while let Some(definition) = writer.names.next_undefined() {
        writer.definition(definition);
    }
    Ok(writer.blocks.join("\n"))
}

fn quote(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

/// Where a name lives in a table, or among the globals: by its identifier if it has one, and
/// under its own name too if that differs.
fn places(table: Option<&str>, name: &str, identifier: Option<&str>) -> Vec<String> {
    let written =
        identifier.map(|word| table.map_or(word.to_owned(), |table| format!("{table}.{word}")));
    let indexed =
        (identifier != Some(name)).then(|| format!("{}[{}]", table.unwrap_or("_G"), quote(name)));
    written.into_iter().chain(indexed).collect()
}

fn key(name: &str) -> String {
    let is_taken =
        |word: &str| is_among(RESERVED, word) || is_among("package private protected public", word);
    if identifier(name, is_taken) == name { name.to_owned() } else { format!("[{}]", quote(name)) }
}

fn remark(doc: &str) -> String {
    if doc.is_empty() { String::new() } else { format!(" # {}", one_line(doc)) }
}

fn docs(form: &Form<'_>) -> String {
    comment("---", &form.doc_with(&form.keywords))
        + if form.deprecated.is_some() { "---@deprecated\n" } else { "" }
}

impl<'a> Writer<'a> {
    fn item(&mut self, table: Option<&str>, item: &Item) {
        let places = places(table, item.name(), item.identifier());
        let (place, registry) = (&places[0], self.registry);
        let forms =
            item.value().or(item.function()).map(|it| Form::all(registry, it)).unwrap_or_default();
        if let Some(form) =
            forms.iter().find(|form| item.value().is_some() && form.slots.is_empty())
        {
            let ty = self.ty(form.returns, Flow::Result);
            self.blocks.push(format!("{}---@type {ty}\n{place} = nil\n", docs(form)));
        } else if item.statics().is_empty() {
            let functions: Vec<_> = forms.iter().map(|form| self.function(form, place)).collect();
            self.blocks.extend(functions);
        } else {
            let doc = forms.first().map(|form| comment("---", &form.doc)).unwrap_or_default();
            let calls: String = forms
                .iter()
                .map(|form| format!("---@overload {}\n", self.function_type(form)))
                .collect();
            let class = identifier(place, |_| false);
            self.blocks
                .push(format!("{doc}---@class primop.statics.{class}\n{calls}{place} = {{}}\n"));
            item.statics().iter().for_each(|own| self.item(Some(place), own));
        }
        self.blocks.extend(places[1..].iter().map(|other| format!("{other} = {place}\n")));
    }

    fn class(&mut self, layout: &ClassLayout) {
        let (class, registry) = (layout.class(), self.registry);
        let name = self.names.of(Type::Object(class), Flow::Result);
        let mut head =
            format!("{}---@class {name}: userdata\n", comment("---", &contain(&class.doc())));
        let mut methods = Vec::new();
        for member in layout.members() {
            let forms = |callee: Option<_>| {
                callee.map(|it| Form::on(registry, it, class)).unwrap_or_default()
            };
            let getter = forms(member.getter())
                .first()
                .map(|form| (self.ty(form.returns, Flow::Result), form.doc.clone()));
            let setter = || {
                forms(member.setter()).first().and_then(|form| {
                    Some((self.ty(form.slots.first()?.ty, form.flow), form.doc.clone()))
                })
            };
            if let Some((ty, doc)) = getter.or_else(setter) {
                let summary = remark(doc.split("\n\n").next().unwrap_or_default());
                for name in distinct(member.identifier().into_iter().chain([member.name()])) {
                    head += &format!("---@field {} {ty}{summary}\n", key(name));
                }
            }
            for form in forms(member.operator()) {
                let operator =
                    OPERATORS.iter().find(|it| (it.0, it.1) == (member.name(), form.slots.len()));
                let Some((.., operator)) = operator else { continue };
                let operand: String = form
                    .slots
                    .iter()
                    .map(|it| format!("({})", self.ty(it.ty, form.flow)))
                    .collect();
                head += &format!(
                    "---@operator {operator}{operand}: {}\n",
                    self.ty(form.returns, Flow::Result)
                );
            }
            let callable =
                member.method().or(member.operator()).filter(|_| member.getter().is_none());
            for mut form in forms(callable) {
                form.slots.insert(0, Slot::required("self", Type::Object(class)));
                for place in places(Some("object"), member.name(), member.identifier()) {
                    methods.push(self.function(&form, &place));
                }
            }
        }
        self.blocks.push(if methods.is_empty() {
            head
        } else {
            format!(
                "do\n{}end\n",
                indent(&format!("{head}local object = {{}}\n\n{}", methods.join("\n")))
            )
        });
    }

    fn definition(&mut self, Definition { name, ty, flow }: Definition<'a>) {
        let block = match ty {
            Type::Record(record) => {
                let field = |slot: &Slot| {
                    format!("---@field {}{}\n", self.entry(slot, " ", flow), remark(&slot.doc))
                };
                let fields: String = Slot::fields(record, flow).iter().map(field).collect();
                format!("{}---@class {name}\n{fields}", comment("---", &contain(&record.doc())))
            }
            Type::Union(union) => {
                let members =
                    distinct(union.members().iter().map(|it| self.ty(*it, flow))).join("|");
                format!("{}---@alias {name} {members}\n", comment("---", &contain(&union.doc())))
            }
            _ => format!("---@alias {name} any\n"),
        };
        self.blocks.push(block);
    }

    /// A key and its type. A key in brackets cannot take a `?`.
    fn entry(&mut self, slot: &Slot, separator: &str, flow: Flow<'a>) -> String {
        let (key, ty) = (key(&slot.name), self.ty(slot.ty, flow));
        match (slot.is_optional, key.starts_with('[')) {
            (false, _) => format!("{key}{separator}{ty}"),
            (true, false) => format!("{key}?{separator}{ty}"),
            (true, true) => format!("{key}{separator}{ty}|nil"),
        }
    }

    /// The name, with any `?`, the type and the docs of each parameter.
    fn params(&mut self, form: &Form<'a>) -> Vec<(String, String, String)> {
        let names = form.identifiers(|name| is_among(RESERVED, name));
        let entries: Vec<_> =
            form.keywords.iter().map(|slot| self.entry(slot, ": ", form.flow)).collect();
        let mut map = (!entries.is_empty()).then(|| format!("{{ {} }}", entries.join(", ")));
        let mut params = Vec::new();
        for (slot, name) in form.slots.iter().zip(&names) {
            let name = if slot.is_rest {
                "...".into()
            } else {
                format!("{name}{}", if slot.is_optional { "?" } else { "" })
            };
            let or_map =
                map.take_if(|_| slot.is_rest).map(|map| format!("|{map}")).unwrap_or_default();
            params.push((name, self.ty(slot.ty, form.flow) + &or_map, slot.doc.clone()));
        }
        params.extend(map.map(|map| (names[form.slots.len()].clone(), map, String::new())));
        params
    }

    fn function(&mut self, form: &Form<'a>, place: &str) -> String {
        let (params, mut text) = (self.params(form), docs(form));
        for (name, ty, doc) in &params {
            text += &format!("---@param {name} {ty}{}\n", remark(doc));
        }
        if form.returns != Type::Nil {
            text += &format!("---@return {}\n", self.ty(form.returns, Flow::Result));
        }
        let names: Vec<_> = params.iter().map(|(name, ..)| name.trim_end_matches('?')).collect();
        let head = if place.contains('[') {
            format!("{place} = function")
        } else {
            format!("function {place}")
        };
        format!("{text}{head}({}) end\n", names.join(", "))
    }

    fn function_type(&mut self, form: &Form<'a>) -> String {
        let params: Vec<_> =
            self.params(form).iter().map(|(name, ty, _)| format!("{name}: {ty}")).collect();
        format!("fun({}): {}", params.join(", "), self.ty(form.returns, Flow::Result))
    }

    fn ty(&mut self, ty: Type, flow: Flow<'a>) -> String {
        let mut alternatives =
            distinct(flow.alternatives(ty).into_iter().map(|ty| self.alternative(ty, flow)));
        if alternatives.iter().any(|it| it == "number") {
            alternatives.retain(|it| it != "integer");
        }
        alternatives.join("|")
    }

    fn alternative(&mut self, ty: Type, flow: Flow<'a>) -> String {
        match ty {
            Type::Nil => "nil".into(),
            Type::Bool => "boolean".into(),
            Type::Int(_) => "integer".into(),
            Type::Float => "number".into(),
            // Lua has no decimals, so no value has this type.
            Type::Decimal => "never".into(),
            Type::Char | Type::Str | Type::Bytes => "string".into(),
            Type::Function => "function".into(),
            Type::AnyObject => "userdata".into(),
            Type::Choice(choice) => {
                choice.choices().iter().map(|it| quote(it)).collect::<Vec<_>>().join("|")
            }
            Type::List(item) => match self.ty(*item, flow) {
                item if item.contains('|') => format!("({item})[]"),
                item => format!("{item}[]"),
            },
            Type::Array(item, len) => format!("[{}]", vec![self.ty(*item, flow); len].join(", ")),
            Type::Tuple(items) => format!(
                "[{}]",
                items.iter().map(|it| self.ty(*it, flow)).collect::<Vec<_>>().join(", ")
            ),
            Type::Map(key, value) => {
                format!("table<{}, {}>", self.ty(*key, flow), self.ty(*value, flow))
            }
            Type::Object(_) | Type::Record(_) | Type::Union(_) => self.names.of(ty, flow),
            _ => "any".into(),
        }
    }
}
