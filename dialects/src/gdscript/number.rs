//! How Godot reads, converts and compares numbers.

use primop::{Error, Peek, Result, Union, Value};

const EPSILON: f64 = 1e-5;

/// A number that remembers whether it is an int, which rounds to 32 bits in one step.
#[derive(Clone, Copy, Union)]
pub(super) enum Number {
    Int(i64),
    Float(f64),
}

impl Number {
    pub(super) fn to_f32(self) -> f32 {
        match self {
            Self::Int(int) => int as f32,
            Self::Float(float) => float as f32,
        }
    }

    pub(super) fn to_i64(self) -> i64 {
        match self {
            Self::Int(int) => int,
            Self::Float(float) => float as i64,
        }
    }
}

impl From<Number> for Value {
    fn from(number: Number) -> Self {
        match number {
            Number::Int(int) => int.into(),
            Number::Float(float) => float.into(),
        }
    }
}

#[inline]
pub(super) fn is_near_zero(x: f64) -> bool {
    f64::from((x as f32).abs()) < EPSILON
}

/// The tolerance grows with `a` alone, so the order of the arguments counts.
#[inline]
pub(super) fn are_near(a: f32, b: f32) -> bool {
    let tolerance = (EPSILON * f64::from(a.abs())) as f32;
    a == b || (a - b).abs() < tolerance.max(EPSILON as f32)
}

/// Any value as an int. A float that no int holds is an error, as the engine's cast is undefined.
pub(super) fn loose_int(value: Peek<'_>) -> Result<i64> {
    const LIMIT: f64 = -(i64::MIN as f64);
    match value {
        Peek::Float(float) if !(-LIMIT..LIMIT).contains(&float) => {
            Err(Error::value(format_args!("no int holds {}", Value::from(float))))
        }
        _ => Ok(saturating_int(value)),
    }
}

/// Any value as an int, for conversions that must not fail.
pub(super) fn saturating_int(value: Peek<'_>) -> i64 {
    match value {
        Peek::Bool(flag) => flag.into(),
        Peek::Int(int) => int,
        Peek::Float(float) => float as i64,
        Peek::Str(text) => read_int(text),
        _ => 0,
    }
}

/// Any value as a float.
pub(super) fn loose_float(value: Peek<'_>) -> f64 {
    match value {
        Peek::Float(float) => float,
        Peek::Str(text) => read_float(text).0,
        other => saturating_int(other) as f64,
    }
}

/// Any value as a 32-bit float.
pub(super) fn loose_f32(value: Peek<'_>) -> f32 {
    if let Peek::Int(int) = value { int as f32 } else { loose_float(value) as f32 }
}

/// Gathers the digits before the first point, whatever lies between them.
pub(super) fn read_int(text: &str) -> i64 {
    let (mut magnitude, mut is_negative) = (0, false);
    for byte in text.bytes().take_while(|byte| *byte != b'.') {
        match byte {
            b'0'..=b'9' => magnitude = append_digit(magnitude, byte),
            b'-' if magnitude == 0 => is_negative = !is_negative,
            _ => {}
        }
    }
    if is_negative {
        0_i64.saturating_sub_unsigned(magnitude)
    } else {
        0_i64.saturating_add_unsigned(magnitude)
    }
}

/// Reads a float from the start of `text`, and returns it with the count of bytes that it took.
///
/// `str::parse` would not do: Godot scales 18 digits by a power of ten, which rounds twice.
pub(super) fn read_float(text: &str) -> (f64, usize) {
    const DIGITS_KEPT: usize = 18;
    let (is_negative, rest) = split_sign(text.trim_start_matches([' ', '\t', '\n']));
    let signed = |size: f64| if is_negative { -size } else { size };
    let (whole, rest) = split_digits(rest);
    let (fraction, mut rest) = rest.strip_prefix('.').map_or(("", rest), split_digits);
    let kept = (whole.len() + fraction.len()).min(DIGITS_KEPT);
    if kept == 0 {
        return (signed(0.0), 0);
    }
    let mantissa = whole.bytes().chain(fraction.bytes()).take(kept).fold(0, append_digit) as f64;
    let mut exponent = whole.len() as i128 - kept as i128;
    if let Some(marked) = rest.strip_prefix(['e', 'E']) {
        let (is_negative, unsigned) = split_sign(marked);
        let (digits, after) = split_digits(unsigned);
        let written = i128::from(digits.bytes().fold(0, append_digit));
        match (digits, is_negative) {
            // A dangling `e` makes the engine forget where the point was.
            ("", _) => exponent = 0,
            (_, true) => (exponent, rest) = (exponent - written, after),
            (_, false) => (exponent, rest) = (exponent + written, after),
        }
    }
    (signed(scale(mantissa, exponent)), text.len() - rest.len())
}

fn scale(mantissa: f64, exponent: i128) -> f64 {
    const POWERS: [f64; 9] = [1e1, 1e2, 1e4, 1e8, 1e16, 1e32, 1e64, 1e128, 1e256];
    let bits = exponent.unsigned_abs().min(511);
    let factors = POWERS.iter().enumerate().filter(|(bit, _)| bits >> bit & 1 == 1);
    let power: f64 = factors.map(|(_, factor)| factor).product();
    if exponent < 0 { mantissa / power } else { mantissa * power }
}

fn append_digit(number: u64, digit: u8) -> u64 {
    number.saturating_mul(10).saturating_add((digit - b'0').into())
}

/// Whether the text starts with a minus, and what follows its sign.
fn split_sign(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['-', '+']).unwrap_or(text))
}

/// The leading ASCII digits, and what follows them.
fn split_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}
