//! Functions, namespaces and owners of statics as objects, so that a host needs only one wrapper.

use crate::embed::{Callee, Item, Layout};
use crate::meta::Class;
use crate::{Object, ObjectType, Shared};
use alloc::collections::BTreeMap;
use alloc::string::String;

/// Something to call, to look names up in, or both.
#[derive(Default)]
pub(super) struct Node {
    pub(super) callee: Option<Callee>,
    pub(super) names: BTreeMap<String, Meaning>,
}

#[derive(Clone)]
pub(super) struct Meaning {
    pub(super) what: What,
    pub(super) is_member: bool,
}

#[derive(Clone)]
pub(super) enum What {
    /// A constant or a static getter.
    Value(Callee),
    Node(Object),
}

struct Exposed(Shared<Node>);

static EXPOSED: Class = Class::__new::<Exposed>("builtin", "A function, or a holder of functions.");

impl ObjectType for Exposed {
    const CLASS: &'static Class = &EXPOSED;
}

/// A node while the items of several namespaces are still being put in it.
#[derive(Default)]
struct Draft<'l> {
    item: Option<&'l Item>,
    inside: BTreeMap<&'l str, Self>,
}

impl<'l> Draft<'l> {
    fn add(&mut self, items: &'l [Item]) {
        for item in items {
            let draft = self.inside.entry(item.identifier().unwrap_or(item.name())).or_default();
            draft.item = Some(item);
            draft.add(item.statics());
        }
    }

    fn finish(self) -> Node {
        let mut names = BTreeMap::new();
        for (name, draft) in self.inside {
            let item = draft.item;
            let is_member = item.is_some_and(Item::is_member) && draft.inside.is_empty();
            let what = match item.and_then(Item::value) {
                Some(callee) if draft.inside.is_empty() => What::Value(callee.clone()),
                _ => What::Node(draft.finish().into_object()),
            };
            for name in [name].into_iter().chain(item.map(Item::name)) {
                names.insert(name.into(), Meaning { what: what.clone(), is_member });
            }
        }
        Node { callee: self.item.and_then(Item::function).cloned(), names }
    }
}

impl Node {
    pub(super) fn globals(layout: &Layout) -> Self {
        let mut globals = Draft::default();
        for namespace in layout.namespaces() {
            let path = namespace.path().iter();
            let draft =
                path.fold(&mut globals, |outer, name| outer.inside.entry(name).or_default());
            draft.add(namespace.items());
        }
        globals.finish()
    }

    pub(super) fn of(object: &Object) -> Option<Shared<Self>> {
        Some(object.is::<Exposed>().then(|| object.borrow::<Exposed>())?.ok()?.0.clone())
    }

    pub(super) fn into_object(self) -> Object {
        Object::new(Exposed(Shared::new(self)))
    }
}
