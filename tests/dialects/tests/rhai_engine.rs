//! The `rhai` dialect beside the real Rhai crate, on random calls. Set `PRIMOP_SEED` for other
//! calls, and `PRIMOP_ROUNDS` for more of them.

use fastrand::Rng;
use primop::{Context, Entry, EntryKind, ErrorKind, Kind, Registry, Value};
use primop_dialect_tests::shipped;
use rhai::{Dynamic, Engine, EvalAltResult, Scope};
use rust_decimal::Decimal;
use std::panic::{AssertUnwindSafe, catch_unwind};

#[derive(Debug, PartialEq)]
enum Answer {
    /// As a literal, which shows the type, every bit of a float, and a decimal's scale and sign.
    Value(String),
    Refused,
    NoSuchFunction,
}

struct Pair {
    registry: Registry,
    engine: Engine,
}

impl Pair {
    fn new() -> Self {
        let registry = shipped().build().unwrap().only_dialect("rhai").unwrap();
        Self { registry, engine: Engine::new() }
    }

    fn ours(&self, name: &str, args: &[Value]) -> Answer {
        match self.registry.lookup("rhai", name).unwrap().call(&mut Context::new(), args) {
            Ok(value) => Answer::Value(value.to_string()),
            Err(error) if error.kind() == ErrorKind::Value => Answer::Refused,
            Err(error) => {
                assert!(matches!(error.kind(), ErrorKind::Arity | ErrorKind::Type), "{error}");
                Answer::NoSuchFunction
            }
        }
    }

    fn theirs(&self, script: &str, args: &[Value]) -> Answer {
        let mut scope = Scope::new();
        for (index, arg) in args.iter().enumerate() {
            scope.push_dynamic(format!("a{index}"), to_rhai(arg));
        }
        let run = || self.engine.eval_expression_with_scope::<Dynamic>(&mut scope, script);
        match catch_unwind(AssertUnwindSafe(run)) {
            Ok(Ok(value)) => Answer::Value(from_rhai(value).to_string()),
            Ok(Err(error)) => match error.unwrap_inner() {
                EvalAltResult::ErrorArithmetic(..) => Answer::Refused,
                EvalAltResult::ErrorFunctionNotFound(..) | EvalAltResult::ErrorDotExpr(..) => {
                    Answer::NoSuchFunction
                }
                other => panic!("{script} on {args:?}: {other}"),
            },
            Err(_panic) => Answer::Refused,
        }
    }

    /// Returns the answer that both gave.
    fn agree(&self, name: &str, args: &[Value]) -> Answer {
        let variables: Vec<_> = (0..args.len()).map(|index| format!("a{index}")).collect();
        let theirs = self.theirs(&format!("{name}({})", variables.join(", ")), args);
        match (self.ours(name, args), &theirs) {
            (Answer::Value(_), Answer::Value(_)) if may_round_otherwise(name, args) => {}
            (ours, _) => assert_eq!(ours, theirs, "{name}{args:?}"),
        }
        theirs
    }
}

/// Rhai calls the platform's and the compiler's maths, which may not be those of the recording.
fn may_round_otherwise(name: &str, args: &[Value]) -> bool {
    let is_glibc = cfg!(all(target_arch = "x86_64", target_os = "linux", target_env = "gnu"))
        && !cfg!(feature = "portable-maths");
    let from_library = "sin cos tan asin acos atan hypot sinh cosh tanh atanh exp ln log round";
    match name {
        // From Rust 1.96 on these are no longer the formulas that overflow.
        "asinh" | "acosh" => !is_glibc || f64::MAX.acosh().is_finite(),
        _ if is_glibc || !matches!(args.first(), Some(Value::Float(_))) => false,
        _ => from_library.split(' ').any(|function| function == name),
    }
}

fn to_rhai(value: &Value) -> Dynamic {
    match value {
        Value::Int(int) => (*int).into(),
        Value::Float(float) => (*float).into(),
        Value::Decimal(decimal) => (*decimal).into(),
        Value::Str(text) => (**text).into(),
        Value::Nil => Dynamic::UNIT,
        other => unreachable!("no generator makes {other}"),
    }
}

fn from_rhai(value: Dynamic) -> Value {
    (value.as_int().map(Value::from))
        .or_else(|_| value.as_float().map(Value::from))
        .or_else(|_| value.as_decimal().map(Value::from))
        .or_else(|_| value.as_bool().map(Value::from))
        .unwrap_or_else(|_| value.into_string().unwrap().into())
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect(name))
}

fn seeded() -> Rng {
    let seed = setting("PRIMOP_SEED", 1);
    println!("PRIMOP_SEED={seed}");
    Rng::with_seed(seed)
}

fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

fn int(rng: &mut Rng) -> i64 {
    match rng.u8(..4) {
        0 => pick(rng, &[i64::MIN, i64::MAX, 0, -1, 1 << 32, (1 << 53) + 1]),
        1 => rng.i64(..) >> rng.u32(..64),
        _ => rng.i64(-2..39),
    }
}

fn float(rng: &mut Rng) -> f64 {
    let size = match rng.u8(..6) {
        0 => pick(rng, &[0.0, 0.5, 1.0, f64::NAN, f64::INFINITY, f64::MAX, 5e-324]),
        1 => f64::from_bits(rng.u64(..)),
        2 => f64::from_bits(2_f64.powi(pick(rng, &[52, 63, 96])).to_bits() + rng.u64(..3) - 1),
        3 => int(rng) as f64 / 2.0,
        4 => rng.f64() * 10_f64.powi(rng.i32(-32..32)),
        _ => rng.f64() * 4.0,
    };
    if rng.bool() { size } else { -size }
}

fn decimal(rng: &mut Rng) -> Decimal {
    let any = |mantissa: u128, scale| Decimal::from_i128_with_scale(mantissa as i128, scale);
    let nudge = Decimal::new(rng.i64(-3..=3), rng.u32(25..=28));
    let size = match rng.u8(..6) {
        0 => pick(rng, &[Decimal::MAX, Decimal::PI, Decimal::HALF_PI, Decimal::new(1, 28)]),
        1 => Decimal::from(rng.i64(0..9).pow(2)) + nudge,
        2 => Decimal::new(rng.i64(0..2000) * 5, rng.u32(..6)),
        3 => Decimal::from(int(rng)),
        _ => any(rng.u128(..) >> rng.u32(32..128), rng.u32(..=28)),
    };
    if rng.u8(..3) == 0 { -size } else { size }
}

/// A number's spelling, often a little off.
fn text(rng: &mut Rng) -> String {
    const PIECES: &[&str] = &[
        "0",
        "5",
        "9",
        "_",
        "__",
        ".",
        "-",
        "+",
        "e",
        "E",
        "e-",
        "e-+",
        "e28",
        "e-28",
        " ",
        "\t",
        "\u{a0}",
        "\u{200b}",
        "0x",
        "z",
        "F",
        "inf",
        "NaN",
        "infinity",
        "٣",
        "000000000000000",
    ];
    let mut text = match rng.u8(..5) {
        0 => int(rng).to_string(),
        1 => format!("{:?}", float(rng)),
        2 => String::new(),
        _ => decimal(rng).to_string(),
    };
    for _ in 0..pick(rng, &[0, 1, 1, 2, 3, 5]) {
        let at = pick(rng, &[0, text.len(), text.len()]);
        let at = if rng.bool() { at } else { text.floor_char_boundary(rng.usize(..=text.len())) };
        text.insert_str(at, pick(rng, PIECES));
    }
    text
}

fn value(rng: &mut Rng, kind: Kind) -> Value {
    match kind {
        Kind::Int => int(rng).into(),
        Kind::Float => float(rng).into(),
        Kind::Decimal => decimal(rng).into(),
        Kind::Str => text(rng).into(),
        _ => Value::Nil,
    }
}

fn arguments(rng: &mut Rng, entry: &Entry) -> Vec<Value> {
    let params = entry.signature().params();
    let count = rng.usize(entry.signature().min_args()..=params.len());
    params[..count].iter().map(|param| value(rng, param.ty().kind().unwrap())).collect()
}

const KINDS: [Kind; 5] = [Kind::Int, Kind::Float, Kind::Decimal, Kind::Str, Kind::Nil];

#[test]
fn every_overload_answers_as_rhai_does() {
    let (pair, mut rng) = (Pair::new(), seeded());
    for entry in &pair.registry {
        let weight = if entry.name().starts_with("parse") { 20 } else { 1 };
        let calls = 0..setting("PRIMOP_ROUNDS", 300) * weight;
        let answers = calls.map(|_| pair.agree(entry.name(), &arguments(&mut rng, entry)));
        let values = answers.filter(|answer| matches!(answer, Answer::Value(_))).count();
        assert!(values > 0, "every call of {entry} failed");
    }
}

#[test]
fn the_same_argument_types_are_accepted() {
    let (pair, mut rng) = (Pair::new(), seeded());
    let mut lists = vec![vec![], vec![Kind::Float; 3]];
    lists.extend(KINDS.map(|only| vec![only]));
    lists.extend(KINDS.iter().flat_map(|&first| KINDS.map(|second| vec![first, second])));
    // Rhai also orders strings, which is no numeric function.
    lists.retain(|kinds| *kinds != [Kind::Str; 2]);
    let names: Vec<_> = pair.registry.builtins().filter(|it| it.owner().is_none()).collect();
    assert_eq!(names.len(), 49);
    for builtin in names {
        for kinds in &lists {
            let args: Vec<_> = kinds.iter().map(|kind| value(&mut rng, *kind)).collect();
            pair.agree(builtin.name(), &args);
        }
    }
}

#[test]
fn the_getters_are_rhais_properties() {
    let (pair, mut rng) = (Pair::new(), seeded());
    for entry in pair.registry.iter().filter(|entry| entry.signature().params().len() == 1) {
        let args = arguments(&mut rng, entry);
        let wanted = match entry.kind() {
            EntryKind::Getter => pair.ours(entry.qualified_name(), &args),
            _ => Answer::NoSuchFunction,
        };
        assert_eq!(pair.theirs(&format!("a0.{}", entry.name()), &args), wanted, "{entry}");
    }
}
