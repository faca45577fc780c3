//! Properties, indexing, iterators, several results, tagged enums and standard types.

use super::{Native, call, float, int, int_or_nil, text};
use crate::loops::Items;
use crate::user::{read, write};
use crate::val::{Val, Val::*, keep};
use primop_bench_shared::extras::{self as shared, Bag, Shape};
use std::net::Ipv4Addr;
use std::sync::LazyLock;
use std::time::Duration;

static SCALE: LazyLock<f64> = LazyLock::new(shared::scale);

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "weight" => native!([bag] => Float(read::<Bag>(bag)?.weight)),
        "label" => native!([bag] => Str(read::<Bag>(bag)?.label.as_str().into())),
        "weight=" => native!([bag, weight] => {
            write::<Bag>(bag)?.weight = float(weight)?;
            Nil
        }),
        "[]" => {
            native!([bag, Int(index @ 0..)] => int_or_nil(read::<Bag>(bag)?.item(*index as usize)))
        }
        "[]=" => native!([bag, Int(index @ 0..), Int(item)] => {
            write::<Bag>(bag)?.put(*index as usize, *item).ok()?;
            Nil
        }),
        "#" => native!([bag] => Int(read::<Bag>(bag)?.size() as i64)),
        "()" => native!([bag, gravity] => Float(read::<Bag>(bag)?.weigh(float(gravity)?))),
        "same_bag" => native!([bag @ User(object)] => {
            object.is::<crate::user::Cell<Bag>>().then(|| bag.clone())?
        }),
        "below" => native!([Int(count)] => Val::user::<Items>(Box::new((0..*count).map(Int)))),
        "each" => native!([bag] => {
            Val::user::<Items>(Box::new(read::<Bag>(bag)?.items.clone().into_iter().map(Int)))
        }),
        "div_rem" => native!([Int(a), Int(b)] => {
            let (quotient, remainder) = shared::div_rem(*a, *b).0;
            Val::list([int_or_nil(quotient), int_or_nil(remainder)])
        }),
        "breadth" => native!([Map(map)] => {
            let map = map.borrow();
            Float(shared::breadth(match (text(map.get("kind")?)?, map.len()) {
                ("dot", 1) => Shape::Dot,
                ("circle", 2) => Shape::Circle { radius: float(map.get("radius")?)? },
                ("square", 2) => Shape::Square { side: float(map.get("side")?)? },
                _ => return None,
            }))
        }),
        "circle" => native!([radius] => {
            let kind = |name: &str| ("kind", Str(name.into()));
            match shared::circle(float(radius)?) {
                Shape::Dot => Val::map([kind("dot")]),
                Shape::Circle { radius } => Val::map([kind("circle"), ("radius", Float(radius))]),
                Shape::Square { side } => Val::map([kind("square"), ("side", Float(side))]),
            }
        }),
        "twice_as_long" => native!([span] => {
            let span = Duration::try_from_secs_f64(float(span)?).ok()?;
            Float(shared::twice_as_long(span).as_secs_f64())
        }),
        "scaled" => native!([x] => Float(float(x)? * *SCALE)),
        "is_rooted" => native!([Str(path)] => Bool(shared::is_rooted((**path).as_ref()))),
        "is_loopback" => native!([Str(text)] => Bool(text.parse::<Ipv4Addr>().ok()?.is_loopback())),
        "apply_typed" => native!([Function(code), Int(value)] => Int(call(*code, *value)?)),
        // A function that could outlive the call is boxed, here as in `Host::to_value`.
        "apply_kept" => native!([Function(code), value] => {
            let _kept = std::hint::black_box(keep(*code));
            Int(call(*code, int(value)?)?)
        }),
        _ => return None,
    })
}
