//! A `RefCell` that threads take turns at.
//!
//! Invariant: the inner cell is touched only through `&mut`, or during the thread's turn. Its value
//! is also reached by [`Detached`] borrows, which begin during a turn and are counted apart.
#![allow(unsafe_code)]

use super::turn::{Turn, Turns};
use core::cell::{Ref, RefCell, RefMut};
use core::fmt;
use core::ops::{Deref, DerefMut};
use core::ptr::NonNull;
use core::sync::atomic::AtomicUsize;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use core::time::Duration;

/// How long the `try_` methods wait. The holder may itself be waiting, for a lock of a VM's.
const PATIENCE: Duration = Duration::from_secs(10);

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
    turns: Turns,
    cell: RefCell<T>,
}

// SAFETY: by the invariant, one thread at a time uses the value, as in a `Mutex`.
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
        Self { turns: Turns::new(), cell: RefCell::new(value) }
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
    pub(super) fn read(&self, patience: Duration) -> Option<ReadGuard<'_, T>> {
        let turn = self.turns.take(patience)?;
        let is_free = turn.detached().load(Acquire) < WRITER;
        Some(ReadGuard { value: is_free.then(|| self.cell.try_borrow())?.ok()?, turn: Some(turn) })
    }

    #[inline]
    pub(super) fn write(&self, patience: Duration) -> Option<WriteGuard<'_, T>> {
        let turn = self.turns.take(patience)?;
        let is_free = turn.detached().load(Acquire) == 0;
        let value = is_free.then(|| self.cell.try_borrow_mut())?.ok()?;
        Some(WriteGuard { value, turn: Some(turn) })
    }

    /// The value, which nobody else can be using.
    pub fn get_mut(&mut self) -> &mut T {
        self.cell.get_mut()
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

/// A borrow that holds no turn, and can end on any thread.
pub(crate) struct Detached {
    count: NonNull<AtomicUsize>,
    weight: usize,
}

impl Drop for Detached {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: whoever detached it keeps the cell alive.
        unsafe { self.count.as_ref() }.fetch_sub(self.weight, Release);
    }
}

macro_rules! guards {
    ($($(#[$doc:meta])* $guard:ident($inner:ident $(, $mutable:tt)?), $weight:expr;)*) => {$(
        $(#[$doc])*
        pub struct $guard<'a, T: ?Sized> {
            // The borrow comes first, so that it ends before the turn does.
            value: $inner<'a, T>,
            turn: Option<Turn<'a>>,
        }

        impl<'a, T: ?Sized> $guard<'a, T> {
            /// Keeps the borrow but gives up the turn. A value that is then read must be `Sync`.
            ///
            /// # Safety
            ///
            /// The guard must be from a `Locked`, which must outlive the result.
            #[inline]
            pub(crate) unsafe fn detach(guard: Self) -> Detached {
                // SAFETY: such a guard has a turn.
                let count = unsafe { guard.turn.as_ref().unwrap_unchecked() }.detached();
                count.fetch_add($weight, Relaxed);
                Detached { count: count.into(), weight: $weight }
            }

            /// Narrows the borrow to a part of the value.
            #[inline]
            pub fn map<U: ?Sized>(
                guard: Self,
                part: impl FnOnce(&$($mutable)? T) -> &$($mutable)? U,
            ) -> $guard<'a, U> {
                $guard { value: $inner::map(guard.value, part), turn: guard.turn }
            }

            /// Narrows the borrow to a part of the value, or gives it back if there is none.
            #[inline]
            pub fn filter_map<U: ?Sized>(
                guard: Self,
                part: impl FnOnce(&$($mutable)? T) -> Option<&$($mutable)? U>,
            ) -> Result<$guard<'a, U>, Self> {
                match $inner::filter_map(guard.value, part) {
                    Ok(value) => Ok($guard { value, turn: guard.turn }),
                    Err(value) => Err($guard { value, turn: guard.turn }),
                }
            }
        }

        impl<'a, T: ?Sized> From<$inner<'a, T>> for $guard<'a, T> {
            #[inline]
            fn from(value: $inner<'a, T>) -> Self {
                Self { value, turn: None }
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
    ReadGuard(Ref), 1;
    /// A mutable borrow of a [`Locked`] value or an [`Object`](struct@crate::Object). Without the
    /// `send` feature it is `RefMut`.
    WriteGuard(RefMut, mut), WRITER;
}

impl<T: ?Sized> DerefMut for WriteGuard<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}
