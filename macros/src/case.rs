//! `rename_all`, with serde's names for the conventions.

use crate::attrs::expect_equals;
use proc_macro2::Ident;
use syn::parse::ParseStream;
use syn::{Error, LitStr, Result};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Case {
    Lower,
    Upper,
    Camel,
    Pascal,
    Snake,
    ScreamingSnake,
    Kebab,
    ScreamingKebab,
}

const NAMES: [(&str, Case); 8] = [
    ("camelCase", Case::Camel),
    ("PascalCase", Case::Pascal),
    ("snake_case", Case::Snake),
    ("SCREAMING_SNAKE_CASE", Case::ScreamingSnake),
    ("kebab-case", Case::Kebab),
    ("SCREAMING-KEBAB-CASE", Case::ScreamingKebab),
    ("lowercase", Case::Lower),
    ("UPPERCASE", Case::Upper),
];

impl Case {
    /// Parses `= "camelCase"`.
    pub(crate) fn parse(key: &Ident, input: ParseStream<'_>) -> Result<Self> {
        expect_equals(key, input, "\"camelCase\"")?;
        let written: LitStr = input.parse()?;
        let found = NAMES.iter().find(|(name, _)| *name == written.value());
        found.map(|(_, case)| *case).ok_or_else(|| {
            let known = NAMES.map(|(name, _)| format!("\"{name}\"")).join(", ");
            Error::new(written.span(), format!("unknown convention; expected one of {known}"))
        })
    }

    /// Respells a Rust name, which is in snake case or in Pascal case.
    pub(crate) fn apply(self, name: &str) -> String {
        let snake = snake_case(name);
        match self {
            Self::Lower => name.to_lowercase(),
            Self::Upper => name.to_uppercase(),
            Self::Camel => capitalised(&snake, 1),
            Self::Pascal => capitalised(&snake, 0),
            Self::Snake => snake,
            Self::ScreamingSnake => snake.to_uppercase(),
            Self::Kebab => snake.replace('_', "-"),
            Self::ScreamingKebab => snake.replace('_', "-").to_uppercase(),
        }
    }
}

/// The name as written, unless there is a convention.
pub(crate) fn respell(case: Option<Case>, name: &str) -> String {
    case.map_or_else(|| name.to_owned(), |case| case.apply(name))
}

/// Joins the words, with capitals from the `first` on. Leading underscores stay.
fn capitalised(snake: &str, first: usize) -> String {
    let words = snake.trim_start_matches('_');
    let mut joined = snake[..snake.len() - words.len()].to_owned();
    for (index, word) in words.split('_').enumerate() {
        let mut letters = word.chars();
        if index >= first {
            joined.extend(letters.next().into_iter().flat_map(char::to_uppercase));
        }
        joined.extend(letters);
    }
    joined
}

/// A run of capitals is one word: `HTTPServer` is `http_server`.
fn snake_case(name: &str) -> String {
    let chars: Vec<char> = name.chars().collect();
    let mut snake = String::new();
    for (index, &letter) in chars.iter().enumerate() {
        let before = index.checked_sub(1).map(|index| chars[index]).filter(|before| *before != '_');
        let ends_run = chars.get(index + 1).is_some_and(|after| after.is_lowercase());
        if letter.is_uppercase() && before.is_some_and(|before| !before.is_uppercase() || ends_run)
        {
            snake.push('_');
        }
        snake.extend(letter.to_lowercase());
    }
    snake
}
