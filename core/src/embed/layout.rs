use super::names::{IsReserved, Name, name_all};
use super::{Callee, ClassLayout};
use crate::meta::Class;
use crate::{Builtin, Entry, EntryKind, Error, ErrorKind, Registry, Result};
use std::collections::BTreeMap;

/// All that a [`Selection`](super::Selection) gives to scripts. Every list in it is sorted by name.
#[derive(Clone, Debug)]
pub struct Layout {
    pub(super) namespaces: Vec<Namespace>,
    pub(super) classes: Vec<ClassLayout>,
}

/// The globals, or the contents of one named table, object or module.
#[derive(Clone, Debug)]
pub struct Namespace {
    name: Option<String>,
    dialects: Vec<&'static str>,
    items: Vec<Item>,
}

/// A name in a [`Namespace`] or under an owner: a function or a value, an owner, or both.
#[derive(Clone, Debug)]
pub struct Item {
    name: Name,
    callee: Option<Callee>,
    is_value: bool,
    statics: Vec<Item>,
}

impl Layout {
    /// The namespaces. There is one unless each dialect has its own.
    pub fn namespaces(&self) -> &[Namespace] {
        &self.namespaces
    }

    /// The object types of all selected dialects, each once.
    pub fn classes(&self) -> &[ClassLayout] {
        &self.classes
    }
}

impl Namespace {
    /// The identifier that scripts write, or `None` for the globals.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The dialects whose names it holds.
    pub fn dialects(&self) -> &[&'static str] {
        &self.dialects
    }

    /// Each bare name and alias, each owner of statics, and each class with contents.
    pub fn items(&self) -> &[Item] {
        &self.items
    }

    #[inline] // So that only the programs that use it compile it.
    pub(super) fn new(
        name: Option<String>,
        registry: &Registry,
        dialects: &[&'static str],
        is_reserved: IsReserved<'_>,
    ) -> Result<Self> {
        let mut slots = BTreeMap::<String, Slot<'_>>::new();
        let mut clashes = BTreeMap::new();
        for builtin in registry.builtins().filter(|it| dialects.contains(&it.dialect())) {
            let name = builtin.name();
            if let Some(owner) = builtin.owner() {
                if let Some(own) = builtin.narrowed(|entry| !entry.kind().has_receiver()) {
                    slots.entry(owner.into()).or_default().statics.insert(name.into(), own);
                }
            } else if let Some(old) = slots.entry(name.into()).or_default().bare.replace(builtin) {
                clashes.entry(name).or_insert([old.dialect(), builtin.dialect()]);
            }
        }
        for &dialect in dialects {
            for &class in registry.classes(dialect).iter().filter(|it| it.contents().is_some()) {
                let slot = slots.entry(class.name().into()).or_default();
                if let Some((_, first)) =
                    slot.class.replace((class, dialect)).filter(|it| it.0 != class)
                {
                    clashes.entry(class.name()).or_insert([first, dialect]);
                }
            }
        }
        if let Some((name, [a, b])) = clashes.first_key_value() {
            return Err(clash(name, a, b, clashes.len() - 1));
        }
        let items = name_all(slots, is_reserved, |name, slot| slot.into_item(name, is_reserved));
        Ok(Self { name, dialects: dialects.to_vec(), items })
    }
}

fn clash(name: &str, a: &str, b: &str, others: usize) -> Error {
    let others =
        if others > 0 { format!(" (and {others} more names clash)") } else { String::new() };
    let detail = format_args!(
        "dialects `{a}` and `{b}` both define `{name}`{others}; choose one with `.dialect(..)`, or \
         keep them apart with `.namespace_per_dialect()`"
    );
    Error::new(ErrorKind::Registry, detail)
}

/// All that claims one name of a namespace.
#[derive(Default)]
struct Slot<'r> {
    bare: Option<&'r Builtin>,
    class: Option<(&'static Class, &'static str)>,
    statics: BTreeMap<String, Builtin>,
}

impl Slot<'_> {
    #[inline]
    fn into_item(self, name: Name, is_reserved: IsReserved<'_>) -> Item {
        let statics = name_all(self.statics, is_reserved, |name, builtin| {
            let is_value = builtin.entries().iter().all(|it| it.kind() != EntryKind::Static);
            Item { name, callee: Some(Callee::new(&builtin)), is_value, statics: Vec::new() }
        });
        let has = |kind| {
            let is_it = |entry: &Entry| entry.owner().is_none() && entry.kind() == kind;
            self.bare.is_some_and(|builtin| builtin.entries().iter().any(is_it))
        };
        let is_value = has(EntryKind::Constant) && !has(EntryKind::Function) && statics.is_empty();
        let constructor = || self.class.map(|(class, _)| Callee::constructor(class));
        Item { name, callee: self.bare.map(Callee::new).or_else(constructor), is_value, statics }
    }
}

impl Item {
    /// The name in the registry, by which scripts can index it.
    pub fn name(&self) -> &str {
        &self.name.own
    }

    /// The name as scripts write it: with a trailing underscore if it is reserved, and `None` if
    /// it is no identifier, like `+`.
    pub fn identifier(&self) -> Option<&str> {
        self.name.identifier.as_deref()
    }

    /// What runs when scripts call it: a builtin, or else the constructor of the class of this
    /// name.
    pub fn function(&self) -> Option<&Callee> {
        self.callee.as_ref().filter(|_| !self.is_value)
    }

    /// What gives its value when called with no arguments, if it is a constant or a static getter.
    /// Such an item has no [`function`](Self::function) and no [`statics`](Self::statics).
    pub fn value(&self) -> Option<&Callee> {
        self.callee.as_ref().filter(|_| self.is_value)
    }

    /// The static methods, static getters and constants that it owns.
    pub fn statics(&self) -> &[Item] {
        &self.statics
    }
}
