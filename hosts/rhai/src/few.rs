//! A short list on the stack, for items that need no dropping.
#![allow(unsafe_code)]

use std::mem::MaybeUninit;
use std::slice;

pub(crate) type Room<T, const N: usize> = MaybeUninit<[T; N]>;

/// Fills `room` with an item for each of `sources`, unless there are too many or `make` gives none.
#[inline(always)]
pub(crate) fn fill<'r, 's, S, T, const N: usize>(
    room: &'r mut Room<T, N>,
    sources: &'s mut [S],
    make: impl Fn(usize, &'s mut S) -> Option<T>,
) -> Option<&'r [T]> {
    let (first, count) = (room.as_mut_ptr().cast::<T>(), sources.len());
    if count > N {
        return None;
    }
    let mut index = 0;
    #[allow(clippy::explicit_counter_loop, reason = "`enumerate` is not always inlined")]
    for source in sources {
        let item = make(index, source)?;
        // SAFETY: the index is below `N`.
        unsafe { first.add(index).write(item) };
        index += 1;
    }
    // SAFETY: that many were written.
    Some(unsafe { slice::from_raw_parts(first, count) })
}
