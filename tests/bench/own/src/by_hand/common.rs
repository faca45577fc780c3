//! The common builtins.

use super::{Native, call, counts, float, from_value, int, int_or_nil, items, rect, text};
use super::{to_value, vector};
use crate::user::{read, write};
use crate::val::{Val, Val::*, keep};
use primop::Value;
use primop_bench_shared::builtins::{self as shared, Align, Counter, Key, Point, Rect};

pub fn scalars(name: &str) -> Option<Native> {
    Some(match name {
        "answer" => native!([] => Int(shared::answer())),
        "wrapi" => native!([Int(a), Int(b), Int(c)] => Int(shared::wrapi(*a, *b, *c))),
        "lerp" => native!([a, b, c] => Float(shared::lerp(float(a)?, float(b)?, float(c)?))),
        "rgb" => native!([Int(r @ 0..256), Int(g @ 0..256), Int(b @ 0..256)] => {
            Int(shared::rgb(*r as u8, *g as u8, *b as u8).into())
        }),
        "repeated" => native!([Int(value), Int(times)] => {
            Int(shared::repeated(*value, (*times).try_into().ok()?).ok()?)
        }),
        "halve" => native!([value] => {
            let wide = float(value).filter(|x| (*x as f32).is_finite() || !x.is_finite())?;
            Float(shared::halve(wide as f32).into())
        }),
        "exceeds" => native!([Bool(a), Int(b), c] => Bool(shared::exceeds(*a, *b, float(c)?))),
        "nothing" => native!([Nil] => Nil),
        "sum7" => native!([Int(a), Int(b), Int(c), Int(d), Int(e), Int(f), Int(g)] => {
            Int(shared::sum7(*a, *b, *c, *d, *e, *f, *g))
        }),
        "negated" => native!([Decimal(amount)] => Decimal(shared::negated(*amount))),
        "byte_at" => native!([Str(text), Int(index @ 0..)] => {
            int_or_nil(shared::byte_at(text, *index as usize))
        }),
        "trimmed" => native!([Str(text)] => Str(shared::trimmed(text).into())),
        "shout" => native!([Str(text)] => Str(shared::shout(String::from(&**text)).into())),
        "untab" => native!([Str(text)] => Str(shared::untab((&**text).into()).into())),
        "capital" => native!([Str(text)] => {
            Str((&*shared::capital(text.parse().ok()?).encode_utf8(&mut [0; 4])).into())
        }),
        "checksum" => native!([Bytes(bytes)] => Int(shared::checksum(bytes).into())),
        "backwards" => native!([Bytes(bytes)] => Bytes(shared::backwards((**bytes).into()).into())),
        "terminated" => {
            native!([Bytes(bytes)] => Bytes(shared::terminated((&**bytes).into()).into()))
        }
        _ => return None,
    })
}

pub fn signatures(name: &str) -> Option<Native> {
    Some(match name {
        "or_zero" => native! {
            [Nil] => Int(shared::or_zero(None)),
            [Int(value)] => Int(shared::or_zero(Some(*value))),
        },
        "indent" => native!([Str(align), Int(room)] => {
            let align = match &**align {
                "left" => Align::Left,
                "centre" => Align::Centre,
                "right" => Align::Right,
                _ => return None,
            };
            Int(shared::indent(align, *room))
        }),
        "side_of" => native!([Int(offset)] => Str(match shared::side_of(*offset) {
            Align::Left => "left".into(),
            Align::Centre => "centre".into(),
            Align::Right => "right".into(),
        })),
        "key_size" => native! {
            [Int(index)] => Int(shared::key_size(Key::Index(*index))),
            [Str(name)] => Int(shared::key_size(Key::Name(name))),
        },
        "parse_key" => native!([Str(text)] => match shared::parse_key(text) {
            Key::Index(index) => Int(index),
            Key::Name(name) => Str(name.into()),
        }),
        "modulo" => native! {
            [Int(value)] => int_or_nil(shared::modulo(*value, 360)),
            [Int(value), Int(by)] => int_or_nil(shared::modulo(*value, *by)),
        },
        "largest" => native!(values => {
            int_or_nil(values.iter().try_fold(None, |most, it| Some(most.max(Some(int(it)?))))?)
        }),
        "joined" => native!(parts => {
            let size = parts.iter().map(|part| text(part).map(str::len)).sum::<Option<usize>>()?;
            let mut joined = String::with_capacity(size);
            joined.extend(parts.iter().filter_map(text));
            Str(joined.into())
        }),
        "roll" => native!(dice, [Int(sides)] => {
            int_or_nil(shared::roll(dice, (*sides).try_into().ok()?))
        }),
        "bigger" => native! {
            [Int(a), Int(b)] => Int(shared::bigger_int(*a, *b)),
            [Str(a), Str(b)] => Str(shared::bigger_text(a, b).into()),
            [a, b] => Float(shared::bigger_float(float(a)?, float(b)?)),
        },
        _ => return None,
    })
}

pub fn collections(name: &str) -> Option<Native> {
    Some(match name {
        "total" => native!([values] => Float(shared::total(items(values, float)?))),
        "count_up" => native!([Int(count)] => {
            Val::list(shared::count_up((*count).try_into().ok()?).into_iter().map(Int))
        }),
        "peak" => native!([values] => int_or_nil(shared::peak(&items(values, int)?))),
        "primes" => native!([] => Val::list(shared::primes().iter().copied().map(Int))),
        "total_length" => native!([texts] => {
            Int(shared::total_length(items(texts, |it| text(it).map(String::from))?) as i64)
        }),
        "words" => native!([Str(text)] => {
            Val::list(shared::words(text).into_iter().map(|word| Str(word.into())))
        }),
        "cross" => native!([a, b] => Val::list(shared::cross(vector(a)?, vector(b)?).map(Float))),
        "swapped" => native!([List(pair)] => {
            let [Int(a), b] = &pair.borrow()[..] else { return None };
            let (b, a) = shared::swapped((*a, float(b)?));
            Val::list([Float(b), Int(a)])
        }),
        "rotated" => native!([queue] => {
            Val::list(shared::rotated(items(queue, int)?.into()).into_iter().map(Int))
        }),
        "distinct" => native!([values] => {
            let values = items(values, int)?.into_iter().collect();
            Val::list(shared::distinct(values).into_iter().map(Int))
        }),
        "trace" => native!([rows] => Float(shared::trace(items(rows, |row| items(row, float))?))),
        "tally" => native!([map] => Int(shared::tally(counts(map)?))),
        "positions" => native!([Str(text)] => {
            Val::map(shared::positions(text).into_iter().map(|(key, it)| (key, Int(it))))
        }),
        "doubled" => native!([map] => {
            Val::map(shared::doubled(counts(map)?).into_iter().map(|(key, it)| (key, Int(it))))
        }),
        "area" => native!([value] => Float(shared::area(rect(value)?))),
        "square" => native!([side] => {
            let Rect { width, height, filled } = shared::square(float(side)?);
            Val::map([("width", Float(width)), ("height", Float(height)), ("filled", Bool(filled))])
        }),
        "total_area" => native!([rects] => Float(shared::total_area(items(rects, rect)?))),
        _ => return None,
    })
}

pub fn dynamic(name: &str) -> Option<Native> {
    Some(match name {
        "same_value" => native!([value] => from_value(&shared::same_value(to_value(value)?))?),
        "is_text" => native!([value] => Bool(shared::is_text(&to_value(value)?))),
        "list_size" => {
            native!([list] => Int(shared::list_size(items(list, to_value)?.into()) as i64))
        }
        "pair_of" => native!([Int(item)] => from_value(&Value::List(shared::pair_of(*item)))?),
        "map_size" => native!([map] => {
            let Value::Map(map) = to_value(map)? else { return None };
            Int(shared::map_size(map) as i64)
        }),
        "labelled" => native!([Int(id)] => from_value(&Value::Map(shared::labelled(*id)))?),
        // A function that outlives the call is boxed, here as in `Host::to_value`.
        "same_function" => native!([Function(code)] => {
 let _kept = std::hint::black_box(keep(*code));
 Function(*code) }),
        "same_object" => native!([object @ User(_)] => object.clone()),
        "is_nil" => native!([value] => Bool(matches!(value, Nil))),
        "either" => native!([Bool(first), a, b] => if *first { a.clone() } else { b.clone() }),
        "first" => native!([List(list)] => Int(int(list.borrow().first()?)?)),
        "view_total" => native!([List(list)] => {
            Float(list.borrow().iter().map(float).sum::<Option<f64>>()?)
        }),
        "put_first" => native!([List(list), Int(item)] => {
            *list.borrow_mut().first_mut()? = Int(*item);
            Nil
        }),
        "longer" => native!([List(a), List(b)] => {
            List(if a.borrow().len() >= b.borrow().len() { a.clone() } else { b.clone() })
        }),
        "width_of" => native!([Map(map)] => match map.borrow().get("width") {
            Some(width) => Float(float(width)?),
            None => Nil,
        }),
        "put_width" => native!([Map(map), width] => {
            map.borrow_mut().insert("width".into(), Float(float(width)?));
            Nil
        }),
        "apply" => native!([Function(code), Int(value)] => Int(call(*code, *value)?)),
        "sum_of" => native!([Function(code), Int(count)] => {
            Int((0..*count).map(|index| call(*code, index)).sum::<Option<i64>>()?)
        }),
        // The list is not borrowed while the script runs, since the script may change it.
        "mapped" => native!([List(list), Function(code)] => {
            let len = list.borrow().len();
            let mut results = Vec::with_capacity(len);
            for index in 0..len {
                let item = int(list.borrow().get(index)?)?;
                results.push(Int(call(*code, item)?));
            }
            Val::list(results)
        }),
        _ => return None,
    })
}

pub fn objects(name: &str) -> Option<Native> {
    Some(match name {
        "x" => native!([a] => Float(read::<Point>(a)?.x())),
        "x=" => native!([a, x] => {
            write::<Point>(a)?.set_x(float(x)?);
            Nil
        }),
        "norm" => native!([a] => Float(read::<Point>(a)?.norm())),
        "dot" => native!([a, b] => Float(read::<Point>(a)?.dot(&*read::<Point>(b)?))),
        "move_to" => native!([a, x, y] => {
            write::<Point>(a)?.move_to(float(x)?, float(y)?);
            Nil
        }),
        "bump" => native!([a] => Int(write::<Counter>(a)?.bump())),
        "+" => native!([a, b] => Val::user(read::<Point>(a)?.plus(&*read::<Point>(b)?))),
        "point" => native!([x, y] => Val::user(shared::point(float(x)?, float(y)?))),
        "counter" => native!([Int(start)] => Val::user(shared::counter(*start))),
        "manhattan" => native!([a] => Float(shared::manhattan(read::<Point>(a)?.clone()))),
        "farther" => native!([a, b] => {
            let (first, second) = (read::<Point>(a)?, read::<Point>(b)?);
            if std::ptr::eq(shared::farther(&first, &second), &*first) { a.clone() } else { b.clone() }
        }),
        _ => return None,
    })
}
