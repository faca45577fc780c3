//! Lists, maps and records that are copied.

use super::Text;
use primop_bench_shared::builtins::{self as shared, Rect};
use rquickjs::convert::List;
use rquickjs::{Array, Ctx, FromJs, IntoJs, Object, Result, Value};

struct Record(Rect);

impl<'js> FromJs<'js> for Record {
    fn from_js(_: &Ctx<'js>, value: Value<'js>) -> Result<Self> {
        let it = Object::from_value(value)?;
        let (width, height, filled) = (it.get("width")?, it.get("height")?, it.get("filled")?);
        Ok(Self(Rect { width, height, filled }))
    }
}

impl<'js> IntoJs<'js> for Record {
    fn into_js(self, ctx: &Ctx<'js>) -> Result<Value<'js>> {
        let object = Object::new(ctx.clone())?;
        object.set("width", self.0.width)?;
        object.set("height", self.0.height)?;
        object.set("filled", self.0.filled)?;
        Ok(object.into_value())
    }
}

fn triple(array: &Array<'_>) -> Result<[f64; 3]> {
    match array.len() {
        3 => Ok([array.get(0)?, array.get(1)?, array.get(2)?]),
        _ => Err(rquickjs::Error::new_from_js("array", "three numbers")),
    }
}

pub fn bind<'js>(ctx: &Ctx<'js>) {
    bind! { ctx;
        "total" => shared::total,
        "count_up" => shared::count_up,
        "peak" => |values: Vec<i64>| shared::peak(&values),
        "primes" => |ctx: Ctx<'js>| {
            rquickjs::IteratorJs::collect_js::<Array<'js>>(shared::primes().iter().copied(), &ctx)
        },
        "total_length" => shared::total_length,
        "words" => |ctx: Ctx<'js>, text: Text<'js>| shared::words(&text).into_js(&ctx),
        "cross" => |a: Array<'js>, b: Array<'js>| -> Result<_> {
            let [x, y, z] = shared::cross(triple(&a)?, triple(&b)?);
            Ok(List((x, y, z)))
        },
        "swapped" => |pair: List<(i64, f64)>| List(shared::swapped(pair.0)),
        "rotated" => shared::rotated,
        "distinct" => shared::distinct,
        "trace" => shared::trace,
        "tally" => shared::tally,
        "positions" => |ctx: Ctx<'js>, text: Text<'js>| shared::positions(&text).into_js(&ctx),
        "doubled" => shared::doubled,
        "area" => |rect: Record| shared::area(rect.0),
        "square" => |side| Record(shared::square(side)),
        "total_area" => |rects: Vec<Record>| {
            shared::total_area(rects.into_iter().map(|it| it.0).collect())
        },
    }
}
