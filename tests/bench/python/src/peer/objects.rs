//! Classes, iterators and a closure.

use super::refused;
use primop_bench_shared::{builtins as shared, extras};
use pyo3::prelude::*;
use pyo3::types::PyCFunction;

#[pyclass]
struct Point(shared::Point);

#[pymethods]
impl Point {
    #[getter]
    fn x(&self) -> f64 {
        self.0.x()
    }

    #[getter]
    fn y(&self) -> f64 {
        self.0.y()
    }

    #[setter]
    fn set_x(&mut self, x: f64) {
        self.0.set_x(x);
    }

    fn norm(&self) -> f64 {
        self.0.norm()
    }

    fn dot(&self, other: &Self) -> f64 {
        self.0.dot(&other.0)
    }

    fn move_to(&mut self, x: f64, y: f64) {
        self.0.move_to(x, y);
    }

    fn __add__(&self, other: &Self) -> Self {
        Self(self.0.plus(&other.0))
    }
}

#[pyclass]
struct Counter(shared::Counter);

#[pymethods]
impl Counter {
    #[getter]
    fn reading(&self) -> i64 {
        self.0.reading()
    }

    fn bump(&mut self) -> i64 {
        self.0.bump()
    }
}

#[pyclass]
struct Items(Box<dyn Iterator<Item = i64> + Send + Sync>);

#[pymethods]
impl Items {
    fn __iter__(this: Bound<'_, Self>) -> Bound<'_, Self> {
        this
    }

    fn __next__(&mut self) -> Option<i64> {
        self.0.next()
    }
}

#[pyclass]
struct Bag(extras::Bag);

#[pymethods]
impl Bag {
    #[getter]
    fn weight(&self) -> f64 {
        self.0.weight
    }

    #[setter]
    fn set_weight(&mut self, weight: f64) {
        self.0.weight = weight;
    }

    #[getter]
    fn label(&self) -> &str {
        &self.0.label
    }

    fn __getitem__(&self, index: usize) -> Option<i64> {
        self.0.item(index)
    }

    fn __setitem__(&mut self, index: usize, item: i64) -> PyResult<()> {
        self.0.put(index, item).map_err(refused)
    }

    fn __len__(&self) -> usize {
        self.0.size()
    }

    fn __call__(&self, gravity: f64) -> f64 {
        self.0.weigh(gravity)
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn __iter__(&self) -> Items {
        Items(Box::new(self.0.items.clone().into_iter()))
    }
}

functions! {
    fn point(x: f64, y: f64) -> Point { Point(shared::point(x, y)) }
    fn counter(start: i64) -> Counter { Counter(shared::counter(start)) }
    fn manhattan(point: &Point) -> f64 { shared::manhattan(point.0.clone()) }
    fn farther<'py>(a: PyRef<'py, Point>, b: PyRef<'py, Point>) -> PyRef<'py, Point> {
        if std::ptr::eq(shared::farther(&a.0, &b.0), &a.0) { a } else { b }
    }
    fn same_object(object: Bound<'_, Counter>) -> Bound<'_, Counter> { object }
    fn bag(count: u16) -> Bag { Bag(extras::bag(count)) }
    fn same_bag(bag: Bound<'_, Bag>) -> Bound<'_, Bag> { bag }
    fn below(count: i64) -> Items { Items(Box::new(0..count)) }
}

pub fn scaled(py: Python<'_>) -> PyResult<Bound<'_, PyCFunction>> {
    let scale = extras::scale();
    PyCFunction::new_closure(py, Some(c"scaled"), None, move |args, _| {
        args.extract().map(|(x,): (f64,)| x * scale)
    })
}
