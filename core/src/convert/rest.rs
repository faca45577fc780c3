use crate::inline_vec::InlineVec;
use std::iter::{Chain, Flatten};
use std::ops::{Deref, DerefMut};
use std::{array, fmt, slice, vec};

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

    fn into_iter(self) -> IntoIter<T> {
        let len = self.len();
        let (inline, spill) = self.0.into_parts();
        IntoIter { items: inline.into_iter().flatten().chain(spill), len }
    }
}

/// Moves the items out of a [`Rest`].
#[derive(Debug)]
pub struct IntoIter<T> {
    items: Chain<Flatten<array::IntoIter<Option<T>, INLINE>>, vec::IntoIter<T>>,
    len: usize,
}

impl<T> Iterator for IntoIter<T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.len = self.len.checked_sub(1)?;
        self.items.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.len, Some(self.len))
    }
}

impl<T> DoubleEndedIterator for IntoIter<T> {
    fn next_back(&mut self) -> Option<T> {
        self.len = self.len.checked_sub(1)?;
        self.items.next_back()
    }
}

impl<T> ExactSizeIterator for IntoIter<T> {}
