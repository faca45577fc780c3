//! Functions, namespaces and owners of statics as objects, so that a host needs only one wrapper.

use crate::embed::{Callee, Item};
use crate::meta::Class;
use crate::raw::ClassOf;
use crate::{Object, ObjectType, Shared};
use alloc::collections::BTreeMap;
use alloc::string::String;

/// Something to call, to look names up in, or both.
#[derive(Default)]
pub(super) struct Table {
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
    Table(Object),
}

struct Exposed(Shared<Table>);

static EXPOSED: ClassOf<Exposed> =
    ClassOf::new(Class::__new("builtin", "A function, or a holder of functions."));

impl ObjectType for Exposed {
    const __CLASS: &'static ClassOf<Self> = &EXPOSED;
}

impl Table {
    pub(super) fn new(callee: Option<&Callee>, items: &[Item]) -> Self {
        let mut names = BTreeMap::new();
        for item in items {
            let is_member = item.is_member() && item.statics().is_empty();
            let what = match item.value() {
                Some(callee) => What::Value(callee.clone()),
                None => What::Table(Self::new(item.function(), item.statics()).into_object()),
            };
            for name in item.names() {
                names.insert(name.into(), Meaning { what: what.clone(), is_member });
            }
        }
        Self { callee: callee.cloned(), names }
    }

    pub(super) fn of(object: &Object) -> Option<Shared<Self>> {
        Some(object.is::<Exposed>().then(|| object.borrow::<Exposed>())?.ok()?.0.clone())
    }

    pub(super) fn into_object(self) -> Object {
        Object::new(Exposed(Shared::new(self)))
    }
}
