//! The JavaScript objects that stand for Rust objects.

use super::{Class, borrowed};
use primop::Object;
use rquickjs::{Ctx, Result, Value, qjs};
use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

/// Each live wrapper by its object's identity, without a reference count.
type Live = Rc<RefCell<HashMap<usize, qjs::JSValue>>>;

/// Gives each Rust object one wrapper at a time, so that `===` tells whether two are the same.
/// It must be used only with the runtime that it was made for.
pub(crate) struct Wrappers {
    class: Class<Wrapped>,
    live: Live,
}

struct Wrapped {
    object: Object,
    live: Live,
}

impl Drop for Wrapped {
    fn drop(&mut self) {
        self.live.borrow_mut().remove(&self.object.identity());
    }
}

impl Wrappers {
    pub(crate) fn new(ctx: &Ctx<'_>) -> Result<Self> {
        Ok(Self { class: Class::find_or_add(ctx, c"Object")?, live: Live::default() })
    }

    pub(crate) fn find<'js>(&self, ctx: &Ctx<'js>, object: &Object) -> Option<Value<'js>> {
        let raw = *self.live.borrow().get(&object.identity())?;
        // SAFETY: a wrapper leaves the table when it is finalized, and scripts never run during a
        // collection.
        Some(unsafe { borrowed(ctx, raw) })
    }

    /// Wraps an object for which [`find`](Self::find) has nothing.
    pub(crate) fn wrap<'js>(&self, prototype: &Value<'js>, object: Object) -> Result<Value<'js>> {
        self.class.instantiate(prototype, |raw| {
            self.live.borrow_mut().insert(object.identity(), raw);
            Wrapped { object, live: self.live.clone() }
        })
    }

    pub(crate) fn unwrap<'a>(&self, value: &'a Value<'_>) -> Option<&'a Object> {
        self.class.contents(value).map(|wrapped| &wrapped.object)
    }
}
