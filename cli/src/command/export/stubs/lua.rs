//! What the definitions for Lua and for Luau have in common.

use super::Flow;
use primop::Type;
use primop::embed::Language;

pub(super) fn is_reserved(name: &str) -> bool {
    Language::LUA.is_reserved(name)
}

/// The name of the metamethod for a symbol with this many further operands, without its underscores.
pub(super) fn event(symbol: &str, further_operands: usize) -> Option<&'static str> {
    let found = Language::LUA.operators().find(|(operator, _)| {
        operator.symbol() == symbol
            && operator.operands().is_none_or(|count| count == further_operands + 1)
    });
    found?.1.strip_prefix("__")
}

pub(super) fn quote(text: &str) -> String {
    let escape = |c: char| match c {
        '\\' | '"' => format!("\\{c}"),
        _ if c.is_ascii_control() => format!("\\{:03}", u32::from(c)),
        _ => c.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

/// The types that each of a function's results may have. One that some calls lack may be nil.
pub(super) fn results(returns: Type) -> Vec<Vec<Type>> {
    let spread = |ty| match ty {
        Type::Multi(items) => items.to_vec(),
        _ if returns == Type::Nil => Vec::new(),
        _ => vec![ty],
    };
    let alternatives = Flow::Result.alternatives(returns);
    if !alternatives.iter().any(|ty| matches!(ty, Type::Multi(_))) {
        return spread(returns).into_iter().map(|ty| vec![ty]).collect();
    }
    let cases: Vec<_> = alternatives.into_iter().map(spread).collect();
    let at = |index| cases.iter().map(|it| *it.get(index).unwrap_or(&Type::Nil)).collect();
    (0..cases.iter().map(Vec::len).max().unwrap_or(0)).map(at).collect()
}
