//! Finds the JavaScript object that stands for a Rust one, so that `===` tells whether two are the
//! same.

use super::value::{Arg, Js, Realm};
use rquickjs::qjs;
use rustc_hash::FxHashMap;
use std::cell::RefCell;

/// Objects by a key that no script chooses. It counts no references: each leaves as it is freed.
#[derive(Default)]
pub(crate) struct WeakTable(RefCell<FxHashMap<usize, qjs::JSValue>>);

impl WeakTable {
    #[inline]
    pub(crate) fn find<'a>(&self, realm: Realm<'a>, key: usize) -> Option<Js<'a>> {
        // The object has not been finalized, and no builtin runs while objects are being freed.
        self.0.borrow().get(&key).map(|&raw| Arg::new(raw).to_js(realm))
    }

    /// # Safety
    ///
    /// The object's finalizer must [`remove`](Self::remove) the key.
    #[inline]
    pub(super) unsafe fn insert(&self, key: usize, object: &Js<'_>) {
        self.0.borrow_mut().insert(key, object.raw());
    }

    #[inline]
    pub(super) fn remove(&self, key: usize) {
        self.0.borrow_mut().remove(&key);
    }
}
