//! What the `send` feature changes: one set of names for the types of one thread or of many.

#[cfg(feature = "send")]
mod locked;
#[cfg(feature = "std")]
mod thread;
#[cfg(feature = "send")]
mod turn;

#[cfg(not(feature = "send"))]
pub use one::*;
#[cfg(feature = "std")]
pub(crate) use thread::ThreadBound;
#[cfg(feature = "send")]
pub(crate) use {locked::Detached, thread::this_thread, turn::Turns};
#[cfg(feature = "send")]
pub use {many::*, turn::set_wait_hook};

/// Borrows a value unless it is being changed or another thread has it.
#[inline]
pub(crate) fn read_now<T: ?Sized>(locked: &Locked<T>) -> Option<ReadGuard<'_, T>> {
    #[cfg(feature = "send")]
    return locked.read(core::time::Duration::ZERO);
    #[cfg(not(feature = "send"))]
    return locked.try_borrow().ok();
}

/// Counts the borrows of a context's state. Only a builtin whose context was sent away under it
/// can hold one on another thread, and it may be waiting for this one, so this does not wait long.
#[derive(Default)]
pub(crate) struct Flag(Locked<()>);

impl Flag {
    #[cfg(feature = "send")]
    const PATIENCE: core::time::Duration = core::time::Duration::from_millis(20);

    #[inline]
    pub(crate) fn read(&self) -> Option<ReadGuard<'_, ()>> {
        #[cfg(feature = "send")]
        return self.0.read(Self::PATIENCE);
        #[cfg(not(feature = "send"))]
        return self.0.try_borrow().ok();
    }

    #[inline]
    pub(crate) fn write(&self) -> Option<WriteGuard<'_, ()>> {
        #[cfg(feature = "send")]
        return self.0.write(Self::PATIENCE);
        #[cfg(not(feature = "send"))]
        return self.0.try_borrow_mut().ok();
    }
}

/// Makes a type that is `Send` and `Sync` only with the `send` feature so without it too, by
/// keeping it to its own thread.
#[derive(Clone)]
pub(crate) struct Portable<T: 'static>(
    #[cfg(feature = "send")] T,
    #[cfg(not(feature = "send"))] alloc::sync::Arc<ThreadBound<T>>,
);

impl<T> Portable<T> {
    pub(crate) fn new(value: T) -> Self {
        #[cfg(not(feature = "send"))]
        let value = alloc::sync::Arc::new(ThreadBound::new(value));
        Self(value)
    }

    /// The value, unless this thread may not use it.
    pub(crate) fn get(&self) -> Option<&T> {
        #[cfg(feature = "send")]
        return Some(&self.0);
        #[cfg(not(feature = "send"))]
        return self.0.get();
    }
}

impl<T> core::fmt::Debug for Portable<T> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Portable").finish_non_exhaustive()
    }
}

/// With no threads to tell apart, the value simply keeps its holder from being `Send`.
#[cfg(not(feature = "std"))]
pub(crate) struct ThreadBound<T>(T);

#[cfg(not(feature = "std"))]
impl<T> ThreadBound<T> {
    pub(crate) fn new(value: T) -> Self {
        Self(value)
    }

    pub(crate) fn get(&self) -> Option<&T> {
        Some(&self.0)
    }
}

#[cfg(not(feature = "send"))]
mod one {
    /// With one thread, it is always its turn.
    pub(crate) struct Turns;

    pub(crate) struct Turn;

    impl Turns {
        pub(crate) const fn new() -> Self {
            Self
        }

        #[inline(always)]
        pub(crate) fn take(&self, _: core::time::Duration) -> Option<Turn> {
            Some(Turn)
        }
    }

    /// `Rc`, or `Arc` with the `send` feature.
    pub type Shared<T> = alloc::rc::Rc<T>;

    /// The weak form of [`Shared`].
    pub type WeakShared<T> = alloc::rc::Weak<T>;

    /// `RefCell`. With the `send` feature it is a cell with the same methods that threads can
    /// share, each waiting until the others' borrows have ended.
    pub type Locked<T> = core::cell::RefCell<T>;

    /// A borrow of a [`Locked`] value or an [`Object`](struct@crate::Object).
    pub type ReadGuard<'a, T> = core::cell::Ref<'a, T>;

    /// A mutable borrow of a [`Locked`] value or an [`Object`](struct@crate::Object).
    pub type WriteGuard<'a, T> = core::cell::RefMut<'a, T>;

    /// `Send` with the `send` feature. Without it, every type has this trait.
    pub trait MaybeSend {}

    impl<T: ?Sized> MaybeSend for T {}

    /// `Sync` with the `send` feature. Without it, every type has this trait.
    pub trait MaybeSync {}

    impl<T: ?Sized> MaybeSync for T {}
}

#[cfg(feature = "send")]
mod many {
    pub use super::locked::{Locked, ReadGuard, WriteGuard};

    /// `Arc`, or `Rc` without the `send` feature.
    pub type Shared<T> = alloc::sync::Arc<T>;

    /// The weak form of [`Shared`].
    pub type WeakShared<T> = alloc::sync::Weak<T>;

    /// `Send`. Without the `send` feature, every type has this trait.
    pub trait MaybeSend: Send {}

    impl<T: ?Sized + Send> MaybeSend for T {}

    /// `Sync`. Without the `send` feature, every type has this trait.
    pub trait MaybeSync: Sync {}

    impl<T: ?Sized + Sync> MaybeSync for T {}
}
