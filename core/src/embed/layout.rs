use super::binder::Extra;
use super::names::{IsReserved, Name, is_path, name_all};
use super::{Callee, ClassLayout};
use crate::meta::Class;
use crate::{Builtin, Entry, EntryKind, Error, ErrorKind, Registry, Result};
use alloc::collections::BTreeMap;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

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
    path: Vec<String>,
    dialects: Vec<&'static str>,
    items: Vec<Item>,
}

/// A name in a [`Namespace`] or under an owner: a function or a value, an owner, or both.
#[derive(Clone, Debug)]
pub struct Item {
    name: Name,
    callee: Option<Callee>,
    is_value: bool,
    is_member: bool,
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
    /// The name that scripts write, or `None` for the globals. If it is nested, this is its
    /// [`path`](Self::path) with dots between.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The identifiers that lead to it from the globals, outermost first: `app`, then `fs`.
    pub fn path(&self) -> &[String] {
        &self.path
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
        path: Vec<String>,
        registry: &Registry,
        dialects: &[&'static str],
        is_reserved: IsReserved<'_>,
        extra: Extra,
    ) -> Result<Self> {
        let mut slots = BTreeMap::<String, Slot<'_>>::new();
        let mut clashes = BTreeMap::new();
        for builtin in registry.builtins().filter(|it| dialects.contains(&it.dialect())) {
            let name = builtin.name();
            if let Some(owner) = builtin.owner() {
                if let Some(own) = builtin.narrowed(|entry| !entry.kind().has_receiver()) {
                    let owners = owner.splitn(if is_path(owner) { usize::MAX } else { 1 }, '.');
                    let inside = owners.fold(&mut slots, |slots, owner| {
                        &mut slots.entry(owner.into()).or_default().statics
                    });
                    inside.entry(name.into()).or_default().own = Some(own);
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
        let items =
            name_all(slots, is_reserved, |name, slot| slot.into_item(name, is_reserved, extra));
        let name = (!path.is_empty()).then(|| path.join("."));
        Ok(Self { name, path, dialects: dialects.to_vec(), items })
    }
}

fn clash(name: &str, a: &str, b: &str, others: usize) -> Error {
    let others =
        if others > 0 { format!(" (and {others} more names clash)") } else { String::new() };
    let detail = format!(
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
    /// The static member of this name, in a slot under an owner.
    own: Option<Builtin>,
    statics: BTreeMap<String, Self>,
}

impl Slot<'_> {
    #[inline]
    fn into_item(self, name: Name, is_reserved: IsReserved<'_>, extra: Extra) -> Item {
        let statics =
            name_all(self.statics, is_reserved, |name, it| it.into_item(name, is_reserved, extra));
        if let Some(own) = &self.own {
            let is_value =
                statics.is_empty() && own.entries().iter().all(|it| it.kind() != EntryKind::Static);
            let callee = Some(Callee::of(own, extra));
            return Item { name, callee, is_value, is_member: false, statics };
        }
        let is_free = |entry: &Entry| entry.owner().is_none() && !entry.kind().has_receiver();
        let has = |kind| {
            let is_it = |entry: &Entry| is_free(entry) && entry.kind() == kind;
            self.bare.is_some_and(|builtin| builtin.entries().iter().any(is_it))
        };
        let is_value = has(EntryKind::Constant) && !has(EntryKind::Function) && statics.is_empty();
        let is_member = self.bare.is_some_and(|builtin| !builtin.entries().iter().any(is_free));
        let constructor = || self.class.map(|(class, _)| Callee::constructor(class, extra));
        let callee = self.bare.map(|bare| Callee::of(bare, extra)).or_else(constructor);
        Item { name, callee, is_value, is_member, statics }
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

    /// Whether its [`function`](Self::function) or [`value`](Self::value) is there only because
    /// members of types have this name. An adapter leaves it out if the language already has
    /// something of that name, since scripts can reach those members through their owners.
    pub fn is_member(&self) -> bool {
        self.is_member
    }

    /// What gives its value when called with no arguments, if it is a constant or a static getter.
    /// Such an item has no [`function`](Self::function) and no [`statics`](Self::statics).
    pub fn value(&self) -> Option<&Callee> {
        self.callee.as_ref().filter(|_| self.is_value)
    }

    /// The static methods, static getters and constants that it owns. An owner with dots in its
    /// name, such as `fs.path`, is among the statics of the one before the dot.
    pub fn statics(&self) -> &[Item] {
        &self.statics
    }
}
