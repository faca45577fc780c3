//! Lets the collector free a cycle that runs through Rust objects.
//!
//! Rust has two sorts of reference to JavaScript's values: roots, and the pins of wrappers. Each
//! must be shown to the collector by exactly one object, and by the same one in all passes of a
//! collection. That is the anchor, which keeps the value alive, unless a wrapper *claims* it as the
//! collection starts, because only that wrapper's Rust object leads to it.
//!
//! Memory is safe whatever users' `Trace` impls say: a reference is claimed at most once, and a
//! wrapper that is garbage empties the roots that it claimed.

use super::class::{Class, Contents};
use super::heap::Heap;
use super::internals::{Internals, Pass};
use super::roots::Root;
use super::value::{Attempt, Js, Realm};
use super::wrapper::{Status, Wrapped};
use primop::embed::{TraceBudget, catch_panic};
use primop::{Function, Object, Value};
use rquickjs::qjs;
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use std::ffi::CStr;
use std::ptr::NonNull;
use std::rc::Rc;

/// The root inside a function, if it is a script's.
pub(crate) type FindRoot = fn(&Function) -> Option<&Root>;

/// What the collector passes to an object that is to show its references.
#[derive(Clone, Copy)]
pub(super) struct Marker {
    pub(super) runtime: *mut qjs::JSRuntime,
    pub(super) function: qjs::JS_MarkFunc,
}

pub(super) struct Collector {
    find_root: FindRoot,
    /// The wrappers that are pinned or whose objects can keep values, by the object's identity.
    nodes: RefCell<FxHashMap<usize, Node>>,
    /// Whether a wrapper has claimed each slot of the table of roots.
    claimed_slots: RefCell<Vec<bool>>,
    last_pass: Cell<Option<Pass>>,
}

struct Node {
    /// This counts as a reference while the wrapper is pinned.
    wrapper: qjs::JSValue,
    wrapped: NonNull<Wrapped>,
    runtime: *mut qjs::JSRuntime,
    budget: RefCell<TraceBudget>,
    is_pin_claimed: Cell<bool>,
    is_garbage: Cell<bool>,
    claims: RefCell<Claims>,
}

#[derive(Default)]
struct Claims {
    slots: Vec<usize>,
    /// The identities of objects, whose wrappers' pins are meant.
    pins: Vec<usize>,
}

impl Collector {
    pub(super) fn new(find_root: FindRoot) -> Self {
        // The check makes a runtime of its own, which is best done outside a collection.
        Internals::get();
        let (nodes, claimed_slots, last_pass) = Default::default();
        Self { find_root, nodes, claimed_slots, last_pass }
    }
}

impl Node {
    fn wrapped(&self) -> &Wrapped {
        // SAFETY: the contents of a wrapper are boxed, and dropping them removes its node.
        unsafe { self.wrapped.as_ref() }
    }

    fn is_pinned(&self) -> bool {
        self.wrapped().status.get() == Status::Pinned
    }

    fn pin(&self) {
        if self.wrapped().status.replace(Status::Pinned) != Status::Pinned {
            // SAFETY: the wrapper has not been finalized. If a collection has begun, its first
            // pass has yet to decide on any wrapper, and will be shown this reference too.
            unsafe { qjs::JS_DupValueRT(self.runtime, self.wrapper) };
        }
    }
}

impl Marker {
    /// Shows references that the object being marked holds, and that no other object shows.
    fn show(self, values: impl Iterator<Item = qjs::JSValue>) {
        for value in values {
            // SAFETY: a marker exists only inside the collector's call, and `share_out` has given
            // each reference to one object for the whole collection.
            unsafe { qjs::JS_MarkValue(self.runtime, value, self.function) }
        }
    }
}

impl Heap {
    pub(super) fn track(&self, wrapped: &Wrapped, wrapper: &Js<'_>) {
        let node = || Node {
            wrapper: wrapper.raw(),
            wrapped: wrapped.into(),
            runtime: wrapper.realm().runtime(),
            budget: RefCell::default(),
            is_pin_claimed: Cell::new(false),
            is_garbage: Cell::new(false),
            claims: RefCell::default(),
        };
        self.collector.nodes.borrow_mut().entry(wrapped.object.identity()).or_insert_with(node);
    }

    /// Forgets a wrapper that is being finalized.
    pub(super) fn untrack(&self, wrapped: &Wrapped) {
        self.unpin(wrapped);
        let node = self.collector.nodes.borrow_mut().remove(&wrapped.object.identity());
        // What garbage has claimed may be garbage too, even if a destructor holds on to the root.
        if let Some(node) = node.filter(|node| node.is_garbage.get()) {
            node.claims.into_inner().slots.into_iter().for_each(|slot| self.roots.empty(slot));
        }
    }

    pub(super) fn pin(&self, wrapped: &Wrapped, wrapper: &Js<'_>) {
        if self.roots.is_open() {
            self.track(wrapped, wrapper);
            self.collector.nodes.borrow()[&wrapped.object.identity()].pin();
        }
    }

    pub(super) fn unpin(&self, wrapped: &Wrapped) {
        if wrapped.status.get() == Status::Pinned {
            self.unpin_identity(wrapped.object.identity());
        }
    }

    fn unpin_identity(&self, identity: usize) {
        let nodes = self.collector.nodes.borrow();
        let Some(node) = nodes.get(&identity).filter(|node| node.is_pinned()) else { return };
        node.wrapped().status.set(Status::Changed);
        let (runtime, wrapper) = (node.runtime, node.wrapper);
        drop(nodes);
        // SAFETY: this is the reference that `pin` made, and the status says that it is gone.
        unsafe { qjs::JS_FreeValueRT(runtime, wrapper) }
    }

    pub(super) fn unpin_all(&self) {
        let all: Vec<_> = self.collector.nodes.borrow().keys().copied().collect();
        all.into_iter().for_each(|identity| self.unpin_identity(identity));
    }

    pub(super) fn mark_for_anchor(&self, marker: Marker) {
        self.note_pass(marker);
        let (claimed, slots) = (self.collector.claimed_slots.borrow(), self.roots.slots.borrow());
        let unclaimed = (0..slots.len()).filter(|&slot| claimed.get(slot) != Some(&true));
        marker.show(unclaimed.map(|slot| slots[slot]));
        let nodes = self.collector.nodes.borrow();
        let unclaimed = nodes.values().filter(|it| it.is_pinned() && !it.is_pin_claimed.get());
        marker.show(unclaimed.map(|node| node.wrapper));
    }

    pub(super) fn mark_for_wrapper(&self, wrapped: &Wrapped, marker: Marker) {
        // Once the anchor is gone, so are all roots and pins.
        if !self.roots.is_open() {
            return;
        }
        let (pass, nodes) = (self.note_pass(marker), self.collector.nodes.borrow());
        let Some(node) = nodes.get(&wrapped.object.identity()) else { return };
        node.is_garbage.set(pass == Some(Pass::Garbage));
        let (claims, slots) = (node.claims.borrow(), self.roots.slots.borrow());
        marker.show(claims.slots.iter().map(|&slot| slots[slot]));
        marker.show(claims.pins.iter().map(|identity| nodes[identity].wrapper));
    }

    /// If the passes cannot be told apart, nothing is ever claimed.
    fn note_pass(&self, marker: Marker) -> Option<Pass> {
        let pass = Internals::get().pass(marker);
        if self.collector.last_pass.replace(pass) != pass && pass == Some(Pass::All) {
            self.share_out();
        }
        pass
    }

    /// Decides who shows each reference in the collection that has just begun.
    fn share_out(&self) {
        let (nodes, mut claimed) =
            (self.collector.nodes.borrow(), self.collector.claimed_slots.borrow_mut());
        claimed.clear();
        claimed.resize(self.roots.slots.borrow().len(), false);
        for (&identity, node) in nodes.iter() {
            let mut claims = self.search(node, &nodes);
            claims.slots.retain(|&slot| !std::mem::replace(&mut claimed[slot], true));
            if !node.wrapped().object.is_shared() {
                claims.pins.push(identity);
            } else if !claims.slots.is_empty() || !claims.pins.is_empty() {
                // The object's other holders reach all that through the pin.
                node.pin();
            }
            node.is_pin_claimed.set(false);
            node.claims.replace(claims);
        }
        for node in nodes.values() {
            let claim = |node: &Node| node.is_pinned() && !node.is_pin_claimed.replace(true);
            node.claims.borrow_mut().pins.retain(|identity| claim(&nodes[identity]));
        }
    }

    /// Finds the roots and wrappers to which only this wrapper's object leads.
    fn search(&self, node: &Node, nodes: &FxHashMap<usize, Node>) -> Claims {
        let mut found = Claims::default();
        if !node.wrapped().keeps_values() {
            return found;
        }
        let has_wrapper = |object: &Object| nodes.contains_key(&object.identity());
        let visit = |value: &Value| match value {
            Value::Object(object) if has_wrapper(object) => found.pins.push(object.identity()),
            Value::Function(function) => {
                let root = (self.collector.find_root)(function);
                found.slots.extend(root.and_then(|root| self.roots.slot_of(root)));
            }
            _ => {}
        };
        let was_tracing = IS_TRACING.replace(true);
        _ = catch_panic(|| {
            node.budget.borrow_mut().for_each_owned(&node.wrapped().object, has_wrapper, visit);
            Ok(())
        });
        IS_TRACING.set(was_tracing);
        found
    }
}

thread_local!(static IS_TRACING: Cell<bool> = const { Cell::new(false) });

/// Whether the caller is inside a `Trace` impl that the collector runs. Counts are changed there,
/// so no value may be made or freed.
pub(super) fn is_tracing() -> bool {
    IS_TRACING.get()
}

/// Tells when its object has been finalized.
struct Witness(Rc<Cell<bool>>);

impl Contents for Witness {
    const NAME: &'static CStr = c"primop";
}

impl Drop for Witness {
    fn drop(&mut self) {
        self.0.set(true);
    }
}

/// Whether the caller is inside a `Trace` impl or a finalizer, whoever's. No script may run there.
///
/// QuickJS does not say. But it frees an unused object at once, except while it is freeing others.
pub(crate) fn is_collecting(realm: Realm<'_>) -> Attempt<bool> {
    if is_tracing() {
        return Ok(true);
    }
    let (class, is_freed) = (Class::find_or_add(realm)?, Rc::new(Cell::new(false)));
    let runtime = realm.runtime();
    // SAFETY: the runtime is live. Without a threshold, the new object starts no second collection.
    let made = unsafe {
        let threshold = qjs::JS_GetGCThreshold(runtime);
        qjs::JS_SetGCThreshold(runtime, qjs::size_t::MAX);
        let made = class.instantiate(&realm.null(), |_| Witness(is_freed.clone()));
        qjs::JS_SetGCThreshold(runtime, threshold);
        made
    };
    drop(made?);
    Ok(!is_freed.get())
}
