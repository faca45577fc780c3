//! The order of entries, and the clashes between them. Neither depends on link order.

use super::Registry;
use super::faults::Faults;
use crate::call::ambiguity::are_ambiguous;
use crate::{Entry, Type};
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
pub(super) fn unions_end(entry: &Entry, faults: &mut Faults) -> bool {
    let mut all_end = true;
    // The commonest types are skipped, since this runs for every entry.
    for ty in entry.types().filter(|ty| !matches!(ty, Type::Int(_) | Type::Float | Type::Str)) {
        ty.walk(&mut |ty| {
            if let Some(union) = ty.endless_union() {
                faults.add(format_args!("{}", union.own_member_fault()));
                all_end = false;
            }
        });
    }
    all_end
}

pub(super) fn find_clashes(registry: &Registry, faults: &mut Faults) {
    for builtin in registry.builtins() {
        let (dialect, name) = (builtin.dialect(), builtin.qualified_name());
        // Members are checked under their qualified names, by which each can always be reached.
        let is_own = |entry: &Entry| entry.owner() == builtin.owner();
        for (a, b) in pairs(builtin.entries()) {
            if is_own(a) && is_own(b) && are_ambiguous(a, b) {
                faults.add(format_args!(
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
            faults.add(format_args!("{builtin:?} and {other:?} have the same id; rename one"));
        }
    }
    for table in &registry.0.dialects {
        for pair in table.classes.windows(2).filter(|it| it[0].name() == it[1].name()) {
            let (dialect, name) = (table.name, pair[0].name());
            faults.add(format_args!("two object types in dialect `{dialect}` are named `{name}`"));
        }
        if let Some(folding) = table.rules.folding() {
            (folding.check)(table, faults);
        }
    }
}

/// A loop over an object must know which method to call.
pub(super) fn one_loop_each(registry: &Registry, faults: &mut Faults) {
    let mut loops = Vec::new();
    registry.iter().filter(|entry| entry.is_iter()).for_each(|entry| loops.push(entry));
    for (a, b) in pairs(&loops) {
        if (a.dialect(), a.owner()) == (b.dialect(), b.owner()) && a.name() != b.name() {
            faults.add(format_args!(
                "two methods of one type in dialect `{}` are marked `iter`; make one a plain \
                 method:\n  {}: {a}\n  {}: {b}",
                a.dialect(),
                a.location(),
                b.location(),
            ));
        }
    }
}

fn pairs<T>(items: &[T]) -> impl Iterator<Item = (&T, &T)> {
    items.iter().zip(1..).flat_map(|(a, next)| items[next..].iter().map(move |b| (a, b)))
}
