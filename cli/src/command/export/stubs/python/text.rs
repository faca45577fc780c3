//! Python's names, literals and docstrings.

use primop::Value;
use primop::embed::Language;

/// As the adapter spells parameters and classes.
pub(super) fn identifiers(names: &[&str]) -> Vec<String> {
    primop::embed::identifiers(names, |word| Language::PYTHON.is_reserved(word))
}

pub(super) fn identifier(name: &str) -> String {
    identifiers(&[name]).concat()
}

fn escape(c: char) -> String {
    match c {
        '\\' => r"\\".into(),
        _ if c.is_control() || matches!(c, '\u{2028}' | '\u{2029}') => {
            format!("\\u{:04x}", u32::from(c))
        }
        _ => c.into(),
    }
}

pub(super) fn quoted(text: &str) -> String {
    format!("\"{}\"", text.chars().map(escape).collect::<String>().replace('"', "\\\""))
}

/// A docstring with its line end, or nothing.
pub(super) fn docstring(text: &str) -> String {
    let line = |line: &str| line.chars().map(escape).collect::<String>().replace("\"\"", "\"\\\"");
    match &text.trim().lines().map(line).collect::<Vec<_>>()[..] {
        [] => String::new(),
        [only] if !only.ends_with('"') => format!("\"\"\"{only}\"\"\"\n"),
        lines => format!("\"\"\"{}\n\"\"\"\n", lines.join("\n")),
    }
}

/// A default as a stub shows it.
pub(super) fn literal(value: Option<Value>) -> String {
    match value {
        Some(Value::Nil) => "None".into(),
        Some(Value::Bool(truth)) => if truth { "True" } else { "False" }.into(),
        Some(Value::Int(int)) => int.to_string(),
        Some(Value::Float(float)) if float.is_finite() => format!("{float:?}"),
        Some(Value::Str(text)) => quoted(&text),
        _ => "...".into(),
    }
}
