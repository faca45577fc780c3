use crate::support::inline_vec::{self, InlineVec};
use alloc::vec::Vec;
use core::borrow::Borrow;
use core::ops::{Deref, DerefMut};
use core::{fmt, slice};

const INLINE: usize = 8;

/// All remaining arguments, each checked as a `T`. It derefs to a slice and iterates by value.
/// Up to eight arguments need no allocation.
///
/// ```
/// use primop::{Rest, builtin};
///
/// #[builtin]
/// fn sum(numbers: Rest<f64>) -> f64 {
///     numbers.into_iter().sum()
/// }
///
/// assert_eq!(sum([1.0, 2.0].into()), 3.0);
/// ```
pub struct Rest<T>(InlineVec<T, INLINE>);

impl<T> Rest<T> {
    #[inline]
    pub(crate) fn fill<E>(
        &mut self,
        count: usize,
        make: impl FnMut(usize) -> Result<T, E>,
    ) -> Result<(), E> {
        self.0.fill(count, make)
    }

    #[inline]
    pub(crate) fn push(&mut self, item: T) {
        self.0.push(item);
    }
}

impl<T> Default for Rest<T> {
    #[inline]
    fn default() -> Self {
        Self(InlineVec::new())
    }
}

impl<T> Deref for Rest<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> Borrow<[T]> for Rest<T> {
    #[inline]
    fn borrow(&self) -> &[T] {
        self
    }
}

impl<T> DerefMut for Rest<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}

impl<T> FromIterator<T> for Rest<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut rest = Self::default();
        items.into_iter().for_each(|item| rest.push(item));
        rest
    }
}

impl<T, const N: usize> From<[T; N]> for Rest<T> {
    fn from(items: [T; N]) -> Self {
        items.into_iter().collect()
    }
}

impl<T> From<Vec<T>> for Rest<T> {
    fn from(items: Vec<T>) -> Self {
        items.into_iter().collect()
    }
}

impl<T: Clone> Clone for Rest<T> {
    fn clone(&self) -> Self {
        self.iter().cloned().collect()
    }
}

impl<T: fmt::Debug> fmt::Debug for Rest<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self[..].fmt(f)
    }
}

impl<'a, T> IntoIterator for &'a Rest<T> {
    type Item = &'a T;
    type IntoIter = slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<T> IntoIterator for Rest<T> {
    type Item = T;
    type IntoIter = IntoIter<T>;

    #[inline]
    fn into_iter(self) -> IntoIter<T> {
        IntoIter(self.0.into_items())
    }
}

/// Moves the items out of a [`Rest`].
pub struct IntoIter<T>(inline_vec::IntoIter<T, INLINE>);

impl<T> Iterator for IntoIter<T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        self.0.next()
    }

    #[inline]
    fn fold<B, F: FnMut(B, T) -> B>(self, all: B, add: F) -> B {
        self.0.fold(all, add)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl<T> DoubleEndedIterator for IntoIter<T> {
    #[inline]
    fn next_back(&mut self) -> Option<T> {
        self.0.next_back()
    }
}

impl<T> ExactSizeIterator for IntoIter<T> {}

impl<T: fmt::Debug> fmt::Debug for IntoIter<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("IntoIter").field("len", &self.len()).finish_non_exhaustive()
    }
}
