mod borrowed;
mod collection;
mod dynamic;
mod number;
mod rest;
mod text;
mod tuple;
mod wrapper;

pub(crate) use number::{out_of_range, too_large};
pub use rest::Rest;
pub use tuple::IntoArgs;
pub(crate) use wrapper::with_object;

use crate::__private::{Call, Lane, Outcome};
use crate::{Object, Peek, Result, Scope, Type, ValueView};

/// A type that a builtin can take as an argument.
///
/// The derives implement it for your own types. To implement it by hand, name the [`Type`] that
/// scripts see and build on another conversion:
///
/// ```
/// use primop::{Error, FromValue, Result, Type, ValueView};
///
/// struct Fraction(f64);
///
/// impl<'a> FromValue<'a> for Fraction {
///     const TYPE: Type = Type::Float;
///
///     fn from_value(value: ValueView<'a>) -> Result<Self> {
///         match value.get()? {
///             x @ 0.0..=1.0 => Ok(Self(x)),
///             _ => Err(Error::value("must be between 0 and 1")),
///         }
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be passed from a script",
    label = "not a type that scripts can give",
    note = "derive `Object`, `Record`, `Choice` or `Union` for it, or implement `primop::FromValue`"
)]
pub trait FromValue<'a>: Sized {
    /// What scripts may pass. It picks the overload, and appears in errors, docs and stubs.
    const TYPE: Type;

    /// Converts and checks a value.
    fn from_value(value: ValueView<'a>) -> Result<Self>;

    /// Whether it changes an object, or uses one up.
    #[doc(hidden)]
    const __IS_MUT: bool = false;

    /// The raw slot that carries this type on the fast path.
    #[doc(hidden)]
    const __LANE: Lane = Lane::None;

    /// Converts what the slot holds. `None` means that it is out of range.
    #[doc(hidden)]
    #[inline]
    fn __from_lane(_: Peek<'a>) -> Option<Self> {
        None
    }

    /// Converts what a slot of the object lane holds.
    #[doc(hidden)]
    fn __from_object(object: &Object, scope: Scope<'a>) -> Result<Self> {
        Self::from_value(scope.value(object.clone().into()))
    }
}

/// A type that a builtin can return, store in a host's collection or pass to a callback.
///
/// The derives implement it for your own types. By hand:
///
/// ```
/// use primop::{IntoValue, Result, Scope, Type, ValueView};
///
/// struct Countdown(u8);
///
/// impl IntoValue for Countdown {
///     const TYPE: Type = Type::List(&Type::INT);
///
///     fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
///         scope.list((0..=self.0).rev())
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be given to a script",
    label = "not a type that scripts can hold",
    note = "derive `Object`, `Record`, `Choice` or `Union` for it, or implement `primop::IntoValue`"
)]
pub trait IntoValue: Sized {
    /// What scripts get. It appears in docs and stubs, and compilers rely on it.
    const TYPE: Type;

    /// Makes the host's value.
    fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>>;

    /// Whether `__finish` needs no frame.
    #[doc(hidden)]
    const __IS_SCALAR: bool = false;

    /// Makes this the result of a call.
    #[doc(hidden)]
    #[inline]
    fn __finish(self, call: Call<'_, '_>) -> Outcome {
        call.finish(self)
    }

    /// The type of `&[Self]`, which is bytes for `u8` and a list for all else.
    #[doc(hidden)]
    const __SLICE_TYPE: Type = Type::List(&Self::TYPE);

    #[doc(hidden)]
    fn __slice_into_value<'a>(items: &[Self], scope: Scope<'a>) -> Result<ValueView<'a>>
    where
        Self: Clone,
    {
        scope.list(items.iter().cloned())
    }
}

/// `from_value` for a type that has a lane.
#[inline]
fn by_lane<'a, T: FromValue<'a>>(value: ValueView<'a>) -> Result<T> {
    let value = value.coerce(&T::TYPE)?;
    let peek = match value.peek() {
        Peek::Bool(value) => Peek::Bool(value),
        Peek::Int(value) => Peek::Int(value),
        Peek::Float(value) => Peek::Float(value),
        _ => value.into_peek(),
    };
    T::__from_lane(peek).ok_or_else(|| out_of_range(&T::TYPE, peek))
}
