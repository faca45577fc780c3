//! How a script writes a name.

use crate::Builtin;
use alloc::boxed::Box;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

/// Whether the host's language keeps a word for itself.
pub(super) type IsReserved<'a> = &'a dyn Fn(&str) -> bool;

#[derive(Clone, Debug, Default)]
pub(super) struct Name {
    pub(super) own: &'static str,
    spelling: Spelling,
}

#[derive(Clone, Debug, Default)]
enum Spelling {
    Own,
    Escaped(Box<str>),
    /// It is no identifier, like `+`.
    #[default]
    None,
}

pub(super) fn is_identifier(name: &str) -> bool {
    name.bytes().next().is_some_and(|first| !first.is_ascii_digit())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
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
    pub(super) fn new(
        own: &'static str,
        is_reserved: IsReserved<'_>,
        is_taken: impl Fn(&str) -> bool,
    ) -> Self {
        let spelling = match is_identifier(own) {
            true if is_reserved(own) => Spelling::Escaped(escape(own, is_taken).into()),
            true => Spelling::Own,
            false => Spelling::None,
        };
        Self { own, spelling }
    }

    #[inline]
    pub(super) fn identifier(&self) -> Option<&str> {
        match &self.spelling {
            Spelling::Own => Some(self.own),
            Spelling::Escaped(identifier) => Some(identifier),
            Spelling::None => None,
        }
    }

    #[inline]
    pub(super) fn all(&self) -> impl Iterator<Item = &str> {
        let escaped = if let Spelling::Escaped(it) = &self.spelling { Some(&**it) } else { None };
        [self.own].into_iter().chain(escaped)
    }
}

/// Adds underscores to a reserved name until it is free.
pub(super) fn escape(reserved: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut name = format!("{reserved}_");
    while is_taken(&name) {
        name.push('_');
    }
    name
}

/// The name by which a builtin was found. It is an entry's name or alias, and so lives for good.
pub(super) fn static_name(builtin: &Builtin) -> &'static str {
    let (name, entry) = (builtin.name(), &builtin.entries()[0]);
    if entry.name() == name {
        return entry.name();
    }
    let mut names = builtin.entries().iter().flat_map(|it| it.aliases().chain([it.name()]));
    names.find(|own| *own == name).unwrap_or(entry.name())
}
