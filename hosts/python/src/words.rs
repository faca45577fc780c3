//! How Python writes a name.

const RESERVED: &str = "False None True and as assert async await break class continue def del \
    elif else except finally for from global if import in is lambda nonlocal not or pass raise \
    return try while with yield";

pub(crate) fn is_reserved(name: &str) -> bool {
    RESERVED.split(' ').any(|word| word == name)
}

/// As the stubs spell parameters and classes.
pub(crate) fn identifiers(names: &[&str]) -> Vec<String> {
    primop::embed::identifiers(names, is_reserved)
}
