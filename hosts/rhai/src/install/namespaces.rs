//! Namespaces and owners, as Rhai's modules.

use super::Definitions;
use rhai::Module;
use std::collections::{BTreeMap, BTreeSet};
use std::slice;

pub(super) type Path = Vec<String>;

/// Each module without its submodules, by its path.
#[derive(Default)]
pub(crate) struct Namespaces(BTreeMap<Path, (Module, Definitions)>);

impl Namespaces {
    pub(super) fn entry(&mut self, path: &[String]) -> &mut (Module, Definitions) {
        self.0.entry(path.to_vec()).or_default()
    }

    /// The shortest start of `path` that has a module.
    pub(super) fn outermost<'p>(&self, path: &'p [String]) -> Option<&'p [String]> {
        (1..=path.len()).map(|len| &path[..len]).find(|start| self.0.contains_key(*start))
    }

    /// The module at `path`, with its submodules.
    pub(super) fn assemble(&self, path: &[String]) -> Module {
        let mut module = self.0.get(path).map(|(module, _)| module.clone()).unwrap_or_default();
        let inside = self.0.range(path.to_vec()..).map_while(|(own, _)| own.strip_prefix(path));
        for name in inside.filter_map(<[_]>::first).collect::<BTreeSet<_>>() {
            module.set_sub_module(name, self.assemble(&[path, slice::from_ref(name)].concat()));
        }
        module
    }
}
