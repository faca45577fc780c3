use super::library::Contents;
use super::sort::sorted;
use super::{Closure, Library, Registry, check, properties};
use crate::__private::Definition;
use crate::dialect::DEFAULT_RULES;
use crate::{Dialect, Entry, Error, ErrorKind, Result};
use alloc::collections::{BTreeMap, BTreeSet};
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::ptr;

/// Assembles a [`Registry`] from what is linked, what is named by path, and other registries.
///
/// The order of the steps does not matter, and adding the same builtin twice adds it once.
///
/// ```
/// use primop::{Context, Registry, Value, builtin, library};
///
/// #[builtin]
/// fn now() -> f64 { 1.7e9 }
///
/// #[builtin(name = "now", unlinked)]
/// fn frozen_now() -> f64 { 0.0 }
///
/// let registry = Registry::builder().add_linked().replace(library![frozen_now]).build()?;
/// let now = registry.lookup("default", "now")?;
/// assert_eq!(now.call(&mut Context::new(), &[])?, Value::from(0.0));
/// # Ok::<(), primop::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct RegistryBuilder {
    added: Contents,
    replacements: Contents,
    closures: Vec<Closure>,
    inherited: Vec<Entry>,
}

impl RegistryBuilder {
    /// Adds all builtins and dialect rules that are linked into the program.
    pub fn add_linked(self) -> Self {
        Library::linked().fold(self, Self::add)
    }

    /// Adds a library. If it lacks a dialect's rules, those that are linked apply.
    #[allow(clippy::should_implement_trait)]
    pub fn add(mut self, library: Library) -> Self {
        self.added.add(library);
        self
    }

    /// Adds a builtin that [`closure!`](crate::closure!) has made.
    pub fn add_closure(mut self, closure: Closure) -> Self {
        self.closures.push(closure);
        self
    }

    /// Adds the entries of another registry, such as a filtered one.
    pub fn add_registry(mut self, registry: &Registry) -> Self {
        self.inherited.extend(registry.iter().cloned());
        self
    }

    /// Adds a library in place of every overload with the same dialect and qualified name, and of
    /// the same dialects' rules. A builtin that replaces nothing is an error.
    pub fn replace(mut self, library: Library) -> Self {
        self.replacements.add(library);
        self
    }

    /// Sorts and checks the entries. The error lists every clash, with both source locations.
    pub fn build(mut self) -> Result<Registry> {
        // The text starts with the dialect and name, so the entries are then allocated in about
        // their final order, and every later pass over a large registry is kinder to the cache.
        self.added.definitions.sort_unstable_by_key(|definition| definition.text);
        let mut faults = Vec::new();
        let rules = self.rules(&mut faults);
        let rules_for = |name: &str| rules.get(name).copied().unwrap_or(&DEFAULT_RULES);
        let unpack = |definition: &&'static Definition| Entry::unpack(definition, rules_for);
        let mut entries: Vec<_> = self.added.definitions.iter().flat_map(unpack).collect();
        for closure in &self.closures {
            if [closure.name, closure.dialect].contains(&Some("")) {
                faults.push(format!("{closure:?} was given an empty name or dialect"));
            }
            entries.extend(Entry::unpack_closure(closure, rules_for));
        }
        let replacements: Vec<_> = self.replacements.definitions.iter().flat_map(unpack).collect();
        let (new, listed) = ([&entries[..], &replacements], &self.added.classes);
        entries.extend(properties::gather(new, listed, &self.inherited, &rules_for));
        for old in &self.inherited {
            entries.push(old.with_rules(rules_for(old.dialect())));
        }
        let identity = |entry: &Entry| {
            let closure = entry.closure().map(|closure| (closure.address(), closure.name));
            (ptr::from_ref(entry.definition()), closure, entry.dialect())
        };
        if !replacements.is_empty() {
            let own: BTreeSet<_> = replacements.iter().map(identity).collect();
            let others = entries.iter().filter(|entry| !own.contains(&identity(entry)));
            let present: BTreeSet<_> = others.map(Entry::id).collect();
            for new in replacements.iter().filter(|new| !present.contains(&new.id())) {
                let (place, dialect) = (new.location(), new.dialect());
                faults.push(format!("`{new}` at {place} replaces nothing in dialect `{dialect}`"));
            }
            let replaced: BTreeSet<_> = replacements.iter().map(Entry::id).collect();
            entries.retain(|entry| !replaced.contains(&entry.id()));
            entries.extend(replacements);
        }
        let order = |a: &_, b: &_| check::order(a, b).then(identity(a).cmp(&identity(b)));
        let mut entries = sorted(entries, order);
        entries.dedup_by_key(|entry| identity(entry));
        entries.retain(|entry| check::unions_end(entry, &mut faults));
        let registry = Registry::index(entries);
        check::find_clashes(&registry, &mut faults);
        check::one_loop_each(&registry, &mut faults);
        if faults.is_empty() {
            return Ok(registry);
        }
        let mut faults = sorted(faults, Ord::cmp);
        faults.dedup();
        Err(Error::new(ErrorKind::Registry, faults.join("\n")))
    }

    /// Each dialect's rules, from the first source that has any.
    fn rules(&self, faults: &mut Vec<String>) -> BTreeMap<&'static str, &'static Dialect> {
        let mut linked = Contents::default();
        Library::linked().for_each(|library| linked.add(library));
        let inherited = self.inherited.iter().map(Entry::rules);
        let mut added = self.added.rules.clone();
        added.extend(inherited.filter(|rules| !ptr::eq(*rules, &DEFAULT_RULES)));
        let mut chosen = BTreeMap::new();
        for source in [&self.replacements.rules, &added, &linked.rules] {
            let mut found = BTreeMap::new();
            for &rules in source.iter().filter(|rules| !chosen.contains_key(rules.name())) {
                if !ptr::eq(*found.entry(rules.name()).or_insert(rules), rules) {
                    faults.push(format!("dialect `{}` has two sets of rules", rules.name()));
                }
            }
            chosen.append(&mut found);
        }
        chosen
    }
}
