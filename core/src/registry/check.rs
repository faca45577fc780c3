//! The order of entries, and the clashes between them. Neither depends on link order.

use super::Registry;
use crate::call::ambiguity::are_ambiguous;
use crate::{Entry, Type};
use alloc::format;
use alloc::string::String;
use alloc::string::ToString;
use alloc::vec::Vec;
use core::cmp::Ordering;

pub(super) fn order(a: &Entry, b: &Entry) -> Ordering {
    let name = |entry: &Entry| (entry.dialect(), entry.name(), entry.owner());
    fn kinds(entry: &Entry) -> impl Iterator<Item = Option<crate::Kind>> {
        entry.signature().params().iter().map(|param| param.ty().kind())
    }
    name(a)
        .cmp(&name(b))
        .then_with(|| a.signature().min_args().cmp(&b.signature().min_args()))
        .then_with(|| kinds(a).cmp(kinds(b)))
        .then_with(|| a.to_string().cmp(&b.to_string()))
        .then_with(|| a.location().cmp(&b.location()))
}

/// Whether no union in a signature is its own member, which a value would be tried against forever.
pub(super) fn unions_end(entry: &Entry, faults: &mut Vec<String>) -> bool {
    let before = faults.len();
    // The commonest types are skipped, since this runs for every entry.
    for ty in entry.types().filter(|ty| !matches!(ty, Type::Int(_) | Type::Float | Type::Str)) {
        ty.walk(&mut |ty| faults.extend(ty.endless_union().map(|it| it.own_member_fault())));
    }
    faults.len() == before
}

pub(super) fn find_clashes(registry: &Registry, faults: &mut Vec<String>) {
    for builtin in registry.builtins() {
        let (dialect, name) = (builtin.dialect(), builtin.qualified_name());
        // Members are checked under their qualified names, by which each can always be reached.
        let own = builtin.entries().iter().filter(|entry| entry.owner() == builtin.owner());
        for (index, a) in own.clone().enumerate() {
            for b in own.clone().skip(index + 1).filter(|b| are_ambiguous(a, b)) {
                faults.push(format!(
                    "two overloads of `{name}` in dialect `{dialect}` fit the same calls; rename \
                     one, change its parameters, or use `RegistryBuilder::replace`:\n  \
                     {}: {a}\n  {}: {b}",
                    a.location(),
                    b.location(),
                ));
            }
        }
        let namesake = registry.lookup_id(builtin.id()).ok();
        if let Some(other) = namesake.filter(|other| !core::ptr::eq(*other, builtin)) {
            faults.push(format!("{builtin:?} and {other:?} have the same id; rename one"));
        }
    }
    for dialect in registry.dialects() {
        for pair in registry.classes(dialect).windows(2).filter(|it| it[0].name() == it[1].name()) {
            let name = pair[0].name();
            faults.push(format!("two object types in dialect `{dialect}` are named `{name}`"));
        }
    }
}

/// A loop over an object must know which method to call.
pub(super) fn one_loop_each(registry: &Registry, faults: &mut Vec<String>) {
    let loops: Vec<_> = registry.iter().filter(|entry| entry.is_iter()).collect();
    for (index, a) in loops.iter().enumerate() {
        let is_rival = |b: &&&Entry| (a.dialect(), a.owner()) == (b.dialect(), b.owner());
        for b in loops[index + 1..].iter().filter(is_rival).filter(|b| a.name() != b.name()) {
            faults.push(format!(
                "two methods of one type in dialect `{}` are marked `iter`; make one a plain \
                 method:\n  {}: {a}\n  {}: {b}",
                a.dialect(),
                a.location(),
                b.location(),
            ));
        }
    }
}
