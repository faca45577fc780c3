mod display;
mod equal;
mod function;
mod host;
mod key;
mod list;
mod map;
mod text;

pub use function::{Function, HostFunction};
pub use list::List;
pub use map::Map;
pub(crate) use text::BoundedText;

use crate::view::with_scope;
use crate::{Error, FromValue, Host, IntoValue, Kind, Object, ObjectType, Result, Shared};
use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;

/// The ready-made value type, for hosts that have none of their own.
///
/// Clones are cheap, and share lists, maps and objects as scripts do. A value displays as a
/// literal.
///
/// ```
/// use primop::Value;
///
/// let value = Value::from(vec![Value::from(1), 2.0.into(), "three".into(), ().into()]);
/// assert_eq!(value.to_string(), r#"[1, 2.0, "three", nil]"#);
/// assert_eq!(Value::from(vec![1, 2]).to::<(u8, f64)>()?, (1, 2.0));
/// # Ok::<(), primop::Error>(())
/// ```
///
/// Integers that may not fit 64 signed bits, such as `usize`, convert with `TryFrom`.
///
/// Equal values have the same kind and contents, so `1` is not `1.0`. Functions, and objects that
/// show no contents, are equal only to themselves. A list or map that contains itself is freed
/// only once you break the cycle.
///
/// With the `send` feature it is `Send` and `Sync`.
#[derive(Clone, Default)]
#[non_exhaustive]
pub enum Value {
    /// No value.
    #[default]
    Nil,
    /// A truth value.
    Bool(bool),
    /// An integer.
    Int(i64),
    /// A float.
    Float(f64),
    /// A decimal.
    #[cfg(feature = "decimal")]
    Decimal(crate::Decimal),
    /// Text.
    Str(Shared<str>),
    /// Bytes.
    Bytes(Shared<[u8]>),
    /// A list.
    List(List),
    /// A map.
    Map(Map),
    /// A function.
    Function(Function),
    /// A Rust object.
    Object(Object),
}

impl Value {
    /// Converts anything that a builtin could return.
    pub fn try_new(value: impl IntoValue) -> Result<Self> {
        with_scope(|scope| value.into_value(scope)?.to_value())
    }

    /// Converts to any owned type that a builtin could take, by the default rules and limits.
    pub fn to<T: for<'a> FromValue<'a>>(&self) -> Result<T> {
        with_scope(|scope| scope.value(self.clone()).get())
    }

    /// The kind of value.
    #[inline]
    pub fn kind(&self) -> Kind {
        self.peek().kind()
    }

    /// The text, if this is a string.
    #[inline]
    pub fn as_str(&self) -> Option<&str> {
        if let Self::Str(text) = self { Some(text) } else { None }
    }
}

macro_rules! from {
    ($($variant:ident($($source:ty),+))*) => {$($(
        impl From<$source> for Value {
            #[inline]
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        }
    )+)*};
}

from! {
    Bool(bool)
    Int(i8, i16, i32, i64, u8, u16, u32)
    Float(f32, f64)
    Str(&str, String, Box<str>, Shared<str>)
    Bytes(&[u8], Box<[u8]>, Shared<[u8]>)
    List(List)
    Map(Map)
    Function(Function)
    Object(Object)
}

#[cfg(feature = "decimal")]
from!(Decimal(crate::Decimal));

/// The counted pointer that `Shared` is not. Its contents are copied.
#[cfg(feature = "send")]
type OtherShared<T> = alloc::rc::Rc<T>;
#[cfg(not(feature = "send"))]
type OtherShared<T> = alloc::sync::Arc<T>;

impl From<OtherShared<str>> for Value {
    fn from(text: OtherShared<str>) -> Self {
        Self::from(&*text)
    }
}

impl From<OtherShared<[u8]>> for Value {
    fn from(bytes: OtherShared<[u8]>) -> Self {
        Self::from(&*bytes)
    }
}

macro_rules! try_from {
    ($($source:ty),*) => {$(
        impl TryFrom<$source> for Value {
            type Error = Error;

            #[inline]
            fn try_from(value: $source) -> Result<Self> {
                i64::try_from(value).map(Self::Int).map_err(|_| crate::convert::too_large(&value))
            }
        }
    )*};
}

try_from!(u64, usize, isize, i128, u128);

impl From<&String> for Value {
    fn from(text: &String) -> Self {
        text.as_str().into()
    }
}

impl From<()> for Value {
    #[inline]
    fn from((): ()) -> Self {
        Self::Nil
    }
}

impl From<char> for Value {
    fn from(value: char) -> Self {
        Self::from(&*value.encode_utf8(&mut [0; 4]))
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Nil, T::into)
    }
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Self {
        Self::List(items.into_iter().collect())
    }
}

impl<T: Into<Value>, const N: usize> From<[T; N]> for Value {
    fn from(items: [T; N]) -> Self {
        Self::List(items.into_iter().collect())
    }
}

#[diagnostic::do_not_recommend]
impl<T: ObjectType> From<T> for Value {
    fn from(value: T) -> Self {
        Self::Object(Object::new(value))
    }
}

/// Drops values without recursion, since a script can nest them deeper than the stack allows.
fn dismantle(mut pending: Vec<Value>) {
    while let Some(value) = pending.pop() {
        match value {
            Value::List(list) => list.move_parts_to(&mut pending),
            Value::Map(map) => map.move_parts_to(&mut pending),
            _ => {}
        }
    }
}
