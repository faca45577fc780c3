//! Types of other crates, which cross as the object type that wraps them.
//!
//! The orphan rule keeps the user from implementing `FromValue` for such a type, but allows a trait
//! whose parameter is the wrapper. Each trait here has a parameter `Way`, which rustc infers from
//! the one implementation that applies.

use super::{Param, Return};
use crate::convert::own;
use crate::{FromValue, IntoValue, Iter, ObjectType, Rest, Result, Type, ValueView};
use alloc::vec::Vec;
use core::marker::PhantomData;

/// Implemented by `#[primop(foreign)]` for the type inside `Wrapper`.
pub trait Foreign<Wrapper>: Sized {
    fn wrap(self) -> Wrapper;
    fn unwrap(wrapper: Wrapper) -> Self;
    fn inside(wrapper: &Wrapper) -> &Self;
    fn inside_mut(wrapper: &mut Wrapper) -> &mut Self;
}

/// Implemented for a type of another crate that is one of the own types of the host `V`.
pub trait ForeignOwn<V>: 'static {
    const TYPE: Type;
}

/// Such a type or a reference to it, which crosses as itself.
pub struct Owned<T, V>(T, PhantomData<V>);
pub struct Lent<'a, T, V>(&'a T, PhantomData<V>);

impl<'a, T: ForeignOwn<V> + Clone, V> FromValue<'a> for Owned<T, V> {
    const TYPE: Type = T::TYPE;
    crate::__reads_own!('a, |value| own::copy_native(value, T::TYPE).map(|it| Self(it, PhantomData)), |it| own::native(it).cloned().map(|it| Self(it, PhantomData)));
}

impl<'a, T: ForeignOwn<V>, V> FromValue<'a> for Lent<'a, T, V> {
    const TYPE: Type = T::TYPE;
    crate::__reads_own!('a, |value| own::borrow_native(value, T::TYPE).map(|it| Self(it, PhantomData)), |it| own::native(it).map(|it| Self(it, PhantomData)));
}

impl<T: ForeignOwn<V>, V> IntoValue for Owned<T, V> {
    const TYPE: Type = T::TYPE;
    crate::__gives_own!(|self| self.0);
}

// The ways.
pub struct OwnWhole<V>(V);
pub struct OwnBorrowed<V>(V);
pub struct AsItIs<E>(E);
pub struct Wrapped<Way>(Way);
pub struct Fallible<Way>(Way);
pub struct Whole<W>(W);
pub struct Borrowed<W>(W);
pub struct Inside<Way>(Way);

/// A parameter's type, in a builtin with the option `foreign`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be passed from a script",
    label = "not a type that scripts can give",
    note = "for another crate's type, derive `Object` for a newtype with `#[primop(foreign)]`; to \
            take it by value, derive `Clone` too"
)]
pub trait Inbound<'a, Way> {
    type Held;

    fn release(held: Self::Held) -> Self;
}

#[diagnostic::do_not_recommend]
impl<'a, T: Param<'a>> Inbound<'a, AsItIs<()>> for T {
    type Held = T;

    #[inline]
    fn release(held: T) -> T {
        held
    }
}

#[diagnostic::do_not_recommend]
impl<'a, T: Unwrap<'a, Way>, Way> Inbound<'a, Wrapped<Way>> for T {
    type Held = T::Wrapped;

    #[inline]
    fn release(held: T::Wrapped) -> T {
        T::unwrap(held)
    }
}

/// A type with a foreign one in it, and the same with the wrapper in its place.
pub trait Unwrap<'a, Way>: Sized {
    type Wrapped;

    fn unwrap(wrapped: Self::Wrapped) -> Self;
}

macro_rules! unwrap {
    ($([$($generics:tt)*] $ty:ty, $way:ty, $wrapped:ty: $unwrap:expr;)*) => {$(
        impl<'a, $($generics)*> Unwrap<'a, $way> for $ty {
            type Wrapped = $wrapped;

            #[inline]
            fn unwrap(wrapped: $wrapped) -> Self {
                let unwrap: fn($wrapped) -> Self = $unwrap;
                unwrap(wrapped)
            }
        }
    )*};
}

unwrap! {
    [T: Foreign<W>, W: FromValue<'a>] T, Whole<W>, W: T::unwrap;
    [T: Foreign<W>, W: 'a] &'a T, Borrowed<W>, &'a W: T::inside;
    [T: Foreign<W>, W: 'a] &'a mut T, Borrowed<W>, &'a mut W: T::inside_mut;
    [T: ForeignOwn<V> + Clone, V] T, OwnWhole<V>, Owned<T, V>: |it| it.0;
    [T: ForeignOwn<V>, V] &'a T, OwnBorrowed<V>, Lent<'a, T, V>: |it| it.0;
    [T: Foreign<W>, W] &'a [T], Inside<W>, Slice<'a, T, W>: |slice| slice.0;
    [T: Unwrap<'a, Way>, Way] Option<T>, Inside<Way>, Option<T::Wrapped>: |it| it.map(T::unwrap);
    [T: Unwrap<'a, Way>, Way, const N: usize] [T; N], Inside<Way>, [T::Wrapped; N]:
        |items| items.map(T::unwrap);
    [T: Unwrap<'a, Way>, Way] Vec<T>, Inside<Way>, Vec<T::Wrapped>:
        |items| items.into_iter().map(T::unwrap).collect();
    [T: Unwrap<'a, Way>, Way] Rest<T>, Inside<Way>, Rest<T::Wrapped>:
        |items| items.into_iter().map(T::unwrap).collect();
}

pub struct Slice<'a, T, W>(&'a [T], PhantomData<W>);

impl<'a, T: Foreign<W> + 'static, W: FromValue<'a>> FromValue<'a> for Slice<'a, T, W> {
    const TYPE: Type = Vec::<W>::TYPE;

    fn from_value(value: ValueView<'a>) -> Result<Self> {
        let scope = value.scope();
        let items: Vec<_> = Vec::from_value(value)?.into_iter().map(T::unwrap).collect();
        Ok(Self(scope.keep(items), PhantomData))
    }
}

/// A result's type, in a builtin with the option `foreign`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be returned to a script",
    label = "not a type that scripts can hold",
    note = "for another crate's type, derive `Object` for a newtype with `#[primop(foreign)]`"
)]
pub trait Outbound<Way> {
    type Held;

    fn hold(self) -> Self::Held;
}

#[diagnostic::do_not_recommend]
impl<T: Return<E>, E> Outbound<AsItIs<E>> for T {
    type Held = T;

    #[inline]
    fn hold(self) -> T {
        self
    }
}

#[diagnostic::do_not_recommend]
impl<T: Wrap<Way>, Way> Outbound<Wrapped<Way>> for T {
    type Held = T::Wrapped;

    #[inline]
    fn hold(self) -> T::Wrapped {
        self.wrap()
    }
}

#[diagnostic::do_not_recommend]
impl<T: Wrap<Way>, Way, E> Outbound<Fallible<Way>> for Result<T, E> {
    type Held = Result<T::Wrapped, E>;

    #[inline]
    fn hold(self) -> Self::Held {
        self.map(T::wrap)
    }
}

/// The reverse of `Unwrap`.
pub trait Wrap<Way> {
    type Wrapped: IntoValue;

    fn wrap(self) -> Self::Wrapped;
}

macro_rules! wrap {
    ($([$($generics:tt)*] $ty:ty, $way:ty, $wrapped:ty: $wrap:expr;)*) => {$(
        impl<$($generics)*> Wrap<$way> for $ty {
            type Wrapped = $wrapped;

            #[inline]
            fn wrap(self) -> $wrapped {
                let wrap: fn(Self) -> $wrapped = $wrap;
                wrap(self)
            }
        }
    )*};
}

wrap! {
    [T: Foreign<W>, W: ObjectType + IntoValue] T, Whole<W>, W: T::wrap;
    [T: Foreign<W> + Clone, W: ObjectType + IntoValue] &T, Borrowed<W>, W: |it| T::wrap(it.clone());
    [T: Foreign<W> + Clone, W: ObjectType + IntoValue] &[T], Inside<W>, Vec<W>:
        |items| items.iter().cloned().map(T::wrap).collect();
    [T: ForeignOwn<V>, V] T, OwnWhole<V>, Owned<T, V>: |it| Owned(it, PhantomData);
    [T: ForeignOwn<V> + Clone, V] &T, OwnBorrowed<V>, Owned<T, V>: |it| Owned(it.clone(), PhantomData);
    [T: Wrap<Way>, Way] Option<T>, Inside<Way>, Option<T::Wrapped>: |it| it.map(T::wrap);
    [T: Wrap<Way>, Way, const N: usize] [T; N], Inside<Way>, [T::Wrapped; N]:
        |items| items.map(T::wrap);
    [T: Wrap<Way>, Way] Vec<T>, Inside<Way>, Vec<T::Wrapped>:
        |items| items.into_iter().map(T::wrap).collect();
    [T: Wrap<Way, Wrapped: 'static> + 'static, Way: 'static] Iter<T>, Inside<Way>, Iter<T::Wrapped>:
        |items| Iter::try_new(items.map(|item| item.map(T::wrap)));
}
