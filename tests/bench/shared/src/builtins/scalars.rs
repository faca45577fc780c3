//! Numbers, strings and bytes.

#[primop::builtins(dialect = "bench")]
pub(super) mod functions {
    use std::borrow::Cow;

    #[builtin]
    #[inline]
    pub fn answer() -> i64 {
        42
    }

    #[builtin]
    #[inline]
    pub fn wrapi(value: i64, min: i64, max: i64) -> i64 {
        if min == max { min } else { min + (value - min).rem_euclid(max - min) }
    }

    #[builtin]
    #[inline]
    pub fn lerp(from: f64, to: f64, weight: f64) -> f64 {
        from + (to - from) * weight
    }

    #[builtin]
    #[inline]
    pub fn rgb(red: u8, green: u8, blue: u8) -> u32 {
        u32::from_be_bytes([0, red, green, blue])
    }

    #[builtin]
    #[inline]
    pub fn repeated(value: i64, times: u32) -> Result<i64, &'static str> {
        value.checked_mul(times.into()).ok_or("overflow")
    }

    #[builtin]
    #[inline]
    pub fn halve(value: f32) -> f32 {
        value / 2.0
    }

    #[builtin]
    #[inline]
    pub fn exceeds(inclusive: bool, count: i64, limit: f64) -> bool {
        if inclusive { count as f64 >= limit } else { count as f64 > limit }
    }

    #[builtin]
    #[inline]
    pub fn nothing(_nil: ()) {}

    #[builtin]
    #[inline]
    pub fn sum7(a: i64, b: i64, c: i64, d: i64, e: i64, f: i64, g: i64) -> i64 {
        a + b + c + d + e + f + g
    }

    #[cfg(feature = "decimal")]
    #[builtin]
    #[inline]
    pub fn negated(amount: primop::Decimal) -> primop::Decimal {
        -amount
    }

    #[builtin]
    #[inline]
    pub fn byte_at(text: &str, index: usize) -> Option<u8> {
        text.as_bytes().get(index).copied()
    }

    #[builtin]
    #[inline]
    pub fn trimmed(text: &str) -> &str {
        text.trim()
    }

    #[builtin]
    #[inline]
    pub fn shout(mut text: String) -> String {
        text.make_ascii_uppercase();
        text
    }

    #[builtin]
    #[inline]
    pub fn untab(text: Cow<'_, str>) -> Cow<'_, str> {
        if text.contains('\t') { text.replace('\t', " ").into() } else { text }
    }

    #[builtin]
    #[inline]
    pub fn capital(letter: char) -> char {
        letter.to_ascii_uppercase()
    }

    #[builtin]
    #[inline]
    pub fn checksum(bytes: &[u8]) -> u8 {
        bytes.iter().fold(0, |sum, byte| sum ^ byte)
    }

    #[builtin]
    #[inline]
    pub fn backwards(mut bytes: Box<[u8]>) -> Box<[u8]> {
        bytes.reverse();
        bytes
    }

    #[builtin]
    #[inline]
    pub fn terminated(mut bytes: Cow<'_, [u8]>) -> Cow<'_, [u8]> {
        if !bytes.ends_with(b";") {
            bytes.to_mut().push(b';');
        }
        bytes
    }
}
