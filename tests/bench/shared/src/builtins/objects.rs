//! Objects and their members.

use primop::{Object, builtins};

/// Compared by its contents.
#[derive(Clone, Object)]
#[primop(contents)]
pub struct Point(pub f64, pub f64);

#[builtins(dialect = "bench")]
impl Point {
    #[builtin(getter)]
    #[inline]
    pub fn x(&self) -> f64 {
        self.0
    }

    #[builtin(getter)]
    #[inline]
    pub fn y(&self) -> f64 {
        self.1
    }

    #[builtin(setter)]
    #[inline]
    pub fn set_x(&mut self, x: f64) {
        self.0 = x;
    }

    #[builtin]
    #[inline]
    pub fn norm(&self) -> f64 {
        self.dot(self).sqrt()
    }

    #[builtin]
    #[inline]
    pub fn dot(&self, other: &Self) -> f64 {
        self.0 * other.0 + self.1 * other.1
    }

    #[builtin]
    #[inline]
    pub fn move_to(&mut self, x: f64, y: f64) {
        *self = Self(x, y);
    }

    #[builtin(operator = "+")]
    #[inline]
    pub fn plus(&self, other: &Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }
}

/// Compared by its identity.
#[derive(Clone, Object)]
pub struct Counter(pub i64);

#[builtins(dialect = "bench")]
impl Counter {
    #[builtin(getter)]
    #[inline]
    pub fn reading(&self) -> i64 {
        self.0
    }

    #[builtin]
    #[inline]
    pub fn bump(&mut self) -> i64 {
        self.0 += 1;
        self.0
    }
}

#[primop::builtins(dialect = "bench")]
pub(super) mod functions {
    use super::{Counter, Point};

    #[builtin]
    #[inline]
    pub fn point(x: f64, y: f64) -> Point {
        Point(x, y)
    }

    #[builtin]
    #[inline]
    pub fn counter(start: i64) -> Counter {
        Counter(start)
    }

    #[builtin]
    #[inline]
    pub fn manhattan(point: Point) -> f64 {
        point.0.abs() + point.1.abs()
    }

    #[builtin]
    #[inline]
    pub fn farther<'a>(a: &'a Point, b: &'a Point) -> &'a Point {
        if a.dot(a) >= b.dot(b) { a } else { b }
    }
}
