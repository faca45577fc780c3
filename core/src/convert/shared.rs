//! An `Rc` or `Arc` crosses as what it points to, unless it is a VM's value itself.
#![allow(missing_docs)]

use super::collection::sequence_part;
use super::own::Shortcuts;
use super::{Makes, Reads};
use crate::frame::{Argument, Guard, Part};
use crate::{FromValue, IntoValue, Result, Scope, Type, ValueView};
use alloc::rc::Rc;
use alloc::sync::Arc;
use alloc::vec::Vec;

/// How the pointer `P` to this type is read. The orphan rule lets a derive implement this, though
/// not `FromValue` for `P`. The items are those of `FromValue`.
pub trait FromPointee<'a, P> {
    const TYPE: Type;
    const READS: Reads = Reads::View;
    const OWN: Option<Shortcuts<P>> = None;

    fn from_value(value: ValueView<'a>) -> Result<P>;

    #[inline]
    fn argument(_: Argument<'_, '_>) -> Option<P> {
        None
    }
}

/// The same for `IntoValue`.
pub trait IntoPointee<P> {
    const TYPE: Type;
    const MAKES: Makes<P> = Makes::Other;

    fn part<R>(pointer: P, scope: Scope<'_>, then: impl FnOnce(Part<'_>) -> Result<R>)
    -> Result<R>;

    #[inline]
    fn list_part<R>(
        items: Vec<P>,
        scope: Scope<'_>,
        then: impl FnOnce(Part<'_>) -> Result<R>,
    ) -> Result<R>
    where
        P: IntoValue,
    {
        sequence_part(items, scope, then)
    }
}

macro_rules! pointers {
    ($($pointer:ident),*) => {$(
        impl<'a, T: FromValue<'a>> FromPointee<'a, $pointer<T>> for T {
            const TYPE: Type = <T as FromValue<'a>>::TYPE;

            fn from_value(value: ValueView<'a>) -> Result<$pointer<T>> {
                <T as FromValue<'a>>::from_value(value).map($pointer::new)
            }
        }

        impl<T: IntoValue + Clone> IntoPointee<$pointer<T>> for T {
            const TYPE: Type = <T as IntoValue>::TYPE;

            fn part<R>(
                pointer: $pointer<T>,
                scope: Scope<'_>,
                then: impl FnOnce(Part<'_>) -> Result<R>,
            ) -> Result<R> {
                $pointer::unwrap_or_clone(pointer).__part(scope, then)
            }
        }

        /// `T` is any type that builtins can take, or the enum of a host that is this pointer.
        #[diagnostic::do_not_recommend]
        impl<'a, T: FromPointee<'a, Self>> FromValue<'a> for $pointer<T> {
            const TYPE: Type = T::TYPE;
            const __READS: Reads = T::READS;
            const __OWN: Option<Shortcuts<Self>> = T::OWN;

            #[inline]
            fn from_value(value: ValueView<'a>) -> Result<Self> {
                T::from_value(value)
            }

            #[inline]
            fn __argument<'c: 'a>(it: Argument<'_, 'c>, _: Option<&'a mut Guard<'c>>) -> Option<Self> {
                T::argument(it)
            }
        }

        /// `T` is any `Clone` type that builtins can return, or the enum of a host that is this pointer.
        #[diagnostic::do_not_recommend]
        impl<T: IntoPointee<Self>> IntoValue for $pointer<T> {
            const TYPE: Type = T::TYPE;
            const __MAKES: Makes<Self> = T::MAKES;

            super::by_part!(|self, scope, then| T::part(self, scope, then));

            #[inline]
            fn __list_part<R>(
                items: Vec<Self>,
                scope: Scope<'_>,
                then: impl FnOnce(Part<'_>) -> Result<R>,
            ) -> Result<R> {
                T::list_part(items, scope, then)
            }
        }
    )*};
}

pointers!(Rc, Arc);
