use super::faults::Faults;
use super::library::Contents;
use super::sort::sort;
use super::{Closure, Library, Registry, check, properties};
use crate::__private::Definition;
use crate::dialect::DEFAULT_RULES;
use crate::{Dialect, Entry, Result};
use alloc::collections::BTreeSet;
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
    /// Set by the methods that need it, so that a program which only gathers builtins is smaller.
    assemble: Option<Assemble>,
}

/// Makes all the entries, in any order.
type Assemble = fn(&RegistryBuilder, &Rules, &mut Faults) -> Vec<Entry>;

/// The rules of each dialect that has any.
#[derive(Default)]
pub(super) struct Rules(Vec<&'static Dialect>);

impl RegistryBuilder {
    /// Adds all builtins and dialect rules that are linked into the program.
    pub fn add_linked(mut self) -> Self {
        self.added.add_linked();
        self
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
        Self { assemble: Some(Self::all_entries), ..self }
    }

    /// Adds the entries of another registry, such as a filtered one.
    pub fn add_registry(mut self, registry: &Registry) -> Self {
        self.inherited.extend(registry.iter().cloned());
        Self { assemble: Some(Self::all_entries), ..self }
    }

    /// Adds a library in place of every overload with the same dialect and qualified name, and of
    /// the same dialects' rules. A builtin that replaces nothing is an error.
    pub fn replace(mut self, library: Library) -> Self {
        self.replacements.add(library);
        Self { assemble: Some(Self::all_entries), ..self }
    }

    /// Sorts and checks the entries. The error lists every clash, with both source locations.
    pub fn build(mut self) -> Result<Registry> {
        // The text starts with the dialect and name, so the entries are then allocated in about
        // their final order, and every later pass over a large registry is kinder to the cache.
        sort(&mut self.added.definitions, |a, b| a.text.cmp(b.text));
        let mut faults = Faults::default();
        let rules = self.rules(&mut faults);
        let mut entries = self.assemble.unwrap_or(Self::added_entries)(&self, &rules, &mut faults);
        sort(&mut entries, |a, b| check::order(a, b).then_with(|| identity(a).cmp(&identity(b))));
        let mut last = None;
        entries.retain(|entry| {
            last.replace(identity(entry)) != Some(identity(entry))
                && check::unions_end(entry, &mut faults)
        });
        let registry = Registry::index(entries);
        check::find_clashes(&registry, &mut faults);
        check::one_loop_each(&registry, &mut faults);
        faults.into_result().map(|()| registry)
    }

    fn added_entries(&self, rules: &Rules, _: &mut Faults) -> Vec<Entry> {
        let mut entries = unpack(&self.added.definitions, rules);
        entries.append(&mut properties::gather([&entries, &[]], &self.added.classes, &[], rules));
        entries
    }

    fn all_entries(&self, rules: &Rules, faults: &mut Faults) -> Vec<Entry> {
        let mut entries = unpack(&self.added.definitions, rules);
        for closure in &self.closures {
            if [closure.name, closure.dialect].contains(&Some("")) {
                faults.add(format_args!("{closure:?} was given an empty name or dialect"));
            }
            entries.extend(Entry::unpack_closure(closure, |name| rules.of(name)));
        }
        let replacements = unpack(&self.replacements.definitions, rules);
        let (new, listed) = ([&entries[..], &replacements], &self.added.classes);
        entries.append(&mut properties::gather(new, listed, &self.inherited, rules));
        for old in &self.inherited {
            entries.push(old.with_rules(rules.of(old.dialect())));
        }
        if !replacements.is_empty() {
            replace(&mut entries, replacements, faults);
        }
        entries
    }

    /// Each dialect's rules, from the first source that has any.
    fn rules(&self, faults: &mut Faults) -> Rules {
        let (mut chosen, mut linked) = (Rules::default(), Contents::default());
        linked.add_linked();
        let mut added = self.added.rules.clone();
        for rules in self.inherited.iter().map(Entry::rules) {
            if !ptr::eq(rules, &DEFAULT_RULES) {
                added.push(rules);
            }
        }
        for source in [&self.replacements.rules, &added, &linked.rules] {
            chosen.add(source, faults);
        }
        chosen
    }
}

impl Rules {
    pub(super) fn of(&self, dialect: &str) -> &'static Dialect {
        self.position(dialect).map_or(&DEFAULT_RULES, |index| self.0[index])
    }

    fn position(&self, dialect: &str) -> Option<usize> {
        self.0.iter().position(|rules| rules.name() == dialect)
    }

    /// Adds those of the dialects that have none yet.
    fn add(&mut self, source: &[&'static Dialect], faults: &mut Faults) {
        let earlier = self.0.len();
        for &rules in source {
            match self.position(rules.name()) {
                None => self.0.push(rules),
                Some(index) if index >= earlier && !ptr::eq(self.0[index], rules) => {
                    faults.add(format_args!("dialect `{}` has two sets of rules", rules.name()));
                }
                Some(_) => {}
            }
        }
    }
}

fn unpack(definitions: &[&'static Definition], rules: &Rules) -> Vec<Entry> {
    let mut entries = Vec::with_capacity(definitions.len());
    for definition in definitions {
        for entry in Entry::unpack(definition, |name| rules.of(name)) {
            entries.push(entry);
        }
    }
    entries
}

/// Equal for the same builtin, however often it was added.
fn identity(entry: &Entry) -> impl Ord + use<> {
    let closure = entry.closure().map(|closure| (closure.address(), closure.name));
    (ptr::from_ref(entry.definition()), closure, entry.dialect())
}

fn replace(entries: &mut Vec<Entry>, replacements: Vec<Entry>, faults: &mut Faults) {
    let own: BTreeSet<_> = replacements.iter().map(identity).collect();
    let others = entries.iter().filter(|entry| !own.contains(&identity(entry)));
    let present: BTreeSet<_> = others.map(Entry::id).collect();
    for new in replacements.iter().filter(|new| !present.contains(&new.id())) {
        let (place, dialect) = (new.location(), new.dialect());
        faults.add(format_args!("`{new}` at {place} replaces nothing in dialect `{dialect}`"));
    }
    let replaced: BTreeSet<_> = replacements.iter().map(Entry::id).collect();
    entries.retain(|entry| !replaced.contains(&entry.id()));
    entries.extend(replacements);
}
