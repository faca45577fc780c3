//! Values that Rust keeps between calls.
//!
//! A value held from Rust is one that the collector cannot see, and QuickJS aborts if one is left
//! when its runtime is freed. So a [`Root`] holds only the number of a slot in a table, which
//! belongs to the context's anchor.

use super::collector::is_tracing;
use super::heap::Heap;
use super::make::ErrorClass;
use super::value::{Arg, Attempt, Js, Raised, Realm};
use primop::Function;
use rquickjs::qjs;
use std::cell::RefCell;
use std::marker::PhantomData;
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::{mem, ptr};

/// Tells at compile time whether `T` is `Send`: the inherent constant wins if it applies.
struct Sendable<T>(PhantomData<T>);

#[allow(dead_code, reason = "which of the two constants is used depends on features")]
trait Otherwise {
    const IS_SO: bool = false;
}

impl<T> Otherwise for Sendable<T> {}

#[allow(dead_code, reason = "as above")]
impl<T: Send> Sendable<T> {
    const IS_SO: bool = true;
}

/// Whether primop's `send` feature is on, which another crate may have seen to.
const FUNCTIONS_ARE_SEND: bool = Sendable::<Function>::IS_SO;

// JavaScript objects own contexts, objects and functions, so those move when a runtime does.
const _: () = assert!(
    !Sendable::<rquickjs::Runtime>::IS_SO || Sendable::<primop::Context>::IS_SO,
    "rquickjs's `parallel` feature is on, so turn on the `send` feature of primop-js"
);

pub(super) struct Roots {
    runtime: *mut qjs::JSRuntime,
    /// Each holds a reference.
    pub(super) slots: RefCell<Vec<qjs::JSValue>>,
    vacant: RefCell<Vec<usize>>,
    pub(super) link: Arc<Link>,
}

/// The part of a heap that its roots can reach from any thread.
#[derive(Default)]
pub(super) struct Link {
    /// Null once the table is closed.
    pub(super) heap: AtomicPtr<Heap>,
    /// The thread that is inside a call, or 0.
    pub(super) thread: AtomicUsize,
    /// The slots of roots that were dropped where their values could not be freed.
    dropped: Mutex<Vec<usize>>,
    has_dropped: AtomicBool,
}

/// Keeps a value alive for as long as this and the JavaScript context both live. It can go to
/// another thread just when a [`Function`] can.
pub(crate) struct Root {
    slot: usize,
    pub(super) link: Arc<Link>,
    threads: PhantomData<Function>,
}

impl Root {
    /// Whether both are of one context.
    pub(crate) fn is_beside(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.link, &other.link)
    }
}

impl Drop for Root {
    fn drop(&mut self) {
        let heap = self.link.heap.load(Relaxed);
        if heap.is_null() {
            return;
        }
        if FUNCTIONS_ARE_SEND || is_tracing() {
            self.link.dropped.lock().unwrap_or_else(PoisonError::into_inner).push(self.slot);
            self.link.has_dropped.store(true, Relaxed);
        } else {
            // SAFETY: an open table is live, and neither it nor this root can change threads.
            unsafe { &*heap }.roots.release(self.slot);
        }
    }
}

impl Heap {
    pub(crate) fn keep(&self, value: Js<'_>) -> Attempt<Root> {
        let roots = &self.roots;
        if !roots.is_open() {
            return Err(gone(value.realm()));
        }
        let mut slots = roots.slots.borrow_mut();
        let slot = roots.vacant.borrow_mut().pop().unwrap_or_else(|| {
            slots.push(qjs::JS_UNDEFINED);
            slots.len() - 1
        });
        slots[slot] = value.into_raw();
        Ok(Root { slot, link: roots.link.clone(), threads: PhantomData })
    }

    #[inline]
    pub(crate) fn holds(&self, root: &Root) -> bool {
        self.roots.slot_of(root).is_some()
    }

    /// The value of a root, which is `undefined` if it was collected with the object that held it.
    #[inline]
    pub(crate) fn get<'a>(&self, realm: Realm<'a>, root: &Root) -> Attempt<Js<'a>> {
        let raw =
            self.roots.slot_of(root).and_then(|it| self.roots.slots.borrow().get(it).copied());
        raw.map(|raw| Arg::new(raw).to_js(realm)).ok_or_else(|| gone(realm))
    }

    /// Frees the values whose roots have been dropped. The realm proves that the runtime is locked.
    #[inline]
    pub(crate) fn sweep(&self, _: Realm<'_>) {
        if self.roots.link.has_dropped.load(Relaxed) {
            self.roots.release_dropped();
        }
    }
}

impl Roots {
    /// The table of the heap that is being built at this address.
    pub(super) fn new(realm: Realm<'_>, heap: *const Heap) -> Self {
        let link = Arc::new(Link { heap: AtomicPtr::new(heap.cast_mut()), ..Link::default() });
        Self { runtime: realm.runtime(), slots: Vec::new().into(), vacant: Vec::new().into(), link }
    }

    pub(super) fn is_open(&self) -> bool {
        !self.link.heap.load(Relaxed).is_null()
    }

    #[inline]
    pub(super) fn slot_of(&self, root: &Root) -> Option<usize> {
        Arc::ptr_eq(&self.link, &root.link).then_some(root.slot)
    }

    #[cold]
    fn release_dropped(&self) {
        // Freeing one value may drop more roots.
        while self.link.has_dropped.swap(false, Relaxed) {
            let dropped =
                mem::take(&mut *self.link.dropped.lock().unwrap_or_else(PoisonError::into_inner));
            dropped.into_iter().for_each(|slot| self.release(slot));
        }
    }

    fn release(&self, slot: usize) {
        // A finalizer may free the heap, so the value goes last.
        self.vacant.borrow_mut().push(slot);
        self.empty(slot);
    }

    /// Frees the value in a slot.
    pub(super) fn empty(&self, slot: usize) {
        let take = |it: &mut _| mem::replace(it, qjs::JS_UNDEFINED);
        let Some(raw) = self.slots.borrow_mut().get_mut(slot).map(take) else { return };
        // SAFETY: the table held this reference, and has slots only while its runtime lives.
        unsafe { qjs::JS_FreeValueRT(self.runtime, raw) }
    }

    pub(super) fn close(&self) {
        self.link.heap.store(ptr::null_mut(), Relaxed);
        let count = self.slots.borrow().len();
        (0..count).for_each(|slot| self.empty(slot));
        self.slots.take();
    }
}

impl Drop for Roots {
    fn drop(&mut self) {
        self.close();
    }
}

#[cold]
fn gone(realm: Realm<'_>) -> Raised {
    realm.raise(ErrorClass::Plain, "the context in which this builtin was installed is gone")
}
