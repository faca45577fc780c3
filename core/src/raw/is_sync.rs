//! Knowing of a type that it is `Sync`, in code that has no such bound.

use core::marker::PhantomData;

/// It says yes only if `T` is `Sync`.
pub struct IsSync<T>(bool, PhantomData<fn(T) -> T>);

impl<T> IsSync<T> {
    pub const UNKNOWN: Self = Self(false, PhantomData);

    #[inline]
    pub const fn get(&self) -> bool {
        self.0
    }
}

impl<T: Sync> IsSync<T> {
    pub const FOUND: Self = Self(true, PhantomData);
}

/// Look-up falls back on this where `T` is not `Sync`.
pub trait LacksSync {
    const FOUND: Self;
}

impl<T> LacksSync for IsSync<T> {
    const FOUND: Self = Self::UNKNOWN;
}
