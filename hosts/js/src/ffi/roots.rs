//! Values that Rust keeps between calls.
//!
//! A value held from Rust is one that the collector cannot see, and QuickJS aborts if one is left
//! when its runtime is freed. So a [`Root`] holds only the number of a place in a table, which
//! belongs to the context's anchor: that shows the values to the collector, and frees them all
//! when the context ends.

use super::make::ErrorClass;
use super::value::{Attempt, Js, Raised, Realm};
use primop::Function;
use rquickjs::qjs;
use std::cell::{Cell, RefCell};
use std::marker::PhantomData;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering::Relaxed};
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

pub(crate) struct Roots {
    runtime: *mut qjs::JSRuntime,
    values: RefCell<Vec<qjs::JSValue>>,
    vacant: RefCell<Vec<usize>>,
    link: Arc<Link>,
    /// Whether the collector has run since this was last cleared.
    pub(super) was_marked: Cell<bool>,
}

/// The part of a table that its roots can reach from anywhere.
#[derive(Default)]
struct Link {
    /// Null once the table is closed.
    table: AtomicPtr<Roots>,
    /// Places that still hold their values, since another thread may have had the runtime.
    released: Mutex<Vec<usize>>,
    has_released: AtomicBool,
}

/// Keeps a value alive for as long as this and the JavaScript context both live. It can go to
/// another thread just when a [`Function`] can.
pub(crate) struct Root(usize, Arc<Link>, PhantomData<Function>);

impl Root {
    /// Whether both are of one context.
    pub(crate) fn is_beside(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.1, &other.1)
    }
}

impl Drop for Root {
    fn drop(&mut self) {
        let table = self.1.table.load(Relaxed);
        if table.is_null() {
            return;
        }
        if FUNCTIONS_ARE_SEND {
            self.1.released.lock().unwrap_or_else(PoisonError::into_inner).push(self.0);
            self.1.has_released.store(true, Relaxed);
        } else {
            // SAFETY: an open table is live, and neither it nor this root can change threads.
            unsafe { &*table }.release(self.0);
        }
    }
}

impl Roots {
    /// The anchor of the context must own it, and close it.
    pub(crate) fn new(realm: Realm<'_>) -> Rc<Self> {
        let table = Rc::new(Self {
            runtime: realm.runtime(),
            values: RefCell::default(),
            vacant: RefCell::default(),
            link: Arc::default(),
            was_marked: Cell::new(false),
        });
        table.link.table.store(Rc::as_ptr(&table).cast_mut(), Relaxed);
        table
    }

    pub(super) fn is_open(&self) -> bool {
        !self.link.table.load(Relaxed).is_null()
    }

    pub(crate) fn keep(&self, value: Js<'_>) -> Attempt<Root> {
        if !self.is_open() {
            return Err(gone(value.realm()));
        }
        let mut values = self.values.borrow_mut();
        let place = self.vacant.borrow_mut().pop().unwrap_or_else(|| {
            values.push(qjs::JS_UNDEFINED);
            values.len() - 1
        });
        values[place] = value.into_raw();
        Ok(Root(place, self.link.clone(), PhantomData))
    }

    #[inline]
    pub(crate) fn holds(&self, root: &Root) -> bool {
        Arc::ptr_eq(&self.link, &root.1)
    }

    #[inline]
    pub(crate) fn get<'a>(&self, realm: Realm<'a>, root: &Root) -> Attempt<Js<'a>> {
        let raw = self.values.borrow().get(root.0).copied().filter(|_| self.holds(root));
        // SAFETY: the table holds a reference.
        raw.map(|raw| unsafe { realm.share(raw) }).ok_or_else(|| gone(realm))
    }

    /// Frees the values whose roots have been dropped.
    #[inline(always)]
    pub(crate) fn sweep(&self) {
        if FUNCTIONS_ARE_SEND && self.link.has_released.load(Relaxed) {
            self.release_all();
        }
    }

    #[cold]
    fn release_all(&self) {
        // Freeing one value may release more.
        while self.link.has_released.swap(false, Relaxed) {
            let released =
                mem::take(&mut *self.link.released.lock().unwrap_or_else(PoisonError::into_inner));
            released.into_iter().for_each(|place| self.release(place));
        }
    }

    fn release(&self, place: usize) {
        self.empty(place);
        self.vacant.borrow_mut().push(place);
    }

    /// Frees the value in a place.
    pub(super) fn empty(&self, place: usize) {
        let take = |it: &mut _| mem::replace(it, qjs::JS_UNDEFINED);
        let Some(raw) = self.values.borrow_mut().get_mut(place).map(take) else { return };
        // SAFETY: the table held this reference, and was open, so its runtime is live. Finalizers
        // may free values too.
        unsafe { qjs::JS_FreeValueRT(self.runtime, raw) }
    }

    pub(super) fn len(&self) -> usize {
        self.values.borrow().len()
    }

    pub(super) fn place_of(&self, root: &Root) -> Option<usize> {
        self.holds(root).then_some(root.0)
    }

    /// # Safety
    ///
    /// Only the collector may ask, and for each place on behalf of one object.
    pub(super) unsafe fn mark(&self, places: impl Iterator<Item = usize>, mark: qjs::JS_MarkFunc) {
        self.was_marked.set(true);
        let values = self.values.borrow();
        for &value in places.filter_map(|place| values.get(place)) {
            // SAFETY: the table holds a reference.
            unsafe { qjs::JS_MarkValue(self.runtime, value, mark) }
        }
    }

    pub(super) fn close(&self) {
        self.link.table.store(ptr::null_mut(), Relaxed);
        for raw in self.values.take() {
            // SAFETY: the table held this reference, and is closed while its runtime lives.
            unsafe { qjs::JS_FreeValueRT(self.runtime, raw) }
        }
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
