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
