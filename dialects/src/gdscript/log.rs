//! Faults that the engine reports on its error stream, and then carries on from.

use primop::{Output, Result};

pub(super) fn error(output: &mut Output, function: &str, message: &str) -> Result<()> {
    output.write_err(&format!("ERROR: {function}: {message}\n"))
}

/// Quotes the start of a script's text, so that it can neither flood a log nor forge a line in it.
pub(super) fn excerpt(text: &str) -> String {
    const CHARS_SHOWN: usize = 120;
    match text.char_indices().nth(CHARS_SHOWN) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}
