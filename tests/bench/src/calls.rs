//! Calls by handle, beside the hand-written builtins that a VM keeps behind function pointers.

use crate::harness::{Row, Side};
use primop::{Builtin, Context, Host, ListView, Peek, Registry, Value, builtin, library};
use std::fmt::Debug;
use std::hint::black_box;
use std::rc::Rc;

/// A VM's own value type.
#[derive(Clone, Debug, PartialEq)]
pub enum Val {
    Nil,
    Bool(bool),
    Int(i64),
    Float(f64),
    Str(Rc<str>),
    List(Rc<Vec<Val>>),
}

impl Host for Val {
    type Vm = ();

    #[inline]
    fn peek(&self) -> Peek<'_> {
        match self {
            Val::Nil => Peek::Nil,
            Val::Bool(b) => Peek::Bool(*b),
            Val::Int(n) => Peek::Int(*n),
            Val::Float(x) => Peek::Float(*x),
            Val::Str(text) => Peek::Str(text),
            Val::List(_) => Peek::List,
        }
    }

    fn make_nil(_: &mut ()) -> primop::Result<Self> {
        Ok(Val::Nil)
    }

    fn make_bool(_: &mut (), b: bool) -> primop::Result<Self> {
        Ok(Val::Bool(b))
    }

    fn make_int(_: &mut (), n: i64) -> primop::Result<Self> {
        Ok(Val::Int(n))
    }

    fn make_float(_: &mut (), x: f64) -> primop::Result<Self> {
        Ok(Val::Float(x))
    }

    fn make_str(_: &mut (), text: &str) -> primop::Result<Self> {
        Ok(Val::Str(text.into()))
    }

    fn list_len(&self, _: &mut ()) -> primop::Result<usize> {
        Ok(if let Val::List(items) = self { items.len() } else { 0 })
    }

    fn list_get(&self, _: &mut (), index: usize) -> primop::Result<Self> {
        Ok(if let Val::List(items) = self { items[index].clone() } else { Val::Nil })
    }
}

#[builtin(dialect = "calls")]
pub fn wrapi(value: i64, min: i64, max: i64) -> i64 {
    if min == max { min } else { min + (value - min).rem_euclid(max - min) }
}

#[builtin(dialect = "calls")]
fn lerp(from: f64, to: f64, weight: f64) -> f64 {
    from + (to - from) * weight
}

#[builtin(dialect = "calls")]
fn byte_at(text: &str, index: usize) -> Option<u8> {
    text.as_bytes().get(index).copied()
}

#[builtin(dialect = "calls")]
fn trim(text: &str) -> &str {
    text.trim()
}

#[builtin(dialect = "calls")]
fn modulo(value: i64, #[default(360)] by: i64) -> Option<i64> {
    value.checked_rem_euclid(by)
}

#[derive(Default)]
struct Dice(u64);

#[builtin(dialect = "calls")]
fn roll(#[state] dice: &mut Dice, sides: u32) -> Option<u32> {
    dice.0 = dice.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
    ((dice.0 >> 32) as u32).checked_rem(sides)
}

#[builtin(dialect = "calls", name = "max")]
fn max_int(a: i64, b: i64) -> i64 {
    a.max(b)
}

#[builtin(dialect = "calls", name = "max")]
fn max_float(a: f64, b: f64) -> f64 {
    a.max(b)
}

#[builtin(dialect = "calls")]
fn last(list: ListView<'_>) -> primop::Result<i64> {
    list.get(list.len()?.saturating_sub(1))
}

/// What a VM author writes today. The error is one word, like primop's.
type Native<V> = fn(&mut Dice, &[V]) -> Result<V, Box<Refusal>>;

#[derive(Debug)]
struct Refusal;

#[cold]
fn refuse<V>() -> Result<V, Box<Refusal>> {
    Err(Box::new(Refusal))
}

fn float(value: &Val) -> Option<f64> {
    match value {
        Val::Float(x) => Some(*x),
        Val::Int(n) if n.unsigned_abs() <= 1 << 53 => Some(*n as f64),
        _ => None,
    }
}

fn int_or_nil(value: Option<impl Into<i64>>) -> Val {
    value.map_or(Val::Nil, |n| Val::Int(n.into()))
}

const LERP: Native<Val> = |_, args| match args {
    [a, b, c] => match (float(a), float(b), float(c)) {
        (Some(a), Some(b), Some(c)) => Ok(Val::Float(lerp(a, b, c))),
        _ => refuse(),
    },
    _ => refuse(),
};

fn lookup(name: &str) -> Builtin {
    let library = library![wrapi, lerp, byte_at, trim, modulo, roll, max_int, max_float, last];
    Registry::builder().add(library).build().unwrap().lookup("calls", name).unwrap().clone()
}

/// Both loops hide the callee and the arguments from the optimiser, as an interpreter does, and
/// then look at the result.
pub fn by_handle<V: Host<Vm = ()> + 'static>(name: &str, args: Vec<V>) -> Side {
    let (builtin, mut context) = (lookup(name), Context::new());
    Box::new(move |count| {
        for _ in 0..count {
            let result = black_box(&builtin).call_with(&mut (), &mut context, black_box(&args[..]));
            black_box(&result);
        }
    })
}

fn beside_native<V>(name: &str, args: Vec<V>, native: Native<V>) -> [Side; 2]
where
    V: Host<Vm = ()> + PartialEq + Debug + 'static,
{
    let ours = lookup(name).call_with(&mut (), &mut Context::new(), &args).unwrap();
    assert_eq!(ours, native(&mut Dice::default(), &args).unwrap());
    let mut dice = Dice::default();
    [
        by_handle(name, args.clone()),
        Box::new(move |count| {
            for _ in 0..count {
                let result = black_box(&native)(&mut dice, black_box(&args[..]));
                black_box(&result);
            }
        }),
    ]
}

fn by_pointer(function: fn(i64, i64, i64) -> i64) -> Side {
    Box::new(move |count| {
        for _ in 0..count {
            black_box(black_box(function)(black_box(-6), black_box(-5), black_box(-1)));
        }
    })
}

pub fn wrapi_args() -> Vec<Val> {
    vec![Val::Int(-6), Val::Int(-5), Val::Int(-1)]
}

pub fn rows() -> Vec<Row> {
    let row = |name, target, sides| Row { name, beside: "hand-written", target, sides };
    vec![
        row("call: three ints, own enum", 1.25, || {
            beside_native("wrapi", wrapi_args(), |_, args| match args {
                [Val::Int(a), Val::Int(b), Val::Int(c)] => Ok(Val::Int(wrapi(*a, *b, *c))),
                _ => refuse(),
            })
        }),
        row("call: three ints, `Value`", 1.25, || {
            beside_native("wrapi", [-6, -5, -1].map(Value::from).into(), |_, args| match args {
                [Value::Int(a), Value::Int(b), Value::Int(c)] => Ok(Value::Int(wrapi(*a, *b, *c))),
                _ => refuse(),
            })
        }),
        row("call: three floats, own enum", 1.25, || {
            beside_native("lerp", [1.0, 5.0, 0.25].map(Val::Float).into(), LERP)
        }),
        row("call: ints for floats", 1.5, || {
            beside_native("lerp", vec![Val::Int(1), Val::Int(5), Val::Float(0.25)], LERP)
        }),
        row("call: a string", 1.5, || {
            beside_native("byte_at", vec![Val::Str("primop".into()), Val::Int(3)], |_, args| {
                match args {
                    [Val::Str(text), Val::Int(index @ 0..)] => {
                        Ok(int_or_nil(byte_at(text, *index as usize)))
                    }
                    _ => refuse(),
                }
            })
        }),
        row("call: a string in and out", 1.5, || {
            beside_native("trim", vec![Val::Str(" primop ".into())], |_, args| match args {
                [Val::Str(text)] => Ok(Val::Str(trim(text).into())),
                _ => refuse(),
            })
        }),
        row("call: a default", 1.5, || {
            beside_native("modulo", vec![Val::Int(-450)], |_, args| {
                let (value, by) = match args {
                    [Val::Int(value)] => (*value, 360),
                    [Val::Int(value), Val::Int(by)] => (*value, *by),
                    _ => return refuse(),
                };
                Ok(int_or_nil(modulo(value, by)))
            })
        }),
        row("call: state", 1.5, || {
            beside_native("roll", vec![Val::Int(6)], |dice, args| match args {
                [Val::Int(sides @ 0..=0xffff_ffff)] => Ok(int_or_nil(roll(dice, *sides as u32))),
                _ => refuse(),
            })
        }),
        row("call: the second overload", 1.5, || {
            beside_native("max", vec![Val::Float(1.0), Val::Float(2.0)], |_, args| match args {
                [Val::Int(a), Val::Int(b)] => Ok(Val::Int(max_int(*a, *b))),
                [a, b] => float(a)
                    .zip(float(b))
                    .map_or_else(refuse, |(a, b)| Ok(Val::Float(max_float(a, b)))),
                _ => refuse(),
            })
        }),
        Row {
            name: "call: a list of a million",
            beside: "a list of ten",
            target: 1.05,
            sides: || {
                let list = |len| vec![Val::List(Rc::new((0..len).map(Val::Int).collect()))];
                [1_000_000, 10].map(|len| by_handle("last", list(len)))
            },
        },
        Row {
            name: "call: typed pointer",
            beside: "a bare pointer",
            target: 1.05,
            sides: || {
                [by_pointer(lookup("wrapi").entries()[0].typed().unwrap()), by_pointer(wrapi)]
            },
        },
    ]
}
