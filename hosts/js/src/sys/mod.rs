//! All of the crate's unsafe code: the parts of QuickJS that rquickjs lacks or makes slow.
//!
//! rquickjs's own values count a reference to their context at every step, and with its `parallel`
//! feature each call through it resets the runtime's stack limit. So calls use [`Js`] instead.
//!
//! The safety arguments here rest on three rules:
//!
//! 1. A [`Realm`] proves that its context is live, and that this thread holds the runtime's lock.
//!    So does every value, since it holds one.
//! 2. The values of one operation are of one runtime. A call gets them from QuickJS and from its
//!    own [`Heap`], and any other comes through [`Realm::adopt`] or a [`Root`], which check.
//! 3. What a JavaScript object owns is dropped by its finalizer, and so while the runtime lives.
//!
//! What QuickJS does not promise is in `internals`, which checks it before anything relies on it.
#![allow(unsafe_code)]

mod bytes;
mod class;
mod collector;
mod fallback;
mod function;
mod heap;
mod inspect;
mod internals;
mod key;
mod make;
#[cfg(feature = "async")]
mod promise;
mod property;
mod roots;
mod text;
mod value;
mod weak;
mod wrapper;

pub(crate) use bytes::Bytes;
pub(crate) use collector::is_collecting;
pub(crate) use fallback::{Fallback, new_fallback};
pub(crate) use function::{Body, Call, FunctionClass, new_function};
pub(crate) use heap::{Heap, Owner, attach, attached};
pub(crate) use inspect::{Element, ObjectKind};
pub(crate) use key::{Key, KeyList};
pub(crate) use make::ErrorClass;
pub(crate) use property::{Access, Property};
pub(crate) use roots::Root;
pub(crate) use text::Text;
pub(crate) use value::{Arg, Attempt, Js, Raised, Realm, Tagged, Unscoped};
pub(crate) use weak::WeakTable;
pub(crate) use wrapper::{Wrapper, WrapperClass};
