//! Native functions.

use super::class::{Class, Contents, contents_of};
use super::listing::Listed;
use super::value::{Arg, Attempt, Js, Realm, Returned};
use rquickjs::qjs;
use std::ffi::{CStr, c_int};
use std::marker::PhantomData;
use std::rc::Rc;
use std::slice;

/// What a script passes to a native function. The caller keeps it all alive.
pub(crate) struct Call<'a> {
    pub(crate) realm: Realm<'a>,
    pub(crate) function: Arg<'a>,
    /// In a call with `new`, this is `new.target`.
    pub(crate) this: Arg<'a>,
    pub(crate) args: &'a [Arg<'a>],
    pub(crate) is_new: bool,
}

/// What a native function does. A panic in it aborts, so it must catch those of users' code.
/// QuickJS does not check its stack limit before it calls one.
pub(crate) trait Body: 'static {
    fn run(&self, call: Call<'_>) -> Returned;
}

struct Native<B> {
    body: B,
    listing: Option<(Rc<Listed>, usize)>,
}

impl<B: Body> Contents for Native<B> {
    const NAME: &'static CStr = c"Function";
    const CALL: qjs::JSClassCall = Some(enter::<Self>);
}

impl<B: Body> Body for Native<B> {
    #[inline(always)]
    fn run(&self, call: Call<'_>) -> Returned {
        self.body.run(call)
    }
}

impl<B> Drop for Native<B> {
    fn drop(&mut self) {
        if let Some((listed, identity)) = &self.listing {
            listed.remove(*identity);
        }
    }
}

/// How QuickJS calls an object of a `Class<B>`.
pub(super) unsafe extern "C" fn enter<B: Body>(
    ctx: *mut qjs::JSContext,
    function: qjs::JSValue,
    this: qjs::JSValue,
    count: c_int,
    args: *mut qjs::JSValue,
    flags: c_int,
) -> qjs::JSValue {
    // SAFETY: QuickJS passes its context, and an object of the class and `count` arguments that it
    // keeps alive and unchanged. No arguments may be null.
    let (realm, args, body) = unsafe {
        let args = if count > 0 { slice::from_raw_parts(args.cast(), count as usize) } else { &[] };
        (Realm::from_raw(ctx), args, &*contents_of::<B>(function))
    };
    let is_new = flags & qjs::JS_CALL_FLAG_CONSTRUCTOR as c_int != 0;
    let (function, this) = (Arg(function, PhantomData), Arg(this, PhantomData));
    body.run(Call { realm, function, this, args, is_new }).0
}

pub(crate) fn new_function<B: Body>(realm: Realm<'_>, body: B) -> Attempt<Js<'_>> {
    let class = Class::find_or_add(realm)?;
    class.instantiate(&realm.function_prototype()?, |_| Native { body, listing: None })
}

/// Makes a function that `listed` finds by an identity for which it has nothing yet.
pub(crate) fn new_listed_function<'a, B: Body>(
    realm: Realm<'a>,
    body: B,
    (listed, identity): (&Rc<Listed>, usize),
) -> Attempt<Js<'a>> {
    Class::find_or_add(realm)?.instantiate(&realm.function_prototype()?, |function| {
        // SAFETY: dropping the contents removes it.
        unsafe { listed.insert(identity, function) };
        Native { body, listing: Some((listed.clone(), identity)) }
    })
}

/// The body of a function, if it has one of this type.
pub(crate) fn body_of<'v, B: Body>(function: &'v Js<'_>) -> Option<&'v B> {
    Class::<Native<B>>::find(function.realm())?.contents(function).map(|native| &native.body)
}

impl Js<'_> {
    /// Lets scripts call one of our functions with `new`.
    pub(crate) fn allow_new(&self) {
        // SAFETY: it sets a flag of a live object.
        unsafe { qjs::JS_SetConstructorBit(self.ctx(), self.raw(), true) };
    }
}
