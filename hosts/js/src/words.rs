//! The words that cannot name a function in strict JavaScript.

const RESERVED: &str = "Infinity NaN arguments await break case catch class const continue \
    debugger default delete do else enum eval export extends false finally for function \
    globalThis if implements import in instanceof interface let new null package private protected \
    public return static super switch this throw true try typeof undefined var void while with yield";

pub(crate) fn is_reserved(name: &str) -> bool {
    RESERVED.split(' ').any(|word| word == name)
}

/// Whether a reserved name is one of JavaScript's own globals, which must stay as they are.
pub(crate) fn is_fixed_global(name: &str) -> bool {
    matches!(name, "Infinity" | "NaN" | "eval" | "globalThis" | "undefined")
}
