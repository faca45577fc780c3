//! Keyword arguments in a final map, for languages that have no syntax for them.

use crate::registry::suggest::{excerpt, hint};
use crate::{Builtin, Entry, Error, ErrorKind, Host, Kind, Peek, Result, Type, Value};
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

pub(super) type Keywords<V> = Vec<(&'static str, V)>;

fn named(entry: &Entry) -> impl Iterator<Item = &'static str> {
    entry.signature().params().iter().filter(|param| param.is_named()).map(|param| param.name())
}

/// The most `#[named]` parameters that any overload has.
pub(super) fn most(builtin: &Builtin) -> usize {
    builtin.entries().iter().map(|entry| named(entry).count()).max().unwrap_or(0)
}

/// Whether the positional parameter at `index` may take a value, to judge by its outside.
pub(super) fn takes<V: Host>(entry: &Entry, index: usize, value: &V) -> bool {
    fn fits<V: Host>(entry: &Entry, ty: &Type, value: &V) -> bool {
        let is_number = |kind| matches!(kind, Kind::Int | Kind::Float | Kind::Decimal);
        match (ty, value.peek(), ty.kind()) {
            (Type::Optional(_), Peek::Nil, _) | (_, Peek::Handle, _) => true,
            (Type::Optional(inner), ..) => fits(entry, inner, value),
            (Type::Union(union), ..) => union.members().iter().any(|ty| fits(entry, ty, value)),
            (Type::Object(class), Peek::Object(object), _) => object.class() == *class,
            (.., None) => true,
            (_, peek, Some(wanted)) => {
                let kind = peek.kind();
                let may_pass = !is_number(kind)
                    && !matches!(kind, Kind::Nil | Kind::Bool)
                    && matches!(wanted, Kind::List | Kind::Map | Kind::Bytes | Kind::Function);
                kind == wanted
                    || (is_number(kind) && is_number(wanted))
                    || (may_pass && value.passes_as(wanted))
                    || entry.rules().coercion(kind, ty).is_some()
            }
        }
    }
    entry.signature().param_at(index).is_some_and(|param| {
        let may_be_left_out = !param.is_required() && !param.is_rest();
        (may_be_left_out && matches!(value.peek(), Peek::Nil)) || fits(entry, &param.ty(), value)
    })
}

fn is_map<V: Host>(value: &V) -> bool {
    match value.peek() {
        Peek::Map => true,
        Peek::Nil | Peek::Bool(_) | Peek::Int(_) | Peek::Float(_) => false,
        _ => value.passes_as(Kind::Map),
    }
}

fn with_text<V: Host, R>(
    vm: &mut V::Vm,
    key: &V,
    read: impl FnOnce(&str) -> R,
) -> Result<Option<R>> {
    let loaded = if let Peek::Handle = key.peek() { key.to_value(vm)? } else { None };
    let peek = loaded.as_ref().map_or_else(|| key.peek(), Value::peek);
    Ok(if let Peek::Str(text) = peek { Some(read(text)) } else { None })
}

/// The keywords that the final argument, at `index`, holds. `None` means that it is an ordinary
/// argument.
pub(super) fn read<V: Host>(
    builtin: &Builtin,
    most: usize,
    vm: &mut V::Vm,
    (index, last): (usize, &V),
) -> Result<Option<Keywords<V>>> {
    let entries = builtin.entries();
    let is_taken = || entries.iter().any(|entry| takes(entry, index, last));
    let is_due =
        |entry: &Entry| index >= entry.signature().min_args() && named(entry).next().is_some();
    let len = match last.peek() {
        Peek::Nil => 0,
        _ if is_map(last) => last.map_len_up_to(vm, most + 1)?,
        _ => return Ok(None),
    };
    if len == 0 {
        return Ok((entries.iter().any(is_due) && !is_taken()).then(Vec::new));
    }
    if len > most || (!entries.iter().any(is_due) && is_taken()) {
        return Ok(None);
    }
    let mut pairs = Vec::with_capacity(len);
    for (key, value) in last.map_entries(vm)? {
        let find = |key: &str| entries.iter().flat_map(named).find(|name| *name == key);
        let Some(name) = with_text(vm, &key, find)?.flatten() else { return Ok(None) };
        pairs.push((name, value));
    }
    let has_all = |entry| pairs.iter().all(|(key, _)| named(entry).any(|name| name == *key));
    Ok(entries.iter().any(has_all).then_some(pairs))
}

/// Says why the final argument was not taken for keywords, if it may have been meant as them.
#[cold]
pub(super) fn misspelling<V: Host>(
    builtin: &Builtin,
    vm: &mut V::Vm,
    (index, last): (usize, &V),
) -> Option<String> {
    let known = || builtin.entries().iter().flat_map(named);
    let is_due = builtin.entries().iter().any(|entry| index >= entry.signature().min_args());
    if !is_due || !matches!(last.peek(), Peek::Map) {
        return None;
    }
    let note = |key: &str| {
        let is_unknown = known().all(|name| name != key);
        is_unknown.then(|| format!("; it has no keyword `{}`{}", excerpt(key), hint(key, known())))
    };
    let keys = last.map_entries(vm).ok()?.into_iter().map(|(key, _)| key);
    // The least, since a VM's order may differ from run to run.
    keys.filter_map(|key| with_text(vm, &key, note).ok().flatten().flatten()).min()
}

/// Whether a call of `builtin` failed for having the last of its `count` arguments at all.
pub(super) fn blames_last(error: &Error, builtin: &Builtin, count: usize) -> bool {
    let is_whole_argument = error.path().is_empty()
        && error.position().map_or(builtin.entries().len() > 1, |position| position == count);
    error.builtin() == Some(builtin.qualified_name())
        && match error.kind() {
            ErrorKind::Arity => true,
            ErrorKind::Type => is_whole_argument,
            _ => false,
        }
}
