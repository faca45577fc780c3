//! The shared bodies of the conversions of a VM's own values and types.
#![allow(missing_docs)]

use super::Makes;
use crate::frame::{Argument, Call, Frame, Gift, HostSide, Node, Part, Passed};
use crate::meta::short_name;
use crate::{Error, ErrorKind, Host, Result, Scope, Type, ValueView};
use alloc::vec::Vec;
use core::any::{Any, type_name};
use core::ptr;

/// How many arguments are searched for a value. With no bound, a long `Rest` would be quadratic.
const MOST_ARGUMENTS: usize = 8;

/// How a host's value type is read with no view between.
pub struct Shortcuts<V> {
    pub(crate) result_of: fn(&Node<'_>, Passed<'_>) -> Result<V>,
    pub(crate) items: fn(&Node<'_>, usize) -> Result<Vec<V>>,
}

pub const fn shortcuts<V: Host + 'static>() -> Option<Shortcuts<V>> {
    Some(Shortcuts { result_of, items: |list, len| side(list.frame())?.own_items(list, len) })
}

pub const fn makes<V: Host + 'static>() -> Makes<V> {
    Makes::Own(|value| value)
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn result_of<V: Host + 'static>(function: &Node<'_>, args: Passed<'_>) -> Result<V> {
    side(function.frame())?.call_then(function, args, None, |result| result)
}

#[inline]
fn side<V: Host + 'static>(frame: &Frame) -> Result<&HostSide<'_, V>> {
    frame.side().ok_or_else(|| other_host(type_name::<V>()))
}

#[cold]
fn other_host(rust_name: &str) -> Error {
    let inner = rust_name.strip_prefix("alloc::").and_then(|name| name.split_once('<'));
    let name = short_name(inner.map_or(rust_name, |(_, inner)| inner.trim_end_matches('>')));
    let detail =
        alloc::format!("works on the values of one VM, `{name}`, and this host is another");
    Error::new(ErrorKind::Unsupported, detail)
}

/// The host's value itself.
#[inline]
pub fn value<'a, V: Host + 'static>(argument: Argument<'_, 'a>) -> Option<&'a V> {
    argument.value()
}

pub fn borrow_value<V: Host + 'static>(view: ValueView<'_>) -> Result<&V> {
    side::<V>(view.scope().frame())?;
    let value = view.in_host()?.into_node().into_argument(|it| it.value());
    value.ok_or_else(|| other_host(type_name::<V>()))
}

pub fn take_value<V: Host + 'static>(view: ValueView<'_>) -> Result<V> {
    let side = side::<V>(view.scope().frame())?;
    side.take(view.in_host()?.into_node()).map_err(|_| other_host(type_name::<V>()))
}

/// What the host lends of every value, as a trait object.
#[inline]
pub fn object<'a, T: ?Sized + 'static>(argument: Argument<'_, 'a>) -> Option<&'a T> {
    argument.part(&|| false)
}

pub fn borrow_object<T: ?Sized + 'static>(view: ValueView<'_>) -> Result<&T> {
    view.in_host()?.into_node().into_argument(object).ok_or_else(|| other_host(type_name::<T>()))
}

/// One of the VM's own types.
#[inline]
pub fn native<'a, T: Any>(argument: Argument<'_, 'a>) -> Option<&'a T> {
    argument.as_own()?.downcast_ref()
}

pub fn borrow_native<T: Any>(view: ValueView<'_>, ty: Type) -> Result<&T> {
    match view.node().clone().into_argument(native) {
        Some(lent) => Ok(lent),
        None => convert_native(&view, ty).map(|made| view.scope().keep(made)),
    }
}

pub fn copy_native<T: Any + Clone>(view: ValueView<'_>, ty: Type) -> Result<T> {
    let lent = view.node().as_own().and_then(<dyn Any>::downcast_ref);
    lent.cloned().map_or_else(|| convert_native(&view, ty), Ok)
}

/// For a host that keeps the value where only its VM can read it.
fn convert_native<T: Any>(view: &ValueView<'_>, ty: Type) -> Result<T> {
    let can_ask = view.is_in_host() && !view.scope().frame().is_vm_lent();
    can_ask.then(|| view.native()).transpose()?.flatten().ok_or_else(|| view.mismatch(ty))
}

/// A collection of the host's values where it lies, if the host lends it as a `T`.
#[inline]
pub(super) fn collection<'a, T: ?Sized + 'static>(
    view: &ValueView<'a>,
    ty: &Type,
) -> Option<&'a T> {
    if !ty.is_collection_of_any() || !view.is_exactly(ty) {
        return None;
    }
    view.node().clone().into_argument(|it| it.part(&|| is_left_alone(view)))
}

/// Whether the builtin is given no other way to a collection, by which it could change it.
fn is_left_alone(collection: &ValueView<'_>) -> bool {
    let frame = collection.scope().frame();
    let rows = [false, true].map(|are_named| Call::of(frame).slots(are_named));
    let count = rows[0].len() + rows[1].len();
    let is_alone = || {
        let nodes = rows.iter().flat_map(|row| (0..row.len()).map(|index| row.node(index)));
        let kin = nodes.flatten().filter(|it| it.peek().kind() == collection.kind());
        let identity = collection.identity();
        kin.filter(|it| frame.bridge().identity(it) == identity).count() <= 1
    };
    frame.entry().is_some_and(|entry| entry.changes_no_collection())
        && (count == 1 || (count <= MOST_ARGUMENTS && is_alone()))
}

/// Describes a value for its own host to take.
#[inline]
pub fn give<T: Any, R>(value: T, then: impl FnOnce(Part<'_>) -> R) -> R {
    then(Part::Own(Gift::new(&mut Some(value))))
}

/// A borrow of an argument gives that very value back. Anything else is cloned.
#[inline]
pub fn give_borrowed<T: Any + Clone, R>(
    value: &T,
    scope: Scope<'_>,
    then: impl FnOnce(Part<'_>) -> Result<R>,
) -> Result<R> {
    let slots = Call::of(scope.frame()).slots(false);
    let lends = |argument| native(argument).is_some_and(|own: &T| ptr::eq(own, value));
    match slots.iter().take(MOST_ARGUMENTS).position(lends) {
        Some(index) => then(Part::Node(slots.node(index)?)),
        None => give(value.clone(), then),
    }
}

/// The methods of a `FromValue`, from its ways to read a view and an argument.
#[doc(hidden)]
#[macro_export]
macro_rules! __reads_own {
    ($a:lifetime, |$view:ident| $from_view:expr, |$argument:ident| $from_argument:expr) => {
        const __READS: $crate::__private::Reads = $crate::__private::Reads::Own;

        #[inline]
        fn from_value($view: $crate::ValueView<$a>) -> $crate::Result<Self> {
            $from_view
        }

        #[inline]
        fn __argument<'__c: $a>(
            $argument: $crate::__private::Argument<'_, '__c>,
            _: ::core::option::Option<&$a mut $crate::__private::Guard<'__c>>,
        ) -> ::core::option::Option<Self> {
            $from_argument
        }
    };
}

/// The methods of an `IntoValue`, from what the host is to take.
#[doc(hidden)]
#[macro_export]
macro_rules! __gives_own {
    (|$this:ident| $gift:expr) => {
        #[inline]
        fn into_value(self, scope: $crate::Scope<'_>) -> $crate::Result<$crate::ValueView<'_>> {
            $crate::__private::make(self, scope)
        }

        #[inline]
        fn __part<__R>(
            $this,
            _: $crate::Scope<'_>,
            then: impl ::core::ops::FnOnce($crate::__private::Part<'_>) -> $crate::Result<__R>,
        ) -> $crate::Result<__R> {
            $crate::__private::own::give($gift, then)
        }
    };
}

/// The conversions of a host's value type.
#[doc(hidden)]
#[macro_export]
macro_rules! __own_value {
    ($ty:ty) => {
        impl<'__a> $crate::FromValue<'__a> for &'__a $ty {
            const TYPE: $crate::Type = $crate::Type::Any;
            $crate::__reads_own!(
                '__a,
                |view| $crate::__private::own::borrow_value(view),
                |argument| $crate::__private::own::value(argument)
            );
        }

        impl<'__a> $crate::FromValue<'__a> for $ty {
            const TYPE: $crate::Type = $crate::Type::Any;
            const __OWN: ::core::option::Option<$crate::__private::own::Shortcuts<Self>> =
                $crate::__private::own::shortcuts();
            $crate::__reads_own!(
                '__a,
                |view| $crate::__private::own::take_value(view),
                |argument| $crate::__private::own::value(argument).cloned()
            );
        }

        impl $crate::IntoValue for $ty {
            const TYPE: $crate::Type = $crate::Type::Any;
            const __MAKES: $crate::__private::Makes<Self> = $crate::__private::own::makes();
            $crate::__gives_own!(|self| self);

            #[inline]
            fn __list_part<__R>(
                items: $crate::__private::Vec<Self>,
                _: $crate::Scope<'_>,
                then: impl ::core::ops::FnOnce($crate::__private::Part<'_>) -> $crate::Result<__R>,
            ) -> $crate::Result<__R> {
                $crate::__private::own::give(items, then)
            }
        }
    };
}

/// The conversions of an enum that its host holds behind a pointer.
#[doc(hidden)]
#[macro_export]
macro_rules! __own_pointee {
    ($ty:ty, $pointer:ty) => {
        impl<'__a> $crate::FromValue<'__a> for &'__a $ty {
            const TYPE: $crate::Type = $crate::Type::Any;
            $crate::__reads_own!(
                '__a,
                |view| $crate::__private::own::borrow_value::<$pointer>(view).map(|it| &**it),
                |argument| $crate::__private::own::value::<$pointer>(argument).map(|it| &**it)
            );
        }

        impl<'__a> $crate::__private::FromPointee<'__a, $pointer> for $ty {
            const TYPE: $crate::Type = $crate::Type::Any;
            const READS: $crate::__private::Reads = $crate::__private::Reads::Own;
            const OWN: ::core::option::Option<$crate::__private::own::Shortcuts<$pointer>> =
                $crate::__private::own::shortcuts();

            #[inline]
            fn from_value(view: $crate::ValueView<'__a>) -> $crate::Result<$pointer> {
                $crate::__private::own::take_value(view)
            }

            #[inline]
            fn argument(it: $crate::__private::Argument<'_, '_>) -> ::core::option::Option<$pointer> {
                $crate::__private::own::value(it).cloned()
            }
        }

        impl $crate::__private::IntoPointee<$pointer> for $ty {
            const TYPE: $crate::Type = $crate::Type::Any;
            const MAKES: $crate::__private::Makes<$pointer> = $crate::__private::own::makes();

            #[inline]
            fn part<__R>(
                pointer: $pointer,
                _: $crate::Scope<'_>,
                then: impl ::core::ops::FnOnce($crate::__private::Part<'_>) -> $crate::Result<__R>,
            ) -> $crate::Result<__R> {
                $crate::__private::own::give(pointer, then)
            }

            #[inline]
            fn list_part<__R>(
                items: $crate::__private::Vec<$pointer>,
                _: $crate::Scope<'_>,
                then: impl ::core::ops::FnOnce($crate::__private::Part<'_>) -> $crate::Result<__R>,
            ) -> $crate::Result<__R> {
                $crate::__private::own::give(items, then)
            }
        }
    };
}
