//! The JavaScript objects that stand for Rust objects.
//!
//! A Rust object has one wrapper at a time, which holds it. Once a script has changed the wrapper,
//! no new one could take its place, so it is *pinned*, and lives on while Rust holds the object.

use super::class::{Class, Contents, NO_EXOTIC_METHODS, contents_of};
use super::collector::Marker;
use super::function::{Body, Call, enter};
use super::heap::{Heap, Owner};
use super::roots::Root;
use super::value::{Arg, Attempt, Js, Realm};
use super::weak::WeakTable;
use primop::Object;
use rquickjs::qjs;
use std::cell::{Cell, RefCell};
use std::ffi::{CStr, c_int};
use std::mem::{self, ManuallyDrop};
use std::ptr::NonNull;
use std::rc::Rc;

/// The wrappers of one context.
pub(super) struct Wrappers {
    plain: Class<Wrapped>,
    callable: Class<Callable>,
    by_identity: WeakTable,
    /// The address of the one that was made last.
    newest: Cell<Option<usize>>,
}

impl Wrappers {
    #[inline]
    fn has_class(&self, class: qjs::JSClassID) -> bool {
        class == self.plain.0 || class == self.callable.0
    }

    pub(super) fn new(realm: Realm<'_>) -> Attempt<Self> {
        let (plain, callable) = (Class::find_or_add(realm)?, Class::find_or_add(realm)?);
        Ok(Self { plain, callable, by_identity: WeakTable::default(), newest: Cell::new(None) })
    }
}

/// What the wrappers of one Rust type share.
pub(crate) struct WrapperClass {
    prototype: Root,
    prototype_address: Option<usize>,
    /// What runs when a script calls one.
    call: RefCell<Option<Rc<dyn Body>>>,
    keeps_values: bool,
    heap: Rc<Heap>,
    owner: Rc<dyn Owner>,
}

/// What a wrapper owns.
pub(super) struct Wrapped {
    pub(super) object: Object,
    class: Rc<WrapperClass>,
    pub(super) status: Cell<Status>,
    /// Many objects are dropped unread, and so never enter the table.
    is_in_table: Cell<bool>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Status {
    Unchanged,
    Changed,
    /// The collector holds a reference to it.
    Pinned,
}

/// QuickJS asks for each property that is added, whether by `=`, a field or `defineProperty`.
const NOTICES_PROPERTIES: Option<&qjs::JSClassExoticMethods> = Some(&qjs::JSClassExoticMethods {
    define_own_property: Some(add_property),
    ..NO_EXOTIC_METHODS
});

unsafe extern "C" fn add_property(
    ctx: *mut qjs::JSContext,
    wrapper: qjs::JSValue,
    key: qjs::JSAtom,
    value: qjs::JSValue,
    getter: qjs::JSValue,
    setter: qjs::JSValue,
    flags: c_int,
) -> c_int {
    let (this, flags) = (Arg::new(wrapper), flags | qjs::JS_PROP_NO_EXOTIC as c_int);
    // SAFETY: QuickJS passes its context and an object of either class, which both own a `Wrapped`.
    // The operands go back as they came, with the flag that keeps it from asking again.
    unsafe {
        let wrapped = NonNull::new_unchecked(contents_of(this).0);
        Wrapper { wrapped, value: this.to_js(Realm::from_raw(ctx)) }.set_changed();
        qjs::JS_DefineProperty(ctx, wrapper, key, value, getter, setter, flags)
    }
}

impl Contents for Wrapped {
    const NAME: &'static CStr = c"Object";
    const EXOTIC: Option<&'static qjs::JSClassExoticMethods> = NOTICES_PROPERTIES;
    const MARK: Option<fn(&Self, Marker)> = Some(Self::mark);
}

impl Wrapped {
    #[inline]
    pub(super) fn keeps_values(&self) -> bool {
        self.class.keeps_values
    }

    /// Whether the collector may know of it.
    #[inline]
    fn is_tracked(&self) -> bool {
        self.keeps_values() || self.status.get() != Status::Unchanged
    }

    fn mark(&self, marker: Marker) {
        if self.is_tracked() {
            self.class.heap.mark_for_wrapper(self, marker);
        }
    }
}

impl Drop for Wrapped {
    #[inline]
    fn drop(&mut self) {
        let heap = &self.class.heap;
        if self.is_in_table.get() {
            heap.wrappers.by_identity.remove(self.object.identity());
        }
        if self.is_tracked() {
            heap.untrack(self);
            self.class.owner.release(&self.object);
        }
    }
}

#[repr(transparent)]
struct Callable(Wrapped);

impl Contents for Callable {
    const NAME: &'static CStr = c"Function";
    const CALL: qjs::JSClassCall = Some(enter::<Self>);
    const EXOTIC: Option<&'static qjs::JSClassExoticMethods> = NOTICES_PROPERTIES;
    const MARK: Option<fn(&Self, Marker)> = Some(|it, marker| it.0.mark(marker));
}

impl Body for Callable {
    fn run<'a>(&'a self, call: Call<'a>) -> Attempt<Js<'a>> {
        // An install may replace it while it runs.
        let method = self.0.class.call.borrow().clone();
        let Some(method) = method else { return Ok(call.realm.undefined()) };
        Ok(method.run(Call { this: call.function, ..call })?.into_realm(call.realm))
    }
}

impl WrapperClass {
    pub(crate) fn new(
        heap: &Rc<Heap>,
        owner: Rc<dyn Owner>,
        prototype: Js<'_>,
        keeps_values: bool,
    ) -> Attempt<Rc<Self>> {
        Ok(Rc::new(Self {
            prototype_address: prototype.address(),
            prototype: heap.keep(prototype)?,
            call: RefCell::default(),
            keeps_values,
            heap: heap.clone(),
            owner,
        }))
    }

    #[inline]
    pub(crate) fn prototype<'a>(&self, realm: Realm<'a>) -> Attempt<Js<'a>> {
        self.heap.get(realm, &self.prototype)
    }

    /// Makes new wrappers functions, and gives them and the old ones this body.
    pub(crate) fn set_call(&self, body: impl Body) {
        self.call.replace(Some(Rc::new(body)));
    }

    /// Wraps an object for which [`Heap::wrapper_of`] has nothing.
    #[inline]
    pub(crate) fn wrap(self: Rc<Self>, realm: Realm<'_>, object: Object) -> Attempt<Wrapper<'_>> {
        let heap = self.heap.clone();
        let Wrappers { plain, callable, newest, .. } = &heap.wrappers;
        let (prototype, is_callable) = (self.prototype(realm)?, self.call.borrow().is_some());
        let wrapped = |_: &Js<'_>| {
            let (status, is_in_table) = (Cell::new(Status::Unchanged), Cell::new(false));
            Wrapped { object, class: self, status, is_in_table }
        };
        let value = match is_callable {
            true => callable.instantiate(&prototype, |it| Callable(wrapped(it)))?,
            false => plain.instantiate(&prototype, wrapped)?,
        };
        newest.set(value.address());
        let Ok(wrapper) = heap.recognize(value) else { unreachable!("it was just made as one") };
        if wrapper.wrapped().keeps_values() {
            heap.track(wrapper.wrapped(), wrapper.js());
        }
        if wrapper.wrapped().object.reference_count() > 1 {
            wrapper.enter_table();
        }
        Ok(wrapper)
    }
}

impl Heap {
    #[inline]
    pub(crate) fn wrapper_of<'a>(&self, realm: Realm<'a>, object: &Object) -> Option<Wrapper<'a>> {
        // A wrapper would hold a reference of its own.
        let find = || self.wrappers.by_identity.find(realm, object.identity());
        self.recognize(object.is_shared().then(find)??).ok()
    }

    /// Tells a wrapper from any other value, which it gives back.
    #[inline]
    pub(crate) fn recognize<'a>(&self, value: Js<'a>) -> Result<Wrapper<'a>, Js<'a>> {
        let (contents, class) = contents_of(value.arg());
        match NonNull::new(contents) {
            Some(wrapped) if self.wrappers.has_class(class) => Ok(Wrapper { wrapped, value }),
            _ => Err(value),
        }
    }

    #[inline]
    pub(crate) fn is_wrapper(&self, value: Arg<'_>) -> bool {
        self.wrappers.has_class(contents_of::<()>(value).1)
    }

    /// Runs `make`, and tells whether its result is a wrapper that did not exist before.
    pub(crate) fn watch_new<'a>(
        &self,
        make: impl FnOnce() -> Attempt<Js<'a>>,
    ) -> Attempt<(Js<'a>, bool)> {
        self.wrappers.newest.set(None);
        let made = make()?;
        let is_new = made.is_object() && made.address() == self.wrappers.newest.get();
        Ok((made, is_new))
    }
}

/// A reference to a wrapper.
#[derive(Clone)]
pub(crate) struct Wrapper<'a> {
    value: Js<'a>,
    wrapped: NonNull<Wrapped>,
}

impl<'a> Wrapper<'a> {
    #[inline]
    fn wrapped(&self) -> &Wrapped {
        // SAFETY: `value` keeps the wrapper alive, and both classes own a `Wrapped`.
        unsafe { self.wrapped.as_ref() }
    }

    #[inline]
    pub(crate) fn object(&self) -> &Object {
        if !self.wrapped().is_in_table.get() {
            self.enter_table();
        }
        &self.wrapped().object
    }

    #[inline(never)]
    fn enter_table(&self) {
        let Wrapped { object, class, is_in_table, .. } = self.wrapped();
        is_in_table.set(true);
        // SAFETY: with that flag set, dropping the contents removes the key.
        unsafe { class.heap.wrappers.by_identity.insert(object.identity(), &self.value) };
    }

    #[inline]
    pub(crate) fn js(&self) -> &Js<'a> {
        &self.value
    }

    #[inline]
    pub(crate) fn into_js(self) -> Js<'a> {
        self.finish();
        let undefined = self.value.realm().undefined();
        mem::replace(&mut ManuallyDrop::new(self).value, undefined)
    }

    /// Notes that a script has made this wrapper its own.
    pub(crate) fn set_changed(&self) {
        let status = &self.wrapped().status;
        if status.get() == Status::Unchanged {
            status.set(Status::Changed);
        }
    }

    /// A builtin is done with the wrapper, and may have kept its object or let it go.
    #[inline]
    fn finish(&self) {
        let Wrapped { object, status, .. } = self.wrapped();
        if status.get() != Status::Unchanged || object.is_shared() {
            self.update_pin();
        }
    }

    #[inline(never)]
    fn update_pin(&self) {
        let wrapped @ Wrapped { object, class, status, .. } = self.wrapped();
        // A weak reference counts, since Rust can make it a strong one at any time.
        let is_held = object.reference_count() > 1;
        // QuickJS does not report a new prototype.
        let has_other_prototype =
            || self.value.prototype().is_ok_and(|it| it.address() != class.prototype_address);
        match status.get() {
            Status::Pinned if !is_held => class.heap.unpin(wrapped),
            Status::Changed if is_held => class.heap.pin(wrapped, &self.value),
            Status::Unchanged if has_other_prototype() => class.heap.pin(wrapped, &self.value),
            _ => {}
        }
    }
}

impl Drop for Wrapper<'_> {
    #[inline]
    fn drop(&mut self) {
        self.finish();
    }
}
