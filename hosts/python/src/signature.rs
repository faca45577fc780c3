//! What `help` and `inspect.signature` show.

use crate::function::Role;
use crate::home::{self, Home};
use crate::value::Val;
use crate::{support, words};
use primop::Entry;
use primop::embed::{Callee, to_host};
use primop::meta::Param;
use pyo3::prelude::*;

fn spellings(entry: &Entry) -> impl Iterator<Item = (String, &Param)> {
    let params = entry.signature().params();
    words::parameters(&params.iter().map(Param::name).collect::<Vec<_>>()).into_iter().zip(params)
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

/// The `inspect.Signature`. It has room for only one overload, so several take anything.
pub(crate) fn of<'a>(
    py: Python<'a>,
    home: &Py<Home>,
    callee: &Callee,
    role: &Role,
) -> PyResult<Bound<'a, PyAny>> {
    let plain = |name: &str, kind| (name.to_owned(), kind, Vec::new());
    let mut params = Vec::new();
    if let Role::Constructor(_) = role {
        params.push(plain("_cls", "POSITIONAL_ONLY"));
    }
    match (role, callee.entries()) {
        (Role::Operator { .. }, _) => {
            params.extend(["self", "other"].map(|name| plain(name, "POSITIONAL_ONLY")));
        }
        (_, [entry]) => params.extend(spellings(entry).map(|(word, param)| {
            let kind = match param {
                _ if param.is_rest() => "VAR_POSITIONAL",
                _ if param.is_named() => "KEYWORD_ONLY",
                _ => "POSITIONAL_OR_KEYWORD",
            };
            let has_default = !param.is_required() && !param.is_rest();
            (word, kind, Vec::from_iter(has_default.then(|| default(py, home, param))))
        })),
        (_, []) => params.push(plain("args", "VAR_POSITIONAL")),
        _ => params.extend([plain("args", "VAR_POSITIONAL"), plain("kwargs", "VAR_KEYWORD")]),
    }
    support::get(py, "signature")?.call1((params,))
}

/// The default, or `...` if only a call can work it out.
fn default(py: Python<'_>, home: &Py<Home>, param: &Param) -> Py<PyAny> {
    let made = param.default_value().and_then(|value| {
        home::enter(py, home, false, |vm, context| to_host(vm, context, &value).map(Val::unbind))
            .ok()
    });
    made.unwrap_or_else(|| py.Ellipsis())
}
