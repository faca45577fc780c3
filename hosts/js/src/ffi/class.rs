//! QuickJS classes whose objects own a Rust value.

use super::make::ErrorClass;
use super::value::{Attempt, Js, Realm};
use rquickjs::{JsLifetime, qjs};
use std::any::TypeId;
use std::cell::{Cell, RefCell};
use std::ffi::CStr;
use std::marker::PhantomData;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;
use std::rc::Rc;

/// What the objects of a class own, and how they behave.
pub(super) trait Contents: 'static {
    const NAME: &'static CStr;
    const CALL: qjs::JSClassCall = None;
    const MARK: qjs::JSClassGCMark = None;
    const EXOTIC: Option<&'static qjs::JSClassExoticMethods> = None;
}

/// The class whose objects each own a `T`. It is registered once in each runtime.
pub(super) struct Class<T>(pub(super) qjs::JSClassID, PhantomData<fn(T)>);

impl<T> Clone for Class<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Class<T> {}

/// The classes of a runtime.
#[derive(Default)]
struct Registered(RefCell<Vec<(TypeId, qjs::JSClassID)>>);

// SAFETY: it holds nothing with a lifetime.
unsafe impl JsLifetime<'_> for Registered {
    type Changed<'to> = Self;
}

/// What an object owns.
///
/// # Safety
///
/// The object must be of a `Class<T>`. The result is null until `instantiate` has set it.
#[inline(always)]
pub(super) unsafe fn contents_of<T>(object: qjs::JSValue) -> *mut T {
    // SAFETY: it only reads a live object.
    unsafe { qjs::JS_GetAnyOpaque(object, &mut 0).cast() }
}

/// Drops what an object owns. That runs users' destructors, which may panic.
unsafe extern "C" fn finalize<T>(_: *mut qjs::JSRuntime, object: qjs::JSValue) {
    // SAFETY: `instantiate` made the box, and QuickJS finalizes an object once.
    let contents = unsafe { contents_of::<T>(object).as_mut().map(|it| Box::from_raw(it)) };
    _ = catch_unwind(AssertUnwindSafe(|| drop(contents)));
}

impl<T: Contents> Class<T> {
    #[inline]
    pub(super) fn find(realm: Realm<'_>) -> Option<Self> {
        realm.with_ctx(|ctx| {
            let registered = ctx.userdata::<Registered>()?;
            let classes = registered.0.borrow();
            classes.iter().find(|it| it.0 == TypeId::of::<T>()).map(|it| Self(it.1, PhantomData))
        })
    }

    pub(super) fn find_or_add(realm: Realm<'_>) -> Attempt<Self> {
        Self::find(realm).map_or_else(|| Self::add(realm), Ok)
    }

    #[cold]
    fn add(realm: Realm<'_>) -> Attempt<Self> {
        let definition = qjs::JSClassDef {
            class_name: T::NAME.as_ptr(),
            finalizer: Some(finalize::<T>),
            gc_mark: T::MARK,
            call: T::CALL,
            exotic: T::EXOTIC.map_or(ptr::null_mut(), |it| ptr::from_ref(it).cast_mut()),
        };
        realm.with_ctx(|ctx| {
            if ctx.userdata::<Registered>().is_none() {
                _ = ctx.store_userdata(Registered::default());
            }
            let in_use = || realm.raise(ErrorClass::Plain, "the runtime's userdata is borrowed");
            let (registered, mut id) = (ctx.userdata::<Registered>().ok_or_else(in_use)?, 0);
            // SAFETY: the runtime copies the definition, and only reads the exotic methods.
            let status = unsafe {
                let id = qjs::JS_NewClassID(realm.runtime(), &mut id);
                qjs::JS_NewClass(realm.runtime(), id, &definition)
            };
            if status < 0 {
                return Err(realm.out_of_memory());
            }
            registered.0.borrow_mut().push((TypeId::of::<T>(), id));
            Ok(Self(id, PhantomData))
        })
    }

    /// Makes an object that owns what `contents` makes for it.
    #[inline]
    pub(super) fn instantiate<'a>(
        self,
        prototype: &Js<'a>,
        contents: impl FnOnce(&Js<'a>) -> T,
    ) -> Attempt<Js<'a>> {
        // SAFETY: the class is registered in this runtime, and its finalizer frees the box.
        unsafe {
            let made = qjs::JS_NewObjectProtoClass(prototype.ctx(), prototype.raw(), self.0);
            let object = prototype.realm().own(made)?;
            qjs::JS_SetOpaque(made, Box::into_raw(Box::new(contents(&object))).cast());
            Ok(object)
        }
    }

    /// What an object owns, if it is of this class.
    #[inline]
    pub(super) fn contents<'v>(self, value: &'v Js<'_>) -> Option<&'v T> {
        // SAFETY: the pointer is null or from `instantiate`, and `value` keeps its object alive.
        unsafe { qjs::JS_GetOpaque(value.raw(), self.0).cast::<T>().as_ref() }
    }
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

/// Whether the caller is inside a finalizer, whoever's it is. No script may run there.
///
/// QuickJS does not say. But it frees an unused object at once, except while it is freeing others.
pub(crate) fn is_collecting(realm: Realm<'_>) -> Attempt<bool> {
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
