//! What `help` and `inspect.signature` show.

use crate::state::{self, State};
use crate::support;
use crate::sys::Val;
use primop::embed::{Callee, Language, catch_panic, to_host};
use primop::meta::{Class, Param};
use primop::{Entry, Type, Value};
use pyo3::prelude::*;

/// How Python's parameters differ from the builtin's.
#[derive(Clone, Copy)]
pub(crate) enum Form {
    Plain,
    /// It takes a class first.
    Constructor,
    /// It takes `self` and `other`, whichever side the object is on.
    Operator,
}

/// As the stubs spell parameters and classes.
pub(crate) fn identifiers(names: &[&str]) -> Vec<String> {
    primop::embed::identifiers(names, |word| Language::PYTHON.is_reserved(word))
}

fn spellings(entry: &Entry) -> impl Iterator<Item = (String, &Param)> {
    let params = entry.signature().params();
    identifiers(&params.iter().map(Param::name).collect::<Vec<_>>()).into_iter().zip(params)
}

/// The parameters that Python spells in its own way, such as `from_`, with their own names.
pub(crate) fn respelt(entry: &Entry) -> impl Iterator<Item = (String, &'static str)> {
    spellings(entry).map(|(word, param)| (word, param.name())).filter(|(word, own)| word != own)
}

pub(crate) fn doc(callee: &Callee) -> Option<String> {
    let text = match callee.entries() {
        [] => callee.class().map(|class| class.doc()).unwrap_or_default(),
        [only] => describe(only),
        all => {
            let one = |entry| format!("{entry}\n    {}", describe(entry).replace('\n', "\n    "));
            all.iter()
                .map(|entry| one(entry).trim_end().to_owned())
                .collect::<Vec<_>>()
                .join("\n\n")
        }
    };
    (!text.is_empty()).then_some(text)
}

fn describe(entry: &Entry) -> String {
    let param = |(word, param): (String, &Param)| {
        Some(param.doc()).filter(|doc| !doc.is_empty()).map(|doc| format!("\n    {word}: {doc}"))
    };
    let params: String = spellings(entry).filter_map(param).collect();
    let parts = [
        Some(entry.doc().to_owned()).filter(|doc| !doc.is_empty()),
        (!params.is_empty()).then(|| format!("Args:{params}")),
        entry.deprecated().map(|note| format!("Deprecated. {note}").trim_end().to_owned()),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join("\n\n")
}

/// A name, a kind as `inspect.Parameter` calls it, and any default. That is `Some(None)` if only a
/// call can work it out.
type Shown = (String, &'static str, Option<Option<Value>>);

/// The `inspect.Signature`.
pub(crate) fn object<'a>(
    py: Python<'a>,
    state: &Py<State>,
    callee: &Callee,
    form: Form,
) -> PyResult<Bound<'a, PyAny>> {
    let convert = |(name, kind, value): Shown| {
        (name, kind, Vec::from_iter(value.map(|value| default(py, state, value))))
    };
    let params: Vec<_> = params(callee, form).into_iter().map(convert).collect();
    support::get(py, "signature")?.call1((params,))
}

/// The parameters as a `__text_signature__` has them, where a default must be a literal.
pub(crate) fn text(py: Python<'_>, state: &Py<State>, callee: &Callee) -> PyResult<String> {
    let (mut params, mut words) = (params(callee, Form::Plain), Vec::<String>::new());
    params.sort_by_key(|(_, kind, _)| matches!(*kind, "KEYWORD_ONLY" | "VAR_KEYWORD"));
    for (name, kind, value) in params {
        if kind == "KEYWORD_ONLY" && !words.iter().any(|word| word.starts_with('*')) {
            words.push("*".into());
        }
        words.push(match (kind, value) {
            ("VAR_POSITIONAL", _) => format!("*{name}"),
            ("VAR_KEYWORD", _) => format!("**{name}"),
            (_, None) => name,
            (_, Some(value)) => {
                let literal = support::get(py, "literal")?.call1((default(py, state, value),))?;
                format!("{name}={literal}")
            }
        });
    }
    Ok(words.join(", "))
}

/// Overloads that name their parameters differently show as taking anything.
fn params(callee: &Callee, form: Form) -> Vec<Shown> {
    let plain = |name: &str, kind| (name.to_owned(), kind, None);
    let mut params = Vec::new();
    if let Form::Constructor = form {
        params.push(plain("_cls", "POSITIONAL_ONLY"));
    }
    let entries = callee.entries();
    match (form, covering(entries)) {
        (Form::Operator, _) => {
            params.extend(["self", "other"].map(|name| plain(name, "POSITIONAL_ONLY")));
        }
        (_, Some(entry)) => {
            params.extend(spellings(entry).enumerate().map(|(at, (word, param))| {
                let all = || entries.iter().map(|entry| entry.signature().params().get(at));
                let is_required =
                    param.is_rest() || all().all(|it| it.is_some_and(Param::is_required));
                let agreed = || {
                    let value = param.default_value();
                    let is_agreed = all().all(|it| it.and_then(Param::default_value) == value);
                    Ok(value.filter(|_| is_agreed))
                };
                (word, kind(param), (!is_required).then(|| catch_panic(agreed).unwrap_or(None)))
            }))
        }
        _ if entries.is_empty() => {
            let items = |count| (1..=count).map(|n| plain(&format!("item{n}"), "POSITIONAL_ONLY"));
            match callee.class().and_then(Class::contents) {
                Some(Type::Tuple(types)) => params.extend(items(types.len())),
                Some(Type::Array(_, len)) => params.extend(items(len)),
                Some(Type::List(_)) | None => params.push(plain("items", "VAR_POSITIONAL")),
                Some(_) => params.push(plain("contents", "POSITIONAL_ONLY")),
            }
        }
        _ => params.extend([plain("args", "VAR_POSITIONAL"), plain("kwargs", "VAR_KEYWORD")]),
    }
    params
}

fn default(py: Python<'_>, state: &Py<State>, value: Option<Value>) -> Py<PyAny> {
    let copy = |value| state::enter(py, state, false, |vm, context| to_host(vm, context, &value));
    let made: Option<Val<'_>> = value.and_then(|value| copy(value).ok());
    made.map_or_else(|| py.Ellipsis(), |made| made.any.unbind())
}

fn kind(param: &Param) -> &'static str {
    match param {
        _ if param.is_rest() => "VAR_POSITIONAL",
        _ if param.is_named() => "KEYWORD_ONLY",
        _ => "POSITIONAL_OR_KEYWORD",
    }
}

/// The longest overload, if the parameters of each other one are its first ones.
fn covering(entries: &[Entry]) -> Option<&Entry> {
    let longest = entries.iter().max_by_key(|entry| entry.signature().params().len())?;
    let agrees = |entry: &Entry| {
        let mut pairs = entry.signature().params().iter().zip(longest.signature().params());
        pairs.all(|(a, b)| a.name() == b.name() && kind(a) == kind(b))
    };
    entries.iter().all(agrees).then_some(longest)
}
