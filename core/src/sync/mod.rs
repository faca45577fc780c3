//! What the `send` feature changes: one set of names for the types of one thread or of many.

#[cfg(feature = "send")]
pub(crate) mod hooks;
#[cfg(feature = "send")]
mod readers;
#[cfg(feature = "send")]
mod reentrant;
#[cfg(feature = "std")]
mod thread;
#[cfg(feature = "send")]
pub(crate) mod waiters;

use crate::raw::IsSync;
use crate::support::flat_drop::FlatDrop;
use core::time::Duration;

#[cfg(feature = "send")]
pub use many::*;
#[cfg(not(feature = "send"))]
pub use one::*;
#[cfg(feature = "std")]
pub(crate) use {crate::raw::ThreadBound, thread::this_thread};

/// How long a borrow that can fail waits for another thread. That may itself be waiting, for a lock
/// of a VM's.
pub(crate) const PATIENCE: Duration = Duration::from_secs(10);

/// Borrows a value unless it is being changed or another thread has it.
#[inline]
pub(crate) fn read_now<T: ?Sized>(locked: &Locked<T>) -> Option<ReadGuard<'_, T>> {
    read_within(locked, Duration::ZERO)
}

/// Borrows an object's value. Threads share one that is `Sync`.
#[inline]
#[cfg_attr(not(feature = "send"), allow(unused_variables))]
pub(crate) fn read_shared<T>(
    locked: &Locked<FlatDrop<T>>,
    is_sync: IsSync<T>,
    patience: Duration,
) -> Option<ReadGuard<'_, FlatDrop<T>>> {
    #[cfg(feature = "send")]
    return locked.read_shared(is_sync, patience);
    #[cfg(not(feature = "send"))]
    return read_within(locked, patience);
}

/// Orders this thread's reads and writes for all threads, if values can reach others.
#[inline]
pub(crate) fn fence() {
    #[cfg(feature = "send")]
    core::sync::atomic::fence(core::sync::atomic::Ordering::SeqCst);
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
    use super::Duration;

    #[inline]
    pub(crate) fn read_within<T: ?Sized>(it: &Locked<T>, _: Duration) -> Option<ReadGuard<'_, T>> {
        it.try_borrow().ok()
    }

    #[inline]
    pub(crate) fn write_within<T: ?Sized>(
        it: &Locked<T>,
        _: Duration,
    ) -> Option<WriteGuard<'_, T>> {
        it.try_borrow_mut().ok()
    }

    // With one thread, no guard holds up another.
    pub(crate) type DetachedRef<'a, T> = ReadGuard<'a, T>;
    pub(crate) type DetachedMut<'a, T> = WriteGuard<'a, T>;
    pub(crate) fn detach<T: ?Sized>(guard: ReadGuard<'_, T>) -> ReadGuard<'_, T> {
        guard
    }

    pub(crate) fn detach_mut<T: ?Sized>(guard: WriteGuard<'_, T>) -> WriteGuard<'_, T> {
        guard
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
    use super::Duration;
    pub(crate) use super::readers::Readers;

    pub(crate) use super::reentrant::{LockGuard, ReentrantLock};
    pub(crate) use crate::raw::locked::{DetachedMut, DetachedRef, detach, detach_mut};
    pub use crate::raw::locked::{Locked, ReadGuard, WriteGuard};

    #[inline]
    pub(crate) fn read_within<T: ?Sized>(
        it: &Locked<T>,
        time: Duration,
    ) -> Option<ReadGuard<'_, T>> {
        it.read(time)
    }

    #[inline]
    pub(crate) fn write_within<T: ?Sized>(
        it: &Locked<T>,
        time: Duration,
    ) -> Option<WriteGuard<'_, T>> {
        it.write(time)
    }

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
