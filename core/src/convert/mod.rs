mod borrowed;
mod collection;
mod dynamic;
mod items;
mod multi;
mod number;
pub mod own;
mod rest;
mod shared;
mod slice;
mod text;
mod tuple;
mod union;
pub(crate) mod wide;
mod wrapper;

pub use items::put;
pub(crate) use items::{compound, each_entry, each_item};
pub use multi::Multi;
pub(crate) use number::{out_of_range, too_large};
pub use rest::Rest;
pub use shared::{FromPointee, IntoPointee};
pub use tuple::IntoArgs;
pub use union::{read_exact, read_union};
pub(crate) use wrapper::with_object;

use crate::frame::{Argument, FlatList, Guard, Part, Scan};
use crate::meta::Class;
use crate::{Kind, Peek, Result, Scope, Type, ValueView};
use alloc::vec::Vec;
use core::any::Any;

/// How much of a value a type needs, which decides how it is read.
#[derive(Clone, Copy, Debug)]
pub enum Reads {
    /// A copy of what it peeks as, as for a number or a `String`.
    Copy,
    /// Its contents for the rest of the call, as for a `&str`.
    Borrow,
    /// An object, to change it.
    BorrowMut,
    /// An object, to use it up.
    UseUp,
    /// A view, from which it makes something of its own, as for a `Value`.
    Owned,
    /// The host's very own value, of which it copies nothing, as for a `ListView`.
    InPlace,
    /// The host's very own value, which it may copy or give back.
    View,
    /// The host's very own value or what that holds, by its Rust type. It is never coerced.
    Own,
}

impl Reads {
    /// Whether it is read by `from_value`, and not from its slot.
    pub(crate) const fn needs_view(self) -> bool {
        !matches!(self, Self::Copy | Self::Borrow | Self::BorrowMut | Self::Own)
    }

    pub(crate) const fn needs_hosts_scalar(self) -> bool {
        matches!(self, Self::InPlace | Self::View | Self::Own)
    }
}

/// Whether reading a `T` may copy text, bytes or collections, which count towards the limits.
pub(crate) const fn may_copy<'a, T: FromValue<'a>>() -> bool {
    match T::__READS {
        Reads::Copy => matches!(T::TYPE, Type::Str | Type::Bytes | Type::Optional(_)),
        reads => matches!(reads, Reads::Owned | Reads::View),
    }
}

/// How a list of numbers is read in one go.
pub struct Bulk<T> {
    pub(crate) scan: fn(&mut Vec<T>) -> Scan<'_>,
    /// For `u8` alone, whose slices are bytes and no list.
    bytes: Option<AsBytes<T>>,
}

struct AsBytes<T> {
    borrow: fn(&[u8]) -> &[T],
    copy: fn(&[u8]) -> Vec<T>,
}

/// What a type becomes, where references and slices of it need to know.
pub enum Makes<T> {
    /// It is an object type itself, and no pointer to one.
    Object,
    /// A slice of it crosses in one go.
    FlatList(fn(&[T]) -> FlatList<'_>),
    /// A slice of it is bytes.
    Bytes(fn(&[T]) -> &[u8]),
    /// It is a host's value type itself.
    Own(fn(&T) -> &dyn Any),
    /// Anything else.
    Other,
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

    // The rest are shortcuts for primop's own types. Each gives what `from_value` would, or `None`
    // to leave the value to it.
    #[doc(hidden)]
    const __READS: Reads = Reads::View;

    #[doc(hidden)]
    const __PREPARE: Option<crate::prepared::Prepare> = None;

    #[doc(hidden)]
    #[inline]
    fn __copy(_: &Peek<'_>, _: Scope<'a>) -> Option<Self> {
        None
    }

    /// Reads an argument that has been checked and coerced. An object is borrowed for as long as the
    /// `Guard` is, and without one until the call ends.
    #[doc(hidden)]
    #[inline]
    fn __argument<'c: 'a>(
        argument: Argument<'_, 'c>,
        _: Option<&'a mut Guard<'c>>,
    ) -> Option<Self> {
        Self::__copy(argument.peek(), Scope::new(argument.frame()))
    }

    #[doc(hidden)]
    const __BULK: Option<Bulk<Self>> = None;

    #[doc(hidden)]
    const __OWN: Option<own::Shortcuts<Self>> = None;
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

    /// Describes a borrowed value, with no clone if it can.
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

    /// Describes a vector of them.
    #[doc(hidden)]
    #[inline]
    fn __list_part<R>(
        items: Vec<Self>,
        scope: Scope<'_>,
        then: impl FnOnce(Part<'_>) -> Result<R>,
    ) -> Result<R> {
        collection::sequence_part(items, scope, then)
    }

    /// The host's own value, if this is a reference to one.
    #[doc(hidden)]
    #[inline]
    fn __lent(&self) -> Option<&dyn Any> {
        None
    }

    #[doc(hidden)]
    const __MAKES: Makes<Self> = Makes::Other;
}

/// The items as bytes, if they are `u8`s.
#[inline]
fn as_bytes<T: IntoValue>(items: &[T]) -> Option<Peek<'_>> {
    if let Makes::Bytes(bytes) = T::__MAKES { Some(Peek::Bytes(bytes(items))) } else { None }
}

/// The type of a `&[T]` as a result.
const fn slice_type<T: IntoValue>() -> Type {
    if let Makes::Bytes(_) = T::__MAKES { Type::Bytes } else { <Vec<T> as IntoValue>::TYPE }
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
        fn __argument<'c: 'a>(
            argument: $crate::frame::Argument<'_, 'c>,
            guard: Option<&'a mut $crate::frame::Guard<'c>>,
        ) -> Option<Self> {
            <$base>::__argument(argument, guard).and_then($check)
        }
    };
}
pub(crate) use read_as;
