//! The recorded cases allow for the last bit. This does not: `answers.txt` has a line for each shipped
//! builtin, with its count of overloads and a digest of what it answers to seeded calls.
//!
//! When an answer is meant to change, write the file anew:
//!
//! ```sh
//! PRIMOP_BLESS=1 cargo test -p primop-platform-tests --features portable-maths bit_for_bit
//! ```

use crate::json;
use fastrand::Rng;
use primop::{Builtin, Context, Decimal, Effects, Limits, Output, Registry, Type, Value};

const ANSWERS: &str = include_str!("answers.txt");
const CALLS: usize = 200;

fn float(rng: &mut Rng) -> f64 {
    const EDGES: [f64; 8] =
        [0.0, 0.49999999999999994, 1.0, 1e22, 5e-324, f64::MAX, f64::INFINITY, 4503599627370497.0];
    let unit = (rng.u64(..) >> 11) as f64 / (1_u64 << 53) as f64;
    let size = match rng.u8(..32) {
        0 => return f64::NAN,
        1..5 => EDGES[usize::from(rng.u8(..8))],
        5..9 => f64::from_bits(rng.u64(..f64::INFINITY.to_bits())),
        9..13 => f64::from(rng.u8(..)) / 2.0,
        13..23 => unit * 20.0,
        _ => unit,
    };
    if rng.u8(..3) == 0 { -size } else { size }
}

fn int(rng: &mut Rng) -> i64 {
    if rng.u8(..8) == 0 { rng.i64(..) >> rng.u8(..64) } else { rng.i64(-4..28) }
}

fn argument(ty: Type, rng: &mut Rng) -> Value {
    match ty {
        Type::Int(_) => int(rng).into(),
        Type::Decimal => Decimal::new(rng.i64(..) >> rng.u8(..64), rng.u32(..20)).into(),
        Type::Str => format!("{:?}", float(rng)).into(),
        Type::Object(class) => {
            let parts = [(); 3].map(|()| Value::from(float(rng)));
            class.construct(&parts).map_or(Value::Nil, Value::from)
        }
        _ => float(rng).into(),
    }
}

fn digest(builtin: &Builtin) -> u64 {
    let limits = Limits::new().with_max_items(100).with_max_bytes(1000);
    let mut context = Context::new().with(limits).with(Output::captured());
    let (mut rng, mut digest) = (Rng::with_seed(1), 0_u64);
    for entry in builtin.entries().iter().filter(|it| !it.effects().intersects(Effects::RANDOM)) {
        let params = entry.signature().params();
        for _ in 0..if params.is_empty() { 1 } else { CALLS } {
            let args: Vec<_> = params.iter().map(|it| argument(it.ty(), &mut rng)).collect();
            let answer = match builtin.call(&mut context, &args) {
                Ok(value) => json::write(&value).to_string(),
                Err(error) => error.kind().name().to_owned(),
            };
            let fnv = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
            digest = answer.bytes().fold(digest, fnv);
        }
    }
    digest
}

fn heading(builtin: &Builtin) -> String {
    let entries = builtin.entries();
    format!("{} {} {}", entries[0].dialect(), builtin.name(), entries.len())
}

#[test]
fn collect_finds_every_builtin() {
    let found: Vec<_> = Registry::collect().unwrap().builtins().map(heading).collect();
    let wanted: Vec<_> = ANSWERS.lines().map(|line| line.rsplit_once(' ').unwrap().0).collect();
    assert_eq!(found.len(), wanted.len());
    assert_eq!(found, wanted);
}

#[test]
#[cfg_attr(
    all(target_arch = "x86_64", target_os = "linux", not(feature = "portable-maths")),
    ignore = "needs the feature `portable-maths`"
)]
fn answers_agree_bit_for_bit() {
    let line = |builtin| format!("{} {:016x}", heading(builtin), digest(builtin));
    let registry = Registry::collect().unwrap();
    let found: Vec<_> = registry.builtins().map(line).collect();
    if std::env::var_os("PRIMOP_BLESS").is_some() {
        return std::fs::write("tests/platforms/answers.txt", found.join("\n") + "\n").unwrap();
    }
    let differing: Vec<_> =
        found.iter().filter(|line| ANSWERS.lines().all(|known| known != *line)).collect();
    assert!(differing.is_empty(), "these answer otherwise: {differing:#?}");
}
