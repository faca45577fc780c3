//! Keyword arguments in a final map, for languages that have no syntax for them.

use super::Args;
use crate::meta::Field;
use crate::registry::suggest::{excerpt, hint};
use crate::support::intern::Interner;
use crate::{Builtin, BuiltinId, Entry, Error, ErrorKind, Host, Kind, Peek, Result, Type, Value};
use alloc::boxed::Box;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

/// The `#[named]` parameters of all of a builtin's overloads.
#[derive(Clone, Copy, Debug)]
pub(super) struct Keywords {
    /// As a record's fields, which a host can read in one walk.
    fields: &'static [Field],
    /// The least index at which the map can stand.
    due_from: usize,
    /// Whether some overload has them all.
    are_together: bool,
}

fn named(entry: &Entry) -> impl Iterator<Item = &'static str> {
    entry.signature().params().iter().filter(|param| param.is_named()).map(|param| param.name())
}

/// Whether the positional parameter at `index` may take a value, to judge by its outside.
#[inline]
pub(super) fn takes<V: Host>(entry: &Entry, index: usize, value: &V) -> bool {
    let peek = value.peek();
    let is_number = |kind| matches!(kind, Kind::Int | Kind::Float | Kind::Decimal);
    let mut fits = |ty: Type| match (ty, &peek, ty.kind()) {
        (_, Peek::Handle, _) | (.., None) => true,
        (Type::Object(class), Peek::Object(object), _) => object.class() == class,
        (.., Some(wanted)) => {
            let kind = peek.kind();
            let may_pass = !is_number(kind)
                && !matches!(kind, Kind::Nil | Kind::Bool)
                && matches!(wanted, Kind::List | Kind::Map | Kind::Bytes | Kind::Function);
            kind == wanted
                || (is_number(kind) && is_number(wanted))
                || (may_pass && value.passes_as(wanted))
                || entry.rules().coercion(kind, &ty).is_some()
        }
    };
    entry.signature().param_at(index).is_some_and(|param| {
        let may_be_left_out = !param.is_required() && !param.is_rest();
        (may_be_left_out && matches!(peek, Peek::Nil)) || param.ty().has_alternative(&mut fits)
    })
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

impl Keywords {
    pub(super) fn of(builtin: &Builtin) -> Option<Self> {
        static KNOWN: Interner<Box<[Field]>> = Interner::new();
        let entries = || builtin.entries().iter().filter(|entry| named(entry).next().is_some());
        let due_from = entries().map(|entry| entry.signature().min_args()).min()?;
        let mut names = Vec::new();
        for name in entries().flat_map(named) {
            names.extend((!names.contains(&name)).then_some(name));
        }
        let fields = KNOWN.get(
            BuiltinId::new("", &names.concat()).to_bits(),
            |known| known.iter().map(Field::name).eq(names.iter().copied()),
            || names.iter().map(|name| Field::__new(name, "", Type::Any, true)).collect(),
        );
        let are_together = entries().any(|entry| named(entry).count() == names.len());
        Some(Self { fields, due_from, are_together })
    }

    /// Whether a final argument is worth a closer look.
    #[inline]
    pub(super) fn may_be_in<V: Host>(last: &V) -> bool {
        match last.peek() {
            Peek::Map | Peek::Nil => true,
            Peek::Bool(_) | Peek::Int(_) | Peek::Float(_) => false,
            _ => last.passes_as(Kind::Map),
        }
    }

    /// Reads the final argument, at `index`, into `found`. `false` means that it is an ordinary
    /// argument.
    #[inline]
    pub(super) fn read<V: Host>(
        &self,
        builtin: &Builtin,
        vm: &mut V::Vm,
        (index, last): (usize, &V),
        found: &mut Args<(&'static str, V)>,
    ) -> Result<bool> {
        let is_taken = builtin.entries().iter().any(|entry| takes(entry, index, last));
        let is_due = index >= self.due_from;
        if matches!(last.peek(), Peek::Nil) || (is_taken && !is_due) {
            return Ok(is_due && !is_taken);
        }
        // An ordinary map may be large, and a host may list all of it to find its fields.
        let most = self.fields.len();
        if is_taken && !(1..=most).contains(&last.map_len_up_to(vm, most + 1)?) {
            return Ok(false);
        }
        let add = |field: usize, value| found.push((self.fields[field].name(), value));
        let has_all = |found: &[(&str, V)], entry| {
            found.iter().all(|(key, _)| named(entry).any(|name| name == *key))
        };
        Ok(last.map_fields(vm, self.fields, add)?
            && (is_due || !found.is_empty())
            && (self.are_together || builtin.entries().iter().any(|entry| has_all(found, entry))))
    }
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
        && (error.fits_no_overload()
            || error.position().map_or(builtin.entries().len() > 1, |position| position == count));
    error.builtin() == Some(builtin.qualified_name())
        && match error.kind() {
            ErrorKind::Arity => true,
            ErrorKind::Type => is_whole_argument,
            _ => false,
        }
}
