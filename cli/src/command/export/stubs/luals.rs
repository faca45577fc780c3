//! Annotations, for the Lua language server, of what `primop-lua` installs.

use super::form::{Form, Slot};
use super::lua::{self, quote};
use super::names::{Definition, TypeNames, identifier, is_among};
use super::tree::Node;
use super::{Flow, NOTICE, Target, comment, indent, is_recursive, one_line};
use crate::command::export::commonmark::contain;
use crate::command::reference::distinct;
use primop::embed::{ClassLayout, Language};
use primop::{Registry, Result, Type};

/// Those of Lua 5.4.
const GLOBALS: &str = "_G _VERSION assert collectgarbage coroutine debug dofile error getmetatable io \
    ipairs load loadfile math next os package pairs pcall print rawequal rawget rawlen rawset \
    require select setmetatable string table tonumber tostring type utf8 warn xpcall";

const RESERVED_TYPES: &str = "any async boolean false fun function integer lightuserdata never nil \
    number self string table thread true unknown userdata";

struct Writer<'a> {
    registry: &'a Registry,
    names: TypeNames<'a>,
    blocks: Vec<String>,
}

pub(in crate::command) fn render(target: &Target<'_>) -> Result<String> {
    let layout = target.selection.layout_for(&Language::LUA)?;
    let module = target.module.map(|name| format!(" {}", one_line(name))).unwrap_or_default();
    let blocks = vec![format!(
        "---@meta{module}\n-- {NOTICE}\n-- luacheck: allow defined top, ignore 121 122 131 142 212 241 631\n"
    )];
    let (registry, names) = (target.registry, TypeNames::new(RESERVED_TYPES));
    let mut writer = Writer { registry, names, blocks };
    target.classes(&layout, &Language::LUA).iter().for_each(|class| writer.class(class));
    let table = target.module.map(|_| "exports");
    writer.blocks.extend(table.map(|table| format!("local {table} = {{}}\n")));
    let roots =
        Node::roots(&layout, |name, is_root| is_root && table.is_none() && is_among(GLOBALS, name));
    Node::of_module(&roots, target.module).iter().for_each(|node| writer.node(table, node));
    while let Some(definition) = writer.names.next_undefined() {
        writer.definition(definition);
    }
    writer.blocks.extend(table.map(|table| format!("return {table}\n")));
    Ok(writer.blocks.join("\n"))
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
        |word: &str| lua::is_reserved(word) || is_among("package private protected public", word);
    if identifier(name, is_taken) == name { name.to_owned() } else { format!("[{}]", quote(name)) }
}

fn remark(doc: &str) -> String {
    if doc.is_empty() { String::new() } else { format!(" # {}", one_line(doc)) }
}

fn docs(form: &Form<'_>) -> String {
    comment("---", &form.doc_with(&form.keywords))
        + if form.deprecated.is_some() { "---@deprecated\n" } else { "" }
        + if form.is_async { "---@async\n" } else { "" }
}

impl<'a> Writer<'a> {
    fn node(&mut self, table: Option<&str>, node: &Node<'_>) {
        let places = places(table, node.name, node.identifier);
        let (place, registry) = (&places[0], self.registry);
        let forms =
            node.value.or(node.function).map(|it| Form::all(registry, it)).unwrap_or_default();
        if let Some(form) = forms.iter().find(|form| node.value.is_some() && form.slots.is_empty())
        {
            let ty = self.ty(form.returns, Flow::Result);
            self.blocks.push(format!("{}---@type {ty}\n{place} = nil\n", docs(form)));
        } else if !node.is_table() {
            let functions: Vec<_> = forms.iter().map(|form| self.function(form, place)).collect();
            self.blocks.extend(functions);
        } else {
            let doc = forms.first().map(|form| comment("---", &form.doc)).unwrap_or_default();
            let calls: String = forms
                .iter()
                .map(|form| format!("---@overload {}\n", self.function_type(form)))
                .collect();
            let class = if node.is_namespace {
                place.clone()
            } else {
                format!("statics.{}", identifier(place, |_| false))
            };
            self.blocks.push(format!("{doc}---@class primop.{class}\n{calls}{place} = {{}}\n"));
            node.children.iter().for_each(|own| self.node(Some(place), own));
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
            let forms = |callee| Form::on(registry, callee, class);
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
                head += &self.operator(member.name(), &form);
            }
            for mut form in forms(member.method()) {
                form.slots.insert(0, Slot::required("self", Type::Object(class)));
                for place in places(Some("object"), member.name(), member.identifier()) {
                    methods.push(self.function(&form, &place));
                }
            }
        }
        for form in Form::on(registry, layout.iter(), class).iter().take(1) {
            let Type::Iter(item) = form.returns else { continue };
            let item = self.ty(*item, Flow::Result);
            methods.push(format!(
                "---@return fun(): integer, {item}\nfunction object.__pairs(self) end\n"
            ));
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

    /// The annotation that lets a checker follow Lua's own syntax for this symbol, if it has any.
    fn operator(&mut self, symbol: &str, form: &Form<'a>) -> String {
        let returns = self.ty(form.returns, Flow::Result);
        let operands: Vec<_> = form.slots.iter().map(|it| self.ty(it.ty, form.flow)).collect();
        match (symbol, &operands[..], lua::event(symbol, operands.len())) {
            ("[]", [key], _) => format!("---@field [{key}] {returns}\n"),
            ("()", ..) => format!("---@overload {}\n", self.function_type(form)),
            // A comparison always gives a boolean, so it has no annotation.
            (_, _, Some("eq" | "lt" | "le")) => String::new(),
            (_, [operand], Some(event)) => format!("---@operator {event}({operand}): {returns}\n"),
            (_, _, Some(event)) => format!("---@operator {event}: {returns}\n"),
            _ => String::new(),
        }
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
            // The application's own annotations can add to it.
            _ => format!("---@class (partial) {name}\n"),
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
        let names = form.identifiers(lua::is_reserved);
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
            params.push((name, self.any_of(&slot.types(), form.flow) + &or_map, slot.doc.clone()));
        }
        params.extend(map.map(|map| (names[form.slots.len()].clone(), map, String::new())));
        params
    }

    fn function(&mut self, form: &Form<'a>, place: &str) -> String {
        let (params, mut text) = (self.params(form), docs(form));
        for (name, ty, doc) in &params {
            text += &format!("---@param {name} {ty}{}\n", remark(doc));
        }
        for result in lua::results(form.returns) {
            text += &format!("---@return {}\n", self.any_of(&result, Flow::Result));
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
        format!("fun({}){}", params.join(", "), self.results(form.returns, Flow::Result))
    }

    /// What follows the parameters of a function type.
    fn results(&mut self, returns: Type, flow: Flow<'a>) -> String {
        let each: Vec<_> = lua::results(returns).iter().map(|it| self.any_of(it, flow)).collect();
        if each.is_empty() { String::new() } else { format!(": {}", each.join(", ")) }
    }

    fn ty(&mut self, ty: Type, flow: Flow<'a>) -> String {
        self.any_of(&[ty], flow)
    }

    fn any_of(&mut self, types: &[Type], flow: Flow<'a>) -> String {
        let alternatives = types.iter().flat_map(|ty| flow.alternatives(*ty));
        let mut alternatives = distinct(alternatives.map(|ty| self.alternative(ty, flow)));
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
            Type::Char | Type::Str | Type::Bytes => "string".into(),
            Type::Function => "function".into(),
            Type::Callback(params, returns) => {
                let param = |(ty, n): (&Type, _)| format!("arg{n}: {}", self.ty(*ty, Flow::Result));
                let params: Vec<_> = params.iter().zip(1..).map(param).collect();
                let results = match returns {
                    Type::Any | Type::Nil => ": ...".into(),
                    _ => self.results(*returns, flow),
                };
                format!("(fun({}){results})", params.join(", "))
            }
            Type::Iter(item) => format!("(fun(){})", self.results(*item, Flow::Result)),
            Type::AnyObject => "userdata".into(),
            Type::Choice(choice) => {
                choice.choices().iter().map(|it| quote(it)).collect::<Vec<_>>().join("|")
            }
            Type::List(item) => match self.ty(*item, flow) {
                item if item.contains('|') => format!("({item})[]"),
                item => format!("{item}[]"),
            },
            // The language server cannot read an empty tuple.
            Type::Array(_, 0) | Type::Tuple([]) => "table".into(),
            Type::Array(item, len) => format!("[{}]", vec![self.ty(*item, flow); len].join(", ")),
            Type::Tuple(items) | Type::Multi(items) => format!(
                "[{}]",
                items.iter().map(|it| self.ty(*it, flow)).collect::<Vec<_>>().join(", ")
            ),
            Type::Map(key, value) => {
                format!("table<{}, {}>", self.ty(*key, flow), self.ty(*value, flow))
            }
            // Checkers narrow by the tag only where the variants are written out.
            Type::Union(union) if !is_recursive(ty) => {
                self.names.of(ty, flow);
                self.any_of(union.members(), flow)
            }
            // Lua has no decimals, so theirs is a class that no value has.
            Type::Object(_)
            | Type::Record(_)
            | Type::Union(_)
            | Type::Native(_)
            | Type::Decimal => self.names.of(ty, flow),
            _ => "any".into(),
        }
    }
}
