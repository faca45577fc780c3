//! A vector that stays off the heap while it is short.
//!
//! It stands in for the `smallvec` crate, to keep primop's dependency tree at inventory alone.
#![allow(unsafe_code)]

use std::mem::MaybeUninit;
use std::ops::{Deref, DerefMut};

/// The items are either the first `len` of `inline`, or all in `spill` with `len` zero.
pub(crate) struct InlineVec<T, const N: usize> {
    len: usize,
    inline: [MaybeUninit<T>; N],
    spill: Vec<T>,
}

impl<T, const N: usize> InlineVec<T, N> {
    #[inline]
    pub(crate) const fn new() -> Self {
        Self { len: 0, inline: [const { MaybeUninit::uninit() }; N], spill: Vec::new() }
    }

    #[inline]
    pub(crate) fn push(&mut self, item: T) {
        if self.len < N && self.spill.is_empty() {
            self.inline[self.len].write(item);
            self.len += 1;
        } else {
            self.push_spilled(item);
        }
    }

    fn push_spilled(&mut self, item: T) {
        if self.spill.is_empty() {
            self.spill = self.take_inline().into_iter().flatten().collect();
        }
        self.spill.push(item);
    }

    fn take_inline(&mut self) -> [Option<T>; N] {
        let len = std::mem::take(&mut self.len);
        // SAFETY: the first `len` items were written, and with `self.len` zero nothing reads or
        // drops them again.
        std::array::from_fn(|i| (i < len).then(|| unsafe { self.inline[i].assume_init_read() }))
    }

    pub(crate) fn into_parts(mut self) -> ([Option<T>; N], Vec<T>) {
        (self.take_inline(), std::mem::take(&mut self.spill))
    }
}

impl<T, const N: usize> Deref for InlineVec<T, N> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        if self.len == 0 {
            return &self.spill;
        }
        // SAFETY: the first `len` items are written.
        unsafe { self.inline[..self.len].assume_init_ref() }
    }
}

impl<T, const N: usize> DerefMut for InlineVec<T, N> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        if self.len == 0 {
            return &mut self.spill;
        }
        // SAFETY: the first `len` items are written.
        unsafe { self.inline[..self.len].assume_init_mut() }
    }
}

impl<T, const N: usize> Drop for InlineVec<T, N> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: the first `len` items are written, and this is their last use.
        unsafe { self.inline[..self.len].assume_init_drop() }
    }
}
