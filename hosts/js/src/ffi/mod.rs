//! All of the crate's unsafe code: the parts of QuickJS that rquickjs lacks or makes slow.
//!
//! rquickjs's own values count a reference to their context at every step, and with its `parallel`
//! feature each call through it resets the runtime's stack limit. So calls use [`Js`] instead.
//!
//! The safety arguments here rest on three rules:
//!
//! 1. A [`Realm`] proves that its context is live, and that this thread holds the runtime's lock.
//!    So does every value, since it holds one.
//! 2. The values in one operation are of one runtime. The crate never mixes those of two calls.
//! 3. What a JavaScript object owns is dropped by its finalizer, and so while the runtime lives.
#![allow(unsafe_code)]

mod anchor;
mod bytes;
mod class;
pub(crate) mod current;
mod cycles;
mod fallback;
mod function;
mod inspect;
mod key;
mod listing;
mod make;
#[cfg(feature = "async")]
mod promise;
mod property;
mod roots;
mod text;
mod value;
mod wrapper;

pub(crate) use anchor::{Anchored, attach, attached};
pub(crate) use bytes::Bytes;
pub(crate) use class::is_collecting;
pub(crate) use fallback::{Fallback, new_fallback};
pub(crate) use function::{Body, Call, body_of, new_function, new_listed_function};
pub(crate) use inspect::{Element, Make};
pub(crate) use key::{Key, KeyLists};
pub(crate) use listing::{ByAddress, Listed};
pub(crate) use make::ErrorClass;
pub(crate) use property::{Access, Property};
pub(crate) use roots::{Root, Roots};
pub(crate) use text::Text;
pub(crate) use value::{Arg, Attempt, Js, Loose, Raised, Realm, Returned, Tagged};
pub(crate) use wrapper::{Family, Wrapper, Wrappers};
