//! Lets the collector free a cycle that runs through a Rust object: one that keeps a function
//! which refers back to it.
//!
//! Each kept value must be shown to the collector by exactly one object, and by the same one in all
//! passes of a collection. That is the anchor, unless only one wrapper's object keeps the value.
//! QuickJS announces no collection, but each pass marks with a function of its own: one pass over
//! all objects, then one over those that survive, and one over the garbage.

use super::listing::ByAddress;
use super::roots::{Root, Roots};
use primop::{Object, Value};
use rquickjs::qjs;
use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::NonNull;

/// The root inside a value, if it is a kept function.
pub(crate) type FindRoot = fn(&Value) -> Option<&Root>;

type Pass = Option<usize>;

fn pass(mark: qjs::JS_MarkFunc) -> Pass {
    mark.map(|function| function as usize)
}

/// The wrappers whose objects can keep values.
#[derive(Default)]
pub(super) struct Keepers {
    /// By the object's identity.
    all: RefCell<ByAddress<Keeper>>,
    /// Whether a wrapper shows each place of the table of roots in this collection.
    is_taken: RefCell<Vec<bool>>,
    first_pass: Cell<Pass>,
    last_pass: Cell<Pass>,
    last_pass_of_anchor: Cell<Pass>,
}

struct Keeper {
    object: NonNull<Object>,
    find_root: FindRoot,
    places: Vec<usize>,
    last_pass: Pass,
}

impl Keepers {
    /// # Safety
    ///
    /// `object` must stay where it is until it is [removed](Self::remove).
    pub(super) unsafe fn add(&self, object: &Object, find_root: FindRoot) {
        let keeper =
            Keeper { object: object.into(), find_root, places: Vec::new(), last_pass: None };
        self.all.borrow_mut().insert(object.identity(), keeper);
    }

    pub(super) fn remove(&self, roots: &Roots, object: &Object) {
        let Some(keeper) = self.all.borrow_mut().remove(&object.identity()) else { return };
        // The values of garbage may be garbage too, even if a destructor holds on to their roots.
        if keeper.last_pass != self.last_pass_of_anchor.get() {
            keeper.places.into_iter().for_each(|place| roots.empty(place));
        }
    }

    /// Shares the places out if a collection starts with this mark.
    fn note(&self, roots: &Roots, pass: Pass) {
        self.first_pass.set(self.first_pass.get().or(pass));
        if self.last_pass.replace(pass) == pass || pass != self.first_pass.get() {
            return;
        }
        let mut is_taken = self.is_taken.borrow_mut();
        is_taken.clear();
        is_taken.resize(roots.len(), false);
        for Keeper { object, find_root, places, .. } in self.all.borrow_mut().values_mut() {
            places.clear();
            let visit = |value: &Value| {
                let place = find_root(value).and_then(|root| roots.place_of(root));
                let is_new = |&place: &usize| is_taken.get(place) == Some(&false);
                if let Some(place) = place.filter(is_new) {
                    is_taken[place] = true;
                    places.push(place);
                }
            };
            // SAFETY: it has not been removed.
            let object = unsafe { object.as_ref() };
            _ = catch_unwind(AssertUnwindSafe(|| object.for_each_owned(visit)));
        }
    }

    /// # Safety
    ///
    /// Only the collector may ask, on behalf of the anchor.
    pub(super) unsafe fn mark_anchor(&self, roots: &Roots, mark: qjs::JS_MarkFunc) {
        self.note(roots, pass(mark));
        self.last_pass_of_anchor.set(pass(mark));
        let is_taken = self.is_taken.borrow();
        // SAFETY: no wrapper shows these.
        unsafe { roots.mark((0..is_taken.len()).filter(|&place| !is_taken[place]), mark) }
    }

    /// # Safety
    ///
    /// Only the collector may ask, on behalf of the wrapper of `object`.
    pub(super) unsafe fn mark_wrapper(
        &self,
        roots: &Roots,
        object: &Object,
        mark: qjs::JS_MarkFunc,
    ) {
        self.note(roots, pass(mark));
        if let Some(keeper) = self.all.borrow_mut().get_mut(&object.identity()) {
            keeper.last_pass = pass(mark);
            // SAFETY: neither the anchor nor another wrapper shows these.
            unsafe { roots.mark(keeper.places.iter().copied(), mark) }
        }
    }
}
