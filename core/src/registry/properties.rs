//! The getters and setters of fields. They follow their type into each dialect that uses it.

use super::library::Contents;
use crate::meta::Class;
use crate::{Dialect, Entry, Type};
use alloc::collections::BTreeSet;
use alloc::vec::Vec;
use core::any::TypeId;

/// The properties of the classes that are `listed` or that the `new` entries lead to. Where an
/// `inherited` entry uses a class, its registry has chosen among them already.
pub(super) fn gather(
    new: [&[Entry]; 2],
    listed: &[&'static Class],
    inherited: &[Entry],
    rules_for: &dyn Fn(&str) -> &'static Dialect,
) -> Vec<Entry> {
    let mut search = Search::default();
    inherited.iter().for_each(|entry| search.meet_entry(entry));
    search.pending.clear();
    let mut last_dialect = None;
    for entry in new.into_iter().flatten() {
        search.meet_entry(entry);
        if last_dialect.replace(entry.dialect()) != Some(entry.dialect()) {
            for class in entry.rules().classes() {
                search.meet(entry.dialect(), Type::Object(class));
            }
        }
    }
    for class in listed {
        for dialect in class.properties().map_or(&[][..], |(_, dialects)| dialects) {
            search.meet(dialect, Type::Object(class));
        }
    }
    search.finish(rules_for);
    let is_unused = |class: &&&Class| search.met.iter().all(|(_, met)| *met != class.rust_type());
    for class in listed.iter().filter(is_unused).collect::<Vec<_>>() {
        search.meet("default", Type::Object(class));
    }
    search.finish(rules_for);
    search.found
}

#[derive(Default)]
struct Search {
    met: BTreeSet<(&'static str, TypeId)>,
    pending: Vec<(&'static str, &'static Class)>,
    found: Vec<Entry>,
}

impl Search {
    fn meet_entry(&mut self, entry: &Entry) {
        // The commonest types are skipped, since this runs for every entry.
        for ty in entry.types().filter(|ty| !matches!(ty, Type::Int(_) | Type::Float | Type::Str)) {
            self.meet(entry.dialect(), ty);
        }
    }

    fn meet(&mut self, dialect: &'static str, ty: Type) {
        ty.walk(&mut |ty| {
            let Type::Object(class) = ty else { return };
            if class.properties().is_some() && self.met.insert((dialect, class.rust_type())) {
                self.pending.push((dialect, class));
            }
        });
    }

    fn finish(&mut self, rules_for: &dyn Fn(&str) -> &'static Dialect) {
        while let Some((dialect, class)) = self.pending.pop() {
            let mut contents = Contents::default();
            class.properties().into_iter().for_each(|(library, _)| contents.add(library));
            for definition in contents.definitions {
                let entry = Entry::new(definition, dialect, rules_for(dialect));
                self.meet_entry(&entry);
                self.found.push(entry);
            }
        }
    }
}
