use crate::convert::own;
use crate::meta::NativeType;
use crate::{FromValue, IntoValue, Type};
use core::any::Any;
use core::ops::Deref;

/// One of the VM's own types, as a parameter or a result, under its Rust name.
///
/// It needs no declaration, works inside any other type, and is the way to name a type that has
/// another conversion too, such as `u64` or `Duration`.
///
/// ```
/// use primop::host::{Own, OwnRef};
/// use std::time::Duration;
///
/// #[derive(Clone, primop::Host)]
/// enum Val {
///     Int(i64),
///     #[primop(own, foreign)]
///     Span(Duration),
/// }
///
/// #[primop::builtin]
/// fn doubled(span: OwnRef<'_, Duration>) -> Own<Duration> {
///     Own(span.saturating_mul(2))
/// }
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Own<T>(pub T);

/// Like [`Own`], for a parameter that is borrowed.
#[derive(Debug, PartialEq, Eq)]
pub struct OwnRef<'a, T>(pub &'a T);

impl<T: Any> IntoValue for Own<T> {
    const TYPE: Type = Type::Native(&NativeType::of::<T>());
    crate::__gives_own!(|self| self.0);
}

impl<'a, T: Any + Clone> FromValue<'a> for Own<T> {
    const TYPE: Type = <Self as IntoValue>::TYPE;
    crate::__reads_own!(
        'a,
        |view| own::copy_native(view, <Self as IntoValue>::TYPE).map(Self),
        |argument| own::native(argument).cloned().map(Self)
    );
}

impl<'a, T: Any> FromValue<'a> for OwnRef<'a, T> {
    const TYPE: Type = <Own<T> as IntoValue>::TYPE;
    crate::__reads_own!(
        'a,
        |view| own::borrow_native(view, Self::TYPE).map(Self),
        |argument| own::native(argument).map(Self)
    );
}

impl<T> Deref for Own<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> Deref for OwnRef<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.0
    }
}

impl<T> Clone for OwnRef<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for OwnRef<'_, T> {}
