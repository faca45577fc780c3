mod borrowed;
mod collection;
mod dynamic;
mod items;
mod multi;
mod number;
mod rest;
mod slice;
mod text;
mod tuple;
mod wrapper;

pub(crate) use collection::is_scalar;
pub use items::put;
pub(crate) use items::{compound, each_entry, each_item};
pub use multi::Multi;
pub(crate) use number::{out_of_range, too_large};
pub use rest::Rest;
pub use tuple::IntoArgs;
pub(crate) use wrapper::with_object;

use crate::frame::{Guard, Numbers, Part, Run, Slot};
use crate::meta::Class;
use crate::{Kind, Peek, Result, Scope, Type, ValueView};
use alloc::vec::Vec;

/// How much of a value a type needs, which decides how it is read.
#[derive(Clone, Copy, Debug)]
pub enum Reads {
    /// A glance at its contents, as for a number or a `String`.
    Copy,
    /// Its contents for the rest of the call, as for a `&str`.
    Borrow,
    /// A view, from which it makes something of its own, as for a `Value`.
    Whole,
    /// The host's own list, map or function, to use in place.
    Place,
    /// The host's very own value, which it may give back.
    View,
}

impl Reads {
    pub(crate) const fn needs_view(self) -> bool {
        matches!(self, Self::Whole | Self::View)
    }

    pub(crate) const fn needs_hosts_scalar(self) -> bool {
        matches!(self, Self::View)
    }
}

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

    /// Names the values that never pass although [`TYPE`](Self::TYPE) lets them, so that
    /// [`resolve`](crate::Builtin::resolve) refuses them too. The function gets a kind, and for an
    /// object its class. Calls do not ask it.
    ///
    /// ```
    /// use primop::{FromValue, Kind, Registry, Result, Type, ValueView, builtin, meta::Class};
    ///
    /// /// A float that was not an integer.
    /// struct Real(f64);
    ///
    /// impl<'a> FromValue<'a> for Real {
    ///     const TYPE: Type = Type::Float;
    ///     const REFUSES: Option<fn(Kind, Option<&Class>) -> bool> =
    ///         Some(|kind, _| kind == Kind::Int);
    ///
    ///     fn from_value(value: ValueView<'a>) -> Result<Self> {
    ///         match value.kind() {
    ///             Kind::Int => Err(value.mismatch(Self::TYPE)),
    ///             _ => value.get().map(Self),
    ///         }
    ///     }
    /// }
    ///
    /// #[builtin]
    /// fn halve_real(x: Real) -> f64 { x.0 / 2.0 }
    ///
    /// assert!(Registry::collect()?.lookup("default", "halve_real")?.resolve(&[Type::INT]).is_err());
    /// # Ok::<(), primop::Error>(())
    /// ```
    const REFUSES: Option<fn(Kind, Option<&Class>) -> bool> = None;

    /// Whether it changes an object, or uses one up.
    #[doc(hidden)]
    const __IS_MUT: bool = false;

    #[doc(hidden)]
    const __USES_UP: bool = false;

    // The rest are shortcuts for primop's own types. Each gives what `from_value` would, or `None`
    // to leave the value to it.
    #[doc(hidden)]
    const __READS: Reads = Reads::View;

    #[doc(hidden)]
    #[inline]
    fn __copy(_: &Peek<'_>, _: Scope<'a>) -> Option<Self> {
        None
    }

    /// Reads an argument that has been checked and coerced. Unless the type reads views, `None`
    /// means that `from_value` refuses it.
    #[doc(hidden)]
    #[inline]
    fn __argument(slot: &Slot<'a>, scope: Scope<'a>) -> Option<Self> {
        Self::__copy(slot.peek(), scope)
    }

    /// Like `__argument`, for a type that reads a place.
    #[doc(hidden)]
    #[inline]
    fn __place(_: ValueView<'a>) -> Option<Self> {
        None
    }

    /// Like `__argument`, with a place for the loan of an object.
    #[doc(hidden)]
    #[inline]
    fn __guarded<'c: 'a>(slot: &Slot<'c>, scope: Scope<'a>, _: &'a mut Guard<'c>) -> Option<Self> {
        Self::__argument(slot, scope)
    }

    #[doc(hidden)]
    #[inline]
    fn __numbers(_: &mut Vec<Self>) -> Option<Numbers<'_>> {
        None
    }

    /// Whether a slice of these is bytes and no list, as for `u8` alone.
    #[doc(hidden)]
    const __IS_BYTE: bool = false;

    #[doc(hidden)]
    #[inline]
    fn __from_bytes(_: &[u8]) -> Option<&[Self]> {
        None
    }

    #[doc(hidden)]
    #[inline]
    fn __copy_bytes<S: From<Vec<Self>>>(_: &[u8]) -> Option<S> {
        None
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

    // The rest are shortcuts for primop's own types, which make what `into_value` would.
    /// The contents, if they are a scalar, a string or bytes.
    #[doc(hidden)]
    #[inline]
    fn __peek(&self) -> Option<Peek<'_>> {
        None
    }

    /// Describes the value to `then`, which has the host make it.
    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __part<R>(self, scope: Scope<'_>, then: impl FnOnce(Part<'_>) -> Result<R>) -> Result<R> {
        match self.__peek() {
            Some(peek) => then(Part::Peek(peek)),
            None => then(Part::Node(self.into_value(scope)?.into_node())),
        }
    }

    /// Like `__part`, for a borrowed value.
    #[doc(hidden)]
    #[inline]
    fn __part_of<R>(&self, scope: Scope<'_>, then: impl FnOnce(Part<'_>) -> Result<R>) -> Result<R>
    where
        Self: Clone,
    {
        match self.__peek() {
            Some(peek) => then(Part::Peek(peek)),
            None => self.clone().__part(scope, then),
        }
    }

    #[doc(hidden)]
    #[inline]
    fn __run(_: &[Self]) -> Option<Run<'_>> {
        None
    }

    /// Whether it is an object type itself, and no pointer to one.
    #[doc(hidden)]
    const __IS_OBJECT: bool = false;

    /// The type of `&[Self]`, which is bytes for `u8` and a list for all else.
    #[doc(hidden)]
    const __SLICE_TYPE: Type = Type::List(&Self::TYPE);

    #[doc(hidden)]
    #[inline]
    fn __bytes(_: &[Self]) -> Option<&[u8]> {
        None
    }
}

/// The two methods of an `IntoValue` whose body describes it as a part.
macro_rules! by_part {
    (|$this:ident, $scope:pat_param, $then:ident| $body:expr) => {
        #[inline]
        fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
            self.__part(scope, |part| scope.make(part))
        }

        #[inline]
        fn __part<R>(
            $this,
            $scope: Scope<'_>,
            $then: impl FnOnce($crate::frame::Part<'_>) -> Result<R>,
        ) -> Result<R> {
            $body
        }
    };
}
pub(crate) use by_part;

/// The shortcuts of a `FromValue` that is read as `$base`, and then passes a check.
macro_rules! read_as {
    ($base:ty, $check:expr) => {
        const __READS: $crate::convert::Reads = <$base as FromValue<'a>>::__READS;

        #[inline]
        fn __copy(peek: &$crate::Peek<'_>, scope: Scope<'a>) -> Option<Self> {
            <$base>::__copy(peek, scope).and_then($check)
        }

        #[inline]
        fn __argument(slot: &$crate::frame::Slot<'a>, scope: Scope<'a>) -> Option<Self> {
            <$base>::__argument(slot, scope).and_then($check)
        }
    };
}
pub(crate) use read_as;
