//! Evaluates lines for `eval` and `repl`.

use super::console::{Console, Outcome, Stop};
use crate::iterate::{FIRST_ITEMS, iteration, unroll};
use crate::panics;
use crate::syntax::{Evaluator, Parser, SyntaxError};
use crate::text::printable;
use primop::{Context, Output, Registry, Result, Value};

pub(super) struct Session<'a> {
    pub(super) registry: &'a Registry,
    pub(super) dialect: &'a str,
    pub(super) context: Context,
}

impl Session<'_> {
    /// Prints what the call wrote, then its result or its error.
    pub(super) fn run(&mut self, text: &str, console: &mut Console<'_>) -> Outcome {
        let expr = Parser::new(text, self.context.limits()).whole();
        let expr = expr.map_err(|error| Stop::Error(point_at(&error, text)))?;
        self.context.insert(Output::captured());
        let Self { registry, dialect, context } = self;
        let result = panics::catch(|| {
            let value = Evaluator { registry, dialect, context }.eval(&expr)?;
            show(value, context)
        });
        let mut output = context.remove().unwrap_or_else(Output::captured);
        _ = console.err.write_all(output.take_err().as_bytes());
        let mut written = output.take_out();
        if !written.is_empty() && !written.ends_with('\n') {
            written.push('\n');
        }
        let message = match result {
            Ok(Ok(value)) => return console.print(&format!("{written}{value}\n")),
            Ok(Err(error)) => match error.code().filter(|code| !error.to_string().contains(code)) {
                Some(code) => format!("{error} ({code})"),
                None => error.to_string(),
            },
            Err(panic) => panic,
        };
        let failed = console.verdict(&written, false);
        console.complain(message);
        failed
    }
}

/// A result as its literal. What has none shows what it can: its first items, or its own text.
fn show(value: Value, context: &mut Context) -> Result<String> {
    if let Some(items) = iteration(&value) {
        let first = unroll(value.clone(), FIRST_ITEMS, context)?.to_string();
        let goes_on = items.next::<Value>(&mut (), context)?.is_some();
        let start = first.strip_suffix(']').filter(|_| goes_on);
        return Ok(format!(
            "<Iterator: {}>",
            start.map_or(first.clone(), |it| format!("{it}, ...]"))
        ));
    }
    match &value {
        Value::Object(object) if object.class().contents().is_none() => {
            let text = object.display()?.map(|text| format!(": {}", printable(&text)));
            Ok(format!("<{}{}>", object.class().name(), text.unwrap_or_default()))
        }
        _ => Ok(value.to_string()),
    }
}

fn point_at(error: &SyntaxError, text: &str) -> String {
    if text.len() > 120 || text.contains(char::is_control) {
        return error.to_string();
    }
    format!("{error}\n  {text}\n  {:>1$}", "^", error.column)
}
