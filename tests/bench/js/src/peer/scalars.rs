//! Numbers, strings, bytes, options and signatures.

use super::Text;
use primop_bench_shared::builtins::{self as shared, Align, Dice, Key};
use rquickjs::function::{Opt, Rest};
use rquickjs::{Ctx, Exception, IntoJs, Object, Result, TypedArray, Value};
use std::borrow::Cow;
use std::cell::RefCell;

type Bytes<'js> = TypedArray<'js, u8>;

fn with_bytes<R>(bytes: &Bytes<'_>, user: impl FnOnce(&[u8]) -> R) -> Result<R> {
    // SAFETY: no script runs during the borrow.
    let bytes = unsafe { bytes.as_bytes() };
    bytes.map(user).ok_or(rquickjs::Error::new_from_js("detached buffer", "bytes"))
}

fn align(name: &str) -> Result<Align> {
    match name {
        "left" => Ok(Align::Left),
        "centre" => Ok(Align::Centre),
        "right" => Ok(Align::Right),
        _ => Err(rquickjs::Error::new_from_js("string", "Align")),
    }
}

fn bigger<'js>(ctx: Ctx<'js>, a: Value<'js>, b: Value<'js>) -> Result<Value<'js>> {
    if let (Some(a), Some(b)) = (a.as_int(), b.as_int()) {
        shared::bigger_int(a.into(), b.into()).into_js(&ctx)
    } else if let (Some(a), Some(b)) = (a.as_number(), b.as_number()) {
        shared::bigger_float(a, b).into_js(&ctx)
    } else {
        let (a, b): (Text<'_>, Text<'_>) = (a.get()?, b.get()?);
        shared::bigger_text(&a, &b).into_js(&ctx)
    }
}

pub fn bind<'js>(ctx: &Ctx<'js>) {
    let dice = RefCell::new(Dice::default());
    bind! { ctx;
        "answer" => shared::answer,
        "wrapi" => shared::wrapi,
        "lerp" => shared::lerp,
        "rgb" => shared::rgb,
        "repeated" => |ctx: Ctx<'js>, value, times| {
            shared::repeated(value, times).map_err(|why| Exception::throw_range(&ctx, why))
        },
        "halve" => shared::halve,
        "exceeds" => shared::exceeds,
        "nothing" => shared::nothing,
        "sum7" => shared::sum7,
        "byte_at" => |text: Text<'js>, index| shared::byte_at(&text, index),
        "trimmed" => |ctx: Ctx<'js>, text: Text<'js>| shared::trimmed(&text).into_js(&ctx),
        "shout" => shared::shout,
        "untab" => |ctx: Ctx<'js>, text: Text<'js>| {
            rquickjs::String::from_str(ctx, &shared::untab(Cow::Borrowed(&text)))
        },
        "capital" => shared::capital,
        "checksum" => |bytes: Bytes<'js>| with_bytes(&bytes, shared::checksum),
        "backwards" => |ctx: Ctx<'js>, bytes: Bytes<'js>| {
            Bytes::new_copy(ctx, with_bytes(&bytes, |it| shared::backwards(it.into()))?)
        },
        "terminated" => |ctx: Ctx<'js>, bytes: Bytes<'js>| {
            with_bytes(&bytes, |it| Bytes::new_copy(ctx, shared::terminated(it.into())))?
        },
        "or_zero" => shared::or_zero,
        "indent" => |name: Text<'js>, room| align(&name).map(|it| shared::indent(it, room)),
        "side_of" => |offset| match shared::side_of(offset) {
            Align::Left => "left",
            Align::Centre => "centre",
            Align::Right => "right",
        },
        "key_size" => |key: Value<'js>| match key.as_int() {
            Some(index) => Ok(shared::key_size(Key::Index(index.into()))),
            None => key.get().map(|name: Text<'js>| shared::key_size(Key::Name(&name))),
        },
        "parse_key" => |ctx: Ctx<'js>, text: Text<'js>| match shared::parse_key(&text) {
            Key::Index(index) => index.into_js(&ctx),
            Key::Name(name) => name.into_js(&ctx),
        },
        "modulo" => |value, by: Opt<i64>| shared::modulo(value, by.0.unwrap_or(360)),
        "largest" => |values: Rest<i64>| values.iter().copied().max(),
        "joined" => |parts: Rest<Text<'js>>| {
            let mut joined = String::with_capacity(parts.iter().map(|part| part.len()).sum());
            parts.iter().for_each(|part| joined.push_str(part));
            joined
        },
        "padded" => |width, options: Opt<Object<'js>>| -> Result<i64> {
            let Some(options) = options.0 else { return Ok(shared::padded(width, 0, 0)) };
            let side = |name| options.get(name).map(Option::unwrap_or_default);
            Ok(shared::padded(width, side("left")?, side("right")?))
        },
        "roll" => move |sides| shared::roll(&mut dice.borrow_mut(), sides),
        "bigger" => bigger,
    }
}
