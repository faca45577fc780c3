//! A layout's tree of names, without those that the language has already.

use primop::embed::{Callee, Item, Layout};
use primop::meta::Class;

pub(super) struct Node<'l> {
    /// The name by which scripts can index it.
    pub(super) name: &'l str,
    pub(super) identifier: Option<&'l str>,
    pub(super) value: Option<&'l Callee>,
    pub(super) is_made_once: bool,
    pub(super) function: Option<&'l Callee>,
    pub(super) class: Option<&'static Class>,
    pub(super) is_namespace: bool,
    pub(super) children: Vec<Self>,
}

impl<'l> Node<'l> {
    /// The globals, or a module's exports. A name that only members have is left out where the
    /// language `already_has` it, which is told whether the name would be among the roots.
    pub(super) fn roots(layout: &'l Layout, already_has: impl Fn(&str, bool) -> bool) -> Vec<Self> {
        Self::all(layout.globals(), true, &already_has)
    }

    fn all(items: &'l [Item], are_roots: bool, has: &dyn Fn(&str, bool) -> bool) -> Vec<Self> {
        let node = |item: &'l Item| {
            let is_hidden = item.is_member() && has(item.name(), are_roots);
            (!is_hidden || !item.statics().is_empty()).then(|| Self {
                name: item.name(),
                identifier: item.identifier(),
                value: item.value(),
                is_made_once: item.is_made_once(),
                function: item.function().filter(|_| !is_hidden),
                class: item.class(),
                is_namespace: item.is_namespace(),
                children: Self::all(item.statics(), false, has),
            })
        };
        items.iter().filter_map(node).collect()
    }

    /// What a module holds, in a language where each namespace and owner is one. A name that is
    /// none of them stands for all the `roots`.
    pub(super) fn of_module<'n>(roots: &'n [Self], module: Option<&str>) -> &'n [Self] {
        let step = |nodes: &'n [Self], name: &str| {
            let is_it = |node: &&Self| {
                node.is_table() && (node.name == name || node.identifier == Some(name))
            };
            nodes.iter().find(is_it).map(|node| &node.children[..])
        };
        let path = module.map(|name| name.trim_start_matches('@').split(['.', '/']));
        path.and_then(|mut path| path.try_fold(roots, step)).unwrap_or(roots)
    }

    /// Whether it holds further names.
    pub(super) fn is_table(&self) -> bool {
        self.is_namespace || !self.children.is_empty()
    }
}
