//! The JavaScript objects that stand for Rust objects.

use super::class::{Class, Contents, contents_of};
use super::cycles::{FindRoot, Keepers};
use super::function::{Body, Call, enter};
use super::listing::Listed;
use super::roots::{Root, Roots};
use super::value::{Attempt, Js, Realm, Returned};
use primop::Object;
use rquickjs::qjs;
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::ffi::CStr;
use std::mem::ManuallyDrop;
use std::ptr::{self, NonNull};
use std::rc::Rc;

/// Gives each Rust object one wrapper at a time.
///
/// A wrapper to which a script has given properties or a subclass is *personal*. No new one could
/// take its place, so it is pinned while Rust holds its object too.
pub(crate) struct Wrappers {
    plain: Class<Wrapped>,
    callable: Class<Callable>,
    listed: Listed,
    pub(super) roots: Rc<Roots>,
    pub(super) keepers: Keepers,
    pinned: RefCell<VecDeque<Root>>,
    has_pinned: Cell<bool>,
    /// The address of the wrapper that was made last.
    pub(crate) newest: Cell<Option<usize>>,
}

/// What the wrappers of one Rust type share.
pub(crate) struct Family {
    pub(crate) prototype: Root,
    /// The method that runs when a script calls one.
    pub(crate) call: Option<Box<dyn Body>>,
    /// Set if the type can keep values.
    pub(crate) find_root: Option<FindRoot>,
    pub(crate) wrappers: Rc<Wrappers>,
}

struct Wrapped {
    object: Object,
    family: Rc<Family>,
    standing: Cell<Standing>,
    /// Many objects are dropped unread, and so are never listed.
    is_listed: Cell<bool>,
}

#[derive(Clone, Copy, PartialEq)]
enum Standing {
    Replaceable,
    Personal,
    Pinned,
}

impl Contents for Wrapped {
    const NAME: &'static CStr = c"Object";
    const MARK: qjs::JSClassGCMark = Some(mark);
}

unsafe extern "C" fn mark(_: *mut qjs::JSRuntime, wrapper: qjs::JSValue, mark: qjs::JS_MarkFunc) {
    // SAFETY: the collector passes an object of either class, and both own a `Wrapped`.
    unsafe {
        let wrapped = contents_of::<Wrapped>(wrapper).as_ref();
        if let Some(it) = wrapped.filter(|it| it.family.find_root.is_some()) {
            let Wrappers { keepers, roots, .. } = &*it.family.wrappers;
            keepers.mark_wrapper(roots, &it.object, mark);
        }
    }
}

impl Drop for Wrapped {
    #[inline]
    fn drop(&mut self) {
        let Wrappers { listed, keepers, roots, .. } = &*self.family.wrappers;
        if self.is_listed.get() {
            listed.remove(self.object.identity());
        }
        if self.family.find_root.is_some() {
            keepers.remove(roots, &self.object);
        }
    }
}

#[repr(transparent)]
struct Callable(Wrapped);

impl Contents for Callable {
    const NAME: &'static CStr = c"Function";
    const CALL: qjs::JSClassCall = Some(enter::<Self>);
    const MARK: qjs::JSClassGCMark = Some(mark);
}

impl Body for Callable {
    fn run(&self, call: Call<'_>) -> Returned {
        match &self.0.family.call {
            Some(method) => method.run(Call { this: call.function, ..call }),
            None => Returned::new(Ok(call.realm.undefined())),
        }
    }
}

impl Wrappers {
    pub(crate) fn new(realm: Realm<'_>, roots: &Rc<Roots>) -> Attempt<Self> {
        Ok(Self {
            plain: Class::find_or_add(realm)?,
            callable: Class::find_or_add(realm)?,
            listed: Listed::default(),
            roots: roots.clone(),
            keepers: Keepers::default(),
            pinned: RefCell::default(),
            has_pinned: Cell::new(false),
            newest: Cell::new(None),
        })
    }

    #[inline]
    pub(crate) fn find<'a>(&self, realm: Realm<'a>, object: &Object) -> Option<Wrapper<'a>> {
        // A wrapper would hold a reference of its own.
        let found = object.is_shared().then(|| self.listed.find(realm, object.identity()))??;
        self.recognize(found).ok()
    }

    /// Tells a wrapper from any other value, which it gives back.
    #[inline(always)]
    pub(crate) fn recognize<'a>(&self, value: Js<'a>) -> Result<Wrapper<'a>, Js<'a>> {
        let mut class = 0;
        // SAFETY: it only reads a live value.
        let contents = unsafe { qjs::JS_GetAnyOpaque(value.raw(), &mut class) };
        match NonNull::new(contents.cast()) {
            Some(wrapped) if class == self.plain.0 || class == self.callable.0 => {
                Ok(Wrapper { value, wrapped })
            }
            _ => Err(value),
        }
    }

    /// Unpins the wrappers whose objects Rust has let go: a few each time, so that the work stays
    /// in proportion, and all of them after a collection.
    #[inline(always)]
    pub(crate) fn tidy(&self, realm: Realm<'_>) {
        if self.has_pinned.get() {
            self.unpin(realm);
        }
    }

    #[cold]
    fn unpin(&self, realm: Realm<'_>) {
        let count = self.pinned.borrow().len();
        for _ in 0..if self.roots.was_marked.take() { count } else { count.min(2) } {
            let Some(root) = self.pinned.borrow_mut().pop_front() else { break };
            let value = self.roots.get(realm, &root).map_err(|raised| realm.catch(raised));
            match value.ok().and_then(|value| self.recognize(value).ok()) {
                Some(it) if it.object().is_shared() => self.pinned.borrow_mut().push_back(root),
                Some(it) => it.wrapped().standing.set(Standing::Personal),
                None => {}
            }
        }
        self.has_pinned.set(!self.pinned.borrow().is_empty());
    }
}

impl Family {
    /// Wraps an object for which [`Wrappers::find`] has nothing.
    #[inline]
    pub(crate) fn wrap<'a>(
        self: Rc<Self>,
        wrappers: &Wrappers,
        realm: Realm<'a>,
        object: Object,
    ) -> Attempt<Wrapper<'a>> {
        assert!(ptr::eq(wrappers, &*self.wrappers));
        let (prototype, is_callable) =
            (wrappers.roots.get(realm, &self.prototype)?, self.call.is_some());
        let wrapped = |wrapper: &Js<'a>| {
            wrappers.newest.set(wrapper.address());
            let (standing, is_listed) = (Cell::new(Standing::Replaceable), Cell::new(false));
            Wrapped { object, family: self, standing, is_listed }
        };
        let value = match is_callable {
            true => wrappers.callable.instantiate(&prototype, |it| Callable(wrapped(it)))?,
            false => wrappers.plain.instantiate(&prototype, wrapped)?,
        };
        // SAFETY: it has just been given its contents.
        let wrapped = unsafe { NonNull::new_unchecked(contents_of(value.raw())) };
        let wrapper = Wrapper { value, wrapped };
        let Wrapped { object, family, .. } = wrapper.wrapped();
        if let Some(find_root) = family.find_root {
            // SAFETY: the contents are boxed, and dropping them removes it.
            unsafe { wrappers.keepers.add(object, find_root) };
        }
        if object.reference_count() > 1 {
            wrapper.list();
        }
        Ok(wrapper)
    }
}

/// A reference to a wrapper.
#[derive(Clone)]
pub(crate) struct Wrapper<'a> {
    value: Js<'a>,
    wrapped: NonNull<Wrapped>,
}

impl<'a> Wrapper<'a> {
    #[inline(always)]
    fn wrapped(&self) -> &Wrapped {
        // SAFETY: `value` keeps the wrapper alive, and both classes own a `Wrapped`.
        unsafe { self.wrapped.as_ref() }
    }

    #[inline(always)]
    pub(crate) fn object(&self) -> &Object {
        if !self.wrapped().is_listed.get() {
            self.list();
        }
        &self.wrapped().object
    }

    #[inline(never)]
    fn list(&self) {
        let Wrapped { object, family, is_listed, .. } = self.wrapped();
        is_listed.set(true);
        // SAFETY: dropping the contents now removes it.
        unsafe { family.wrappers.listed.insert(object.identity(), &self.value) };
    }

    #[inline(always)]
    pub(crate) fn js(&self) -> &Js<'a> {
        &self.value
    }

    #[inline(always)]
    pub(crate) fn into_js(self) -> Js<'a> {
        let this = ManuallyDrop::new(self);
        this.review();
        // SAFETY: `this` is never used or dropped again.
        unsafe { ptr::read(&this.value) }
    }

    pub(crate) fn make_personal(&self) {
        let standing = &self.wrapped().standing;
        if standing.get() == Standing::Replaceable {
            standing.set(Standing::Personal);
        }
    }

    /// Runs whenever a builtin is done with the wrapper, since it may have kept the object.
    #[inline(always)]
    fn review(&self) {
        if self.wrapped().standing.get() == Standing::Personal {
            self.pin_if_shared();
        }
    }

    #[cold]
    fn pin_if_shared(&self) {
        let Wrapped { object, family, standing, .. } = self.wrapped();
        let wrappers = &family.wrappers;
        if !object.is_shared() || !wrappers.roots.is_open() {
            return;
        }
        if let Ok(root) = wrappers.roots.keep(self.value.clone()) {
            wrappers.pinned.borrow_mut().push_back(root);
            wrappers.has_pinned.set(true);
            standing.set(Standing::Pinned);
        }
    }
}

impl Drop for Wrapper<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.review();
    }
}
