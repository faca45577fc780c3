//! One line of a `primop` fence: a call and what it should do.

use super::compare::{Floats, matches};
use crate::iterate::{FIRST_ITEMS, unroll};
use crate::syntax::{Evaluator, Expr, Parser, SyntaxError};
use crate::text::brief;
use crate::types::ERROR_KINDS;
use primop::{ErrorKind, Limits, Output, Value};

pub(crate) struct Example {
    pub(crate) call: Expr,
    outcome: Outcome,
    out: Option<String>,
    err: Option<String>,
}

enum Outcome {
    Success,
    /// With `is_start`, the result need only begin with the items of `want`.
    Value {
        want: Expr,
        is_start: bool,
        floats: Floats,
    },
    Error(ErrorKind, Option<String>),
}

impl Outcome {
    /// The part of a result that is compared. An iterator counts as the list of its first items.
    fn part_of(&self, got: Value, evaluator: &mut Evaluator<'_>) -> primop::Result<Value> {
        let most = match (self, &got) {
            (Self::Value { want: Expr::List(items), is_start: true, .. }, Value::List(list)) => {
                return Ok(list.iter().take(items.len()).collect::<Vec<_>>().into());
            }
            // One item too many shows that the iterator goes on.
            (Self::Value { want: Expr::List(items), is_start, .. }, _) => {
                items.len() + usize::from(!is_start)
            }
            _ => FIRST_ITEMS,
        };
        unroll(got, most, evaluator.context)
    }
}

impl Example {
    /// A blank line or a comment gives `None`.
    pub(crate) fn parse(line: &str) -> Result<Option<Self>, SyntaxError> {
        let mut parser = Parser::new(line, Limits::new());
        if parser.is_done() {
            return Ok(None);
        }
        let call = parser.expr()?;
        let value = |parser: &mut Parser<'_>, floats| {
            parser.expr_or_start().map(|(want, is_start)| Outcome::Value { want, is_start, floats })
        };
        let outcome = if parser.eat("~>") {
            value(&mut parser, Floats::Near)?
        } else if !parser.eat("=>") {
            Outcome::Success
        } else if parser.eat_word("error") {
            let kind = ERROR_KINDS.into_iter().find(|kind| parser.eat_word(kind.name()));
            let wanted = "a kind of error, such as `type`, `value` or `arity`";
            Outcome::Error(kind.ok_or_else(|| parser.expected(wanted))?, None)
        } else {
            value(&mut parser, Floats::Exact)?
        };
        let mut example = Self { call, outcome, out: None, err: None };
        while !parser.is_done() {
            if example.out.is_none() && parser.eat_word("out") {
                example.out = Some(parser.string()?);
            } else if example.err.is_none() && parser.eat_word("err") {
                example.err = Some(parser.string()?);
            } else if let Outcome::Error(_, code @ None) = &mut example.outcome {
                *code = Some(parser.token()?);
            } else {
                return Err(parser.expected("`=>`, `~>`, `out`, `err` or the end"));
            }
        }
        Ok(Some(example))
    }

    /// The error says what happened instead.
    pub(super) fn run(&self, evaluator: &mut Evaluator<'_>) -> Result<(), String> {
        evaluator.context.insert(Output::captured());
        let result =
            evaluator.eval(&self.call).and_then(|got| self.outcome.part_of(got, evaluator));
        let written =
            evaluator.context.get_mut::<Output>().map(|it| (it.take_out(), it.take_err()));
        let (out, err) = written.unwrap_or_default();
        let gave = |value: &Value| format!("gave {}", brief(value, 400));
        match (&self.outcome, result) {
            (Outcome::Error(kind, code), Err(error))
                if error.kind() == *kind && (code.is_none() || code.as_deref() == error.code()) => {
            }
            (_, Err(error)) => return Err(format!("failed: {error:?}")),
            (Outcome::Error(..), Ok(got)) => return Err(gave(&got)),
            (Outcome::Value { want, floats, .. }, Ok(got)) => {
                let want = evaluator
                    .eval(want)
                    .and_then(|want| unroll(want, FIRST_ITEMS, evaluator.context))
                    .map_err(|error| format!("the right side failed: {error:?}"))?;
                if !matches(&got, &want, *floats) {
                    return Err(gave(&got));
                }
            }
            (Outcome::Success, Ok(_)) => {}
        }
        for (stream, want, got) in [("out", &self.out, out), ("err", &self.err, err)] {
            if want.as_ref().is_some_and(|want| *want != got) {
                return Err(format!("wrote {stream} {got:?}"));
            }
        }
        Ok(())
    }
}
