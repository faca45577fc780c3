//! What Rust holds of one JavaScript context.
//!
//! The context owns it through an *anchor*: an object that is the prototype of a class which scripts
//! never meet. The anchor shows Rust's references to the collector, and frees them as it ends.

use super::class::{Class, Contents, contents_of};
use super::collector::{Collector, FindRoot, Marker};
use super::roots::{Root, Roots};
use super::value::{Attempt, Realm};
use super::wrapper::Wrappers;
use primop::Object;
use rquickjs::qjs;
use std::any::Any;
use std::cell::Cell;
use std::ffi::CStr;
use std::ptr;
use std::rc::{Rc, Weak};
use std::sync::atomic::Ordering::Relaxed;

pub(crate) struct Heap {
    pub(super) roots: Roots,
    pub(super) wrappers: Wrappers,
    pub(super) collector: Collector,
    /// The class of `{}`, whose number QuickJS does not export.
    pub(super) plain_class: qjs::JSClassID,
    owner: Weak<dyn Any>,
    /// How many calls are running, and the context of the innermost.
    running: Cell<(usize, *mut qjs::JSContext)>,
}

/// The state that a context owns. It outlasts the context's wrappers.
pub(crate) trait Owner: Any {
    /// Hears that a wrapper is about to drop an object that may keep others.
    fn release(&self, object: &Object);

    /// Lets go of whatever holds this in turn, as the context ends.
    fn close(&self);
}

struct Anchor<T: Owner>(Rc<T>, Rc<Heap>);

impl<T: Owner> Contents for Anchor<T> {
    const NAME: &'static CStr = c"primop";
    const MARK: Option<fn(&Self, Marker)> = Some(|it, marker| it.1.mark_for_anchor(marker));
}

impl<T: Owner> Drop for Anchor<T> {
    fn drop(&mut self) {
        self.1.roots.close();
        self.1.unpin_all();
        self.0.close();
    }
}

/// The state of this context, if it has one.
#[inline]
pub(crate) fn attached<T: Owner>(realm: Realm<'_>) -> Option<Rc<T>> {
    let class = Class::<Anchor<T>>::find(realm)?;
    // SAFETY: the class is registered in this runtime, and the result is a new reference.
    let anchor = unsafe { realm.own(qjs::JS_GetClassProto(realm.raw(), class.0)) }.ok()?;
    class.contents(&anchor).map(|anchor| anchor.0.clone())
}

/// Gives this context the state that `make` builds around a new heap.
pub(crate) fn attach<T: Owner>(
    realm: Realm<'_>,
    find_root: FindRoot,
    make: impl FnOnce(Rc<Heap>) -> T,
) -> Attempt<Rc<T>> {
    let (class, wrappers) = (Class::find_or_add(realm)?, Wrappers::new(realm)?);
    let plain_class = contents_of::<()>(realm.object()?.arg()).1;
    let mut made = None;
    let state = Rc::new_cyclic(|owner: &Weak<T>| {
        let heap = Rc::new_cyclic(|heap| Heap {
            roots: Roots::new(realm, heap.as_ptr()),
            wrappers,
            collector: Collector::new(find_root),
            plain_class,
            owner: owner.clone(),
            running: Cell::new((0, ptr::null_mut())),
        });
        make(made.insert(heap).clone())
    });
    let heap = made.expect("`new_cyclic` has run its closure");
    let anchor = class.instantiate(&realm.null(), |_| Anchor(state.clone(), heap))?;
    // SAFETY: the class is registered in this runtime, and the context takes the reference.
    unsafe { qjs::JS_SetClassProto(realm.raw(), class.0, anchor.into_raw()) };
    Ok(state)
}

/// A number that no other running thread has, and that is not 0.
#[inline]
fn this_thread() -> usize {
    thread_local!(static MARK: u8 = const { 0 });
    MARK.with(|mark| ptr::from_ref(mark).addr())
}

/// Ends a call of [`Heap::during`].
struct Running<'h> {
    heap: &'h Heap,
    outer: (usize, *mut qjs::JSContext),
}

impl Drop for Running<'_> {
    #[inline]
    fn drop(&mut self) {
        // Calls on two stacks have ended out of order, which QuickJS does not survive either.
        if self.heap.running.replace(self.outer).0 != self.outer.0 + 1 {
            std::process::abort();
        }
        if self.outer.0 == 0 {
            self.heap.roots.link.thread.store(0, Relaxed);
        }
    }
}

impl Heap {
    /// Lets [roots](Root::while_running) reach the context while `run` runs.
    #[inline(always)]
    pub(crate) fn during<R>(&self, realm: Realm<'_>, run: impl FnOnce() -> R) -> R {
        let outer = self.running.replace((self.running.get().0 + 1, realm.raw()));
        let _running = Running { heap: self, outer };
        self.roots.link.thread.store(this_thread(), Relaxed);
        run()
    }

    pub(crate) fn is_running(&self) -> bool {
        self.running.get().0 > 0
    }
}

impl Root {
    /// Runs `user` with the state of the root's context, if this thread is inside one of its calls.
    /// So a root need not hold its context, and cannot reach one that another thread has locked.
    #[inline]
    pub(crate) fn while_running<T: Owner, R>(
        &self,
        user: impl for<'a> FnOnce(&'a Rc<T>, Realm<'a>) -> R,
    ) -> Option<R> {
        if self.link.thread.load(Relaxed) != this_thread() {
            return None;
        }
        // SAFETY: only this thread stores its own number, and only during a call, which borrows
        // the heap and holds the runtime's lock.
        let heap = unsafe { self.link.heap.load(Relaxed).as_ref() }?;
        let owner = heap.owner.upgrade()?.downcast().ok()?;
        // SAFETY: this is the context of that call, which cannot end before the one below does.
        let realm = unsafe { Realm::from_raw(heap.running.get().1) };
        Some(heap.during(realm, || user(&owner, realm)))
    }
}
