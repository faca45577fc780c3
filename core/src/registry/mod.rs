//! Building a [`Registry`] from libraries and closures, and resolving calls ahead of time.

mod builder;
mod check;
mod closure;
mod faults;
pub(crate) mod folded;
mod library;
mod properties;
mod sort;
pub(crate) mod suggest;

pub use crate::call::{CallSite, Operand, Resolution};
pub use builder::RegistryBuilder;
pub use closure::Closure;
pub use library::Library;

use crate::meta::Class;
use crate::support::platform::QuickMap;
use crate::{Builtin, BuiltinId, Dialect, Effects, Entry, Error, ErrorKind, Kind, Result, Type};
use alloc::borrow::Cow;
use alloc::format;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::{fmt, slice};
use folded::Folded;
use sort::sort;
use suggest::{excerpt, hint};

/// A sorted, immutable table of builtins. Clones are cheap, and threads can share it.
///
/// ```
/// use primop::{Effects, Registry, builtin};
///
/// #[builtin(dialect = "shell", effects(io))]
/// fn exists(path: &str) -> bool { std::path::Path::new(path).exists() }
/// #[builtin(dialect = "shell", pure)]
/// fn basename(path: &str) -> Option<&str> { path.rsplit('/').next() }
///
/// let sandbox = Registry::collect()?.only_dialect("shell")?.without_effects(Effects::IO);
/// assert!(sandbox.lookup("shell", "basename").is_ok());
/// assert!(sandbox.lookup("shell", "exists").is_err());
/// # Ok::<(), primop::Error>(())
/// ```
#[derive(Clone)]
pub struct Registry(Arc<Tables>);

struct Tables {
    entries: Vec<Entry>,
    builtins: Vec<Builtin>,
    /// How many of the builtins are listed. The rest go by former names.
    listed: usize,
    dialects: Vec<DialectTable>,
    by_id: QuickMap<BuiltinId, usize>,
}

struct DialectTable {
    name: &'static str,
    rules: Dialect,
    classes: Vec<&'static Class>,
    by_name: QuickMap<Cow<'static, str>, usize>,
    folded: Folded,
}

impl Registry {
    /// Gathers all builtins that are linked into the program. A clash is an error.
    ///
    /// The linker drops a dependency that the source never names, and the unnamed parts of a
    /// static library. Write `use that_crate as _;`, or add its [`Library`] to a
    /// [`builder`](Self::builder). On WebAssembly with a Rust older than 1.96, rely only on the second.
    pub fn collect() -> Result<Self> {
        Self::builder().add_linked().build()
    }

    /// Starts an empty registry.
    pub fn builder() -> RegistryBuilder {
        RegistryBuilder::default()
    }

    /// Indexes entries that are sorted already.
    fn index(entries: Vec<Entry>) -> Self {
        let mut builtins = Vec::with_capacity(entries.len());
        let mut dialects = Vec::new();
        for own in entries.chunk_by(|a, b| a.dialect() == b.dialect()) {
            dialects.push(DialectTable::new(own, &mut builtins));
        }
        let listed = builtins.len();
        if entries.iter().any(Entry::has_native_owner) {
            dialects.iter_mut().for_each(|table| table.add_former_names(&mut builtins, listed));
        }
        let mut by_id = QuickMap::with_capacity_and_hasher(builtins.len(), Default::default());
        for (index, builtin) in builtins.iter().enumerate() {
            by_id.insert(builtin.id(), index);
        }
        Self(Arc::new(Tables { entries, builtins, listed, dialects, by_id }))
    }

    /// Finds a builtin by its name, an alias, or `Owner.name`. The error suggests the nearest name.
    #[inline]
    pub fn lookup(&self, dialect: &str, name: &str) -> Result<&Builtin> {
        self.get(dialect, name).ok_or_else(|| self.unknown_builtin(dialect, name))
    }

    /// Like [`lookup`](Self::lookup), without the cost of an error where a miss is expected.
    #[inline]
    pub fn get(&self, dialect: &str, name: &str) -> Option<&Builtin> {
        let table = self.table(dialect)?;
        match table.by_name.get(name) {
            Some(index) => self.0.builtins.get(*index),
            None => (table.rules.folding()?.get)(&table.folded, name),
        }
    }

    /// Finds a builtin by its stored id.
    pub fn lookup_id(&self, id: BuiltinId) -> Result<&Builtin> {
        let unknown = || Error::new(ErrorKind::Unknown, format_args!("no builtin has the id {id}"));
        self.0.by_id.get(&id).map(|index| &self.0.builtins[*index]).ok_or_else(unknown)
    }

    /// Every overload, sorted by dialect, name, owner and parameters.
    pub fn iter(&self) -> slice::Iter<'_, Entry> {
        self.0.entries.iter()
    }

    /// Counts the overloads.
    pub fn len(&self) -> usize {
        self.0.entries.len()
    }

    /// Whether there are no entries.
    pub fn is_empty(&self) -> bool {
        self.0.entries.is_empty()
    }

    /// Everything that [`lookup`](Self::lookup) finds, sorted by dialect and qualified name: a
    /// builtin for each name, alias and `Owner.name`.
    pub fn builtins(&self) -> slice::Iter<'_, Builtin> {
        self.0.builtins[..self.0.listed].iter()
    }

    /// The names of the dialects that have entries, sorted.
    pub fn dialects(&self) -> impl Iterator<Item = &'static str> + '_ {
        self.0.dialects.iter().map(|table| table.name)
    }

    /// A dialect's rules. The error for one with no entries says how to get it linked.
    pub fn dialect(&self, name: &str) -> Result<&Dialect> {
        self.table(name).map(|table| &table.rules).ok_or_else(|| self.unknown_dialect(name))
    }

    /// The object types that a dialect lists or its signatures name, sorted by name.
    pub fn classes(&self, dialect: &str) -> &[&'static Class] {
        self.table(dialect).map_or(&[], |table| &table.classes)
    }

    /// Finds an object type by name, as when reading its literal.
    pub fn class(&self, dialect: &str, name: &str) -> Result<&'static Class> {
        let rules = self.dialect(dialect)?;
        let classes = self.classes(dialect).iter().copied();
        classes.clone().find(|class| rules.is_same_name(class.name(), name)).ok_or_else(|| {
            let (shown, hint) = (excerpt(name), hint(name, classes.map(Class::name)));
            Error::new(
                ErrorKind::Unknown,
                format!("dialect `{dialect}` has no type `{shown}`{hint}"),
            )
        })
    }

    /// A registry of the entries that `keep` accepts.
    #[must_use]
    pub fn filter(&self, mut keep: impl FnMut(&Entry) -> bool) -> Self {
        Self::index(self.iter().filter(|entry| keep(entry)).cloned().collect())
    }

    /// A registry of one dialect. It is an error if that has no entries.
    pub fn only_dialect(&self, name: &str) -> Result<Self> {
        self.dialect(name).map(|_| self.filter(|entry| entry.dialect() == name))
    }

    /// A registry without the entries that declare any of these effects. Entries that declare
    /// nothing stay; to trust only what is marked, [`filter`](Self::filter) on [`Entry::is_pure`].
    #[must_use]
    pub fn without_effects(&self, effects: Effects) -> Self {
        self.filter(|entry| !entry.effects().intersects(effects))
    }

    #[inline]
    fn table(&self, dialect: &str) -> Option<&DialectTable> {
        self.0.dialects.iter().find(|table| table.name == dialect)
    }

    #[cold]
    fn unknown_builtin(&self, dialect: &str, name: &str) -> Error {
        let Some(table) = self.table(dialect) else { return self.unknown_dialect(dialect) };
        let hint = hint(name, table.by_name.keys().map(|name| &**name));
        let detail = format!("dialect `{dialect}` has no builtin `{}`{hint}", excerpt(name));
        let error = Error::new(ErrorKind::Unknown, detail);
        table.rules.code_for(ErrorKind::Unknown).into_iter().fold(error, Error::with_code)
    }

    #[cold]
    fn unknown_dialect(&self, name: &str) -> Error {
        let mut known = String::new();
        for dialect in self.dialects() {
            known.extend([if known.is_empty() { "" } else { ", " }, dialect]);
        }
        let known = if known.is_empty() { "none" } else { &known };
        let detail = format!(
            "dialect `{}` has no builtins here (those that do: {known}){}\n\
             - A dependency that the source never names is not linked: write `use that_crate as _;`.\n\
             - A static library loses its builtins unless it is linked with `--whole-archive`.\n\
             Adding the dialect by its Rust path cures both: `Registry::builder().add(LIBRARY)`.",
            excerpt(name),
            hint(name, self.dialects()),
        );
        Error::new(ErrorKind::Unknown, detail)
    }
}

impl DialectTable {
    fn new(entries: &[Entry], builtins: &mut Vec<Builtin>) -> Self {
        let (name, rules) = (entries[0].dialect(), entries[0].rules());
        let mut named = Vec::with_capacity(entries.len());
        for (index, entry) in entries.iter().enumerate() {
            for name in entry.all_names() {
                named.push((name, index));
            }
        }
        sort(&mut named, Ord::cmp);
        let first = builtins.len();
        let mut by_name = QuickMap::with_capacity_and_hasher(named.len(), Default::default());
        for overloads in named.chunk_by(|a, b| a.0 == b.0) {
            let name = &overloads[0].0;
            by_name.insert(name.clone(), builtins.len());
            let mut own = Vec::with_capacity(overloads.len());
            for repeats in overloads.chunk_by(|a, b| a.1 == b.1) {
                own.push(entries[repeats[0].1].clone());
            }
            builtins.push(Builtin::new(name.clone(), own.into()));
        }
        let folded = rules.folding().map(|it| (it.index)(&builtins[first..])).unwrap_or_default();
        Self { name, rules: rules.renamed(name), classes: classes(entries, rules), by_name, folded }
    }

    /// The members of all native types were once `opaque.name`, and stored ids still say so.
    fn add_former_names(&mut self, builtins: &mut Vec<Builtin>, listed: usize) {
        for index in 0..listed {
            let bare = &builtins[index];
            if bare.dialect() != self.name || bare.owner().is_some() {
                continue;
            }
            let Some(members) = bare.narrowed(Entry::has_native_owner) else { continue };
            let former = members.with_entries(Some(Kind::Opaque.name()), members.entries().into());
            if !self.by_name.contains_key(former.qualified_name()) {
                self.by_name.insert(String::from(former.qualified_name()).into(), builtins.len());
                builtins.push(former);
            }
        }
    }
}

fn classes(entries: &[Entry], rules: &Dialect) -> Vec<&'static Class> {
    let mut classes = rules.classes().to_vec();
    for entry in entries {
        for ty in entry.types() {
            ty.walk(&mut |ty| {
                if let Type::Object(class) = ty {
                    classes.push(*class);
                }
            });
        }
    }
    sort(&mut classes, |a, b| a.key().cmp(&b.key()));
    classes.dedup();
    classes
}

impl<'a> IntoIterator for &'a Registry {
    type Item = &'a Entry;
    type IntoIter = slice::Iter<'a, Entry>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl fmt::Debug for Registry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self).finish()
    }
}
