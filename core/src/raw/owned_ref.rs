//! A borrow that keeps alive what it borrows from, and so needs no lifetime.

use crate::{Shared, sync};
use core::ops::{Deref, DerefMut};

/// A guard whose lifetime is `'static`, and whose target does not mention that lifetime.
pub trait Guard: Deref + Sized {
    /// The same guard with another lifetime.
    type For<'a>;

    /// Gives the guard back. It only tells the compiler that the two types are one.
    fn same(guard: Self::For<'static>) -> Self;
}

macro_rules! guards {
    ($($guard:ident),*) => {$(
        impl<T: 'static> Guard for sync::$guard<'static, T> {
            type For<'a> = sync::$guard<'a, T>;

            #[inline]
            fn same(guard: Self) -> Self {
                guard
            }
        }
    )*};
}

guards!(ReadGuard, WriteGuard);
#[cfg(feature = "send")]
guards!(DetachedRef, DetachedMut);

/// A guard, and a reference to the `O` that it borrows from.
pub struct OwnedRef<G, O: ?Sized> {
    // The guard comes first, so that it is dropped while its owner is still there.
    guard: G,
    _owner: Shared<O>,
}

impl<G: Guard, O: ?Sized + 'static> OwnedRef<G, O> {
    #[inline]
    pub(crate) fn new<E>(
        owner: &Shared<O>,
        borrow: impl for<'a> FnOnce(&'a O) -> Result<G::For<'a>, E>,
    ) -> Result<Self, E> {
        // SAFETY: `borrow` works for any lifetime, so it can keep this reference only in the guard.
        // That is never handed out, and is dropped before the clone that keeps the `O` in place.
        let borrowed: &'static O = unsafe { &*Shared::as_ptr(owner) };
        Ok(Self { guard: G::same(borrow(borrowed)?), _owner: owner.clone() })
    }
}

impl<G: Deref, O: ?Sized> Deref for OwnedRef<G, O> {
    type Target = G::Target;

    #[inline]
    fn deref(&self) -> &G::Target {
        &self.guard
    }
}

impl<G: DerefMut, O: ?Sized> DerefMut for OwnedRef<G, O> {
    #[inline]
    fn deref_mut(&mut self) -> &mut G::Target {
        &mut self.guard
    }
}
