use super::Payload;
use crate::own::HostEnum;
use crate::own::derived::Holder;
use crate::{Error, ErrorKind, Host, Kind, Peek, Result};
use alloc::boxed::Box;
use alloc::rc::Rc;
use alloc::string::String;
use alloc::sync::Arc;
use core::borrow::Borrow;

/// The key of a map in the [derived host](derive@crate::Host) `E`.
///
/// It is implemented for the string types, the integer types, `bool` and the VM's value itself.
#[diagnostic::on_unimplemented(
    message = "primop does not know what the key `{Self}` is to scripts",
    note = "implement `primop::host::Key<{E}>` for it"
)]
pub trait Key<E: HostEnum>: Sized + Borrow<Self::Query> {
    /// What a map is searched by: `Self`, or `str` for a string.
    type Query: ?Sized;

    /// Makes the key for a value, or says why there is none.
    fn from_value(value: E::Value) -> Result<Self>;

    /// Makes the value for the key.
    fn to_value(&self) -> Result<E::Value>;

    /// The key's text, if it is a string.
    fn as_name(&self) -> Option<&str>;

    /// Runs `find` on the query for a value, unless that can be no key.
    fn query<R>(key: &E::Value, find: impl FnOnce(&Self::Query) -> Option<R>) -> Option<R> {
        find(Self::from_value(key.clone()).ok()?.borrow())
    }

    /// For speed alone: like [`query`](Self::query), for a string.
    #[inline]
    fn query_name<R>(name: &str, find: impl FnOnce(&Self::Query) -> Option<R>) -> Option<R> {
        Self::query(&E::value_of(Peek::Str(name)).ok()?, find)
    }
}

#[inline]
fn key_of<E: HostEnum, K: Payload<E>>(value: &E::Value) -> Result<K> {
    let shared = value.shared_text().and_then(K::from_shared_text);
    let peek = crate::host::look(value);
    shared.or_else(|| K::from_peek(peek)).ok_or_else(|| refuse(K::KINDS, peek.kind()))
}

#[cold]
fn refuse(wanted: &[Kind], given: Kind) -> Error {
    let which = if wanted.contains(&given) { "this" } else { "any" };
    let given = given.name();
    Error::new(
        ErrorKind::Type,
        format_args!("this host's maps cannot have {which} {given} as a key"),
    )
}

#[inline]
fn value_of<E: HostEnum, K: Payload<E>>(key: &K) -> Result<E::Value> {
    let shared = key.shared_text().and_then(Holder::of_shared_text);
    shared.map_or_else(|| E::value_of(key.peek()), Ok)
}

macro_rules! keys {
    ($($ty:ty),* => $query:ty, $methods:tt) => { $(keys!(@ $ty, $query, $methods);)* };
    (@ $ty:ty, $query:ty, { $($methods:tt)* }) => {
        impl<E: HostEnum> Key<E> for $ty {
            type Query = $query;

            #[inline]
            fn from_value(value: E::Value) -> Result<Self> {
                key_of::<E, _>(&value)
            }

            #[inline]
            fn to_value(&self) -> Result<E::Value> {
                value_of::<E, _>(self)
            }

            #[inline]
            fn as_name(&self) -> Option<&str> {
                if let Peek::Str(name) = Payload::<E>::peek(self) { Some(name) } else { None }
            }

            $($methods)*
        }
    };
}

keys!(String, Box<str>, Rc<str>, Arc<str> => str, {
    #[inline]
    fn query<R>(key: &E::Value, find: impl FnOnce(&str) -> Option<R>) -> Option<R> {
        if let Peek::Str(name) = key.peek() { find(name) } else { None }
    }

    #[inline]
    fn query_name<R>(name: &str, find: impl FnOnce(&str) -> Option<R>) -> Option<R> {
        find(name)
    }
});
keys!(Rc<String>, Arc<String>, bool, i8, i16, i32, i64, isize, u8, u16, u32, u64, usize => Self, {});
