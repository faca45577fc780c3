//! A layout's namespaces, owners and items as one tree of names.

use primop::embed::{Callee, Item, Layout};

pub(super) struct Node<'l> {
    /// The name by which scripts can index it.
    pub(super) name: &'l str,
    pub(super) identifier: Option<&'l str>,
    pub(super) value: Option<&'l Callee>,
    pub(super) function: Option<&'l Callee>,
    pub(super) is_namespace: bool,
    pub(super) children: Vec<Self>,
}

impl<'l> Node<'l> {
    /// The globals, or a module's exports. A name that only members have is left out where the
    /// language `already_has` it, which is told whether the name would be among the roots.
    pub(super) fn roots(layout: &'l Layout, already_has: impl Fn(&str, bool) -> bool) -> Vec<Self> {
        let mut roots = Vec::new();
        for namespace in layout.namespaces() {
            let inside = namespace.path().iter().fold(&mut roots, |nodes, name| {
                let node = Self::find(nodes, name, Some(name));
                (node.value, node.function, node.is_namespace) = (None, None, true);
                &mut node.children
            });
            for item in namespace.items() {
                let is_hidden =
                    item.is_member() && already_has(item.name(), namespace.path().is_empty());
                if !is_hidden || !item.statics().is_empty() {
                    Self::add(inside, item, is_hidden);
                }
            }
        }
        roots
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

    fn add(nodes: &mut Vec<Self>, item: &'l Item, is_hidden: bool) {
        let node = Self::find(nodes, item.name(), item.identifier());
        if !is_hidden && !node.is_namespace {
            (node.value, node.function) = (item.value(), item.function());
        }
        item.statics().iter().for_each(|own| Self::add(&mut node.children, own, false));
    }

    fn find<'n>(
        nodes: &'n mut Vec<Self>,
        name: &'l str,
        identifier: Option<&'l str>,
    ) -> &'n mut Self {
        let is_it = |node: &Self| identifier.is_some() && node.identifier == identifier;
        let index = nodes.iter().position(is_it).unwrap_or_else(|| {
            let children = Vec::new();
            nodes.push(Self {
                name,
                identifier,
                value: None,
                function: None,
                is_namespace: false,
                children,
            });
            nodes.len() - 1
        });
        &mut nodes[index]
    }

    /// Whether it holds further names.
    pub(super) fn is_table(&self) -> bool {
        self.is_namespace || !self.children.is_empty()
    }
}
