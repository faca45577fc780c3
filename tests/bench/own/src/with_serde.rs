//! `Serde<T>`, beside reading and making the same map by hand.

use crate::{BY_HAND, CALLER, beside_native, by_hand};
use primop::{Registry, Serde, builtin, library};
use primop_bench_shared::{Call, Case, Data, Kind, Row};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Rect {
    width: f64,
    height: f64,
    filled: bool,
}

#[builtin(unlinked)]
fn area(rect: Serde<Rect>) -> f64 {
    if rect.filled { rect.width * rect.height } else { 0.0 }
}

#[builtin(unlinked)]
fn square(side: f64) -> Serde<Rect> {
    Serde(Rect { width: side, height: side, filled: true })
}

pub fn rows() -> [Row; 2] {
    let rect =
        Data::Map(vec![("width", 1.5.into()), ("height", 1.5.into()), ("filled", true.into())]);
    let row = |what: &str, builtin, arg, answer| {
        let (kind, call, args) = (Kind::Maps, Call::Function, vec![arg]);
        let case = Case { kind, what: what.into(), call, builtin, args, answer, in_place: false };
        case.row(CALLER, BY_HAND, |case| {
            let registry = Registry::builder().add(library![area, square]).build().unwrap();
            let builtin = registry.lookup("default", case.builtin).unwrap().clone();
            beside_native(case, builtin, by_hand::find(case.builtin))
        })
    };
    [
        row("a `Serde` in", "area", rect.clone(), 2.25.into()),
        row("a `Serde` out", "square", 1.5.into(), rect),
    ]
}
