//! References to what the host does not hold in that form. Each is a copy that the call keeps,
//! but for a collection of its own values that the host lends.
//!
//! One implementation for every `&T` would overlap with that for objects, so the types are listed
//! here, and the derives add their own.

use crate::{
    FromValue, Function, Handle, List, Map, Object, Parsed, Result, Type, Value, ValueView,
};
use alloc::collections::{BTreeMap, BTreeSet, VecDeque};
use alloc::string::String;
use alloc::vec::Vec;
use core::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use core::ops::{Range, RangeInclusive};
use core::time::Duration;

macro_rules! borrowed {
    ($([$($generics:tt)*] $owned:ty),* $(,)?) => {$(
        #[diagnostic::do_not_recommend]
        impl<'a, $($generics)*> FromValue<'a> for &'a $owned
        where
            $owned: FromValue<'a> + 'static,
        {
            const TYPE: Type = <$owned as FromValue<'a>>::TYPE;

            #[inline]
            fn from_value(value: ValueView<'a>) -> Result<Self> {
                if let Some(lent) = super::own::collection(&value, &<Self as FromValue<'a>>::TYPE) {
                    return Ok(lent);
                }
                let scope = value.scope();
                <$owned as FromValue<'a>>::from_value(value).map(|copy| scope.keep(copy))
            }
        }
    )*};
    ($($owned:ty),*) => {
        borrowed!($([] $owned),*);
    };
}

borrowed!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize, f32, f64, bool, char);
borrowed!(Value, List, Map, Function, Object, String, Duration);
borrowed!(IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr);
borrowed! {
    [T] Vec<T>, [T] VecDeque<T>, [T] BTreeSet<T>, [K, V] BTreeMap<K, V>, [T, const N: usize] [T; N],
    [T] Option<T>, [T] Range<T>, [T] RangeInclusive<T>, [T] Handle<T>, [T] Parsed<T>,
    [A, B] (A, B), [A, B, C] (A, B, C), [A, B, C, D] (A, B, C, D),
}
#[cfg(feature = "std")]
borrowed! {
    [K, V, S] std::collections::HashMap<K, V, S>, [T, S] std::collections::HashSet<T, S>,
    [] std::path::PathBuf, [] std::time::SystemTime,
}
#[cfg(feature = "decimal")]
borrowed!(crate::Decimal);
#[cfg(feature = "serde")]
borrowed!([T] crate::Serde<T>);
