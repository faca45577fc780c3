//! Lists, maps and records that are copied.

#[derive(primop::Record)]
pub struct Rect {
    pub width: f64,
    pub height: f64,
    pub filled: bool,
}

#[primop::builtins(dialect = "bench")]
pub(super) mod functions {
    use super::Rect;
    use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};

    #[builtin]
    #[inline]
    pub fn total(values: Vec<f64>) -> f64 {
        values.iter().sum()
    }

    #[builtin]
    #[inline]
    pub fn count_up(count: u16) -> Vec<i64> {
        (0..count.into()).collect()
    }

    #[builtin]
    #[inline]
    pub fn peak(values: &[i64]) -> Option<i64> {
        values.iter().copied().max()
    }

    #[builtin]
    #[inline]
    pub fn primes() -> &'static [i64] {
        &[2, 3, 5, 7, 11, 13, 17, 19]
    }

    #[builtin]
    #[inline]
    pub fn total_length(texts: Vec<String>) -> usize {
        texts.iter().map(String::len).sum()
    }

    #[builtin]
    #[inline]
    pub fn words(text: &str) -> Vec<&str> {
        text.split(' ').collect()
    }

    #[builtin]
    #[inline]
    pub fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
        [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
    }

    #[builtin]
    #[inline]
    pub fn swapped(pair: (i64, f64)) -> (f64, i64) {
        (pair.1, pair.0)
    }

    #[builtin]
    #[inline]
    pub fn rotated(mut queue: VecDeque<i64>) -> VecDeque<i64> {
        queue.rotate_left(queue.len().min(1));
        queue
    }

    #[builtin]
    #[inline]
    pub fn distinct(values: HashSet<i64>) -> BTreeSet<i64> {
        values.into_iter().collect()
    }

    #[builtin]
    #[inline]
    pub fn trace(rows: Vec<Vec<f64>>) -> f64 {
        rows.iter().enumerate().filter_map(|(index, row)| row.get(index)).sum()
    }

    #[builtin]
    #[inline]
    pub fn tally(counts: HashMap<String, i64>) -> i64 {
        counts.values().sum()
    }

    #[builtin]
    #[inline]
    pub fn positions(text: &str) -> BTreeMap<&str, i64> {
        text.split(' ').zip(0..).collect()
    }

    #[builtin]
    #[inline]
    pub fn doubled(counts: BTreeMap<String, i64>) -> HashMap<String, i64> {
        counts.into_iter().map(|(key, count)| (key, count * 2)).collect()
    }

    #[builtin]
    #[inline]
    pub fn area(rect: Rect) -> f64 {
        if rect.filled { rect.width * rect.height } else { 0.0 }
    }

    #[builtin]
    #[inline]
    pub fn square(side: f64) -> Rect {
        Rect { width: side, height: side, filled: true }
    }

    #[builtin]
    #[inline]
    pub fn total_area(rects: Vec<Rect>) -> f64 {
        rects.into_iter().map(area).sum()
    }
}
