//! A prototype that is asked for the properties that nothing before it has.

use super::class::{Class, Contents, NO_EXOTIC_METHODS, contents_of};
use super::key::Key;
use super::value::{Arg, Attempt, Js, Realm};
use rquickjs::qjs;
use std::ffi::{CStr, c_int};
use std::marker::PhantomData;

/// The search of the prototypes ends here, so the rest of it is up to these. `own` is the
/// prototype itself. A panic in them aborts.
pub(crate) trait Fallback: 'static {
    fn get<'a>(
        &'a self,
        realm: Realm<'a>,
        own: Arg<'a>,
        this: Arg<'a>,
        key: Key<'a>,
    ) -> Attempt<Js<'a>>;

    fn set<'a>(
        &'a self,
        realm: Realm<'a>,
        own: Arg<'a>,
        this: Arg<'a>,
        entry: (Key<'a>, Arg<'a>),
    ) -> Attempt<()>;
}

struct Exotic<F>(F);

impl<F: Fallback> Contents for Exotic<F> {
    const NAME: &'static CStr = c"Object";
    const EXOTIC: Option<&'static qjs::JSClassExoticMethods> = Some(&qjs::JSClassExoticMethods {
        get_property: Some(get::<F>),
        set_property: Some(set::<F>),
        ..NO_EXOTIC_METHODS
    });
}

unsafe extern "C" fn get<F: Fallback>(
    ctx: *mut qjs::JSContext,
    own: qjs::JSValue,
    key: qjs::JSAtom,
    this: qjs::JSValue,
) -> qjs::JSValue {
    let [own, this] = [own, this].map(Arg::new);
    // SAFETY: QuickJS passes its context and an object of the class, and keeps all of it alive.
    let (realm, exotic) = unsafe { (Realm::from_raw(ctx), &*contents_of::<Exotic<F>>(own).0) };
    exotic.0.get(realm, own, this, Key(key, PhantomData)).map_or(qjs::JS_EXCEPTION, Js::into_raw)
}

unsafe extern "C" fn set<F: Fallback>(
    ctx: *mut qjs::JSContext,
    own: qjs::JSValue,
    key: qjs::JSAtom,
    value: qjs::JSValue,
    this: qjs::JSValue,
    _flags: c_int,
) -> c_int {
    let [own, this, value] = [own, this, value].map(Arg::new);
    // SAFETY: QuickJS passes its context and an object of the class, and keeps all of it alive.
    let (realm, exotic) = unsafe { (Realm::from_raw(ctx), &*contents_of::<Exotic<F>>(own).0) };
    exotic.0.set(realm, own, this, (Key(key, PhantomData), value)).map_or(-1, |()| 1)
}

pub(crate) fn new_fallback<'a>(prototype: &Js<'a>, fallback: impl Fallback) -> Attempt<Js<'a>> {
    Class::find_or_add(prototype.realm())?.instantiate(prototype, |_| Exotic(fallback))
}
