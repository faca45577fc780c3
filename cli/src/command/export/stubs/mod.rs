//! Definition files for editors. They follow the same `Layout` as the adapters, so the names agree;
//! `tests/adapters/stubs` in the repository compares the rest with real VMs.

pub(super) mod luals;
pub(super) mod luau;
pub(super) mod python;
pub(super) mod rhai;
pub(super) mod typescript;

mod form;
mod lua;
mod names;
mod tree;

use primop::embed::{ClassLayout, Language, Layout, Selection};
use primop::meta::Class;
use primop::{Dialect, Kind, Registry, Type};

/// The install that a file describes.
pub(super) struct Target<'a> {
    /// All dialects, also those that are not selected.
    pub(super) registry: &'a Registry,
    pub(super) selection: Selection,
    /// The module that holds what would otherwise be the globals.
    pub(super) module: Option<&'a str>,
}

impl Target<'_> {
    /// The object types to describe. One that the selected dialects only pass around gets the members
    /// that another dialect gives it, and those may bring further types.
    fn classes(&self, layout: &Layout, language: &Language) -> Vec<ClassLayout> {
        let is_selected =
            |name: &&str| layout.namespaces().iter().any(|it| it.dialects().contains(name));
        let others = self.registry.dialects().filter(|name| !is_selected(name));
        let others: Vec<_> = others
            .filter_map(|name| {
                Selection::new(self.registry).dialect(name).layout_for(language).ok()
            })
            .collect();
        let describe = |class: &Class| {
            let all = [layout].into_iter().chain(&others).filter_map(|it| it.class(class));
            all.clone().find(|it| entries(it).next().is_some()).or(all.clone().next()).cloned()
        };
        let mut classes: Vec<_> =
            layout.classes().iter().filter_map(|it| describe(it.class())).collect();
        let mut next = 0;
        while let Some(class) = classes.get(next).cloned() {
            for signature in entries(&class).map(primop::Entry::signature) {
                for ty in signature.params().iter().map(|it| it.ty()).chain([signature.returns()]) {
                    ty.walk(&mut |part| match part {
                        Type::Object(new) if classes.iter().all(|it| it.class() != *new) => {
                            classes.extend(describe(new));
                        }
                        _ => {}
                    });
                }
            }
            next += 1;
        }
        classes
    }
}

/// The overloads of all of a class's members.
fn entries(class: &ClassLayout) -> impl Iterator<Item = &primop::Entry> {
    let callees = class
        .members()
        .iter()
        .flat_map(|it| [it.method(), it.getter(), it.setter(), it.operator()]);
    callees.flatten().flat_map(|callee| callee.entries())
}

const NOTICE: &str = "Written by primop from the builtins' own signatures. Do not edit.";

/// The rules for constructors, which convert by no dialect's.
static NO_RULES: Dialect = Dialect::new("default");

/// Which way a value crosses. An argument may be converted on the way, so its type is wider.
#[derive(Clone, Copy)]
enum Flow<'a> {
    Argument(&'a Dialect),
    Result,
}

impl Flow<'_> {
    /// The types whose values may stand where `ty` is declared. A union stays one if it has a
    /// tag or holds itself.
    fn alternatives(self, ty: Type) -> Vec<Type> {
        let mut all = Vec::new();
        match ty {
            Type::Optional(inner) => {
                all.extend([self.alternatives(*inner), vec![Type::Nil]].concat())
            }
            Type::Lazy(inner) => {
                all.extend([self.alternatives(*inner), vec![Type::Callback(&[], inner)]].concat())
            }
            Type::Union(union) if union.tag().is_none() && !is_recursive(ty) => {
                all.extend(union.members().iter().flat_map(|member| self.alternatives(*member)));
            }
            _ => all.extend(std::iter::once(ty).chain(self.converted_to(ty))),
        }
        if all.contains(&Type::Any) { vec![Type::Any] } else { all }
    }

    fn converted_to(self, ty: Type) -> Vec<Type> {
        let Self::Argument(rules) = self else { return Vec::new() };
        let serves = |target: Type| match ty {
            Type::Object(_) => target == ty,
            _ => ty.kind().is_some() && target.kind() == ty.kind(),
        };
        let sources =
            rules.coercions().iter().filter(|it| serves(it.target())).map(|it| it.source());
        let takes_floats =
            ty.kind() == Some(Kind::Int) && rules.float_to_int() != primop::FloatToInt::Never;
        sources.chain(takes_floats.then_some(Kind::Float)).map(Type::from).collect()
    }
}

fn is_recursive(ty: Type) -> bool {
    let Type::Union(union) = ty else { return false };
    let mut is_inside = false;
    union.members().iter().for_each(|member| member.walk(&mut |part| is_inside |= *part == ty));
    is_inside
}

/// Splits at all that any of these languages takes for the end of a line.
fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().flat_map(|line| line.split(['\r', '\u{2028}', '\u{2029}']))
}

fn one_line(text: &str) -> String {
    lines(text).collect::<Vec<_>>().join(" ")
}

/// Puts each line in a comment. One that starts with `@` would be read as an annotation.
fn comment(marker: &str, text: &str) -> String {
    let line = |line: &str| {
        let line = if line.trim_start().starts_with('@') {
            line.replacen('@', "\\@", 1)
        } else {
            line.to_owned()
        };
        format!("{marker} {line}").trim_end().to_owned() + "\n"
    };
    lines(text).map(line).collect()
}

fn indent(text: &str) -> String {
    text.lines().map(|line| format!("    {line}").trim_end().to_owned() + "\n").collect()
}
