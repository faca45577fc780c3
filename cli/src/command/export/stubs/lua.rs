//! What the definitions for Lua and for Luau have in common.

use super::Flow;
use super::names::is_among;
use primop::Type;

const RESERVED: &str = "_ENV and break do else elseif end false for function goto if in local nil not \
    or repeat return then true until while";

/// The adapter's symbols, their counts of further operands, and Lua's names for them.
const OPERATORS: [(&str, usize, &str); 16] = [
    ("+", 1, "add"),
    ("-", 1, "sub"),
    ("-", 0, "unm"),
    ("*", 1, "mul"),
    ("/", 1, "div"),
    ("//", 1, "idiv"),
    ("%", 1, "mod"),
    ("**", 1, "pow"),
    ("&", 1, "band"),
    ("|", 1, "bor"),
    ("^", 1, "bxor"),
    ("~", 0, "bnot"),
    ("<<", 1, "shl"),
    (">>", 1, "shr"),
    ("..", 1, "concat"),
    ("#", 0, "len"),
];

pub(super) fn is_reserved(name: &str) -> bool {
    is_among(RESERVED, name)
}

pub(super) fn operator(symbol: &str, further_operands: usize) -> Option<&'static str> {
    OPERATORS.iter().find(|it| (it.0, it.1) == (symbol, further_operands)).map(|it| it.2)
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
