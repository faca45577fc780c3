//! Values of any type, views and callbacks. Where a builtin has a copy, so has its peer.

use super::Text;
use primop_bench_shared::builtins as shared;
use rquickjs::function::Function;
use rquickjs::{Array, Ctx, IntoJs, IteratorJs, Object, Persistent, Result, Value};

fn copy_in(value: Value<'_>) -> Result<primop::Value> {
    Ok(match value.type_of() {
        rquickjs::Type::Null | rquickjs::Type::Undefined => primop::Value::Nil,
        rquickjs::Type::Bool => value.get::<bool>()?.into(),
        rquickjs::Type::Int => value.get::<i64>()?.into(),
        rquickjs::Type::Float => value.get::<f64>()?.into(),
        _ => value.get::<Text<'_>>()?.as_str().into(),
    })
}

fn copy_out<'js>(ctx: &Ctx<'js>, value: &primop::Value) -> Result<Value<'js>> {
    match value {
        primop::Value::Bool(value) => value.into_js(ctx),
        primop::Value::Int(value) => value.into_js(ctx),
        primop::Value::Float(value) => value.into_js(ctx),
        primop::Value::Str(text) => (**text).into_js(ctx),
        _ => Ok(Value::new_null(ctx.clone())),
    }
}

pub fn bind<'js>(ctx: &Ctx<'js>) {
    bind! { ctx;
        "same_value" => |ctx: Ctx<'js>, value| copy_out(&ctx, &shared::same_value(copy_in(value)?)),
        "is_text" => |value| copy_in(value).map(|value| shared::is_text(&value)),
        "list_size" => |list: Array<'js>| {
            list.iter().map(|item| copy_in(item?)).collect::<Result<_>>().map(shared::list_size)
        },
        "pair_of" => |ctx: Ctx<'js>, item| {
            shared::pair_of(item).iter().map(|it| copy_out(&ctx, &it)).collect_js::<Array<'js>>(&ctx)
        },
        "map_size" => |map: Object<'js>| {
            let entry = |it: Result<_>| it.and_then(|(key, it)| Ok((copy_in(key)?, copy_in(it)?)));
            map.props().map(entry).collect::<Result<_>>().map(shared::map_size)
        },
        "labelled" => |ctx: Ctx<'js>, id| -> Result<_> {
            let object = Object::new(ctx.clone())?;
            for (key, value) in shared::labelled(id).to_vec() {
                object.set(key.as_str().unwrap_or_default(), copy_out(&ctx, &value)?)?;
            }
            Ok(object)
        },
        "same_function" => |function: Persistent<Function<'static>>| function,
        "is_nil" => |value: Value<'js>| value.is_null() || value.is_undefined(),
        "either" => |first: bool, a: Value<'js>, b: Value<'js>| if first { a } else { b },
        "first" => |list: Array<'js>| list.get::<i64>(0),
        "view_total" => |list: Array<'js>| list.iter::<f64>().sum::<Result<f64>>(),
        "put_first" => |list: Array<'js>, item: i64| list.set(0, item),
        "longer" => |a: Array<'js>, b: Array<'js>| if a.len() >= b.len() { a } else { b },
        "width_of" => |map: Object<'js>| map.get::<_, Option<f64>>("width"),
        "put_width" => |map: Object<'js>, width: f64| map.set("width", width),
        "apply" => |f: Function<'js>, value: i64| f.call::<_, i64>((value,)),
        "sum_of" => |f: Function<'js>, count: i64| {
            (0..count).map(|index| f.call::<_, i64>((index,))).sum::<Result<i64>>()
        },
        "mapped" => |list: Array<'js>, f: Function<'js>| {
            list.iter::<i64>().map(|item| f.call((item?,))).collect::<Result<Vec<i64>>>()
        },
    }
}
