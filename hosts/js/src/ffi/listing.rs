//! Finds the JavaScript object that stands for a Rust one, so that `===` tells whether two are the
//! same.

use super::value::{Js, Realm};
use rquickjs::qjs;
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

/// A map whose keys no script chooses, and so need no strong hash.
pub(crate) type ByAddress<T, K = usize> = HashMap<K, T, BuildHasherDefault<AddressHasher>>;

#[derive(Default)]
pub(crate) struct AddressHasher(u64);

impl Hasher for AddressHasher {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_usize(byte.into()));
    }

    #[inline(always)]
    fn write_usize(&mut self, address: usize) {
        self.0 = (self.0 ^ address as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(26);
    }

    #[inline(always)]
    fn finish(&self) -> u64 {
        self.0
    }
}

/// Objects by identity, without a reference count. Each leaves when it is finalized.
#[derive(Default)]
pub(crate) struct Listed {
    objects: RefCell<ByAddress<qjs::JSValue>>,
    /// The class of the last one.
    class: Cell<qjs::JSClassID>,
}

impl Listed {
    #[inline]
    pub(crate) fn find<'a>(&self, realm: Realm<'a>, identity: usize) -> Option<Js<'a>> {
        let raw = *self.objects.borrow().get(&identity)?;
        // SAFETY: the object has not been finalized, and no builtin runs during a collection.
        Some(unsafe { realm.share(raw) })
    }

    /// A quick test, for a table whose objects are all of one class.
    #[inline]
    pub(crate) fn may_have(&self, object: &Js<'_>) -> bool {
        object.class_id() == self.class.get()
    }

    /// # Safety
    ///
    /// The object's finalizer must [`remove`](Self::remove) it.
    #[inline]
    pub(super) unsafe fn insert(&self, identity: usize, object: &Js<'_>) {
        self.class.set(object.class_id());
        self.objects.borrow_mut().insert(identity, object.raw());
    }

    #[inline]
    pub(super) fn remove(&self, identity: usize) {
        self.objects.borrow_mut().remove(&identity);
    }
}
