//! Evaluates lines for `eval` and `repl`.

use super::console::{Console, Outcome, Stop};
use crate::panics;
use crate::syntax::{Evaluator, Parser, SyntaxError};
use primop::{Context, Output, Registry};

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
        let result = panics::catch(|| Evaluator { registry, dialect, context }.eval(&expr));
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

fn point_at(error: &SyntaxError, text: &str) -> String {
    if text.len() > 120 || text.contains(char::is_control) {
        return error.to_string();
    }
    format!("{error}\n  {text}\n  {:>1$}", "^", error.column)
}
