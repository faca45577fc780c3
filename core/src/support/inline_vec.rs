//! A vector that stays off the heap while it is short.
//!
//! `smallvec` would do, but it is invariant in its item type, and the public types that are built
//! on this one must be covariant, as `Vec` is.

use alloc::vec::{self, Vec};
use arrayvec::ArrayVec;
use core::mem;
use core::ops::{Deref, DerefMut};

pub(crate) enum InlineVec<T, const N: usize> {
    Inline(ArrayVec<T, N>),
    Heap(Vec<T>),
}

/// Evaluates the same expression on either variant.
macro_rules! either {
    ($value:expr, $items:ident => $result:expr) => {
        match $value {
            Self::Inline($items) => $result,
            Self::Heap($items) => $result,
        }
    };
}

impl<T, const N: usize> InlineVec<T, N> {
    /// For constants. At run time `new` is quicker, since it leaves the buffer unwritten.
    pub(crate) const EMPTY: Self = Self::Inline(ArrayVec::new_const());

    #[inline]
    pub(crate) fn new() -> Self {
        Self::Inline(ArrayVec::new())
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
        match self {
            Self::Inline(items) if !items.is_full() => items.push(item),
            Self::Heap(items) => items.push(item),
            Self::Inline(_) => self.spill(N * 2).push(item),
        }
    }

    /// Adds `count` items to an empty vector, unless making one fails.
    #[inline]
    pub(crate) fn fill<E>(
        &mut self,
        count: usize,
        mut make: impl FnMut(usize) -> Result<T, E>,
    ) -> Result<(), E> {
        self.reserve(count);
        either!(self, items => for index in 0..count {
            items.push(make(index)?);
        });
        Ok(())
    }

    /// Adds an item for each of `source`.
    #[inline]
    pub(crate) fn extend_from<'s, S>(&mut self, source: &'s [S], make: impl Fn(&'s S) -> T) {
        match self {
            Self::Inline(items) if source.len() <= items.remaining_capacity() => {
                source.iter().for_each(|item| items.push(make(item)));
            }
            _ => self.spill(self.len() + source.len()).extend(source.iter().map(make)),
        }
    }

    /// Moves the items to the heap, if they are not there already.
    #[inline(never)]
    fn spill(&mut self, capacity: usize) -> &mut Vec<T> {
        if let Self::Inline(inline) = self {
            let mut items = Vec::with_capacity(capacity.max(inline.len()));
            items.extend(inline.drain(..));
            *self = Self::Heap(items);
        }
        let Self::Heap(items) = self else { unreachable!() };
        items
    }

    /// Moves the items out.
    #[inline]
    pub(crate) fn take_vec(&mut self) -> Vec<T> {
        mem::take(self.spill(0))
    }

    /// Moves the items out one by one, without moving the vector.
    #[inline]
    pub(crate) fn drain(&mut self) -> Items<arrayvec::Drain<'_, T, N>, vec::Drain<'_, T>> {
        match self {
            Self::Inline(items) => Items::Inline(items.drain(..)),
            Self::Heap(items) => Items::Heap(items.drain(..)),
        }
    }

    /// The items, if there are exactly `N` and they never left the buffer.
    #[inline]
    pub(crate) fn take_array(&mut self) -> Option<[T; N]> {
        match self {
            Self::Inline(items) if items.is_full() => items.take().into_inner().ok(),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn into_items(self) -> IntoIter<T, N> {
        match self {
            Self::Inline(items) => Items::Inline(items.into_iter()),
            Self::Heap(items) => Items::Heap(items.into_iter()),
        }
    }
}

impl<T, const N: usize> Deref for InlineVec<T, N> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        either!(self, items => items)
    }
}

impl<T, const N: usize> DerefMut for InlineVec<T, N> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        either!(self, items => items)
    }
}

pub(crate) type IntoIter<T, const N: usize> = Items<arrayvec::IntoIter<T, N>, vec::IntoIter<T>>;

/// The items that leave an [`InlineVec`].
pub(crate) enum Items<I, H> {
    Inline(I),
    Heap(H),
}

impl<I: Iterator, H: Iterator<Item = I::Item>> Iterator for Items<I, H> {
    type Item = I::Item;

    #[inline]
    fn next(&mut self) -> Option<I::Item> {
        either!(self, items => items.next())
    }

    #[inline]
    fn fold<B, F: FnMut(B, I::Item) -> B>(self, all: B, add: F) -> B {
        either!(self, items => items.fold(all, add))
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        either!(self, items => items.size_hint())
    }
}

impl<I: DoubleEndedIterator, H: DoubleEndedIterator<Item = I::Item>> DoubleEndedIterator
    for Items<I, H>
{
    #[inline]
    fn next_back(&mut self) -> Option<I::Item> {
        either!(self, items => items.next_back())
    }
}

impl<I: ExactSizeIterator, H: ExactSizeIterator<Item = I::Item>> ExactSizeIterator for Items<I, H> {}
