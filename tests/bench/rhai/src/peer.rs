//! The shared builtins as an expert would bind them with `register_fn`.
//!
//! A first argument that is large comes by reference, so that Rhai does not copy it. Each function
//! checks what the builtin checks, and raises an error where that does.

use primop::Host;
use primop_bench_shared::builtins::*;
use primop_rhai::rhai::{Array, Blob, Dynamic, Engine, EvalAltResult, FnPtr, ImmutableString};
use primop_rhai::rhai::{Locked, Map, NativeCallContext, Shared};
use std::borrow::Cow;

pub type Result<T> = std::result::Result<T, Box<EvalAltResult>>;

pub fn bind(engine: &mut Engine) {
    scalars(engine);
    signatures(engine);
    collections(engine);
    dynamic(engine);
    objects(engine);
}

pub fn narrow<T: TryFrom<i64>>(value: i64) -> Result<T> {
    T::try_from(value).map_err(|_| "out of range".into())
}

pub fn int(value: &Dynamic) -> Result<i64> {
    Ok(value.as_int()?)
}

pub fn float(value: &Dynamic) -> Result<f64> {
    Ok(value.as_float()?)
}

pub fn or_unit(value: Option<impl Into<Dynamic>>) -> Dynamic {
    value.map_or(Dynamic::UNIT, Into::into)
}

fn all<T, C: FromIterator<T>>(items: &Array, read: impl Fn(&Dynamic) -> Result<T>) -> Result<C> {
    items.iter().map(read).collect()
}

fn counts<C: FromIterator<(String, i64)>>(map: &Map) -> Result<C> {
    map.iter().map(|(key, count)| Ok((key.as_str().into(), int(count)?))).collect()
}

fn array<T: Into<Dynamic>>(items: impl IntoIterator<Item = T>) -> Array {
    items.into_iter().map(Into::into).collect()
}

fn map<K: AsRef<str>>(entries: impl IntoIterator<Item = (K, i64)>) -> Map {
    entries.into_iter().map(|(key, value)| (key.as_ref().into(), value.into())).collect()
}

fn scalars(engine: &mut Engine) {
    engine
        .register_fn("answer", answer)
        .register_fn("wrapi", wrapi)
        .register_fn("lerp", lerp)
        .register_fn("lerp", |from: i64, to: i64, by: f64| lerp(from as f64, to as f64, by))
        .register_fn("rgb", |red: i64, green: i64, blue: i64| -> Result<i64> {
            Ok(rgb(narrow(red)?, narrow(green)?, narrow(blue)?).into())
        })
        .register_fn("repeated", |value: i64, times: i64| -> Result<i64> {
            Ok(repeated(value, narrow(times)?)?)
        })
        .register_fn("halve", |value: f64| f64::from(halve(value as f32)))
        .register_fn("exceeds", exceeds)
        .register_fn("nothing", nothing)
        .register_fn("sum7", sum7)
        .register_fn("byte_at", |text: &str, index: i64| -> Result<Dynamic> {
            Ok(or_unit(byte_at(text, narrow(index)?).map(i64::from)))
        })
        .register_fn("trimmed", |text: &str| ImmutableString::from(trimmed(text)))
        .register_fn("shout", shout)
        .register_fn("untab", |text: &str| ImmutableString::from(&*untab(text.into())))
        .register_fn("capital", |text: &str| -> Result<ImmutableString> {
            let mut letters = text.chars();
            let letter = letters.next().filter(|_| letters.next().is_none());
            Ok((&*capital(letter.ok_or("not one character")?).encode_utf8(&mut [0; 4])).into())
        })
        .register_fn("checksum", |bytes: &mut Blob| i64::from(checksum(bytes)))
        .register_fn("backwards", |bytes: &mut Blob| backwards(bytes[..].into()).into_vec())
        .register_fn("terminated", |bytes: &mut Blob| {
            terminated(Cow::Borrowed(bytes)).into_owned()
        });
}

fn signatures(engine: &mut Engine) {
    let dice = Shared::new(Locked::new(Dice::default()));
    engine
        .register_fn("or_zero", |value: i64| or_zero(Some(value)))
        .register_fn("or_zero", |(): ()| or_zero(None))
        .register_fn("indent", |align: &str, room: i64| -> Result<i64> {
            let align = match align {
                "left" => Align::Left,
                "centre" => Align::Centre,
                "right" => Align::Right,
                _ => return Err("no such alignment".into()),
            };
            Ok(indent(align, room))
        })
        .register_fn("side_of", |offset: i64| match side_of(offset) {
            Align::Left => "left",
            Align::Centre => "centre",
            Align::Right => "right",
        })
        .register_fn("key_size", |index: i64| key_size(Key::Index(index)))
        .register_fn("key_size", |name: &str| key_size(Key::Name(name)))
        .register_fn("parse_key", |text: &str| match parse_key(text) {
            Key::Index(index) => Dynamic::from_int(index),
            Key::Name(name) => name.into(),
        })
        .register_fn("modulo", |value: i64| or_unit(modulo(value, 360)))
        .register_fn("modulo", |value: i64, by: i64| or_unit(modulo(value, by)))
        // Rhai has no variadics, so each count of arguments has its own function.
        .register_fn("largest", |a: i64, b: i64, c: i64| or_unit([a, b, c].into_iter().max()))
        .register_raw_fn("largest", [std::any::TypeId::of::<i64>(); 12], |_, args| {
            Ok(or_unit(args.iter().filter_map(|arg| arg.as_int().ok()).max()))
        })
        .register_fn("joined", |a: &str, b: &str, c: &str| [a, b, c].concat())
        .register_fn("padded", |width: i64, options: Map| -> Result<i64> {
            let (mut left, mut right) = (0, 0);
            for (key, value) in &options {
                match key.as_str() {
                    "left" => left = int(value)?,
                    "right" => right = int(value)?,
                    _ => return Err("no such keyword".into()),
                }
            }
            Ok(padded(width, left, right))
        })
        .register_fn("roll", move |sides: i64| -> Result<Dynamic> {
            #[cfg(feature = "send")]
            let mut dice = dice.write().map_err(|_| "the dice are poisoned")?;
            #[cfg(not(feature = "send"))]
            let mut dice = dice.borrow_mut();
            Ok(or_unit(roll(&mut dice, narrow(sides)?).map(i64::from)))
        })
        .register_fn("bigger", bigger_int)
        .register_fn("bigger", bigger_float)
        .register_fn("bigger", |a: &str, b: &str| ImmutableString::from(bigger_text(a, b)));
}

fn rect(map: &Map) -> Result<Rect> {
    let field = |name| map.get(name).filter(|_| map.len() == 3).ok_or("wrong fields");
    let (width, height) = (float(field("width")?)?, float(field("height")?)?);
    Ok(Rect { width, height, filled: field("filled")?.as_bool()? })
}

fn triple(items: &Array) -> Result<[f64; 3]> {
    let [x, y, z] = &items[..] else { return Err("not three items".into()) };
    Ok([float(x)?, float(y)?, float(z)?])
}

fn collections(engine: &mut Engine) {
    engine
        .register_fn("total", |items: &mut Array| all(items, float).map(total))
        .register_fn("count_up", |count: i64| narrow(count).map(|count| array(count_up(count))))
        .register_fn("peak", |items: &mut Array| {
            all(items, int).map(|items: Vec<_>| or_unit(peak(&items)))
        })
        .register_fn("primes", || array(primes().iter().copied()))
        .register_fn("total_length", |items: &mut Array| {
            let text = |item: &Dynamic| Ok(item.as_immutable_string_ref()?.as_str().into());
            all(items, text).map(|texts| total_length(texts) as i64)
        })
        .register_fn("words", |text: &str| array(words(text)))
        .register_fn("cross", |a: &mut Array, b: Array| -> Result<Array> {
            Ok(array(cross(triple(a)?, triple(&b)?)))
        })
        .register_fn("swapped", |pair: &mut Array| -> Result<Array> {
            let [a, b] = &pair[..] else { return Err("not two items".into()) };
            let (b, a) = swapped((int(a)?, float(b)?));
            Ok(vec![b.into(), a.into()])
        })
        .register_fn("rotated", |items: &mut Array| all(items, int).map(|it| array(rotated(it))))
        .register_fn("distinct", |items: &mut Array| all(items, int).map(|it| array(distinct(it))))
        .register_fn("trace", |rows: &mut Array| {
            all(rows, |row| all(&*row.as_array_ref()?, float)).map(trace)
        })
        .register_fn("tally", |entries: &mut Map| counts(entries).map(tally))
        .register_fn("positions", |text: &str| map(positions(text)))
        .register_fn("doubled", |entries: &mut Map| counts(entries).map(|it| map(doubled(it))))
        .register_fn("area", |fields: &mut Map| rect(fields).map(area))
        .register_fn("square", |side: f64| {
            let Rect { width, height, filled } = square(side);
            let mut map = Map::new();
            map.insert("width".into(), width.into());
            map.insert("height".into(), height.into());
            map.insert("filled".into(), filled.into());
            map
        })
        .register_fn("total_area", |items: &mut Array| {
            all(items, |item| rect(&*item.as_map_ref()?)).map(total_area)
        });
}

fn dynamic(engine: &mut Engine) {
    let past_the_end = || Box::<EvalAltResult>::from("past the end");
    engine
        .register_fn("same_value", |value: Dynamic| value)
        .register_fn("is_text", |value: Dynamic| value.is_string())
        .register_fn("list_size", |items: &mut Array| {
            all(items, int).map(|it| list_size(it) as i64)
        })
        .register_fn("pair_of", |item: i64| {
            array(pair_of(item).iter().map(|item| or_unit(item.as_int())))
        })
        .register_fn("map_size", |entries: &mut Map| {
            let entries = entries.iter().map(|(key, value)| Ok((key.as_str(), int(value)?)));
            entries.collect::<Result<_>>().map(|entries| map_size(entries) as i64)
        })
        .register_fn("labelled", |id: i64| {
            let entries = labelled(id).to_vec();
            map(entries.iter().filter_map(|(key, value)| key.as_str().zip(value.as_int())))
        })
        .register_fn("same_function", |function: FnPtr| function)
        .register_fn("same_object", |object: Dynamic| object)
        .register_fn("is_nil", |value: Dynamic| value.is_unit())
        .register_fn("either", |first: bool, a: Dynamic, b: Dynamic| if first { a } else { b })
        .register_fn("first", move |items: &mut Array| {
            int(items.first().ok_or_else(past_the_end)?)
        })
        .register_fn("view_total", |items: &mut Array| items.iter().map(float).sum::<Result<f64>>())
        .register_fn("put_first", move |items: &mut Array, item: i64| {
            items.first_mut().map(|first| *first = item.into()).ok_or_else(past_the_end)
        })
        .register_fn(
            "longer",
            |a: &mut Array, b: Array| if a.len() >= b.len() { a.clone() } else { b },
        )
        .register_fn("width_of", |map: &mut Map| {
            map.get("width").map(float).transpose().map(or_unit)
        })
        .register_fn("put_width", |map: &mut Map, width: f64| {
            map.insert("width".into(), width.into());
        })
        .register_fn("apply", |call: NativeCallContext, f: FnPtr, value: i64| {
            f.call_within_context::<i64>(&call, (value,))
        })
        .register_fn("sum_of", |call: NativeCallContext, f: FnPtr, count: i64| {
            (0..count).map(|n| f.call_within_context::<i64>(&call, (n,))).sum::<Result<i64>>()
        })
        .register_fn("mapped", |call: NativeCallContext, items: &mut Array, f: FnPtr| {
            let one = |item: &Dynamic| f.call_within_context::<i64>(&call, (int(item)?,));
            all::<_, Array>(items, |item| one(item).map(Dynamic::from_int))
        });
}

fn objects(engine: &mut Engine) {
    engine
        .register_get_set("x", |point: &mut Point| point.x(), Point::set_x)
        .register_get("y", |point: &mut Point| point.y())
        .register_fn("norm", |point: &mut Point| point.norm())
        .register_fn("dot", |point: &mut Point, other: Point| point.dot(&other))
        .register_fn("move_to", Point::move_to)
        .register_fn("+", |point: &mut Point, other: Point| point.plus(&other))
        .register_get("reading", |counter: &mut Counter| counter.reading())
        .register_fn("bump", Counter::bump)
        .register_fn("point", point)
        .register_fn("counter", counter)
        .register_fn("manhattan", |point: &mut Point| manhattan(point.clone()))
        .register_fn("farther", |a: &mut Point, b: Point| farther(a, &b).clone());
}
