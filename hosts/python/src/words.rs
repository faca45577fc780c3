//! How Python writes a name.

const RESERVED: &str = "False None True and as assert async await break class continue def del \
    elif else except finally for from global if import in is lambda nonlocal not or pass raise \
    return try while with yield";

pub(crate) fn is_reserved(name: &str) -> bool {
    RESERVED.split(' ').any(|word| word == name)
}

/// An identifier for each parameter's name, no two alike. The stubs spell them the same way.
pub(crate) fn parameters(names: &[&str]) -> Vec<String> {
    let mut words = Vec::<String>::new();
    for name in names {
        let mut word = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        if !word.starts_with(|c: char| !c.is_ascii_digit()) {
            word.insert(0, '_');
        }
        while is_reserved(&word)
            || words.contains(&word)
            || word != *name && names.contains(&&*word)
        {
            word.push('_');
        }
        words.push(word);
    }
    words
}
