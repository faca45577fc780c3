//! The members and operators of Rust objects.

use crate::raw::{Operands, Shared};
use mlua::Lua;
use primop::embed::ClassLayout;

/// The metamethods for each symbol. Of two rows for one metamethod, the later wins.
const OPERATORS: [(&str, &str, Operands); 19] = [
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
    (">", "__lt", Operands::Swapped),
    (">=", "__le", Operands::Swapped),
    ("<", "__lt", Operands::All),
    ("<=", "__le", Operands::All),
];

/// Adds a class's members to those that earlier installs gave it.
pub(crate) fn define_class(lua: &Lua, shared: &Shared, layout: &ClassLayout) -> mlua::Result<()> {
    let tables = shared.class_tables(lua, layout.class())?;
    for member in layout.members() {
        let readable = match (member.getter(), member.method().or(member.operator())) {
            (Some(getter), _) => Some(shared.accessor(getter)),
            (None, method) => {
                method.map(|it| shared.function(lua, it, Operands::All)).transpose()?
            }
        };
        let writable = member.setter().map(|setter| shared.accessor(setter));
        for (table, value) in [(&tables.readable, readable), (&tables.writable, writable)] {
            let Some(value) = value else { continue };
            let mut names = [member.name()].into_iter().chain(member.identifier());
            names.try_for_each(|name| table.raw_set(name, &value))?;
        }
    }
    let operator = |symbol| layout.members().iter().find(|it| it.name() == symbol)?.operator();
    for (symbol, metamethod, operands) in OPERATORS {
        if let Some(callee) = operator(symbol) {
            tables.metatable.raw_set(metamethod, shared.function(lua, callee, operands)?)?;
        }
    }
    if let Some(callee) = operator("==") {
        tables.metatable.raw_set("__eq", shared.function(lua, callee, Operands::OfOneClass)?)?;
    }
    Ok(())
}
