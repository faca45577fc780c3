//! A registry, with a description for C of each builtin that C has asked for.

use crate::sys::Described;
use primop::{Builtin, BuiltinId, Entry, Error, ErrorKind, Registry, Result};
use std::collections::HashMap;
use std::ptr;
use std::sync::OnceLock;

pub(crate) struct Catalog {
    registry: Registry,
    /// One for each of `Registry::builtins`, filled on first use.
    described: Box<[OnceLock<Described>]>,
    /// The place of each method that a loop calls, by its dialect and owner.
    iterators: OnceLock<HashMap<(String, String), usize>>,
}

impl Catalog {
    pub(crate) fn new(registry: Registry) -> Self {
        let described = registry.builtins().map(|_| OnceLock::new()).collect();
        Self { registry, described, iterators: OnceLock::new() }
    }

    pub(crate) fn registry(&self) -> &Registry {
        &self.registry
    }

    pub(crate) fn at(&self, index: usize) -> Option<&Described> {
        let builtin = self.registry.builtins().nth(index)?;
        let rules = self.registry.dialect(builtin.dialect()).ok()?;
        Some(self.described[index].get_or_init(|| Described::new(builtin, rules)))
    }

    pub(crate) fn by_name(&self, dialect: &str, name: &str) -> Result<&Described> {
        self.registry.lookup(dialect, name).map(|builtin| self.describe(builtin))
    }

    pub(crate) fn by_id(&self, id: BuiltinId) -> Result<&Described> {
        self.registry.lookup_id(id).map(|builtin| self.describe(builtin))
    }

    pub(crate) fn iterator_of(&self, dialect: &str, owner: &str) -> Result<&Described> {
        let owner = self.registry.class(dialect, owner)?.name();
        let iterators = self.iterators.get_or_init(|| {
            let all = self.registry.builtins().enumerate().rev();
            let all = all.filter(|(_, builtin)| builtin.entries().iter().any(Entry::is_iter));
            all.filter_map(|(at, it)| Some(((it.dialect().into(), it.owner()?.into()), at)))
                .collect()
        });
        let found = iterators.get(&(dialect.into(), owner.into())).and_then(|at| self.at(*at));
        found.ok_or_else(|| Error::new(ErrorKind::Unknown, format!("{owner} has no iterator")))
    }

    /// Describes a builtin that the registry has found.
    fn describe(&self, builtin: &Builtin) -> &Described {
        let first = self.registry.builtins().as_slice().as_ptr();
        let offset = ptr::from_ref(builtin).addr().wrapping_sub(first.addr());
        self.at(offset / size_of::<Builtin>()).expect("a registry lists all that it finds")
    }
}
