//! A `.pyi` file of what `primop-python` installs.

mod function;
mod members;
mod text;
mod types;

use super::{Flow, NOTICE, Target, indent};
use function::Binding;
use primop::embed::{Callee, ClassLayout, Item, Language, Layout, Namespace};
use primop::meta::Class;
use primop::{Entry, Registry, Result, Type};
use std::collections::BTreeSet;
use text::{docstring, identifier, quoted};
use types::Types;

/// A call takes the overload that fits best, so overloads may overlap in ways that mypy warns of.
const SETTINGS: &str = "# mypy: disable-error-code=\"assignment, misc, overload-cannot-match, \
                        overload-overlap, override\"";

/// What the file has under a private name if it uses it, each before those that it needs.
const PRELUDE: [(&str, &str); 7] = [
    ("_Items[", "_Items: _extensions.TypeAlias = _abc.Sequence[_T] | _abc.Set[_T]"),
    ("[_T]", "\n_T = _typing.TypeVar(\"_T\")"),
    ("_extensions.", "\nimport typing_extensions as _extensions"),
    ("_typing.", "import typing as _typing"),
    ("_decimal.", "import decimal as _decimal"),
    ("_abc.", "import collections.abc as _abc"),
    ("_builtins.", "import builtins as _builtins"),
];

pub(in crate::command) fn render(target: &Target<'_>) -> Result<String> {
    let (registry, layout) = (target.registry, &target.selection.layout_for(&Language::PYTHON)?);
    let module: Vec<_> =
        target.module.iter().flat_map(|name| name.split('.')).map(identifier).collect();
    // The module's name ends with the path of its namespace, if it is one.
    let is_namespace =
        |path: &[String]| layout.namespaces().iter().any(|it| it.path().starts_with(path));
    let split = (0..module.len()).find(|at| is_namespace(&module[*at..])).unwrap_or(module.len());
    let (package, here) = module.split_at(split);
    let package = target.module.map(|_| package);

    let (taken, inner) = defined_names(layout);
    let (mut aliases, mut classes) = (String::new(), Vec::new());
    for class in layout.classes().iter().map(ClassLayout::class) {
        let Some(origin) = namespace_of(layout, class) else { continue };
        let mut path = if package.is_some() { Vec::new() } else { origin.path().to_vec() };
        path.push(identifier(class.name()));
        let mut name = path.join(".");
        if inner.contains(&path[0]) && (package.is_none() || origin.path() == here) {
            let alias = format!("_class_{}", path.join("_"));
            aliases += &format!("\n{alias}: _extensions.TypeAlias = {name}\n");
            name = alias;
        }
        classes.push((class, name));
    }
    let mut writer = Writer { registry, layout, package, types: Types::new(taken, classes) };
    let (body, mut exports) = writer.namespace(here, Binding::Free);
    exports.sort();
    let exports: String = exports.iter().map(|name| format!("    {},\n", quoted(name))).collect();
    let all = if exports.is_empty() { exports } else { format!("\n__all__ = [\n{exports}]\n") };
    let mut text = format!("{all}\n{body}{aliases}{}", writer.types.definitions());
    for (usage, line) in PRELUDE {
        if text.contains(usage) {
            text.insert_str(0, &format!("{line}\n"));
        }
    }
    Ok(format!("# {NOTICE}\n{SETTINGS}\n\n{text}").replace("\n\n\n", "\n\n").trim_end().to_owned()
        + "\n")
}

/// Every name that the file may define, and those of them that are inside a class or an owner.
fn defined_names(layout: &Layout) -> (BTreeSet<String>, BTreeSet<String>) {
    let items = || layout.namespaces().iter().flat_map(Namespace::items);
    let members = layout.classes().iter().flat_map(ClassLayout::members);
    let mut inner: BTreeSet<_> =
        members.filter_map(|it| it.identifier()).map(String::from).collect();
    let mut statics: Vec<_> = items().flat_map(Item::statics).collect();
    while let Some(item) = statics.pop() {
        inner.extend(item.identifier().map(String::from));
        statics.extend(item.statics());
    }
    let mut all = inner.clone();
    for namespace in layout.namespaces() {
        let items = namespace.items().iter().filter_map(Item::identifier).map(String::from);
        let own = items.chain(namespace.classes().iter().map(|class| identifier(class.name())));
        let own: Vec<_> = own.chain(namespace.path().iter().skip(1).cloned()).collect();
        inner.extend(
            own.iter()
                .filter(|_| !namespace.path().is_empty())
                .filter(|name| layout.namespaces().iter().any(|it| it.path().first() == Some(name)))
                .cloned(),
        );
        all.extend(own.into_iter().chain(namespace.path().first().cloned()));
    }
    (all, inner)
}

/// The namespace that defines a class. Others only refer to it.
fn namespace_of<'a>(layout: &'a Layout, class: &Class) -> Option<&'a Namespace> {
    layout.namespaces().iter().find(|it| it.classes().contains(&class))
}

fn class(head: &str, doc: &str, body: &str) -> String {
    match docstring(doc) + body {
        inside if inside.is_empty() => format!("\nclass {head}: ...\n\n"),
        inside => format!("\nclass {head}:\n{}\n", indent(inside.trim_end())),
    }
}

struct Writer<'a> {
    registry: &'a Registry,
    layout: &'a Layout,
    /// What holds the namespaces, if each has a file. Otherwise they are written as classes.
    package: Option<&'a [String]>,
    types: Types<'a>,
}

impl<'a> Writer<'a> {
    /// Gives its body, and the names of its `__all__`.
    fn namespace(&mut self, path: &[String], binding: Binding) -> (String, Vec<String>) {
        let (layout, mut text) = (self.layout, String::new());
        let below =
            layout.namespaces().iter().filter_map(|it| it.path().strip_prefix(path)?.first());
        let mut names = Vec::from_iter(below.cloned().collect::<BTreeSet<_>>());
        for name in &names {
            text += &match self.package {
                Some(_) => format!("from . import {name} as {name}\n"),
                None => {
                    let inside = [path, std::slice::from_ref(name)].concat();
                    class(name, "", &self.namespace(&inside, Binding::Static).0)
                }
            };
        }
        let Some(namespace) = layout.namespaces().iter().find(|it| it.path() == path) else {
            return (text, names);
        };
        for &own in namespace.classes() {
            let name = identifier(own.name());
            if !names.contains(&name) {
                text += &self.class_in(namespace, &name, own);
                names.push(name);
            }
        }
        for item in namespace.items() {
            let Some(name) = item.identifier().filter(|name| names.iter().all(|it| it != name))
            else {
                continue;
            };
            text += &self.item(name, item, binding);
            names.extend((!item.is_member() || !item.statics().is_empty()).then(|| name.into()));
        }
        (text, names)
    }

    fn result_of(&mut self, callee: Option<&Callee>) -> String {
        let entries = callee.into_iter().flat_map(Callee::entries);
        self.types.any_of(entries.map(|entry| entry.signature().returns()), Flow::Result)
    }

    fn item(&mut self, name: &str, item: &Item, binding: Binding) -> String {
        if let Some(callee) = item.value() {
            let doc = docstring(callee.entries().first().map_or("", Entry::doc));
            return format!("{name}: _typing.Final[{}]\n{doc}", self.result_of(Some(callee)));
        }
        let statics = self.statics(item.statics().iter());
        match item.function() {
            Some(callee) if item.statics().is_empty() => self.function(name, callee, binding),
            Some(callee) => {
                let body = self.function("__call__", callee, Binding::Call) + &statics;
                let head = format!("_function_{name}");
                format!("{}{name}: _typing.Final[{head}]\n", class(&head, "", &body))
            }
            None => class(name, "", &statics),
        }
    }

    fn statics<'i>(&mut self, items: impl Iterator<Item = &'i Item>) -> String {
        items
            .filter_map(|item| Some(self.item(item.identifier()?, item, Binding::Static)))
            .collect()
    }

    fn class_in(&mut self, namespace: &Namespace, name: &str, own: &'static Class) -> String {
        let origin = namespace_of(self.layout, own).map_or(&[][..], Namespace::path);
        let layout = self.layout.class(own);
        let Some(layout) = layout.filter(|_| origin == namespace.path()) else {
            return match self.package {
                Some(package) => {
                    format!(
                        "from {} import {name} as {name}\n",
                        [package, origin].concat().join(".")
                    )
                }
                None => format!(
                    "{name}: _extensions.TypeAlias = {}\n",
                    self.types.of(Type::Object(own), Flow::Result)
                ),
            };
        };
        // Each namespace adds its statics to the one class.
        let namespaces = self.layout.namespaces().iter();
        let namespaces = namespaces.filter(|it| it.classes().contains(&own));
        let items: Vec<_> = namespaces
            .flat_map(Namespace::items)
            .filter(|item| item.name() == own.name())
            .collect();
        let mut statics: Vec<_> = items.iter().rev().flat_map(|item| item.statics()).collect();
        statics.sort_by_key(|item| item.name());
        statics.dedup_by_key(|item| item.name());

        let mut body = match &items.iter().rev().find_map(|item| item.constructor()) {
            Some(callee) => self.function("__new__", callee, Binding::New(own)),
            None => {
                "def __new__(cls, no_constructor: _typing.NoReturn, /) -> _extensions.Self: ...\n"
                    .into()
            }
        };
        for member in layout.members() {
            let Some(name) = member.identifier() else { continue };
            let count = statics.len();
            statics.retain(|item| item.identifier() != Some(name));
            // No annotation says that a name differs between a class and its instances.
            body += &match statics.len() < count {
                true => format!("{name}: _typing.Any\n"),
                false => self.member(layout, name, member),
            };
        }
        body += &self.statics(statics.into_iter());
        body += &self.special_methods(layout);
        class(name, &own.doc(), &body)
    }
}
