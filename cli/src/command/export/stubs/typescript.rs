//! Declarations for what `primop-js` installs.

use super::form::{Form, Slot};
use super::names::{Definition, TypeNames, is_among};
use super::{Flow, NOTICE, comment, indent, one_line};
use crate::command::export::commonmark::contain;
use crate::command::reference::distinct;
use primop::embed::{ClassLayout, Item, Selection};
use primop::{Kind, Registry, Result, Type};

const RESERVED: &str = "Infinity NaN arguments await break case catch class const continue debugger \
    default delete do else enum eval export extends false finally for function globalThis if \
    implements import in instanceof interface let new null package private protected public return \
    static super switch this throw true try typeof undefined var void while with yield";

const RESERVED_TYPES: &str = "AnyObject ArrayBuffer Int Map ReadonlyMap Settings Uint8Array any as \
    bigint boolean infer keyof never number object readonly string symbol undefined unique unknown \
    break case catch class const continue debugger default delete do else enum export extends false \
    finally for function if implements import in instanceof interface let new null package private \
    protected public return static super switch this throw true try typeof var void while with yield";

/// Globals that cannot be declared again, but whose types can be extended.
const CONSTRUCTORS: &str = "Array ArrayBuffer BigInt Boolean DataView Date Error Function Map Number \
    Object Promise Proxy RegExp Set String Symbol Uint8Array WeakMap WeakRef WeakSet";

const PRELUDE: &str = "\
/** To see that integers may be bigints, add `declare namespace primop { interface Settings { bigint: true } }`. */
interface Settings {}
/** A 64-bit integer: a number up to `Number.MAX_SAFE_INTEGER`, and a bigint beyond. */
type Int = Settings extends { bigint: true } ? number | bigint : number;
/** A Rust object of any type. */
interface AnyObject {
    readonly [Symbol.toStringTag]: string;
}
";

struct Writer<'a> {
    registry: &'a Registry,
    names: TypeNames<'a>,
}

pub(in crate::command) fn render(registry: &Registry, selection: &Selection) -> Result<String> {
    let layout = selection.layout(|name| is_among(RESERVED, name))?;
    let mut writer = Writer { registry, names: TypeNames::new(RESERVED_TYPES) };
    let mut types = vec![PRELUDE.to_owned()];
    types.extend(layout.classes().iter().map(|class| writer.class(class)));
    let mut blocks = vec![format!("// {NOTICE}\n")];
    for namespace in layout.namespaces() {
        match namespace.name() {
            Some(name) => blocks.push(global_object(name, &writer.members(namespace.items()))),
            None => blocks.extend(namespace.items().iter().filter_map(|item| writer.global(item))),
        }
    }
    while let Some(definition) = writer.names.next_undefined() {
        types.push(writer.definition(definition));
    }
    blocks.push(format!("declare namespace primop {{\n{}}}\n", indent(&types.join("\n"))));
    Ok(blocks.join("\n"))
}

fn global_object(name: &str, members: &str) -> String {
    match name {
        "Math" | "JSON" => format!("interface {name} {{\n{members}}}\n"),
        _ if is_among(CONSTRUCTORS, name) => {
            format!("interface {name}Constructor {{\n{members}}}\n")
        }
        _ => format!("declare const {name}: {{\n{members}}};\n"),
    }
}

fn quote(text: &str) -> String {
    serde_json::Value::from(text)
        .to_string()
        .replace('\u{2028}', "\\u2028")
        .replace('\u{2029}', "\\u2029")
}

fn key(name: &str) -> String {
    let is_plain = name != "new" && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if is_plain && !name.starts_with(|c: char| c.is_ascii_digit()) {
        name.to_owned()
    } else {
        quote(name)
    }
}

/// A name as scripts write it, and as it is in the registry.
fn keys(name: &str, identifier: Option<&str>) -> Vec<String> {
    distinct(identifier.into_iter().chain([name]).map(key))
}

fn jsdoc(doc: &str, tags: &[String]) -> String {
    let text = comment(" *", doc)
        + &tags.iter().map(|tag| format!(" * {}\n", one_line(tag).trim_end())).collect::<String>();
    if text.is_empty() { text } else { format!("/**\n{} */\n", text.replace("*/", "*\\/")) }
}

impl<'a> Writer<'a> {
    /// A global whose name is no identifier cannot be declared.
    fn global(&mut self, item: &Item) -> Option<String> {
        let name = item.identifier()?;
        let is_built_in = is_among(CONSTRUCTORS, name) || matches!(name, "Math" | "JSON");
        Some(match (item.value(), item.function()) {
            (Some(_), _) if is_built_in => return None,
            (Some(value), _) => {
                self.value(&Form::all(self.registry, value), &format!("declare const {name}"))
            }
            (_, Some(callee)) if !is_built_in && self.is_plain(item) => {
                self.calls(&Form::all(self.registry, callee), &format!("declare function {name}"))
            }
            _ => global_object(name, &self.owner(item)),
        })
    }

    fn is_plain(&self, item: &Item) -> bool {
        item.statics().is_empty() && !self.is_class(item)
    }

    fn is_class(&self, item: &Item) -> bool {
        let mut classes =
            self.registry.dialects().flat_map(|dialect| self.registry.classes(dialect));
        classes.any(|class| class.name() == item.name())
    }

    fn members(&mut self, items: &[Item]) -> String {
        let mut text = String::new();
        for item in items {
            for key in keys(item.name(), item.identifier()) {
                text += &match (item.value(), item.function()) {
                    (Some(value), _) => {
                        self.value(&Form::all(self.registry, value), &format!("readonly {key}"))
                    }
                    (_, Some(callee)) if self.is_plain(item) => {
                        self.calls(&Form::all(self.registry, callee), &key)
                    }
                    _ => format!("readonly {key}: {{\n{}}};\n", self.owner(item)),
                };
            }
        }
        indent(&text)
    }

    /// The members of an item that has statics, or that works with `new`.
    fn owner(&mut self, item: &Item) -> String {
        let forms =
            item.function().map(|callee| Form::all(self.registry, callee)).unwrap_or_default();
        let mut calls = self.calls(&forms, "");
        if self.is_class(item) {
            calls += &self.calls(&forms, "new ");
        }
        indent(&calls) + &self.members(item.statics())
    }

    fn class(&mut self, layout: &ClassLayout) -> String {
        let class = layout.class();
        let name = self.names.of(Type::Object(class), Flow::Result);
        // The tag is really there, and keeps classes with the same members apart.
        let mut body = format!("readonly [Symbol.toStringTag]: {};\n", quote(class.name()));
        for member in layout.members() {
            let registry = self.registry;
            let forms = |callee: Option<_>| {
                callee.map(|it| Form::on(registry, it, class)).unwrap_or_default()
            };
            for key in keys(member.name(), member.identifier()) {
                if let Some(method) = member.method().or(member.operator()) {
                    body += &self.calls(&forms(Some(method)), &key);
                    continue;
                }
                body += &self.value(&forms(member.getter()), &format!("get {key}()"));
                let setters = forms(member.setter());
                let types = setters
                    .iter()
                    .filter_map(|form| Some(self.ty(form.slots.first()?.ty, form.flow)));
                let types = distinct(types).join(" | ");
                if !types.is_empty() {
                    body += &format!("{}set {key}(value: {types});\n", jsdoc(&setters[0].doc, &[]));
                }
            }
        }
        format!("{}interface {name} {{\n{}}}\n", jsdoc(&contain(&class.doc()), &[]), indent(&body))
    }

    fn definition(&mut self, Definition { name, ty, flow }: Definition<'a>) -> String {
        let (doc, body) = match ty {
            Type::Record(record) => (record.doc(), self.fields(&Slot::fields(record, flow), flow)),
            Type::Union(union) => (
                union.doc(),
                distinct(union.members().iter().map(|it| self.ty(*it, flow))).join(" | "),
            ),
            _ => (String::new(), "unknown".to_owned()),
        };
        format!("{}type {name} = {body};\n", jsdoc(&contain(&doc), &[]))
    }

    fn value(&mut self, forms: &[Form<'a>], head: &str) -> String {
        let Some(form) = forms.iter().find(|form| form.slots.is_empty()) else {
            return String::new();
        };
        let tags: Vec<_> =
            form.deprecated.map(|note| format!("@deprecated {note}")).into_iter().collect();
        format!("{}{head}: {};\n", jsdoc(&form.doc, &tags), self.result(form, forms))
    }

    fn calls(&mut self, forms: &[Form<'a>], head: &str) -> String {
        let call = |form: &Form<'a>| {
            let call = self.call(form, head);
            format!("{call}: {};\n", self.result(form, forms))
        };
        forms.iter().map(call).collect()
    }

    /// Nil is `undefined` if no overload returns anything else, and otherwise `null`.
    fn result(&mut self, form: &Form<'a>, overloads: &[Form<'a>]) -> String {
        if overloads.iter().all(|it| it.returns == Type::Nil) {
            "undefined".into()
        } else {
            self.ty(form.returns, Flow::Result)
        }
    }

    fn call(&mut self, form: &Form<'a>, head: &str) -> String {
        let names = form.identifiers(|name| is_among(RESERVED, name));
        let mut map = (!form.keywords.is_empty()).then(|| self.fields(&form.keywords, form.flow));
        let (mut params, mut tags) = (Vec::new(), Vec::new());
        for (slot, name) in form.slots.iter().zip(&names) {
            let ty = self.ty(slot.ty, form.flow);
            params.push(match map.take_if(|_| slot.is_rest) {
                Some(map) => format!("...{name}: [...{}, {map}]", array(&ty)),
                None if slot.is_rest => format!("...{name}: {}", array(&ty)),
                None => format!("{name}{}: {ty}", if slot.is_optional { "?" } else { "" }),
            });
            tags.extend((!slot.doc.is_empty()).then(|| format!("@param {name} {}", slot.doc)));
        }
        params.extend(map.map(|map| format!("{}: {map}", names[form.slots.len()])));
        tags.extend(form.deprecated.map(|note| format!("@deprecated {note}")));
        format!("{}{head}({})", jsdoc(&form.doc, &tags), params.join(", "))
    }

    fn fields(&mut self, slots: &[Slot], flow: Flow<'a>) -> String {
        let field = |slot: &Slot| {
            let mark = if slot.is_optional { "?" } else { "" };
            format!(
                "{}{}{mark}: {};\n",
                jsdoc(&slot.doc, &[]),
                key(&slot.name),
                self.ty(slot.ty, flow)
            )
        };
        format!("{{\n{}}}", indent(&slots.iter().map(field).collect::<String>()))
    }

    fn ty(&mut self, ty: Type, flow: Flow<'a>) -> String {
        let alternatives =
            flow.alternatives(ty).into_iter().flat_map(|ty| self.alternatives(ty, flow));
        let text = distinct(alternatives).join(" | ");
        if text.is_empty() { "never".to_owned() } else { text }
    }

    fn alternatives(&mut self, ty: Type, flow: Flow<'a>) -> Vec<String> {
        let is_argument = matches!(flow, Flow::Argument(_));
        let readonly = if is_argument { "readonly " } else { "" };
        let words: &[&str] = match ty {
            Type::Nil if is_argument => &["null", "undefined"],
            Type::Nil => &["null"],
            Type::Bool => &["boolean"],
            Type::Int(_) if is_argument => &["number", "bigint"],
            Type::Int(range) if range.max() >= 1 << 53 || range.min() <= -(1 << 53) => {
                &["primop.Int"]
            }
            Type::Int(_) | Type::Float => &["number"],
            Type::Decimal => &[],
            Type::Char | Type::Str => &["string"],
            Type::Bytes if is_argument => &["Uint8Array", "ArrayBuffer"],
            Type::Bytes => &["Uint8Array"],
            Type::Function => &["((...args: any[]) => any)"],
            Type::AnyObject => &["primop.AnyObject"],
            Type::Choice(choice) => return choice.choices().iter().map(|it| quote(it)).collect(),
            Type::List(item) => return vec![format!("{readonly}{}", array(&self.ty(*item, flow)))],
            Type::Array(item, len) => {
                return vec![format!("{readonly}[{}]", vec![self.ty(*item, flow); len].join(", "))];
            }
            Type::Tuple(items) => {
                let items: Vec<_> = items.iter().map(|item| self.ty(*item, flow)).collect();
                return vec![format!("{readonly}[{}]", items.join(", "))];
            }
            Type::Map(key, value) => return self.maps(*key, *value, flow),
            Type::Object(_) | Type::Record(_) | Type::Union(_) => {
                return vec![format!("primop.{}", self.names.of(ty, flow))];
            }
            _ => &["any"],
        };
        words.iter().map(|&word| word.to_owned()).collect()
    }

    /// A result is a plain object if all its keys are strings, as they are when it is empty.
    fn maps(&mut self, key: Type, value: Type, flow: Flow<'a>) -> Vec<String> {
        let kinds: Vec<_> = flow.alternatives(key).iter().map(Type::kind).collect();
        let (key, value) = (self.ty(key, flow), self.ty(value, flow));
        let has_text_keys = kinds.iter().any(|kind| kind.is_none_or(|kind| kind == Kind::Str));
        let plain =
            format!("{{ [key: string]: {} }}", if has_text_keys { &value } else { "never" });
        match flow {
            Flow::Argument(_) => vec![plain, format!("ReadonlyMap<{key}, {value}>")],
            Flow::Result if kinds.iter().all(|kind| *kind == Some(Kind::Str)) => vec![plain],
            Flow::Result => vec![plain, format!("Map<{key}, {value}>")],
        }
    }
}

fn array(item: &str) -> String {
    if item.contains(' ') { format!("({item})[]") } else { format!("{item}[]") }
}
