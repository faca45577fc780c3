//! The members and operators of Rust objects.

use crate::raw::{Action, Indexer, Operands, Vm, refused};
use mlua::Lua;
use primop::embed::{Callee, ClassLayout};
use primop::{Entry, Kind, Result, Type};

/// The metamethods for each symbol. Of two rows for one metamethod, the later wins.
const OPERATORS: [(&str, &str, Operands); 21] = [
    ("+", "__add", Operands::All),
    ("-", "__sub", Operands::All),
    ("-", "__unm", Operands::First),
    ("*", "__mul", Operands::All),
    ("/", "__div", Operands::All),
    ("//", "__idiv", Operands::All),
    ("%", "__mod", Operands::All),
    ("**", "__pow", Operands::All),
    ("&", "__band", Operands::All),
    ("|", "__bor", Operands::All),
    ("^", "__bxor", Operands::All),
    ("~", "__bnot", Operands::First),
    ("<<", "__shl", Operands::All),
    (">>", "__shr", Operands::All),
    ("..", "__concat", Operands::All),
    ("#", "__len", Operands::First),
    ("()", "__call", Operands::All),
    (">", "__lt", Operands::Swapped),
    (">=", "__le", Operands::Swapped),
    ("<", "__lt", Operands::All),
    ("<=", "__le", Operands::All),
];

const INDEXERS: [(&str, Indexer, Indexer); 2] =
    [("[]", Indexer::Read, Indexer::ReadByName), ("[]=", Indexer::Write, Indexer::WriteByName)];

/// Adds a class's members to those that earlier installs gave it.
pub(crate) fn define_class(lua: &Lua, vm: &Vm, layout: &ClassLayout) -> Result<()> {
    let tables = vm.class_tables(lua, Some(layout.class()))?;
    for member in layout.members() {
        let identifier = member.identifier().filter(|it| *it != member.name());
        for name in [member.name()].into_iter().chain(identifier) {
            // `list["#"]` must not find an operator where `[]` could answer.
            let operator = member.operator().filter(|_| !has_operator(layout, "[]"));
            match (member.getter(), member.method().or(operator)) {
                (Some(getter), _) => vm.set_getter(lua, &tables, name, getter)?,
                (None, Some(method)) => vm.set_method(lua, &tables, name, method)?,
                (None, None) => {}
            }
            member.setter().map(|it| vm.set_setter(lua, &tables, name, it)).transpose()?;
        }
    }
    for (symbol, for_all, for_names) in INDEXERS {
        let Some(callee) = operator(layout, symbol) else { continue };
        vm.set_indexer(lua, &tables, for_all, callee)?;
        if callee.entries().iter().any(takes_names) {
            vm.set_indexer(lua, &tables, for_names, callee)?;
        }
    }
    let set = |metamethod, action, operands| {
        tables.metatable.raw_set(metamethod, vm.function(lua, action, operands)?).map_err(refused)
    };
    for (symbol, metamethod, operands) in OPERATORS {
        if let Some(callee) = operator(layout, symbol) {
            set(metamethod, Action::Call(callee.clone()), operands)?;
        }
    }
    if let Some(callee) = operator(layout, "==") {
        set("__eq", Action::Compare(Some(callee.clone())), Operands::All)?;
    }
    if let Some(callee) = layout.iter() {
        let metamethod = if crate::raw::IS_LUAU { "__iter" } else { "__pairs" };
        set(metamethod, Action::Pairs(callee.clone()), Operands::First)?;
    }
    if has_operator(layout, "()") {
        vm.set_callable(layout.class());
    }
    Ok(())
}

fn operator<'l>(layout: &'l ClassLayout, symbol: &str) -> Option<&'l Callee> {
    layout.members().iter().find(|it| it.name() == symbol)?.operator()
}

fn has_operator(layout: &ClassLayout, symbol: &str) -> bool {
    operator(layout, symbol).is_some()
}

/// Whether an index operator may take a string. If none does, an unknown name is nil, as in a table.
fn takes_names(entry: &Entry) -> bool {
    let mut pending = Vec::from_iter(entry.signature().param_at(1).map(|param| param.ty()));
    let mut seen = Vec::new();
    while let Some(ty) = pending.pop() {
        match (ty, ty.kind()) {
            _ if seen.contains(&ty) => {}
            (Type::Optional(inner), _) => pending.push(*inner),
            (Type::Union(union), _) => pending.extend(union.members()),
            (_, None | Some(Kind::Str | Kind::Bytes | Kind::Opaque)) => return true,
            _ => {}
        }
        seen.push(ty);
    }
    false
}
