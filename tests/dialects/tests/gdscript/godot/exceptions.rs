//! Where we differ from the engine on purpose. `docs/dialects.md` gives the reasons.

use super::Call;
use crate::{Session, args};
use primop::{Error, Value};

/// The binary format, in which values travel, makes this path the empty one.
const ROOT: &str = r#"NodePath("/")"#;

/// False if the manual overrules the engine on a call, or the engine's behaviour is undefined.
pub fn is_comparable(session: &mut Session, Call { name, args }: &Call) -> bool {
    let numbers: Vec<_> = args.iter().filter_map(number).collect();
    let within = |size: f64| numbers.iter().all(|x| x.abs() < size);
    let (i32_size, i64_size) = (2_f64.powi(31), 2_f64.powi(63));
    match (*name, &numbers[..]) {
        _ if format!("{args:?}").contains(ROOT) => false,
        ("max" | "min" | "clamp" | "sign", _) => {
            numbers.iter().all(|x| x.is_nan() || f64::from(*x as f32) == *x) && within_f32(args)
        }
        ("round", [x]) => !(2_f64.powi(52)..2_f64.powi(53)).contains(&x.abs()),
        ("posmod", [_, divisor]) => within(i32_size) && divisor.abs() >= 1.0,
        // The engine crashes while it words the type error.
        ("bytes2var", _) => matches!(args[0], Value::Bytes(_)),
        ("parse_json" | "str2var", _) => !args[0].as_str().is_some_and(overflows_a_c_int),
        ("range", _) => within(1e3),
        ("nearest_po2" | "step_decimals", _) => within(i32_size),
        ("smoothstep", [from, to, _]) if from <= to => {
            from.is_finite()
                && to.is_finite()
                && session.ok("is_equal_approx", &args[..2]) == false.into()
        }
        ("seed" | "rand_seed", [seed]) => matches!(args[0], Value::Int(_)) || *seed >= 0.0,
        ("wrapi", _) => within(i64_size / 4.0) && args.iter().all(|arg| !has_long_digits(arg)),
        ("convert", _) => match (&args[0], args[1].to::<i64>()) {
            (Value::Nil, Ok(17)) => false,
            (Value::List(items), Ok(20 | 21)) => {
                items.iter().all(|item| !matches!(item, Value::Float(x) if !is_within(x, i32_size)))
            }
            _ => true,
        },
        _ => true,
    }
}

fn is_within(x: f64, size: f64) -> bool {
    x.abs() < size
}

fn within_f32(args: &[Value]) -> bool {
    args.iter().all(|arg| !matches!(arg, Value::Int(int) if int.unsigned_abs() > 1 << 24))
}

/// Whether a text has an exponent of over nine digits, or a large float for a pool of ints or bytes.
fn overflows_a_c_int(text: &str) -> bool {
    let is_long = |rest: &str| {
        rest.trim_start_matches(['+', '-']).bytes().take_while(u8::is_ascii_digit).count() > 9
    };
    let is_large_float = |word: &str| {
        let size = word.trim_end_matches(['e', '+', '-']).parse().unwrap_or(f64::INFINITY);
        let is_float = word.contains(|c: char| c.is_ascii_digit()) && word.contains(['.', 'e']);
        is_float && (word.ends_with(['e', '+', '-']) || !is_within(size, 2e9))
    };
    let in_pools = ["IntArray", "ByteArray"].iter().flat_map(|name| text.split(name).skip(1));
    let mut words = in_pools.flat_map(|rest| {
        let arguments = rest.split(')').next().unwrap_or_default();
        arguments.split(|c: char| !c.is_ascii_digit() && !"+-.e".contains(c))
    });
    text.split(['e', 'E']).skip(1).any(is_long) || words.any(is_large_float)
}

fn has_long_digits(value: &Value) -> bool {
    value.as_str().is_some_and(|text| text.bytes().filter(u8::is_ascii_digit).count() > 18)
}

fn number(value: &Value) -> Option<f64> {
    match value {
        Value::Int(int) => Some(*int as f64),
        Value::Float(float) => Some(*float),
        _ => None,
    }
}

/// Whether an error of ours stands in for an answer that the engine should not have given.
pub fn is_refused_on_purpose(call: &Call, error: &Error) -> bool {
    let causes: &[&str] = match call.name {
        "bytes2var" => &["not UTF-8", "an Object is refused"],
        "char" => &["no character has", "no int"],
        _ => &["no int"],
    };
    causes.iter().any(|cause| error.detail().contains(cause))
}

/// Literals show every bit of a float but the payload of a NaN, and the order of a Dictionary.
pub fn results_agree(session: &mut Session, call: &Call, ours: &Value, theirs: &Value) -> bool {
    let literal = |value: &Value| value.to_string().replace(ROOT, r#"NodePath("")"#);
    match (call.name, ours, theirs) {
        _ if literal(ours) == literal(theirs) => true,
        // The engine leaves stray memory in the padding of a NodePath's names.
        ("var2bytes", Value::Bytes(a), Value::Bytes(b)) => {
            let mut decoded = |it: &Value| crate::shown(session.call("bytes2var", args![it]));
            call.args[0].to_string().contains("NodePath(")
                && a.len() == b.len()
                && a.iter().zip(&**b).all(|(a, b)| a == b || *a == 0)
                && decoded(ours) == decoded(theirs)
        }
        _ => false,
    }
}
