//! QuickJS classes whose objects own a Rust value.

use super::collector::Marker;
use super::make::ErrorClass;
use super::value::{Arg, Attempt, Js, Realm};
use primop::embed::catch_panic;
use rquickjs::{JsLifetime, qjs};
use std::any::TypeId;
use std::cell::RefCell;
use std::ffi::CStr;
use std::marker::PhantomData;
use std::ptr;

/// What the objects of a class own, and how they behave.
pub(super) trait Contents: 'static {
    const NAME: &'static CStr;
    const CALL: qjs::JSClassCall = None;
    const EXOTIC: Option<&'static qjs::JSClassExoticMethods> = None;
    /// Shows the collector the references that an object holds.
    const MARK: Option<fn(&Self, Marker)> = None;
}

pub(super) const NO_EXOTIC_METHODS: qjs::JSClassExoticMethods = qjs::JSClassExoticMethods {
    get_own_property: None,
    get_own_property_names: None,
    delete_property: None,
    define_own_property: None,
    has_property: None,
    get_property: None,
    set_property: None,
};

/// The class whose objects each own a `T`. It is registered once in each runtime.
pub(super) struct Class<T>(pub(super) qjs::JSClassID, PhantomData<fn(T)>);

/// The classes of a runtime.
#[derive(Default)]
struct Registered(RefCell<Vec<(TypeId, qjs::JSClassID)>>);

// SAFETY: it holds nothing with a lifetime.
unsafe impl JsLifetime<'_> for Registered {
    type Changed<'to> = Self;
}

/// A value's class and, if that is a `Class<T>`, what it owns: null until `instantiate` has set it.
#[inline]
pub(super) fn contents_of<T>(value: Arg<'_>) -> (*mut T, qjs::JSClassID) {
    let mut class = 0;
    // SAFETY: it checks the tag, and then reads two fields of a live object.
    (unsafe { qjs::JS_GetAnyOpaque(value.0, &mut class) }.cast(), class)
}

/// Drops what an object owns. That runs users' destructors, which may panic.
unsafe extern "C" fn finalize<T>(_: *mut qjs::JSRuntime, object: qjs::JSValue) {
    // SAFETY: `instantiate` made the box, and QuickJS finalizes an object once.
    let contents =
        unsafe { contents_of::<T>(Arg::new(object)).0.as_mut().map(|it| Box::from_raw(it)) };
    _ = catch_panic(|| {
        drop(contents);
        Ok(())
    });
}

unsafe extern "C" fn mark<T: Contents>(
    runtime: *mut qjs::JSRuntime,
    object: qjs::JSValue,
    function: qjs::JS_MarkFunc,
) {
    // SAFETY: the collector passes a live object of the class that this was registered for.
    let contents = unsafe { contents_of::<T>(Arg::new(object)).0.as_ref() };
    if let Some((contents, mark)) = contents.zip(T::MARK) {
        mark(contents, Marker { runtime, function });
    }
}

impl<T: Contents> Class<T> {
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
            gc_mark: T::MARK.and(Some(mark::<T>)),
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
        &self,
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
    pub(super) fn contents<'v>(&self, value: &'v Js<'_>) -> Option<&'v T> {
        // SAFETY: the pointer is null or from `instantiate`, and `value` keeps its object alive.
        unsafe { qjs::JS_GetOpaque(value.raw(), self.0).cast::<T>().as_ref() }
    }
}
