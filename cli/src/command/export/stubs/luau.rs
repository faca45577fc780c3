//! A Luau definition file of what `primop-lua` installs.

use super::form::{Form, Slot};
use super::lua::{self, quote};
use super::names::{Definition, TypeNames, identifier, is_among};
use super::tree::Node;
use super::{Flow, NOTICE, Target, comment, indent};
use crate::command::export::commonmark::contain;
use crate::command::reference::distinct;
use primop::embed::{ClassLayout, Language};
use primop::{Registry, Result, Type};

const RESERVED_TYPES: &str = "and any boolean break buffer do else elseif end false for function if in \
    local never nil not number or repeat return string table then thread true typeof unknown until \
    vector while";

const GLOBALS: &str = "_G _VERSION assert bit32 buffer collectgarbage coroutine debug error gcinfo \
    getfenv getmetatable integer ipairs loadstring math newproxy next os pairs pcall print rawequal \
    rawget rawlen rawset require select setfenv setmetatable string table tonumber tostring type \
    typeof unpack utf8 vector xpcall";

/// Luau has no bitwise operators.
const METAMETHODS: &str = "add call concat div idiv le len lt mod mul pow sub unm";

struct Writer<'a> {
    registry: &'a Registry,
    names: TypeNames<'a>,
    /// Whether the file is a module. That is ordinary Luau, which cannot `declare`.
    is_module: bool,
}

pub(in crate::command) fn render(target: &Target<'_>) -> Result<String> {
    write(target, false)
}

/// A module that stands in for the real one, since a checker types `require` only from a file.
pub(in crate::command) fn render_module(target: &Target<'_>) -> Result<String> {
    write(target, true)
}

fn write(target: &Target<'_>, is_module: bool) -> Result<String> {
    let layout = target.selection.layout_for(&Language::LUA)?;
    let (registry, names) = (target.registry, TypeNames::new(RESERVED_TYPES));
    let mut writer = Writer { registry, names, is_module };
    let classes = target.classes(&layout, &Language::LUA);
    let classes: Vec<_> = classes.iter().map(|class| writer.class(class)).collect();
    let are_globals = target.module.is_none() && !is_module;
    let roots =
        Node::roots(&layout, |name, is_root| is_root && are_globals && is_among(GLOBALS, name));
    let exports = Node::of_module(&roots, target.module);
    let names: Vec<_> = match target.module {
        _ if is_module => vec![format!("return (nil :: any) :: {}\n", writer.table(exports))],
        Some(module) => {
            let name = identifier(&format!("{module}_module"), |_| false);
            let usage = format!("The type of `require({})`.", quote(module));
            let table = writer.table(exports);
            vec![format!("{}export type {name} = {table}\n", comment("---", &usage))]
        }
        None => roots.iter().filter_map(|node| writer.global(node)).collect(),
    };
    let mut types = Vec::new();
    while let Some(definition) = writer.names.next_undefined() {
        types.push(writer.definition(definition));
    }
    Ok([vec![format!("-- {NOTICE}\n")], types, classes, names].concat().join("\n"))
}

fn key(name: &str) -> String {
    let is_plain = identifier(name, lua::is_reserved) == name;
    if is_plain { name.to_owned() } else { format!("[{}]", quote(name)) }
}

fn keys(name: &str, identifier: Option<&str>) -> Vec<String> {
    distinct(identifier.into_iter().chain([name]).map(key))
}

fn docs(forms: &[Form<'_>]) -> String {
    let each = forms.iter().map(|form| form.doc_with(&[&form.slots[..], &form.keywords].concat()));
    comment("---", &distinct(each.filter(|doc| !doc.is_empty())).join("\n\n"))
}

fn all_of(types: Vec<String>) -> String {
    match &distinct(types)[..] {
        [only] => only.clone(),
        several => several.iter().map(|it| format!("({it})")).collect::<Vec<_>>().join(" & "),
    }
}

impl<'a> Writer<'a> {
    /// A global whose name is no identifier cannot be declared.
    fn global(&mut self, node: &Node<'_>) -> Option<String> {
        let name = node.identifier.filter(|name| !is_among("class extern function", name))?;
        let (docs, ty) = self.node(node);
        Some(format!("{docs}declare {name}: {ty}\n"))
    }

    fn table(&mut self, nodes: &[Node<'_>]) -> String {
        let mut fields = String::new();
        for node in nodes {
            let (docs, ty) = self.node(node);
            for key in keys(node.name, node.identifier) {
                fields += &format!("{docs}{key}: {ty},\n");
            }
        }
        format!("{{\n{}}}", indent(&fields))
    }

    /// The docs and the type.
    fn node(&mut self, node: &Node<'_>) -> (String, String) {
        let callee = node.value.or(node.function);
        let mut forms = callee.map(|it| Form::all(self.registry, it)).unwrap_or_default();
        if node.value.is_some() {
            forms.retain(|form| form.slots.is_empty());
            let returns = forms.first().map_or(Type::Any, |form| form.returns);
            return (docs(&forms), self.ty(returns, Flow::Result));
        }
        let mut parts: Vec<_> = forms.iter().map(|form| self.function(form, None)).collect();
        parts.extend(node.is_table().then(|| self.table(&node.children)));
        (docs(&forms), all_of(parts))
    }

    fn class(&mut self, layout: &ClassLayout) -> String {
        let (class, registry) = (layout.class(), self.registry);
        let name = self.names.of(Type::Object(class), Flow::Result);
        let forms = |callee| Form::on(registry, callee, class);
        let (mut fields, mut metamethods) = (Vec::new(), Vec::new());
        for member in layout.members() {
            let (getters, setters) = (forms(member.getter()), forms(member.setter()));
            let methods = forms(member.method());
            let described = match (getters.first(), setters.first()) {
                (Some(getter), _) => Some((docs(&getters), self.ty(getter.returns, Flow::Result))),
                _ if !methods.is_empty() => {
                    let types = methods.iter().map(|form| self.function(form, Some(&name)));
                    Some((docs(&methods), all_of(types.collect())))
                }
                (_, Some(Form { slots, flow, .. })) if !slots.is_empty() => {
                    Some((docs(&setters), self.ty(slots[0].ty, *flow)))
                }
                _ => None,
            };
            if let Some((docs, ty)) = described {
                for key in keys(member.name(), member.identifier()) {
                    fields.push(format!("{docs}{key}: {ty}"));
                }
            }
            let operators = forms(member.operator());
            if member.name() == "[]" {
                fields.extend(self.indexer(&operators));
            }
            for form in operators {
                let event = lua::event(member.name(), form.slots.len());
                let event = event.filter(|event| is_among(METAMETHODS, event));
                metamethods.extend(event.map(|event| (event, self.function(&form, Some(&name)))));
            }
        }
        for form in forms(layout.iter()).iter().take(1) {
            let Type::Iter(item) = form.returns else { continue };
            let item = self.ty(*item, Flow::Result);
            metamethods.push(("iter", format!("(self: {name}) -> (() -> (number, {item}))")));
        }
        let metamethod = |event| {
            let types = metamethods.iter().filter(|it| it.0 == event).map(|it| it.1.clone());
            format!("__{event}: {}", all_of(types.collect()))
        };
        let metamethods = distinct(metamethods.iter().map(|it| it.0)).into_iter().map(metamethod);
        let metamethods: Vec<_> = metamethods.collect();
        let doc = comment("---", &contain(&class.doc()));
        let list = |lines: &[String], end: &str| {
            indent(&lines.iter().map(|line| format!("{line}{end}\n")).collect::<String>())
        };
        if !self.is_module {
            let body = list(&[fields, metamethods].concat(), "");
            return format!("{doc}declare extern type {name} with\n{body}end\n");
        }
        // Tables are compared by their fields, so one that no script reads keeps the types apart.
        fields.push(format!("__type: {}", quote(class.name())));
        let (fields, metatable) = (list(&fields, ","), list(&metamethods, ","));
        if metatable.is_empty() {
            return format!("{doc}export type {name} = {{\n{fields}}}\n");
        }
        let [fields, metatable] =
            [fields, metatable].map(|it| format!("(nil :: any) :: {{\n{it}}}"));
        format!("{doc}export type {name} = typeof(setmetatable({fields}, {metatable}))\n")
    }

    /// A type has at most one, so it stands for all overloads.
    fn indexer(&mut self, forms: &[Form<'a>]) -> Option<String> {
        let forms: Vec<_> = forms.iter().filter(|form| form.slots.len() == 1).collect();
        let first = forms.first()?;
        let keys: Vec<_> = forms.iter().map(|form| form.slots[0].ty).collect();
        let values: Vec<_> = forms.iter().map(|form| form.returns).collect();
        // A string alone in the brackets would name a property.
        Some(format!(
            "[({})]: {}",
            self.any_of(&keys, first.flow),
            self.any_of(&values, Flow::Result)
        ))
    }

    fn definition(&mut self, Definition { name, ty, flow }: Definition<'a>) -> String {
        let (doc, body) = match ty {
            Type::Record(record) => (record.doc(), self.fields(&Slot::fields(record, flow), flow)),
            Type::Union(union) => (union.doc(), self.any_of(union.members(), flow)),
            _ => ("One of the VM's own types.".into(), "any".into()),
        };
        format!("{}export type {name} = {body}\n", comment("---", &contain(&doc)))
    }

    fn fields(&mut self, slots: &[Slot], flow: Flow<'a>) -> String {
        let field = |slot: &Slot| format!("{}: {}", key(&slot.name), self.slot(slot, flow));
        format!("{{ {} }}", slots.iter().map(field).collect::<Vec<_>>().join(", "))
    }

    fn slot(&mut self, slot: &Slot, flow: Flow<'a>) -> String {
        let nil = (slot.is_optional || slot.takes_nil).then_some(Type::Nil);
        self.any_of(&[slot.ty].into_iter().chain(nil).collect::<Vec<_>>(), flow)
    }

    fn function(&mut self, form: &Form<'a>, receiver: Option<&str>) -> String {
        let names = form.identifiers(|name| lua::is_reserved(name) || name == "self");
        let mut map = (!form.keywords.is_empty()).then(|| self.fields(&form.keywords, form.flow));
        let mut params: Vec<_> = receiver.iter().map(|class| format!("self: {class}")).collect();
        for (slot, name) in form.slots.iter().zip(&names) {
            let ty = self.slot(slot, form.flow);
            params.push(match map.take_if(|_| slot.is_rest) {
                Some(map) => format!("...({ty} | {map})"),
                None if slot.is_rest => format!("...({ty})"),
                None => format!("{name}: {ty}"),
            });
        }
        params.extend(map.map(|map| format!("{}: {map}", names[form.slots.len()])));
        format!("({}) -> {}", params.join(", "), self.results(form.returns, Flow::Result))
    }

    fn results(&mut self, returns: Type, flow: Flow<'a>) -> String {
        let each: Vec<_> = lua::results(returns).iter().map(|it| self.any_of(it, flow)).collect();
        match &each[..] {
            [only] if !only.contains(' ') => only.clone(),
            _ => format!("({})", each.join(", ")),
        }
    }

    fn ty(&mut self, ty: Type, flow: Flow<'a>) -> String {
        self.any_of(&[ty], flow)
    }

    fn any_of(&mut self, types: &[Type], flow: Flow<'a>) -> String {
        let alternatives = types.iter().flat_map(|ty| flow.alternatives(*ty));
        match &distinct(alternatives.map(|ty| self.alternative(ty, flow)))[..] {
            [only, nil] if nil == "nil" && !only.contains(" | ") => format!("{only}?"),
            all => all.join(" | "),
        }
    }

    fn alternative(&mut self, ty: Type, flow: Flow<'a>) -> String {
        match ty {
            Type::Nil => "nil".into(),
            Type::Bool => "boolean".into(),
            Type::Int(_) | Type::Float => "number".into(),
            Type::Decimal | Type::Tuple([]) => "never".into(),
            Type::Bytes if matches!(flow, Flow::Argument(_)) => "string | buffer".into(),
            Type::Char | Type::Str | Type::Bytes => "string".into(),
            Type::Function => "((...any) -> ...any)".into(),
            Type::Callback(params, returns) => {
                let params: Vec<_> = params.iter().map(|it| self.ty(*it, Flow::Result)).collect();
                let results = match returns {
                    Type::Any | Type::Nil => "...any".into(),
                    _ => self.results(*returns, flow),
                };
                format!("(({}) -> {results})", params.join(", "))
            }
            Type::Iter(item) => format!("(() -> {})", self.results(*item, Flow::Result)),
            Type::Choice(choice) => {
                choice.choices().iter().map(|it| quote(it)).collect::<Vec<_>>().join(" | ")
            }
            Type::List(item) | Type::Array(item, _) => format!("{{ {} }}", self.ty(*item, flow)),
            // Luau has no tuples.
            Type::Tuple(items) | Type::Multi(items) => {
                format!("{{ {} }}", self.any_of(items, flow))
            }
            Type::Map(key, value) => {
                format!("{{ [({})]: {} }}", self.ty(*key, flow), self.ty(*value, flow))
            }
            Type::Object(_) | Type::Record(_) | Type::Union(_) | Type::Native(_) => {
                self.names.of(ty, flow)
            }
            _ => "any".into(),
        }
    }
}
