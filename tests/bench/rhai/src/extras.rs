//! Properties, indexers, iterators and standard types, as an expert would bind them.

use crate::peer::{Result, float, narrow, or_unit};
use primop_bench_shared::extras::*;
use primop_rhai::rhai::{Array, Dynamic, Engine, FnPtr, ImmutableString, Map, NativeCallContext};
use std::net::Ipv4Addr;
use std::path::Path;
use std::time::Duration;

/// Rhai's custom types must be `Clone`, so a large one goes behind a shared pointer.
#[derive(Clone)]
struct SharedBag(primop::Shared<primop::Locked<Bag>>);

impl IntoIterator for SharedBag {
    type Item = i64;
    type IntoIter = std::vec::IntoIter<i64>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.borrow().items.clone().into_iter()
    }
}

fn shape(map: &Map) -> Result<Shape> {
    let only = |name| float(map.get(name).filter(|_| map.len() == 2).ok_or("wrong fields")?);
    Ok(match map.get("kind").ok_or("no kind")?.as_immutable_string_ref()?.as_str() {
        "dot" if map.len() == 1 => Shape::Dot,
        "circle" => Shape::Circle { radius: only("radius")? },
        "square" => Shape::Square { side: only("side")? },
        _ => return Err("no such shape".into()),
    })
}

fn map(shape: Shape) -> Map {
    let (kind, field) = match shape {
        Shape::Dot => ("dot", None),
        Shape::Circle { radius } => ("circle", Some(("radius", radius))),
        Shape::Square { side } => ("square", Some(("side", side))),
    };
    let mut map = Map::new();
    map.insert("kind".into(), kind.into());
    map.extend(field.map(|(name, value)| (name.into(), value.into())));
    map
}

pub fn bind(engine: &mut Engine) {
    let scale = scale();
    let apply = |call: NativeCallContext, f: FnPtr, value: i64| {
        f.call_within_context::<i64>(&call, (value,))
    };
    engine
        .register_fn("bag", |count: i64| {
            narrow(count).map(|count| SharedBag(primop::Shared::new(bag(count).into())))
        })
        .register_get("weight", |bag: &mut SharedBag| bag.0.borrow().weight)
        .register_set("weight", |bag: &mut SharedBag, weight: f64| {
            bag.0.borrow_mut().weight = weight
        })
        .register_get("label", |bag: &mut SharedBag| ImmutableString::from(&*bag.0.borrow().label))
        .register_indexer_get(|bag: &mut SharedBag, index: i64| -> Result<Dynamic> {
            Ok(or_unit(bag.0.borrow().item(narrow(index)?)))
        })
        .register_indexer_set(|bag: &mut SharedBag, index: i64, item: i64| -> Result<()> {
            bag.0.borrow_mut().put(narrow(index)?, item).map_err(|error| error.to_string().into())
        })
        .register_fn("len", |bag: &mut SharedBag| bag.0.borrow().size() as i64)
        .register_fn("call_", |bag: &mut SharedBag, gravity: f64| bag.0.borrow().weigh(gravity))
        .register_fn("to_string", |bag: &mut SharedBag| bag.0.borrow().to_string())
        .register_iterator::<SharedBag>()
        .register_fn("same_bag", |bag: &mut SharedBag| bag.clone())
        .register_fn("below", |count: i64| 0..count)
        .register_fn("div_rem", |a: i64, b: i64| -> Array {
            let (quotient, remainder) = div_rem(a, b).0;
            vec![or_unit(quotient), or_unit(remainder)]
        })
        .register_fn("breadth", |fields: &mut Map| shape(fields).map(breadth))
        .register_fn("circle", |radius: f64| map(circle(radius)))
        .register_fn("twice_as_long", |seconds: f64| -> Result<f64> {
            let span = Duration::try_from_secs_f64(seconds).map_err(|error| error.to_string())?;
            Ok(twice_as_long(span).as_secs_f64())
        })
        .register_fn("is_rooted", |path: &str| is_rooted(Path::new(path)))
        .register_fn("is_loopback", |address: &str| -> Result<bool> {
            Ok(address.parse::<Ipv4Addr>().map_err(|error| error.to_string())?.is_loopback())
        })
        .register_fn("apply_typed", apply)
        .register_fn("apply_kept", apply)
        .register_fn("scaled", move |x: f64| x * scale);
}
