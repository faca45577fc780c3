//! Ties Rust state, and the values that it keeps, to one JavaScript context.
//!
//! The anchor is an object that the context owns as the prototype of a class that scripts never
//! meet.

use super::class::{Class, Contents, contents_of};
use super::value::{Attempt, Realm};
use super::wrapper::Wrappers;
use rquickjs::qjs;
use std::ffi::CStr;
use std::rc::Rc;

pub(crate) trait Anchored: 'static {
    /// The same each time, with a table of roots that no other anchor has.
    fn wrappers(&self) -> &Wrappers;

    /// Lets go of whatever holds this in turn, as the context ends.
    fn close(&self);
}

struct Anchor<T: Anchored>(Rc<T>);

impl<T: Anchored> Contents for Anchor<T> {
    const NAME: &'static CStr = c"primop";
    const MARK: qjs::JSClassGCMark = Some(mark::<T>);
}

impl<T: Anchored> Drop for Anchor<T> {
    fn drop(&mut self) {
        self.0.wrappers().roots.close();
        self.0.close();
    }
}

unsafe extern "C" fn mark<T: Anchored>(
    _: *mut qjs::JSRuntime,
    anchor: qjs::JSValue,
    mark: qjs::JS_MarkFunc,
) {
    // SAFETY: the collector passes an object of this class, which owns the table.
    unsafe {
        if let Some(anchor) = contents_of::<Anchor<T>>(anchor).as_ref() {
            let Wrappers { keepers, roots, .. } = anchor.0.wrappers();
            keepers.mark_anchor(roots, mark);
        }
    }
}

/// The state of this context, if it has one.
#[inline]
pub(crate) fn attached<T: Anchored>(realm: Realm<'_>) -> Option<Rc<T>> {
    let class = Class::<Anchor<T>>::find(realm)?;
    // SAFETY: the class is registered in this runtime, and the result is a new reference.
    let anchor = unsafe { realm.own(qjs::JS_GetClassProto(realm.raw(), class.0)) }.ok()?;
    class.contents(&anchor).map(|anchor| anchor.0.clone())
}

/// Gives this context a state that was made for it.
pub(crate) fn attach<T: Anchored>(realm: Realm<'_>, state: &Rc<T>) -> Attempt<()> {
    let class = Class::find_or_add(realm)?;
    let anchor = class.instantiate(&realm.null(), |_| Anchor(state.clone()))?;
    // SAFETY: the class is registered in this runtime, and the context takes the reference.
    unsafe { qjs::JS_SetClassProto(realm.raw(), class.0, anchor.into_raw()) };
    Ok(())
}
