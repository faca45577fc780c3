//! Lists, maps and records that are copied.

use super::refused;
use primop_bench_shared::builtins as shared;
use primop_bench_shared::extras::{self, Shape};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};
use std::collections::{BTreeMap, HashMap};

#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
struct Rect {
    width: f64,
    height: f64,
    filled: bool,
}

impl From<Rect> for shared::Rect {
    fn from(Rect { width, height, filled }: Rect) -> Self {
        Self { width, height, filled }
    }
}

functions! {
    fn total(values: Vec<f64>) -> f64 { shared::total(values) }
    fn count_up(count: u16) -> Vec<i64> { shared::count_up(count) }
    fn peak(values: Vec<i64>) -> Option<i64> { shared::peak(&values) }
    fn primes() -> &'static [i64] { shared::primes() }
    fn total_length(texts: Vec<String>) -> usize { shared::total_length(texts) }
    fn words(text: &str) -> Vec<&str> { shared::words(text) }
    fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] { shared::cross(a, b) }
    fn swapped(pair: &Bound<'_, PyList>) -> PyResult<(f64, i64)> {
        if pair.len() != 2 {
            return Err(refused("it must have two items"));
        }
        Ok(shared::swapped((pair.get_item(0)?.extract()?, pair.get_item(1)?.extract()?)))
    }
    fn rotated(py: Python<'_>, queue: Vec<i64>) -> PyResult<Bound<'_, PyList>> {
        PyList::new(py, shared::rotated(queue.into()))
    }
    fn distinct<'py>(values: &Bound<'py, PyList>) -> PyResult<Bound<'py, PyList>> {
        let set = values.iter().map(|value| value.extract::<i64>()).collect::<PyResult<_>>()?;
        PyList::new(values.py(), shared::distinct(set))
    }
    fn trace(rows: Vec<Vec<f64>>) -> f64 { shared::trace(rows) }

    fn tally(counts: HashMap<String, i64>) -> i64 { shared::tally(counts) }
    fn positions(text: &str) -> BTreeMap<&str, i64> { shared::positions(text) }
    fn doubled(counts: BTreeMap<String, i64>) -> HashMap<String, i64> { shared::doubled(counts) }
    fn area(rect: Rect) -> f64 { shared::area(rect.into()) }
    fn square(side: f64) -> Rect {
        let shared::Rect { width, height, filled } = shared::square(side);
        Rect { width, height, filled }
    }
    fn total_area(rects: Vec<Rect>) -> f64 {
        shared::total_area(rects.into_iter().map(Into::into).collect())
    }
    fn breadth(shape: &Bound<'_, PyAny>) -> PyResult<f64> {
        let py = shape.py();
        Ok(extras::breadth(match shape.get_item(intern!(py, "kind"))?.extract()? {
            "dot" => Shape::Dot,
            "circle" => Shape::Circle { radius: shape.get_item(intern!(py, "radius"))?.extract()? },
            "square" => Shape::Square { side: shape.get_item(intern!(py, "side"))?.extract()? },
            _ => return Err(refused("no such shape")),
        }))
    }
    fn circle(py: Python<'_>, radius: f64) -> PyResult<Bound<'_, PyDict>> {
        let dict = PyDict::new(py);
        let (kind, size) = match extras::circle(radius) {
            Shape::Dot => (intern!(py, "dot"), None),
            Shape::Circle { radius } => (intern!(py, "circle"), Some((intern!(py, "radius"), radius))),
            Shape::Square { side } => (intern!(py, "square"), Some((intern!(py, "side"), side))),
        };
        dict.set_item(intern!(py, "kind"), kind)?;
        size.map_or(Ok(()), |(key, size)| dict.set_item(key, size)).map(|()| dict)
    }
}
