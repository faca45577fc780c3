//! How a script writes a name.

use alloc::borrow::ToOwned;
use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;

/// Whether the host's language keeps a word for itself.
pub(super) type IsReserved<'a> = &'a dyn Fn(&str) -> bool;

#[derive(Clone, Debug, Default)]
pub(super) struct Name {
    pub(super) own: String,
    pub(super) identifier: Option<String>,
}

pub(super) fn is_identifier(name: &str) -> bool {
    name.starts_with(|first: char| !first.is_ascii_digit())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// Whether a name is identifiers with dots between.
pub(super) fn is_path(name: &str) -> bool {
    name.split('.').all(is_identifier)
}

/// An identifier for each of several names, such as those of parameters, no two alike. An adapter and
/// its editor definitions that both use it agree on how scripts write a keyword.
///
/// ```
/// let names = ["from", "from_", "max-age", "2d"];
/// let words = primop::embed::identifiers(&names, |word| word == "from");
/// assert_eq!(words, ["from__", "from_", "max_age", "_2d"]);
/// ```
pub fn identifiers(names: &[&str], is_reserved: impl Fn(&str) -> bool) -> Vec<String> {
    let mut words = Vec::<String>::new();
    for name in names {
        let mut word = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        if !is_identifier(&word) {
            word.insert(0, '_');
        }
        let is_another = |word: &str| word != *name && names.contains(&word);
        while is_reserved(&word) || words.contains(&word) || is_another(&word) {
            word.push('_');
        }
        words.push(word);
    }
    words
}

impl Name {
    /// Adds underscores to a reserved name until it is not `taken`.
    pub(super) fn new(
        own: &str,
        is_reserved: IsReserved<'_>,
        taken: impl Fn(&str) -> bool,
    ) -> Self {
        let identifier = is_identifier(own).then(|| {
            let mut name = own.to_owned();
            if is_reserved(own) {
                name.push('_');
                while taken(&name) {
                    name.push('_');
                }
            }
            name
        });
        Self { own: own.to_owned(), identifier }
    }
}

/// Names each value of a table, so that no two are written alike.
pub(super) fn name_all<T, U>(
    table: BTreeMap<String, T>,
    is_reserved: IsReserved<'_>,
    mut make: impl FnMut(Name, T) -> U,
) -> Vec<U> {
    let name = |own: &String| Name::new(own, is_reserved, |name| table.contains_key(name));
    let names: Vec<_> = table.keys().map(name).collect();
    names.into_iter().zip(table.into_values()).map(|(name, value)| make(name, value)).collect()
}
