use super::Object;
use crate::raw::ObjectCell;
use crate::sync::{self, PATIENCE};
use crate::{Shared, WeakShared};
use core::sync::atomic::Ordering::Relaxed;

/// Refers to an [`Object`](struct@Object) without keeping it alive, for caches and weak references.
#[derive(Clone, Debug)]
pub struct WeakObject(WeakShared<ObjectCell>);

impl WeakObject {
    /// The object, unless its last clone has been dropped, or it is being freed with a cycle.
    pub fn upgrade(&self) -> Option<Object> {
        let object = self.upgrade_anyway()?;
        // A search for cycles marks an object before it reads the count. So either it sees this new
        // clone, or this sees the mark. The search holds the lock until it has its verdict.
        sync::fence();
        let is_suspect = || object.0.header.is_suspect.load(Relaxed);
        if is_suspect() {
            drop(sync::read_within(&object.0.payload, PATIENCE));
        }
        (!is_suspect()).then_some(object)
    }

    pub(super) fn upgrade_anyway(&self) -> Option<Object> {
        self.0.upgrade().map(Object)
    }
}

impl Object {
    /// A reference that does not keep the value alive.
    pub fn downgrade(&self) -> WeakObject {
        WeakObject(Shared::downgrade(&self.0))
    }
}

/// A weak reference that [`Object::reference_count`] leaves out.
pub(crate) struct Watcher(WeakObject);

impl Watcher {
    pub(crate) fn new(object: &Object) -> Self {
        let weak = object.downgrade();
        object.0.header.watchers.fetch_add(1, Relaxed);
        Self(weak)
    }

    pub(crate) fn object(&self) -> Option<Object> {
        self.0.upgrade_anyway()
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        if let Some(object) = self.object() {
            object.0.header.watchers.fetch_sub(1, Relaxed);
        }
    }
}
