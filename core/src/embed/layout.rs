use super::binder::Extra;
use super::names::IsReserved;
use super::{ClassLayout, Item, Language};
use crate::meta::Class;
use crate::{Registry, Result};
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;

/// All that a [`Selection`](super::Selection) gives to scripts. Every list in it is sorted by name.
#[derive(Clone, Debug)]
pub struct Layout {
    globals: Arc<Vec<Item>>,
    namespaces: Vec<Namespace>,
    classes: Vec<ClassLayout>,
}

/// The globals, or the contents of one named table, object or module.
#[derive(Clone, Debug)]
pub struct Namespace {
    name: Option<String>,
    path: Vec<String>,
    dialects: Vec<&'static str>,
    classes: Vec<&'static Class>,
    items: Arc<Vec<Item>>,
}

/// What all parts of a layout are made from.
#[derive(Clone, Copy)]
pub(super) struct Rules<'a> {
    pub(super) registry: &'a Registry,
    pub(super) language: &'a Language,
    pub(super) is_reserved: IsReserved<'a>,
    pub(super) extra: Extra,
    pub(super) has_bare_members: bool,
}

impl Layout {
    /// A namespace must come after those that it is in.
    pub(super) fn new(namespaces: Vec<Namespace>, classes: Vec<ClassLayout>) -> Self {
        let mut globals = Arc::default();
        for namespace in &namespaces {
            Item::graft(&mut globals, &namespace.path, &namespace.items);
        }
        Self { globals, namespaces, classes }
    }

    /// The whole tree of names, in which each namespace is an [item](Item::is_namespace) too.
    pub fn globals(&self) -> &[Item] {
        &self.globals
    }

    /// The namespaces. There is one unless each dialect has its own.
    pub fn namespaces(&self) -> &[Namespace] {
        &self.namespaces
    }

    /// The object types of all selected dialects, each once.
    pub fn classes(&self) -> &[ClassLayout] {
        &self.classes
    }

    /// The members of one object type, if a selected dialect has it.
    pub fn class(&self, class: &Class) -> Option<&ClassLayout> {
        let found = self.classes.binary_search_by_key(&class.key(), |it| it.class().key());
        self.classes.get(found.ok()?)
    }
}

impl Namespace {
    pub(super) fn new(
        path: Vec<String>,
        dialects: &[&'static str],
        rules: Rules<'_>,
    ) -> Result<Self> {
        let of_dialect = |&name| rules.registry.classes(name).iter().map(move |&it| (it, name));
        let classes: Vec<_> = dialects.iter().flat_map(of_dialect).collect();
        #[allow(clippy::arc_with_non_send_sync, reason = "with `std` it is both")]
        let items = Arc::new(Item::all(dialects, &classes, rules)?);
        let name = (!path.is_empty()).then(|| path.join("."));
        let classes = rules.classes(dialects);
        Ok(Self { name, path, dialects: dialects.to_vec(), classes, items })
    }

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

    /// The object types of those dialects, each once.
    pub fn classes(&self) -> &[&'static Class] {
        &self.classes
    }

    /// Each bare name and alias, each owner of statics, and each class with contents.
    pub fn items(&self) -> &[Item] {
        &self.items
    }
}

impl Rules<'_> {
    /// The object types of these dialects, each once, in the order of their keys.
    pub(super) fn classes(&self, dialects: &[&str]) -> Vec<&'static Class> {
        let mut classes: Vec<_> =
            dialects.iter().flat_map(|name| self.registry.classes(name)).copied().collect();
        classes.sort_by_key(|class| class.key());
        classes.dedup();
        classes
    }
}
