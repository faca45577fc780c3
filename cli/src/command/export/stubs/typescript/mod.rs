//! Declarations for what `primop-js` installs.

mod types;

use super::form::{Form, Slot};
use super::names::{Definition, TypeNames, is_among};
use super::tree::Node;
use super::{Flow, NOTICE, Target, comment, indent, one_line};
use crate::command::export::commonmark::contain;
use crate::command::reference::distinct;
use primop::embed::{ClassLayout, Language, Member, Operator};
use primop::meta::Class;
use primop::{Kind, Registry, Result, Type};
use types::array;

const RESERVED_TYPES: &str = "AnyObject ArrayBuffer BigInt64Array BigUint64Array Float32Array \
    Float64Array Int Int16Array Int32Array Int8Array IntArray IterableIterator Map NumberArray \
    Promise PromiseLike ReadonlyMap Settings Uint16Array Uint32Array Uint8Array Uint8ClampedArray \
    any as primop bigint boolean infer keyof never number object readonly string symbol undefined unique unknown \
    break case catch class const continue debugger default delete do else enum export extends false \
    finally for function if implements import in instanceof interface let new null package private \
    protected public return static super switch this throw true try typeof var void while with yield";

/// Globals that cannot be declared again, but whose types can be extended.
const CONSTRUCTORS: &str = "Array ArrayBuffer BigInt Boolean DataView Date Error Function Map Number \
    Object Promise Proxy RegExp Set String Symbol Uint8Array WeakMap WeakRef WeakSet";

/// The other globals of the language.
const GLOBALS: &str = "AggregateError Atomics BigInt64Array BigUint64Array EvalError \
    FinalizationRegistry Float16Array Float32Array Float64Array Int16Array Int32Array Int8Array \
    Iterator JSON Math RangeError ReferenceError Reflect SharedArrayBuffer SyntaxError TypeError \
    URIError Uint16Array Uint32Array Uint8ClampedArray atob btoa decodeURI decodeURIComponent \
    encodeURI encodeURIComponent escape isFinite isNaN parseFloat parseInt performance \
    queueMicrotask unescape";

/// What every object has.
const INHERITED: &str = "__defineGetter__ __defineSetter__ __lookupGetter__ __lookupSetter__ __proto__ \
    constructor hasOwnProperty isPrototypeOf propertyIsEnumerable toLocaleString toString valueOf";

/// Several files can be in one project. Interfaces merge, but a second alias would be an error.
const PRELUDE: &str = "\
/** To see that integers may be bigints, add `declare namespace primop { interface Settings { bigint: true } }`. */
interface Settings {}
/** A 64-bit integer: a number up to `Number.MAX_SAFE_INTEGER`, and a bigint beyond. */
// @ts-ignore: each file declares it.
type Int = Settings extends { bigint: true } ? number | bigint : number;
// @ts-ignore: each file declares it.
type IntArray = Int8Array | Uint8Array | Uint8ClampedArray | Int16Array | Uint16Array | Int32Array | Uint32Array;
// @ts-ignore: each file declares it.
type NumberArray = IntArray | Float32Array | Float64Array;
/** A Rust object of any type. */
interface AnyObject {
    readonly [Symbol.toStringTag]: string;
}
";

/// What comes before a type in the namespace `primop`.
const SHARED: &str = "// @ts-ignore: a module's file may declare it too.\n";

struct Writer<'a> {
    registry: &'a Registry,
    names: TypeNames<'a>,
    /// Whether the call that is being written is async.
    awaits_callbacks: bool,
    /// Whether the types are a module's exports, and not in the namespace `primop`.
    is_module: bool,
}

pub(in crate::command) fn render(target: &Target<'_>) -> Result<String> {
    let layout = target.selection.layout_for(&Language::JAVASCRIPT)?;
    let (registry, names) = (target.registry, TypeNames::new(RESERVED_TYPES));
    let is_module = target.module.is_some();
    let mut writer = Writer { registry, names, awaits_callbacks: false, is_module };
    let classes = target.classes(&layout, &Language::JAVASCRIPT);
    let mut types: Vec<_> = classes.iter().map(|class| writer.class(class)).collect();
    let is_global = |name: &str| is_among(CONSTRUCTORS, name) || is_among(GLOBALS, name);
    let roots = Node::roots(&layout, |name, is_root| {
        is_among(INHERITED, name) || is_root && !is_module && is_global(name)
    });
    let declare =
        |node| if is_module { writer.declare("export", node) } else { writer.global(node) };
    let mut values: Vec<_> = roots.iter().filter_map(declare).collect();
    let mut shared = vec![PRELUDE.to_owned()];
    while let Some(definition) = writer.names.next_undefined() {
        let place = if matches!(definition.ty, Type::Native(_)) { &mut shared } else { &mut types };
        place.push(writer.definition(definition));
    }
    if let Some(module) = target.module.map(quote) {
        let alias = |name| format!("{SHARED}type {name} = import({module}).{name};\n");
        let own = writer.names.all().filter(|it| !matches!(it.ty, Type::Native(_)));
        shared.extend(own.map(|it| alias(&it.name)));
        values.append(&mut types);
        values.push(format!("import * as $all from {module};\nexport default $all;\n"));
        values = vec![format!("declare module {module} {{\n{}}}\n", indent(&values.join("\n")))];
    }
    shared.append(&mut types);
    values.push(format!("declare namespace primop {{\n{}}}\n", indent(&shared.join("\n"))));
    Ok(format!("// {NOTICE}\n\n{}", values.join("\n")))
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

fn is_plain(node: &Node<'_>) -> bool {
    !node.is_table() && node.class.is_none()
}

fn jsdoc(doc: &str, tags: &[String]) -> String {
    let text = comment(" *", doc)
        + &tags.iter().map(|tag| format!(" * {}\n", one_line(tag).trim_end())).collect::<String>();
    if text.is_empty() { text } else { format!("/**\n{} */\n", text.replace("*/", "*\\/")) }
}

impl<'a> Writer<'a> {
    /// One of the language's own objects cannot be declared again, but it can gain members.
    fn global(&mut self, node: &Node<'_>) -> Option<String> {
        let interface = match node.identifier? {
            name @ ("Math" | "JSON") => name.to_owned(),
            name if is_among(CONSTRUCTORS, name) => format!("{name}Constructor"),
            _ => return self.declare("declare", node),
        };
        node.value.is_none().then(|| format!("interface {interface} {{\n{}}}\n", self.owner(node)))
    }

    /// A name that is no identifier cannot be declared.
    fn declare(&mut self, keyword: &str, node: &Node<'_>) -> Option<String> {
        let name = node.identifier?;
        Some(match (node.value, node.function) {
            (Some(value), _) => {
                self.value(&Form::all(self.registry, value), &format!("{keyword} const {name}"))
            }
            (_, Some(callee)) if is_plain(node) => {
                self.calls(&Form::all(self.registry, callee), &format!("{keyword} function {name}"))
            }
            _ => format!("{keyword} const {name}: {{\n{}}};\n", self.owner(node)),
        })
    }

    fn members(&mut self, nodes: &[Node<'_>]) -> String {
        let mut text = String::new();
        for node in nodes {
            for key in keys(node.name, node.identifier) {
                text += &match (node.value, node.function) {
                    (Some(value), _) => {
                        self.value(&Form::all(self.registry, value), &format!("readonly {key}"))
                    }
                    (_, Some(callee)) if is_plain(node) => {
                        self.calls(&Form::all(self.registry, callee), &key)
                    }
                    _ => format!("readonly {key}: {{\n{}}};\n", self.owner(node)),
                };
            }
        }
        indent(&text)
    }

    /// The members of a namespace, or of an item that has statics or works with `new`.
    fn owner(&mut self, node: &Node<'_>) -> String {
        let forms =
            node.function.map(|callee| Form::all(self.registry, callee)).unwrap_or_default();
        let mut calls = self.calls(&forms, "");
        if node.class.is_some() {
            calls += &self.calls(&forms, "new ");
        }
        indent(&calls) + &self.members(&node.children)
    }

    fn class(&mut self, layout: &ClassLayout) -> String {
        let (class, registry) = (layout.class(), self.registry);
        let name = self.names.of(Type::Object(class), Flow::Result);
        let forms = |callee| Form::on(registry, callee, class);
        let operator = |operator| forms(layout.operator(operator));
        // The tag is really there, and keeps classes with the same members apart.
        let mut body = format!("readonly [Symbol.toStringTag]: {};\n", quote(class.name()));
        body += &self.calls(&operator(Operator::Call), "");
        body += &self.calls(&forms(layout.iter()), "[Symbol.iterator]");
        body.extend(layout.members().iter().map(|member| self.member(member, class)));
        let (doc, body) = (self.before_type(&class.doc()), indent(&body));
        match &*self.indexers(&operator(Operator::Get), &operator(Operator::Set)) {
            "" => format!("{doc}interface {name} {{\n{body}}}\n"),
            // In an interface, every member would need the type of the items.
            indexers => format!("{doc}type {name} = {{\n{body}}}{indexers};\n"),
        }
    }

    fn member(&mut self, member: &Member, class: &'static Class) -> String {
        let registry = self.registry;
        let forms = |callee| Form::on(registry, callee, class);
        let mut text = String::new();
        for key in keys(member.name(), member.identifier()) {
            if let Some(method) = member.method() {
                text += &self.calls(&forms(Some(method)), &key);
                continue;
            }
            text += &self.value(&forms(member.getter()), &format!("get {key}()"));
            let setters = forms(member.setter());
            let types: Vec<_> =
                setters.iter().filter_map(|it| Some(it.slots.first()?.ty)).collect();
            if !types.is_empty() {
                let (doc, types) =
                    (jsdoc(&setters[0].doc, &[]), self.any_of(&types, setters[0].flow));
                text += &format!("{doc}set {key}(value: {types});\n");
            }
        }
        text
    }

    /// Brackets take only strings and numbers. Other keys go through the method `"[]"`.
    fn indexers(&mut self, getters: &[Form<'a>], setters: &[Form<'a>]) -> String {
        let mut text = String::new();
        for getter in getters {
            let [key] = &getter.slots[..] else { continue };
            let is_set =
                setters.iter().any(|it| it.slots.first().is_some_and(|it| it.ty == key.ty));
            let keys =
                Flow::Result.alternatives(key.ty).into_iter().filter_map(|ty| match ty.kind() {
                    None => Some("string | number".into()),
                    Some(Kind::Int) => Some("number".into()),
                    Some(Kind::Str) => Some(self.ty(ty, Flow::Result)),
                    _ => None,
                });
            let keys = distinct(keys).join(" | ");
            if !keys.is_empty() {
                let readonly = if is_set { "" } else { "readonly " };
                let item = self.ty(getter.returns, Flow::Result);
                text += &format!(" & {{ {readonly}[key in {keys}]: {item} }}");
            }
        }
        text
    }

    fn definition(&mut self, Definition { name, ty, flow }: Definition<'a>) -> String {
        let (doc, body) = match ty {
            Type::Record(record) => (record.doc(), self.fields(&Slot::fields(record, flow), flow)),
            Type::Union(union) => (
                union.doc(),
                distinct(union.members().iter().map(|it| self.ty(*it, flow))).join(" | "),
            ),
            _ => {
                let doc = "One of the VM's own types. Declare this interface again to describe it.";
                return format!("{}interface {name} {{}}\n", jsdoc(doc, &[]));
            }
        };
        format!("{}type {name} = {body};\n", self.before_type(&doc))
    }

    fn before_type(&self, doc: &str) -> String {
        jsdoc(&contain(doc), &[]) + if self.is_module { "export " } else { SHARED }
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
        let result = if overloads.iter().all(|it| it.returns == Type::Nil) {
            "undefined".into()
        } else {
            self.ty(form.returns, Flow::Result)
        };
        if form.is_async { format!("Promise<{result}>") } else { result }
    }

    fn call(&mut self, form: &Form<'a>, head: &str) -> String {
        self.awaits_callbacks = form.is_async;
        let names = form.identifiers(|name| Language::JAVASCRIPT.is_reserved(name));
        let mut map = (!form.keywords.is_empty()).then(|| self.fields(&form.keywords, form.flow));
        let (mut params, mut tags) = (Vec::new(), Vec::new());
        for (slot, name) in form.slots.iter().zip(&names) {
            let ty = self.any_of(&slot.types(), form.flow);
            params.push(match map.take_if(|_| slot.is_rest) {
                Some(map) => format!("...{name}: [...{}, {map}]", array(&ty)),
                None if slot.is_rest => format!("...{name}: {}", array(&ty)),
                None => format!("{name}{}: {ty}", if slot.is_optional { "?" } else { "" }),
            });
            tags.extend((!slot.doc.is_empty()).then(|| format!("@param {name} {}", slot.doc)));
        }
        params.extend(map.map(|map| format!("{}: {map}", names[form.slots.len()])));
        tags.extend(form.deprecated.map(|note| format!("@deprecated {note}")));
        self.awaits_callbacks = false;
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
}
