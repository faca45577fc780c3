//! Ties Rust state, and the values that it keeps, to one JavaScript context.
//!
//! A value held from Rust is a root that the collector cannot see, and QuickJS aborts if one is
//! left when its runtime is freed. So Rust holds none. Kept values are properties of a hidden
//! object, which the context owns as the prototype of a class that scripts never meet.

use super::{Class, borrowed, owned};
use crate::state::State;
use rquickjs::{Ctx, Object, Result, Value, qjs};
use std::cell::Cell;
use std::rc::Rc;

/// The hidden object, without a reference count. It is cleared when the object is finalized.
#[derive(Default)]
pub(crate) struct Anchor(Cell<Option<qjs::JSValue>>);

struct Attached(Rc<State>);

impl Drop for Attached {
    fn drop(&mut self) {
        self.0.anchor.0.set(None);
    }
}

impl Anchor {
    /// The state of this context, if it has one.
    pub(crate) fn find(ctx: &Ctx<'_>) -> Option<Rc<State>> {
        let class = Class::<Attached>::find(ctx)?;
        // SAFETY: the class is registered in this runtime, and the result is a new reference.
        let hidden = unsafe { owned(ctx, qjs::JS_GetClassProto(ctx.as_raw().as_ptr(), class.0)) };
        class.contents(&hidden.ok()?).map(|attached| attached.0.clone())
    }

    /// Gives this context a state that was made for it.
    pub(crate) fn attach(ctx: &Ctx<'_>, state: &Rc<State>) -> Result<()> {
        let class = Class::find_or_add(ctx, c"primop")?;
        let hidden = class.instantiate(&Value::new_null(ctx.clone()), |raw| {
            state.anchor.0.set(Some(raw));
            Attached(state.clone())
        })?;
        let ctx = ctx.as_raw().as_ptr();
        // SAFETY: the class is registered in this runtime, and the context takes the new reference.
        unsafe { qjs::JS_SetClassProto(ctx, class.0, qjs::JS_DupValue(ctx, hidden.as_raw())) };
        Ok(())
    }

    /// The hidden object, unless its context is gone. `ctx` is of the same runtime.
    pub(crate) fn get<'js>(&self, ctx: &Ctx<'js>) -> Option<Object<'js>> {
        // SAFETY: the object has not been finalized, and scripts never run during a collection.
        self.0.get().and_then(|raw| unsafe { borrowed(ctx, raw) }.into_object())
    }
}
