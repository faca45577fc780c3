//! Objects and their members.

use primop_bench_shared::builtins as shared;
use rquickjs::class::{OwnedBorrow, Trace};
use rquickjs::{Class, Ctx, JsLifetime};

#[derive(Clone, JsLifetime, Trace)]
#[rquickjs::class]
pub struct Point {
    #[qjs(skip_trace)]
    inner: shared::Point,
}

#[rquickjs::methods]
impl<'js> Point {
    #[qjs(get)]
    fn x(&self) -> f64 {
        self.inner.x()
    }

    #[qjs(get)]
    fn y(&self) -> f64 {
        self.inner.y()
    }

    #[qjs(set, rename = "x")]
    fn set_x(&mut self, x: f64) {
        self.inner.set_x(x);
    }

    fn norm(&self) -> f64 {
        self.inner.norm()
    }

    fn dot(&self, other: OwnedBorrow<'js, Self>) -> f64 {
        self.inner.dot(&other.inner)
    }

    fn move_to(&mut self, x: f64, y: f64) {
        self.inner.move_to(x, y);
    }

    #[qjs(rename = "+")]
    fn plus(&self, other: OwnedBorrow<'js, Self>) -> Self {
        Self { inner: self.inner.plus(&other.inner) }
    }
}

#[derive(JsLifetime, Trace)]
#[rquickjs::class]
pub struct Counter {
    #[qjs(skip_trace)]
    inner: shared::Counter,
}

#[rquickjs::methods]
impl Counter {
    #[qjs(get)]
    fn reading(&self) -> i64 {
        self.inner.reading()
    }

    fn bump(&mut self) -> i64 {
        self.inner.bump()
    }
}

pub fn bind<'js>(ctx: &Ctx<'js>) {
    bind! { ctx;
        "point" => |x, y| Point { inner: shared::point(x, y) },
        "counter" => |start| Counter { inner: shared::counter(start) },
        "manhattan" => |point: Point| shared::manhattan(point.inner),
        "farther" => |a: OwnedBorrow<'js, Point>, b: OwnedBorrow<'js, Point>| {
            if std::ptr::eq(shared::farther(&a.inner, &b.inner), &a.inner) { a } else { b }
        },
        "same_object" => |object: Class<'js, Counter>| object,
    }
}
