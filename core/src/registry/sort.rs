//! One small sort for all the registry's lists. The standard library's adds about 10 KB to a program
//! for each type of item, and these lists are sorted once.

use alloc::vec::Vec;
use core::cmp::Ordering;

/// Equal items keep their order.
pub(super) fn sort<T>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    let mut sources = sorted_indices(items.len(), &|a, b| compare(&items[a], &items[b]));
    // Each cycle of the permutation is followed once, and marked as done on the way.
    for start in 0..items.len() {
        let mut at = start;
        loop {
            let source = core::mem::replace(&mut sources[at], at);
            if source == start || source == at {
                break;
            }
            items.swap(at, source);
            at = source;
        }
    }
}

/// A merge sort. It takes one comparison for each item if they are in order already.
#[inline(never)]
fn sorted_indices(len: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let (mut order, mut left) = ((0..len).collect::<Vec<_>>(), Vec::new());
    let mut width = 1;
    while width < len {
        for both in order.chunks_mut(2 * width) {
            if both.len() > width && compare(both[width - 1], both[width]).is_gt() {
                left.clear();
                left.extend_from_slice(&both[..width]);
                merge(&left, both, compare);
            }
        }
        width *= 2;
    }
    order
}

/// `left` is a copy of the start of `both`. It and the rest are each in order.
fn merge(left: &[usize], both: &mut [usize], compare: &dyn Fn(usize, usize) -> Ordering) {
    let (mut to, mut right) = (0, left.len());
    for &index in left {
        while right < both.len() && compare(index, both[right]).is_gt() {
            both[to] = both[right];
            (to, right) = (to + 1, right + 1);
        }
        both[to] = index;
        to += 1;
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_agrees_with_the_standard_sort() {
        for (len, keys) in (0..70).flat_map(|len| [(len, 3), (len, 101)]) {
            let mut items: Vec<_> = (0..len).map(|at| ((at * at * 31 + len) % keys, at)).collect();
            let mut expected = items.clone();
            expected.sort_by_key(|item| item.0);
            super::sort(&mut items, |a, b| a.0.cmp(&b.0));
            assert_eq!(items, expected);
        }
    }
}
