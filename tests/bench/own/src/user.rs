//! Objects as a VM without primop holds them: behind a `RefCell`, or a `Mutex` if it is `Send`.

use crate::val::Val;
use std::any::Any;
use std::ops::{Deref, DerefMut};

#[cfg(not(feature = "send"))]
pub type Cell<T> = std::cell::RefCell<T>;
#[cfg(feature = "send")]
pub type Cell<T> = std::sync::Mutex<T>;

#[inline]
fn cell<T: Any>(value: &Val) -> Option<&Cell<T>> {
    if let Val::User(object) = value { object.downcast_ref() } else { None }
}

#[inline]
pub fn read<T: Any>(value: &Val) -> Option<impl Deref<Target = T>> {
    #[cfg(not(feature = "send"))]
    return cell(value)?.try_borrow().ok();
    #[cfg(feature = "send")]
    return write(value);
}

#[inline]
pub fn write<T: Any>(value: &Val) -> Option<impl DerefMut<Target = T>> {
    #[cfg(not(feature = "send"))]
    return cell(value)?.try_borrow_mut().ok();
    #[cfg(feature = "send")]
    return cell(value)?.lock().ok();
}
