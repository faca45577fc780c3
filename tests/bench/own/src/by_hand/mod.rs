//! What a VM's author writes without primop: a `match` on the arguments behind a function pointer.
//! Each makes the checks that the builtin's types ask for, and its error is one word, like primop's.

use crate::val::{Code, Val, Val::*};
use primop::Value;
use primop_bench_shared::builtins::{self as shared, Dice, Rect};

pub type Native = fn(&mut Dice, &[Val]) -> Result<Val, Box<Refusal>>;

#[derive(Debug)]
pub struct Refusal(#[expect(dead_code, reason = "a VM would show it")] &'static str);

#[cold]
pub fn refusal() -> Box<Refusal> {
    Box::new(Refusal("bad arguments"))
}

/// A `Native` from arms that match the arguments. In them, `?` on a `None` refuses the call.
macro_rules! native {
    ($($args:pat => $result:expr),+ $(,)?) => {
        native!(_, $($args => $result),+)
    };
    ($dice:pat_param, $($args:pat => $result:expr),+) => {
        |$dice, args| {
            #[allow(unreachable_patterns, unused_mut, clippy::needless_question_mark)]
            let mut attempt = || match args {
                $($args => Some($result),)+
                _ => None,
            };
            attempt().ok_or_else($crate::by_hand::refusal)
        }
    };
}

mod common;
mod extras;

#[inline]
pub fn int(value: &Val) -> Option<i64> {
    if let Int(int) = value { Some(*int) } else { None }
}

#[inline]
pub fn float(value: &Val) -> Option<f64> {
    match value {
        Float(float) => Some(*float),
        Int(int) if int.unsigned_abs() <= 1 << 53 => Some(*int as f64),
        _ => None,
    }
}

#[inline]
pub fn text(value: &Val) -> Option<&str> {
    if let Str(text) = value { Some(text) } else { None }
}

#[inline]
pub fn items<T>(value: &Val, read: impl Fn(&Val) -> Option<T>) -> Option<Vec<T>> {
    let List(items) = value else { return None };
    let items = items.borrow();
    let mut copy = Vec::with_capacity(items.len());
    for item in items.iter() {
        copy.push(read(item)?);
    }
    Some(copy)
}

#[inline]
pub fn counts<M: FromIterator<(String, i64)>>(value: &Val) -> Option<M> {
    let Map(entries) = value else { return None };
    entries.borrow().iter().map(|(key, value)| Some((String::from(&**key), int(value)?))).collect()
}

#[inline]
pub fn vector(value: &Val) -> Option<[f64; 3]> {
    let List(items) = value else { return None };
    let [x, y, z] = &items.borrow()[..] else { return None };
    Some([float(x)?, float(y)?, float(z)?])
}

#[inline]
pub fn rect(value: &Val) -> Option<Rect> {
    let Map(entries) = value else { return None };
    let entries = entries.borrow();
    let (3, &Bool(filled)) = (entries.len(), entries.get("filled")?) else { return None };
    let (width, height) = (float(entries.get("width")?)?, float(entries.get("height")?)?);
    Some(Rect { width, height, filled })
}

#[inline]
pub fn int_or_nil(value: Option<impl Into<i64>>) -> Val {
    value.map_or(Nil, |int| Int(int.into()))
}

#[inline]
pub fn call(code: Code, arg: i64) -> Option<i64> {
    int(&code(&[Int(arg)])?)
}

pub fn to_value(value: &Val) -> Option<Value> {
    Some(match value {
        Nil => Value::Nil,
        Bool(truth) => Value::Bool(*truth),
        Int(int) => Value::Int(*int),
        Float(float) => Value::Float(*float),
        Str(text) => Value::from(&**text),
        List(_) => Value::List(items(value, to_value)?.into()),
        Map(entries) => {
            let entries = entries.borrow();
            let entries = entries.iter().map(|(key, value)| Some((&**key, to_value(value)?)));
            Value::Map(entries.collect::<Option<_>>()?)
        }
        _ => return None,
    })
}

pub fn from_value(value: &Value) -> Option<Val> {
    Some(match value {
        Value::Nil => Nil,
        Value::Bool(truth) => Bool(*truth),
        Value::Int(int) => Int(*int),
        Value::Float(float) => Float(*float),
        Value::Str(text) => Str((**text).into()),
        Value::List(list) => {
            Val::list(list.iter().map(|it| from_value(&it)).collect::<Option<Vec<_>>>()?)
        }
        Value::Map(map) => {
            let mut entries = std::collections::BTreeMap::new();
            for (key, value) in map.to_vec() {
                entries.insert(key.as_str()?.into(), from_value(&value)?);
            }
            Map(std::cell::RefCell::new(entries).into())
        }
        _ => return None,
    })
}

pub fn padded(args: &[Val], keywords: &[(&str, Val)]) -> Result<Val, Box<Refusal>> {
    let [Int(width)] = args else { return Err(refusal()) };
    let (mut left, mut right) = (None, None);
    for keyword in keywords {
        match keyword {
            ("left", Int(int)) if left.is_none() => left = Some(*int),
            ("right", Int(int)) if right.is_none() => right = Some(*int),
            _ => return Err(refusal()),
        }
    }
    Ok(Int(shared::padded(*width, left.unwrap_or(0), right.unwrap_or(0))))
}

/// The builtin of this name. A setter's name ends in `=`.
pub fn find(name: &str) -> Native {
    use common::{collections, dynamic, objects, scalars, signatures};
    let groups = [scalars, signatures, collections, dynamic, objects, extras::find];
    groups.iter().find_map(|group| group(name)).unwrap_or_else(|| panic!("no hand-written {name}"))
}
