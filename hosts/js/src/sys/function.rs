//! Native functions.

use super::class::{Class, Contents, contents_of};
use super::value::{Arg, Attempt, Js, Realm};
use super::weak::WeakTable;
use rquickjs::qjs;
use std::ffi::{CStr, c_int};
use std::rc::Rc;
use std::slice;

/// What a script passes to a native function. The caller keeps it all alive.
#[derive(Clone, Copy)]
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
    fn run<'a>(&'a self, call: Call<'a>) -> Attempt<Js<'a>>;
}

struct Function<B> {
    body: B,
    /// The table that has this function, and its key there.
    entry: Option<(Rc<WeakTable>, usize)>,
}

impl<B: Body> Contents for Function<B> {
    const NAME: &'static CStr = c"Function";
    const CALL: qjs::JSClassCall = Some(enter::<Self>);
}

impl<B: Body> Body for Function<B> {
    #[inline]
    fn run<'a>(&'a self, call: Call<'a>) -> Attempt<Js<'a>> {
        self.body.run(call)
    }
}

impl<B> Drop for Function<B> {
    fn drop(&mut self) {
        if let Some((table, key)) = &self.entry {
            table.remove(*key);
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
    let (function, this) = (Arg::new(function), Arg::new(this));
    // SAFETY: QuickJS passes its context, and an object of the class and `count` arguments that it
    // keeps alive and unchanged. With no arguments the pointer may be null.
    let (realm, args, body) = unsafe {
        let args = if count > 0 { slice::from_raw_parts(args.cast(), count as usize) } else { &[] };
        (Realm::from_raw(ctx), args, &*contents_of::<B>(function).0)
    };
    let is_new = flags & qjs::JS_CALL_FLAG_CONSTRUCTOR as c_int != 0;
    body.run(Call { realm, function, this, args, is_new }).map_or(qjs::JS_EXCEPTION, Js::into_raw)
}

/// The functions of one runtime whose body is a `B`.
pub(crate) struct FunctionClass<B>(Class<Function<B>>);

impl<B: Body> FunctionClass<B> {
    pub(crate) fn new(realm: Realm<'_>) -> Attempt<Self> {
        Class::find_or_add(realm).map(Self)
    }

    pub(crate) fn create<'a>(&self, realm: Realm<'a>, body: B) -> Attempt<Js<'a>> {
        self.0.instantiate(&realm.function_prototype()?, |_| Function { body, entry: None })
    }

    /// Makes a function that `table` has under `key` for as long as it lives.
    pub(crate) fn create_in<'a>(
        &self,
        realm: Realm<'a>,
        body: B,
        table: &Rc<WeakTable>,
        key: usize,
    ) -> Attempt<Js<'a>> {
        self.0.instantiate(&realm.function_prototype()?, |function| {
            // SAFETY: dropping the contents removes the key.
            unsafe { table.insert(key, function) };
            Function { body, entry: Some((table.clone(), key)) }
        })
    }

    /// The body of a function, if it is one of these.
    #[inline]
    pub(crate) fn body_of<'v>(&self, function: &'v Js<'_>) -> Option<&'v B> {
        self.0.contents(function).map(|function| &function.body)
    }
}

pub(crate) fn new_function(realm: Realm<'_>, body: impl Body) -> Attempt<Js<'_>> {
    FunctionClass::new(realm)?.create(realm, body)
}

impl Js<'_> {
    /// Lets scripts call one of our functions with `new`.
    pub(crate) fn allow_new(&self) {
        // SAFETY: it checks the tag, and sets a flag of a live object.
        unsafe { qjs::JS_SetConstructorBit(self.ctx(), self.raw(), true) };
    }
}
