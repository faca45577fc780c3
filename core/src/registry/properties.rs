//! The getters and setters of fields. They follow their type into each dialect that uses it.

use super::builder::Rules;
use super::library::Contents;
use crate::meta::Class;
use crate::{Entry, Type};
use alloc::vec::Vec;
use core::any::TypeId;

/// The properties of the classes that are `listed` or that the `new` entries lead to. Where an
/// `inherited` entry uses a class, its registry has chosen among them already.
pub(super) fn gather(
    new: [&[Entry]; 2],
    listed: &[&'static Class],
    inherited: &[Entry],
    rules: &Rules,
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
    search.finish(rules);
    let mut unused = Vec::new();
    listed.iter().filter(|class| !search.has_met(class)).for_each(|class| unused.push(*class));
    for class in unused {
        search.meet("default", Type::Object(class));
    }
    search.finish(rules);
    search.found
}

#[derive(Default)]
struct Search {
    /// Each class with its dialect, sorted.
    met: Vec<(TypeId, &'static str)>,
    pending: Vec<(&'static str, &'static Class)>,
    found: Vec<Entry>,
}

impl Search {
    fn has_met(&self, class: &Class) -> bool {
        self.met.binary_search_by_key(&class.rust_type(), |(met, _)| *met).is_ok()
    }

    fn meet_entry(&mut self, entry: &Entry) {
        // The commonest types are skipped, since this runs for every entry.
        for ty in entry.types().filter(|ty| !matches!(ty, Type::Int(_) | Type::Float | Type::Str)) {
            self.meet(entry.dialect(), ty);
        }
    }

    fn meet(&mut self, dialect: &'static str, ty: Type) {
        ty.walk(&mut |ty| {
            let Type::Object(class) = ty else { return };
            let Some(key) = class.properties().map(|_| (class.rust_type(), dialect)) else {
                return;
            };
            if let Err(index) = self.met.binary_search(&key) {
                self.met.insert(index, key);
                self.pending.push((dialect, class));
            }
        });
    }

    fn finish(&mut self, rules: &Rules) {
        while let Some((dialect, class)) = self.pending.pop() {
            let mut contents = Contents::default();
            class.properties().into_iter().for_each(|(library, _)| contents.add(library));
            for definition in contents.definitions {
                let entry = Entry::new(definition, dialect, rules.of(dialect));
                self.meet_entry(&entry);
                self.found.push(entry);
            }
        }
    }
}
