//! Properties, indexing, iterators, several results, tagged enums and standard types: builtins and
//! cases of their own, since a VM's own way to bind them differs most.

use crate::cases::{Data::*, list, table};
use crate::{Case, Data};
use primop::{Callback, Error, Function, Handle, Iter, Multi, Object, Parsed, Registry, Result};
use primop::{Scope, Union, builtins, closure, library};
use std::net::Ipv4Addr;
use std::path::Path;
use std::time::Duration;

pub use functions::*;

#[derive(Object)]
#[primop(display)]
pub struct Bag {
    #[primop(get, set)]
    pub weight: f64,
    #[primop(get)]
    pub label: String,
    pub items: Vec<i64>,
}

impl std::fmt::Display for Bag {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.label)
    }
}

#[derive(Union)]
#[primop(tag = "kind")]
pub enum Shape {
    Dot,
    Circle { radius: f64 },
    Square { side: f64 },
}

#[builtins(dialect = "bench")]
impl Bag {
    #[builtin(operator = "[]")]
    #[inline]
    pub fn item(&self, index: usize) -> Option<i64> {
        self.items.get(index).copied()
    }

    #[builtin(operator = "[]=")]
    #[inline]
    pub fn put(&mut self, index: usize, item: i64) -> Result<()> {
        self.items.get_mut(index).map(|it| *it = item).ok_or_else(|| Error::value("no such item"))
    }

    #[builtin(operator = "#")]
    #[inline]
    pub fn size(&self) -> usize {
        self.items.len()
    }

    #[builtin(operator = "()")]
    #[inline]
    pub fn weigh(&self, gravity: f64) -> f64 {
        self.weight * gravity
    }

    #[builtin(iter)]
    #[inline]
    pub fn each(&self) -> Iter<i64> {
        Iter::new(self.items.clone())
    }
}

#[builtins(dialect = "bench")]
mod functions {
    use super::*;

    /// A bag of 0, 1 and so on.
    #[builtin]
    #[inline]
    pub fn bag(count: u16) -> Bag {
        Bag { weight: 1.5, label: "sack".into(), items: (0..count.into()).collect() }
    }

    #[builtin]
    #[inline]
    pub fn same_bag(bag: Handle<Bag>) -> Handle<Bag> {
        bag
    }

    #[builtin]
    #[inline]
    pub fn below(count: i64) -> Iter<i64> {
        Iter::new(0..count)
    }

    #[builtin]
    #[inline]
    pub fn div_rem(a: i64, b: i64) -> Multi<(Option<i64>, Option<i64>)> {
        Multi((a.checked_div(b), a.checked_rem(b)))
    }

    #[builtin]
    #[inline]
    pub fn breadth(shape: Shape) -> f64 {
        match shape {
            Shape::Dot => 0.0,
            Shape::Circle { radius } => radius * 2.0,
            Shape::Square { side } => side,
        }
    }

    #[builtin]
    #[inline]
    pub fn circle(radius: f64) -> Shape {
        Shape::Circle { radius }
    }

    #[builtin]
    #[inline]
    pub fn twice_as_long(span: Duration) -> Duration {
        span.saturating_mul(2)
    }

    #[builtin]
    #[inline]
    pub fn is_rooted(path: &Path) -> bool {
        path.has_root()
    }

    #[builtin]
    #[inline]
    pub fn is_loopback(address: Parsed<Ipv4Addr>) -> bool {
        address.0.is_loopback()
    }

    #[builtin]
    #[inline]
    pub fn apply_typed(f: Callback<'_, (i64,), i64>, value: i64) -> Result<i64> {
        f.call((value,))
    }

    #[builtin]
    #[inline]
    pub fn apply_kept(#[state] scope: Scope<'_>, f: Function, value: i64) -> Result<i64> {
        scope.call(&f, (value,))
    }
}

/// What the closure `scaled(x)` multiplies by. A peer captures it too.
pub fn scale() -> f64 {
    std::hint::black_box(2.0)
}

/// These builtins, with the [common ones](crate::builtins).
pub fn registry() -> Registry {
    let scale = scale();
    let scaled = closure! {
        #[builtin(dialect = "bench")]
        fn scaled(x: f64) -> f64 {
            x * scale
        }
    };
    let library = library![..crate::builtins::LIBRARY, mod functions, impl Bag];
    Registry::builder().add(library).add_closure(scaled).build().expect("the builtins do not clash")
}

pub fn cases() -> Vec<Case> {
    let circle = || Map(vec![("kind", "circle".into()), ("radius", 1.25.into())]);
    let objects = table! { Objects;
        "reading a field": [Getter] "weight"(Bag(4)) => 1.5;
        "reading a text field": [Getter] "label"(Bag(4)) => "sack";
        "writing a field": [Setter] "weight"(Bag(4), 2.5) => Field("weight", Box::new(2.5.into())), in_place;
        "indexing": [Index] "[]"(Bag(4), 2) => 2;
        "writing at an index": [SetIndex] "[]="(Bag(4), 2, 7) => Item(2, 7), in_place;
        "a length": [Length] "#"(Bag(4)) => 4;
        "calling an object": [Apply] "()"(Bag(4), 1.5) => 2.25;
        "an object's own text": [Print] ""(Bag(4)) => "sack";
        "a `Handle` in and out": "same_bag"(Bag(4)) => Field("weight", Box::new(1.5.into()));
    };
    let lists = table! { Lists;
        "a loop over an iterator of 32": [Loop] "below"(32) => 496;
        "a loop over an object of 32": [LoopOver] "each"(Bag(32)) => 496;
        "two results": [Several] "div_rem"(17, 5) => list([3, 2]);
    };
    let options = table! { Options;
        "a tagged enum in": "breadth"(circle()) => 2.5;
        "a tagged enum out": "circle"(1.25) => circle();
    };
    let numbers = table! { Numbers;
        "a `Duration` in and out": "twice_as_long"(1.25) => 2.5;
        "a closure": "scaled"(1.25) => 2.5;
    };
    let text = table! { Text;
        "a `&Path` in": "is_rooted"("/etc/hosts") => true;
        "a `Parsed` in": "is_loopback"("127.0.0.1") => true;
    };
    let callbacks = table! { Callbacks;
        "a typed callback": "apply_typed"(AddOne, 1) => 2;
        "keeping and calling a function": "apply_kept"(AddOne, 1) => 2;
    };
    [numbers, text, options, lists, objects, callbacks].concat()
}
