//! A `RefCell` behind a lock, for the `send` feature.
//!
//! Invariant: the inner cell is touched only through `&mut`, or by the thread that holds the lock.
//! Its value is also reached by detached borrows, which begin under the lock and are counted apart,
//! and, if it is `Sync`, by `Readers`, which are kept out for as long as there is a `WriteGuard`.

use super::IsSync;
use crate::support::flat_drop::FlatDrop;
use crate::sync::{LockGuard, PATIENCE, Readers, ReentrantLock};
use core::cell::{Ref, RefCell, RefMut};
use core::fmt;
use core::marker::PhantomData;
use core::ops::{Deref, DerefMut};
use core::ptr::NonNull;
use core::sync::atomic::AtomicUsize;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use core::time::Duration;

/// A `RefCell` that threads can share. Without the `send` feature it is `RefCell` itself.
///
/// A borrow waits until those of other threads have ended, so the value need only be `Send`. It
/// fails where a `RefCell`'s would, and where two threads would wait for each other forever. A
/// `try_` method also gives up after ten seconds. A panic does not poison the cell.
///
/// ```
/// use primop::{Locked, Shared};
///
/// let count = Shared::new(Locked::new(0));
/// std::thread::scope(|threads| {
///     threads.spawn(|| *count.borrow_mut() += 1);
///     *count.borrow_mut() += 1;
/// });
/// assert_eq!(*count.borrow(), 2);
/// ```
#[derive(Default)]
pub struct Locked<T: ?Sized> {
    lock: ReentrantLock,
    unlocked: Unlocked,
    cell: RefCell<T>,
}

/// The borrows that hold no lock.
#[derive(Default)]
struct Unlocked {
    /// Their count, or `WRITER`.
    detached: AtomicUsize,
    readers: Readers,
}

/// What a `ReadGuard` holds: the lock, or else a place among the readers.
struct Reading<'a> {
    unlocked: &'a Unlocked,
    lock: Option<LockGuard<'a>>,
}

impl Drop for Reading<'_> {
    #[inline]
    fn drop(&mut self) {
        if self.lock.is_none() {
            self.unlocked.readers.leave();
        }
    }
}

/// What a `WriteGuard` holds: the lock, with the readers kept out.
struct Writing<'a> {
    unlocked: &'a Unlocked,
    _lock: LockGuard<'a>,
}

impl Drop for Writing<'_> {
    #[inline]
    fn drop(&mut self) {
        self.unlocked.readers.open();
    }
}

// SAFETY: the lock gives the cell to one thread at a time, as a `Mutex` would. A reader without
// it has a part that is `Sync`, and a detached writer keeps all others out.
unsafe impl<T: ?Sized + Send> Sync for Locked<T> {}

/// Why a [`Locked`] value cannot be borrowed.
#[derive(Debug)]
pub struct InUse(());

impl fmt::Display for InUse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("already borrowed")
    }
}

impl core::error::Error for InUse {}

impl<T> Locked<T> {
    /// Wraps a value.
    pub const fn new(value: T) -> Self {
        Self {
            lock: ReentrantLock::new(),
            unlocked: Unlocked { detached: AtomicUsize::new(0), readers: Readers::new() },
            cell: RefCell::new(value),
        }
    }

    /// Unwraps the value.
    pub fn into_inner(self) -> T {
        self.cell.into_inner()
    }

    /// Swaps the value for another. It panics if the value is in use.
    #[track_caller]
    pub fn replace(&self, value: T) -> T {
        core::mem::replace(&mut self.borrow_mut(), value)
    }

    /// Swaps the value for the default. It panics if the value is in use.
    #[track_caller]
    pub fn take(&self) -> T
    where
        T: Default,
    {
        self.replace(T::default())
    }
}

impl<T: ?Sized> Locked<T> {
    /// Borrows the value, unless it is being changed.
    #[inline]
    pub fn try_borrow(&self) -> Result<ReadGuard<'_, T>, InUse> {
        self.read(PATIENCE).ok_or(InUse(()))
    }

    /// Borrows the value to change it, unless it is in use.
    #[inline]
    pub fn try_borrow_mut(&self) -> Result<WriteGuard<'_, T>, InUse> {
        self.write(PATIENCE).ok_or(InUse(()))
    }

    /// Borrows the value. It panics if the value is being changed.
    #[inline]
    #[track_caller]
    pub fn borrow(&self) -> ReadGuard<'_, T> {
        self.read(Duration::MAX).expect("the value is being changed")
    }

    /// Borrows the value to change it. It panics if the value is in use.
    #[inline]
    #[track_caller]
    pub fn borrow_mut(&self) -> WriteGuard<'_, T> {
        self.write(Duration::MAX).expect("the value is in use")
    }

    #[inline]
    pub(crate) fn read(&self, patience: Duration) -> Option<ReadGuard<'_, T>> {
        self.read_under(self.lock.lock(patience)?)
    }

    #[inline]
    fn read_under<'a>(&'a self, lock: LockGuard<'a>) -> Option<ReadGuard<'a, T>> {
        let is_free = self.unlocked.detached.load(Acquire) < WRITER;
        let value = is_free.then(|| self.cell.try_borrow())?.ok()?;
        Some(ReadGuard {
            value,
            hold: Some(Reading { unlocked: &self.unlocked, lock: Some(lock) }),
        })
    }

    #[inline]
    pub(crate) fn write(&self, patience: Duration) -> Option<WriteGuard<'_, T>> {
        let _lock = self.lock.lock(patience)?;
        // It comes first, so that a wait hook cannot borrow. It makes no reference yet.
        let value = self.cell.try_borrow_mut().ok()?;
        self.unlocked.readers.close(patience).then_some(())?;
        let guard = WriteGuard { value, hold: Some(Writing { unlocked: &self.unlocked, _lock }) };
        // A reader may have detached its borrow, so this comes last.
        (self.unlocked.detached.load(Acquire) == 0).then_some(guard)
    }

    #[inline]
    pub(crate) fn is_held_here(&self) -> bool {
        self.lock.is_held_here()
    }

    /// The value, which nobody else can be using.
    pub fn get_mut(&mut self) -> &mut T {
        self.cell.get_mut()
    }
}

impl<T> Locked<FlatDrop<T>> {
    /// Like `read`, but if the value is `Sync` it does not wait for other readers.
    #[inline]
    pub(crate) fn read_shared(
        &self,
        is_sync: IsSync<T>,
        patience: Duration,
    ) -> Option<ReadGuard<'_, FlatDrop<T>>> {
        match self.lock.lock(if is_sync.get() { Duration::ZERO } else { patience }) {
            Some(lock) => self.read_under(lock),
            None => self.read_beside(is_sync, patience),
        }
    }

    #[cold]
    fn read_beside(
        &self,
        is_sync: IsSync<T>,
        patience: Duration,
    ) -> Option<ReadGuard<'_, FlatDrop<T>>> {
        // A guard is made of a `Ref`, and only the holder of the lock may take one of the cell.
        std::thread_local!(static ANCHOR: RefCell<()> = const { RefCell::new(()) });
        let readers = &self.unlocked.readers;
        // After a writer it does not keep the lock, for which other readers may be waiting too.
        let join_after_writer = || self.lock.lock(patience).is_some_and(|_lock| readers.join());
        (is_sync.get() && (readers.join() || join_after_writer())).then_some(())?;
        let hold = Some(Reading { unlocked: &self.unlocked, lock: None });
        (self.unlocked.detached.load(Acquire) < WRITER).then_some(())?;
        // SAFETY: a local without a destructor lasts as long as its thread, which a `Ref` cannot
        // leave.
        let anchor = unsafe { &*ANCHOR.with(core::ptr::from_ref) }.borrow();
        // SAFETY: the value is `Sync`. No writer is detached, and none gets a guard while `hold`
        // counts among the readers.
        Some(ReadGuard { value: Ref::map(anchor, |()| unsafe { &*self.cell.as_ptr() }), hold })
    }
}

impl<T> From<T> for Locked<T> {
    fn from(value: T) -> Self {
        Self::new(value)
    }
}

impl<T: Clone> Clone for Locked<T> {
    fn clone(&self) -> Self {
        Self::new(self.borrow().clone())
    }
}

impl<T: ?Sized + fmt::Debug> fmt::Debug for Locked<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.try_borrow() {
            Ok(value) => f.debug_tuple("Locked").field(&value).finish(),
            Err(_) => f.write_str("Locked(<in use>)"),
        }
    }
}

/// What a mutable borrow adds to the count of detached ones.
const WRITER: usize = 1 << (usize::BITS - 1);

/// A borrow that holds no lock, so that it holds up no thread and can end on any. `R` is the
/// reference that it acts as.
pub struct Detached<'a, T, R> {
    value: NonNull<T>,
    count: &'a AtomicUsize,
    weight: usize,
    _reference: PhantomData<R>,
}

pub type DetachedRef<'a, T> = Detached<'a, T, &'a T>;
pub type DetachedMut<'a, T> = Detached<'a, T, &'a mut T>;

// SAFETY: it gives no more than an `R` would, and its end only changes an atomic count.
unsafe impl<T, R: Send> Send for Detached<'_, T, R> {}
// SAFETY: a shared one gives no more than a `&R` would.
unsafe impl<T, R: Sync> Sync for Detached<'_, T, R> {}

impl<'a, T, R> Detached<'a, T, R> {
    fn new(value: NonNull<T>, unlocked: Option<&'a Unlocked>, weight: usize) -> Self {
        let count = &unlocked.expect("only the guard of a `Locked` is detached").detached;
        count.fetch_add(weight, Relaxed);
        Self { value, count, weight, _reference: PhantomData }
    }
}

/// Other threads can then read the value too, hence the bound.
pub(crate) fn detach<T: Sync>(guard: ReadGuard<'_, T>) -> DetachedRef<'_, T> {
    Detached::new(NonNull::from(&*guard), guard.hold.as_ref().map(|it| it.unlocked), 1)
}

pub(crate) fn detach_mut<T>(mut guard: WriteGuard<'_, T>) -> DetachedMut<'_, T> {
    Detached::new(NonNull::from(&mut *guard), guard.hold.as_ref().map(|it| it.unlocked), WRITER)
}

impl<T, R> Deref for Detached<'_, T, R> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        // SAFETY: `count` keeps the `Locked` borrowed, which gives no `WriteGuard` while it is
        // above zero.
        unsafe { self.value.as_ref() }
    }
}

impl<T> DerefMut for DetachedMut<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: the pointer came from a `WriteGuard`, and the `Locked` gives no guard at all while
        // its count is `WRITER`.
        unsafe { self.value.as_mut() }
    }
}

impl<T, R> Drop for Detached<'_, T, R> {
    #[inline]
    fn drop(&mut self) {
        self.count.fetch_sub(self.weight, Release);
    }
}

macro_rules! guards {
    ($($(#[$doc:meta])* $guard:ident($inner:ident, $hold:ident $(, $mutable:tt)?);)*) => {$(
        $(#[$doc])*
        pub struct $guard<'a, T: ?Sized> {
            // The borrow comes first, so that it ends before the lock is released.
            value: $inner<'a, T>,
            /// A guard of a plain `RefCell` has none.
            hold: Option<$hold<'a>>,
        }

        impl<'a, T: ?Sized> $guard<'a, T> {
            /// Narrows the borrow to a part of the value.
            #[inline]
            pub fn map<U: ?Sized>(
                guard: Self,
                part: impl FnOnce(&$($mutable)? T) -> &$($mutable)? U,
            ) -> $guard<'a, U> {
                $guard { value: $inner::map(guard.value, part), hold: guard.hold }
            }

            /// Narrows the borrow to a part of the value, or gives it back if there is none.
            #[inline]
            pub fn filter_map<U: ?Sized>(
                guard: Self,
                part: impl FnOnce(&$($mutable)? T) -> Option<&$($mutable)? U>,
            ) -> Result<$guard<'a, U>, Self> {
                match $inner::filter_map(guard.value, part) {
                    Ok(value) => Ok($guard { value, hold: guard.hold }),
                    Err(value) => Err($guard { value, hold: guard.hold }),
                }
            }
        }

        impl<'a, T: ?Sized> From<$inner<'a, T>> for $guard<'a, T> {
            #[inline]
            fn from(value: $inner<'a, T>) -> Self {
                Self { value, hold: None }
            }
        }

        impl<T: ?Sized> Deref for $guard<'_, T> {
            type Target = T;

            #[inline]
            fn deref(&self) -> &T {
                &self.value
            }
        }

        impl<T: ?Sized + fmt::Debug> fmt::Debug for $guard<'_, T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Debug::fmt(&**self, f)
            }
        }

        impl<T: ?Sized + fmt::Display> fmt::Display for $guard<'_, T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(&**self, f)
            }
        }
    )*};
}

guards! {
    /// A borrow of a [`Locked`] value or an [`Object`](struct@crate::Object). Without the `send`
    /// feature it is `Ref`.
    ReadGuard(Ref, Reading);
    /// A mutable borrow of a [`Locked`] value or an [`Object`](struct@crate::Object). Without the
    /// `send` feature it is `RefMut`.
    WriteGuard(RefMut, Writing, mut);
}

impl<T: ?Sized> DerefMut for WriteGuard<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}
