//! The lists and functions of the interpreter's own, which primop uses through callbacks.

use crate::ffi::{self, Ops, Outcome, Pointer, Status, Value};
use std::cell::{Cell, RefCell};
use std::slice;

type Body = Box<dyn Fn(&[Value]) -> Outcome>;
type Hook<R> = Cell<Option<Box<dyn FnOnce() -> R>>>;

/// The data behind any of them.
#[derive(Default)]
pub struct Own {
    pub items: RefCell<Vec<Value>>,
    pub body: Option<Body>,
    /// Replaces the first item that is read.
    pub on_get: Hook<Outcome>,
    pub on_release: Hook<()>,
}

impl Own {
    pub fn wrap(self, kind: u32) -> Outcome {
        let data = Box::into_raw(Box::new(self)).cast();
        // SAFETY: each callback takes the data for this box, which only `release` frees.
        Value::from_out(|out| unsafe { ffi::primop_wrap(kind, data, &OPS, out) })
    }

    /// # Safety
    ///
    /// `data` must be what primop has given to a running callback.
    unsafe fn of<'a>(data: Pointer) -> &'a Self {
        // SAFETY: it is the box from `wrap`, and primop does not release it during a callback.
        unsafe { &*data.cast() }
    }
}

static OPS: Ops = Ops {
    size: size_of::<Ops>(),
    release: Some(release),
    call: Some(call),
    len: Some(len),
    get: Some(get),
    set: Some(set),
    insert: Some(insert),
    remove: Some(remove),
    keys: None,
};

unsafe extern "C" fn release(data: Pointer) {
    // SAFETY: it is the box from `wrap`, which primop releases once.
    let own = unsafe { Box::from_raw(data.cast::<Own>()) };
    own.on_release.take().into_iter().for_each(|hook| hook());
}

unsafe extern "C" fn call(
    data: Pointer,
    _: Pointer,
    args: *const Value,
    count: usize,
    out: &mut Value,
) -> Status {
    // SAFETY: this is a callback, to which primop lends that many arguments.
    let (own, args) = unsafe { (Own::of(data), slice::from_raw_parts(args, count)) };
    Status::of(own.body.as_ref().expect("it is a function")(args).map(|result| *out = result))
}

unsafe extern "C" fn len(data: Pointer, out: &mut usize) -> Status {
    // SAFETY: this is a callback.
    *out = unsafe { Own::of(data) }.items.borrow().len();
    Status::OK
}

unsafe extern "C" fn get(data: Pointer, key: &Value, out: &mut Value) -> Status {
    // SAFETY: this is a callback.
    let own = unsafe { Own::of(data) };
    let made = own.on_get.take().map(|hook| hook()).transpose();
    Status::of(made.map(|made| {
        let old = made.map(|made| own.items.replace(vec![made]));
        *out = own.items.borrow()[key.as_index()].clone();
        drop(old);
    }))
}

unsafe extern "C" fn set(data: Pointer, key: &Value, item: &Value) -> Status {
    // SAFETY: this is a callback.
    let items = &unsafe { Own::of(data) }.items;
    // Its `release` may use the list, so it is dropped after the borrow.
    let _old = std::mem::replace(&mut items.borrow_mut()[key.as_index()], item.clone());
    Status::OK
}

unsafe extern "C" fn insert(data: Pointer, index: usize, item: &Value) -> Status {
    // SAFETY: this is a callback.
    unsafe { Own::of(data) }.items.borrow_mut().insert(index, item.clone());
    Status::OK
}

unsafe extern "C" fn remove(data: Pointer, key: &Value) -> Status {
    // SAFETY: this is a callback.
    let _old = unsafe { Own::of(data) }.items.borrow_mut().remove(key.as_index());
    Status::OK
}
