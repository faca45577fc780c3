//! Types that cross as their text.

use crate::meta::short_name;
use crate::registry::suggest::excerpt;
use crate::{Error, ErrorKind, FromValue, IntoValue, Result, Scope, Type, ValueView};
use alloc::string::String;
use core::any::type_name;
use core::fmt::{Display, Write};
use core::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, SocketAddrV4, SocketAddrV6};
use core::ops::{Deref, DerefMut};
use core::str::FromStr;

/// Passes any type as a string: in through its `FromStr`, and out through its `Display`. It suits
/// URLs, UUIDs, versions and dates.
///
/// ```
/// use primop::{Parsed, Value};
///
/// let Parsed(big): Parsed<u128> = Value::from("18446744073709551616").to()?;
/// assert_eq!(Value::try_new(Parsed(big + 1))?, Value::from("18446744073709551617"));
///
/// let error = Value::from("1e3").to::<Parsed<u128>>().unwrap_err();
/// assert_eq!(error.detail(), r#"must be a valid u128, not "1e3": invalid digit found in string"#);
/// # Ok::<(), primop::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Parsed<T>(pub T);

impl<'a, T: FromStr<Err: Display>> FromValue<'a> for Parsed<T> {
    const TYPE: Type = Type::Str;

    fn from_value(value: ValueView<'a>) -> Result<Self> {
        let scope = value.scope();
        let text = <&str>::from_value(value)?;
        scope.count_bytes(text.len())?;
        text.parse().map(Self).map_err(|why| invalid(type_name::<T>(), text, &why))
    }
}

#[cold]
fn invalid(rust_name: &str, text: &str, why: &dyn Display) -> Error {
    let (name, text) = (short_name(rust_name), excerpt(text));
    Error::predicate(
        ErrorKind::Value,
        format_args!("must be a valid {name}, not \"{text}\": {why}"),
    )
}

impl<T: Display> IntoValue for Parsed<T> {
    const TYPE: Type = Type::Str;

    fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
        text_of(&self.0, type_name::<T>())?.into_value(scope)
    }
}

fn text_of(value: &dyn Display, rust_name: &str) -> Result<String> {
    let mut text = String::new();
    let failed =
        |_| Error::value(format_args!("{} failed to display itself", short_name(rust_name)));
    write!(text, "{value}").map_err(failed).map(|()| text)
}

impl<T> Deref for Parsed<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for Parsed<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

macro_rules! parsed {
    ($($ty:ty),*) => {$(
        impl<'a> FromValue<'a> for $ty {
            const TYPE: Type = Type::Str;

            #[inline]
            fn from_value(value: ValueView<'a>) -> Result<Self> {
                Parsed::from_value(value).map(|parsed| parsed.0)
            }
        }

        impl IntoValue for $ty {
            const TYPE: Type = Type::Str;

            #[inline]
            fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
                Parsed(self).into_value(scope)
            }
        }
    )*};
}

parsed!(IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, SocketAddrV4, SocketAddrV6);
