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

use primop::embed::Selection;
use primop::{Dialect, Kind, Registry, Type};

/// The install that a file describes.
pub(super) struct Target<'a> {
    pub(super) registry: &'a Registry,
    pub(super) selection: Selection,
    /// The module that holds what would otherwise be the globals.
    pub(super) module: Option<&'a str>,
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
