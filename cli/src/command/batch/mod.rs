//! `batch`: a call on each line of JSON, and a line of JSON in reply.

mod read;
mod write;

use super::lines::Lines;
use crate::{executor, panics};
use primop::{Context, Error, Output, Registry, Type, Value};
use read::Reader;
use serde::Deserialize;
use serde_json::value::RawValue;
use std::collections::BTreeMap;
use std::io::{self, BufRead, Write};
use write::{quote, to_json};

#[derive(Deserialize)]
struct Request<'a> {
    dialect: Option<String>,
    name: String,
    #[serde(default, borrow)]
    args: Vec<&'a RawValue>,
    #[serde(default, borrow)]
    keywords: BTreeMap<String, &'a RawValue>,
}

enum Failure {
    /// The line is not a call.
    Input(String),
    Call(Error),
    Panic(String),
}

/// Answers every line, and returns how many were not calls or ended in a panic.
pub(super) fn run(
    registry: &Registry,
    context: Context,
    input: impl BufRead,
    out: &mut dyn Write,
) -> io::Result<usize> {
    let mut context = context.with(Output::captured());
    let mut lines = Lines::new(input, context.limits().max_bytes())?;
    let (mut number, mut faults) = (0_u64, 0);
    while let Some(line) = lines.next_line()? {
        number += 1;
        let outcome = match line {
            Ok(line) if line.trim().is_empty() => continue,
            Ok(line) => panics::catch(|| answer(registry, &mut context, &line))
                .unwrap_or_else(|panic| Err(Failure::Panic(panic))),
            Err(cause) => Err(Failure::Input(cause)),
        };
        faults += usize::from(matches!(outcome, Err(Failure::Input(_) | Failure::Panic(_))));
        let mut reply = match outcome {
            Ok(json) => format!("{{\"ok\":{json}"),
            Err(Failure::Call(error)) => {
                failed(error.kind().name(), error.code(), &error.to_string())
            }
            Err(Failure::Input(cause)) => failed("input", None, &format!("line {number}: {cause}")),
            Err(Failure::Panic(panic)) => failed("panic", None, &panic),
        };
        if let Some(output) = context.get_mut::<Output>() {
            for (key, text) in [("out", output.take_out()), ("err", output.take_err())] {
                if !text.is_empty() {
                    reply += &format!(",\"{key}\":{}", quote(&text));
                }
            }
        }
        out.write_all((reply + "}\n").as_bytes())?;
        out.flush()?;
    }
    Ok(faults)
}

fn failed(kind: &str, code: Option<&str>, message: &str) -> String {
    let code = code.map(|code| format!(",\"code\":{}", quote(code))).unwrap_or_default();
    format!("{{\"error\":{{\"kind\":\"{kind}\"{code},\"message\":{}}}", quote(message))
}

fn answer(registry: &Registry, context: &mut Context, line: &str) -> Result<String, Failure> {
    // serde would also take a list, as the fields in order.
    if !line.trim_start().starts_with('{') {
        return Err(Failure::Input(
            "a call is a JSON object with `dialect`, `name` and `args`".into(),
        ));
    }
    let request: Request<'_> = serde_json::from_str(line).map_err(|cause| {
        Failure::Input(cause.to_string().replace(" at line 1 column ", " at column "))
    })?;
    let only_dialect = registry.dialects().next().filter(|_| registry.dialects().count() == 1);
    let dialect = (request.dialect.as_deref().or(only_dialect))
        .ok_or_else(|| Failure::Input("missing field `dialect`".into()))?;
    super::known_dialect(registry, dialect).map_err(Failure::Call)?;
    let builtin = registry.lookup(dialect, &request.name).map_err(Failure::Call)?;
    let limits = context.limits();
    let read = |label: &dyn std::fmt::Display, json| {
        let value = Reader::read(registry, dialect, &limits, json);
        value.map_err(|cause| Failure::Input(format!("argument {label}: {cause}")))
    };
    let args = (1..).zip(&request.args).map(|(position, json)| read(&position, json));
    let args: Vec<Value> = args.collect::<Result<_, _>>()?;
    let keywords = request.keywords.iter().map(|(name, json)| Ok((&**name, read(name, json)?)));
    let keywords: Vec<_> = keywords.collect::<Result<_, _>>()?;
    let result = executor::call(builtin, context, &args, &keywords, None);
    result.and_then(|value| to_json(&value, context)).map_err(Failure::Call)
}

/// The type, less the nil that it may allow.
fn plain(ty: Type) -> Type {
    if let Type::Optional(inner) | Type::Lazy(inner) = ty { plain(*inner) } else { ty }
}

/// The type of a list's item, or of a map's key (0) or value (1).
fn item_type(ty: Type, index: usize) -> Type {
    match plain(ty) {
        Type::List(item) | Type::Array(item, _) => *item,
        Type::Tuple(items) | Type::Multi(items) => items.get(index).copied().unwrap_or(Type::Any),
        Type::Map(key, _) if index == 0 => *key,
        Type::Map(_, value) => *value,
        _ => Type::Any,
    }
}
