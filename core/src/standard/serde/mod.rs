mod failure;
mod key;
mod read;
mod read_parts;
mod retry;
mod write;
mod write_parts;

use crate::{Error, FromValue, IntoValue, Result, Scope, Type, ValueView};
use core::ops::{Deref, DerefMut};
use serde::{Deserialize, Serialize};

/// A type may wrap itself in options and newtypes forever, without a collection between them.
const MAX_WRAPPERS: u8 = 32;

#[cold]
fn endless_wrappers() -> failure::Failure {
    Error::value("the type wraps itself without end").into()
}

/// Passes any type that has serde's traits. It is read straight from the host's value and made
/// straight into one, within the context's limits. Needs the `serde` feature.
///
/// ```
/// use primop::{Map, Serde, Value};
/// use std::collections::BTreeMap;
///
/// type Routes = Serde<BTreeMap<String, Vec<u16>>>;
///
/// let good = Value::from(Map::from_iter([("web", vec![80, 443])]));
/// assert_eq!(good.to::<Routes>()?["web"], [80, 443]);
///
/// let bad = Value::from(Map::from_iter([("web", vec![80, -1])]));
/// assert_eq!(
///     bad.to::<Routes>().unwrap_err().to_string(),
///     r#"the value at ["web"][1] must be from 0 to 65535, not -1"#,
/// );
/// # Ok::<(), primop::Error>(())
/// ```
///
/// Values take the shapes that they have in JSON, with bytes and keys of any kind. A key that the
/// host's maps cannot hold is written as its text. serde does not describe its types, so signatures
/// and stubs show `any`; a [`Record`](crate::Record) has fields there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Serde<T>(pub T);

impl<'a, T: Deserialize<'a>> FromValue<'a> for Serde<T> {
    const TYPE: Type = Type::Any;

    fn from_value(value: ValueView<'a>) -> Result<Self> {
        read::root(&value).map(Self)
    }
}

impl<T: Serialize> IntoValue for Serde<T> {
    const TYPE: Type = Type::Any;

    fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
        write::root(&self.0, scope)
    }
}

impl<T> Deref for Serde<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for Serde<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}
