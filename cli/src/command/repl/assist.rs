//! Completion and signature hints.

use crate::command::console::Palette;
use crate::command::reference::most_exact_first;
use crate::syntax::{is_name_char, quote_name};
use primop::{Entry, EntryKind, Registry};
use rustyline::completion::{Completer, Pair};
use rustyline::highlight::Highlighter;
use rustyline::hint::{Hint, Hinter};
use rustyline::validate::Validator;
use rustyline::{Context, Helper};
use std::borrow::Cow;

pub(super) struct Assistant<'a> {
    pub(super) registry: &'a Registry,
    pub(super) dialect: &'a str,
    pub(super) palette: Palette,
}

/// Shown beside the line, but never inserted into it.
pub(super) struct SignatureHint(String);

/// Where the end of some unfinished text is.
#[derive(Default)]
struct Position<'a> {
    /// For each open bracket, the name before it and the commas since.
    open: Vec<(&'a str, usize)>,
    name_start: usize,
    is_in_text: bool,
}

impl<'a> Position<'a> {
    fn after(text: &'a str) -> Self {
        let (mut position, mut quote, mut is_escaped) = (Self::default(), None, false);
        for (index, c) in text.char_indices() {
            match (quote, c) {
                (Some('"'), _) if is_escaped || c == '\\' => is_escaped = !is_escaped,
                (Some(open), _) => quote = Some(open).filter(|open| *open != c || c == '#'),
                (None, '"' | '`' | '#') => quote = Some(c),
                (None, '(') => position.open.push((&text[position.name_start..index], 0)),
                (None, '[' | '{') => position.open.push(("", 0)),
                (None, ')' | ']' | '}') => drop(position.open.pop()),
                (None, ',') => {
                    position.open.last_mut().into_iter().for_each(|(_, commas)| *commas += 1)
                }
                _ => {}
            }
            if !(is_name_char(c) || matches!(c, '.' | '`') || quote == Some('`')) {
                position.name_start = index + c.len_utf8();
            }
        }
        Self { is_in_text: matches!(quote, Some('"' | '#')), ..position }
    }

    /// The overloads of the innermost open call, and the index of the argument being written.
    fn call<'r>(&self, assistant: &Assistant<'r>) -> Option<(&'r [Entry], usize)> {
        let (name, commas) = self.open.iter().rfind(|(name, _)| !name.is_empty())?;
        Some((
            assistant.registry.get(assistant.dialect, &name.replace('`', ""))?.entries(),
            *commas,
        ))
    }
}

impl Assistant<'_> {
    fn completions(&self, before: &str) -> (usize, Vec<Pair>) {
        let position = Position::after(before);
        let is_command = before.trim_start().starts_with(':');
        let builtins =
            self.registry.builtins().filter(|it| it.dialect() == self.dialect).map(|builtin| {
                let kind = builtin.entries()[0].kind();
                (
                    builtin.qualified_name(),
                    matches!(kind, EntryKind::Constant | EntryKind::StaticGetter),
                )
            });
        let classes = self.registry.classes(self.dialect).iter().filter(|class| {
            class.contents().is_some() && self.registry.get(self.dialect, class.name()).is_none()
        });
        let names =
            builtins.chain(classes.map(|class| (class.name(), false))).map(|(name, is_value)| {
                let replacement = match (is_command, is_value) {
                    (true, _) => name.to_owned(),
                    (_, true) => quote_name(name),
                    _ => quote_name(name) + "(",
                };
                Pair { display: name.to_owned(), replacement }
            });
        let entries = position.call(self).map_or(&[][..], |(entries, _)| entries);
        let keywords =
            entries.iter().flat_map(|entry| entry.signature().params()).filter(|it| it.is_named());
        let keywords = keywords.map(|it| Pair {
            display: format!("{}:", it.name()),
            replacement: format!("{}: ", it.name()),
        });
        let typed = &before[position.name_start..];
        let mut found: Vec<_> = keywords
            .chain(names)
            .filter(|it| !position.is_in_text && it.replacement.starts_with(typed))
            .collect();
        found.sort_by(|a, b| a.display.cmp(&b.display));
        found.dedup_by(|a, b| a.display == b.display);
        (position.name_start, found)
    }

    fn signature(&self, before: &str) -> Option<String> {
        let (entries, index) = Position::after(before).call(self)?;
        let mut fitting = most_exact_first(entries)
            .into_iter()
            .filter(|entry| index == 0 || entry.signature().param_at(index).is_some());
        let first = fitting.next().or(entries.first())?;
        Some(match fitting.count() {
            0 => format!("   {first}"),
            more => format!("   {first}  (+{more})"),
        })
    }
}

impl Completer for Assistant<'_> {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        at: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        Ok(self.completions(&line[..at]))
    }
}

impl Hinter for Assistant<'_> {
    type Hint = SignatureHint;

    fn hint(&self, line: &str, at: usize, _: &Context<'_>) -> Option<SignatureHint> {
        self.signature(&line[..at]).map(SignatureHint)
    }
}

impl Hint for SignatureHint {
    fn display(&self) -> &str {
        &self.0
    }

    fn completion(&self) -> Option<&str> {
        None
    }
}

impl Highlighter for Assistant<'_> {
    fn highlight_hint<'h>(&self, hint: &'h str) -> Cow<'h, str> {
        self.palette.faint(hint).into()
    }
}

impl Validator for Assistant<'_> {}

impl Helper for Assistant<'_> {}

#[cfg(test)]
mod tests {
    use super::*;
    use primop::{builtins, library};

    #[builtins(dialect = "assist")]
    mod sample {
        #[builtin]
        const PAD: i64 = 1;
        #[builtin]
        fn pad(_text: &str, #[named] _places: u8) {}
        #[builtin(name = "+")]
        fn plus(_a: i64, _b: i64) {}
    }

    fn with_assistant(test: impl Fn(Assistant<'_>)) {
        let registry = &Registry::builder().add(library![mod sample]).build().unwrap();
        test(Assistant { registry, dialect: "assist", palette: Palette::default() });
    }

    #[test]
    fn completes_names_and_keywords() {
        with_assistant(|assistant| {
            let complete = |text: &str| -> Vec<_> {
                let (start, found) = assistant.completions(text);
                found.iter().map(|pair| format!("{}{}", &text[..start], pair.replacement)).collect()
            };
            assert_eq!(complete("[\"é\", P"), ["[\"é\", PAD"]);
            assert_eq!(complete("pad(1, p"), ["pad(1, pad(", "pad(1, places: "]);
            assert_eq!(complete("`"), ["`+`("]);
            assert_eq!(complete(":doc pa"), [":doc pad"]);
            assert_eq!(complete("\"a \\\" p"), [""; 0]);
        });
    }

    #[test]
    fn hints_at_the_innermost_open_call() {
        with_assistant(|assistant| {
            let hint = |text| assistant.signature(text).unwrap_or_default().trim().to_owned();
            assert_eq!(hint("pad(`+`(1, ["), "+(a: int, b: int) -> nil");
            assert_eq!(hint("pad(`+`(1, 2), \")\""), "pad(text: str, *, places: int) -> nil");
            assert_eq!(hint("pad(1) # pad("), "");
        });
    }
}
