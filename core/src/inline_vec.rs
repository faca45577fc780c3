//! A vector that stays off the heap while it is short.
//!
//! It stands in for the `smallvec` crate, to keep primop's dependency tree at inventory alone.
#![allow(unsafe_code)]

use alloc::vec::{self, Vec};
use core::mem::{self, ManuallyDrop, MaybeUninit};
use core::ops::{Deref, DerefMut, Range};
use core::{ptr, slice};

/// The `len` of a vector whose items are on the heap.
const SPILLED: usize = usize::MAX;

/// Invariant: either the first `len` of `inline` are written, or `len` is `SPILLED` and `spill` is.
pub(crate) struct InlineVec<T, const N: usize> {
    len: usize,
    inline: [MaybeUninit<T>; N],
    spill: MaybeUninit<Vec<T>>,
}

impl<T, const N: usize> InlineVec<T, N> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) const fn new() -> Self {
        let mut vector = MaybeUninit::<Self>::uninit();
        // SAFETY: the other fields need no value. A struct literal would have them zeroed.
        unsafe {
            (&raw mut (*vector.as_mut_ptr()).len).write(0);
            vector.assume_init()
        }
    }

    /// Makes room for this many items in all.
    #[inline]
    pub(crate) fn reserve(&mut self, total: usize) {
        if total > N {
            self.spill(total);
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn push(&mut self, item: T) {
        match self.inline.get_mut(self.len) {
            Some(place) => {
                place.write(item);
                self.len += 1;
            }
            None => self.spill(N * 2).push(item),
        }
    }

    /// Adds `count` items, unless making one fails.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn fill<E>(
        &mut self,
        count: usize,
        mut make: impl FnMut(usize) -> Result<T, E>,
    ) -> Result<(), E> {
        match self.inline.get_mut(..count).filter(|_| self.len == 0) {
            Some(room) => {
                for (index, place) in room.iter_mut().enumerate() {
                    place.write(make(index)?);
                    self.len = index + 1;
                }
            }
            None => {
                let items = self.spill(count);
                for index in 0..count {
                    items.push(make(index)?);
                }
            }
        }
        Ok(())
    }

    /// Like `extend`, with one check of the room.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn extend_from<'s, S>(&mut self, source: &'s [S], make: impl Fn(&'s S) -> T) {
        match self.inline.get_mut(self.len..).filter(|room| source.len() <= room.len()) {
            Some(room) => {
                room.iter_mut().zip(source).for_each(|(place, item)| _ = place.write(make(item)));
                self.len += source.len();
            }
            None => self.extend_spilled(source, make),
        }
    }

    #[cold]
    #[inline(never)]
    fn extend_spilled<'s, S>(&mut self, source: &'s [S], make: impl Fn(&'s S) -> T) {
        self.spill(self.len() + source.len()).extend(source.iter().map(make));
    }

    #[inline]
    fn spill(&mut self, capacity: usize) -> &mut Vec<T> {
        if self.len != SPILLED {
            self.move_to_heap(capacity);
        }
        // SAFETY: `len` is `SPILLED`.
        unsafe { self.spill.assume_init_mut() }
    }

    #[inline(never)]
    fn move_to_heap(&mut self, capacity: usize) {
        let mut items = Vec::with_capacity(capacity.max(self.len));
        let len = mem::replace(&mut self.len, SPILLED);
        // SAFETY: `len` items are written and there is room for them. They are now the `Vec`'s.
        unsafe {
            ptr::copy_nonoverlapping(self.inline.as_ptr().cast(), items.as_mut_ptr(), len);
            items.set_len(len);
        }
        self.spill.write(items);
    }

    /// Moves the items out.
    #[inline]
    pub(crate) fn take_vec(&mut self) -> Vec<T> {
        mem::take(self.spill(0))
    }

    /// Moves the items out one by one, without moving the vector.
    #[inline]
    pub(crate) fn drain(&mut self) -> Drain<'_, T> {
        let len = self.len();
        // SAFETY: by the invariant. The items become the iterator's, and their memory stays as it
        // is while `self` is borrowed.
        unsafe {
            let first = if self.len == SPILLED {
                self.spill.assume_init_mut().set_len(0);
                self.spill.assume_init_mut().as_mut_ptr()
            } else {
                self.len = 0;
                self.inline.as_mut_ptr().cast()
            };
            Drain(slice::from_raw_parts_mut(first.cast(), len).iter_mut())
        }
    }

    /// The items, if there are exactly `N`.
    #[inline]
    pub(crate) fn take_array(&mut self) -> Option<[T; N]> {
        (self.len == N).then(|| {
            self.len = 0;
            // SAFETY: all were written, and with `len` zero nothing reads or drops them again.
            unsafe { self.inline.as_ptr().cast::<[T; N]>().read() }
        })
    }
}

impl<T, const N: usize> Deref for InlineVec<T, N> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: by the invariant.
        unsafe {
            match self.len {
                SPILLED => self.spill.assume_init_ref(),
                len => slice::from_raw_parts(self.inline.as_ptr().cast(), len),
            }
        }
    }
}

impl<T, const N: usize> DerefMut for InlineVec<T, N> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: by the invariant.
        unsafe {
            match self.len {
                SPILLED => self.spill.assume_init_mut(),
                len => slice::from_raw_parts_mut(self.inline.as_mut_ptr().cast(), len),
            }
        }
    }
}

impl<T, const N: usize> Drop for InlineVec<T, N> {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: by the invariant, and this is the items' last use.
        unsafe {
            match self.len {
                SPILLED => self.spill.assume_init_drop(),
                _ => ptr::drop_in_place::<[T]>(&mut **self),
            }
        }
    }
}

/// Owns the items that it has not given yet.
pub(crate) struct Drain<'v, T>(slice::IterMut<'v, ManuallyDrop<T>>);

impl<T> Iterator for Drain<'_, T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        // SAFETY: each item is reached once.
        self.0.next().map(|item| unsafe { ManuallyDrop::take(item) })
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl<T> ExactSizeIterator for Drain<'_, T> {}

impl<T> Drop for Drain<'_, T> {
    #[inline]
    fn drop(&mut self) {
        self.for_each(drop);
    }
}

/// Invariant: the items at `left` are written, and no others.
pub(crate) struct IntoIter<T, const N: usize> {
    left: Range<usize>,
    inline: [MaybeUninit<T>; N],
    spill: vec::IntoIter<T>,
}

impl<T, const N: usize> InlineVec<T, N> {
    #[inline]
    pub(crate) fn into_items(self) -> IntoIter<T, N> {
        let this = ManuallyDrop::new(self);
        // SAFETY: by the invariant, and `this` is not dropped.
        unsafe {
            let (len, spill) = match this.len {
                SPILLED => (0, this.spill.assume_init_read()),
                len => (len, Vec::new()),
            };
            IntoIter { left: 0..len, inline: ptr::read(&this.inline), spill: spill.into_iter() }
        }
    }
}

impl<T, const N: usize> Iterator for IntoIter<T, N> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        let Some(index) = self.left.next() else { return self.spill.next() };
        // SAFETY: by the invariant; the index has just left the range.
        Some(unsafe { self.inline.get_unchecked(index).assume_init_read() })
    }

    #[inline]
    fn fold<B, F: FnMut(B, T) -> B>(mut self, mut all: B, mut add: F) -> B {
        for index in &mut self.left {
            // SAFETY: as in `next`.
            all = add(all, unsafe { self.inline.get_unchecked(index).assume_init_read() });
        }
        self.spill.by_ref().fold(all, add)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let len = self.left.len() + self.spill.len();
        (len, Some(len))
    }
}

impl<T, const N: usize> DoubleEndedIterator for IntoIter<T, N> {
    #[inline]
    fn next_back(&mut self) -> Option<T> {
        let Some(index) = self.left.next_back() else { return self.spill.next_back() };
        // SAFETY: as in `next`.
        Some(unsafe { self.inline.get_unchecked(index).assume_init_read() })
    }
}

impl<T, const N: usize> Drop for IntoIter<T, N> {
    #[inline]
    fn drop(&mut self) {
        if mem::needs_drop::<T>() {
            self.for_each(drop);
        }
    }
}
