//! Options, enums, and parameters that are not plain positions.

#[derive(Clone, Copy, primop::Choice)]
pub enum Align {
    Left,
    Centre,
    Right,
}

#[derive(primop::Union)]
pub enum Key<'a> {
    Index(i64),
    Name(&'a str),
}

#[derive(Default)]
pub struct Dice(pub u64);

#[primop::builtins(dialect = "bench")]
pub(super) mod functions {
    use super::{Align, Dice, Key};
    use primop::Rest;

    #[builtin]
    #[inline]
    pub fn or_zero(value: Option<i64>) -> i64 {
        value.unwrap_or(0)
    }

    #[builtin]
    #[inline]
    pub fn indent(align: Align, room: i64) -> i64 {
        match align {
            Align::Left => 0,
            Align::Centre => room / 2,
            Align::Right => room,
        }
    }

    #[builtin]
    #[inline]
    pub fn side_of(offset: i64) -> Align {
        match offset {
            ..0 => Align::Left,
            0 => Align::Centre,
            1.. => Align::Right,
        }
    }

    #[builtin]
    #[inline]
    pub fn key_size(key: Key<'_>) -> i64 {
        match key {
            Key::Index(index) => index,
            Key::Name(name) => name.len() as i64,
        }
    }

    #[builtin]
    #[inline]
    pub fn parse_key(text: &str) -> Key<'_> {
        text.parse().map_or(Key::Name(text), Key::Index)
    }

    #[builtin]
    #[inline]
    pub fn modulo(value: i64, #[default(360)] by: i64) -> Option<i64> {
        value.checked_rem_euclid(by)
    }

    #[builtin]
    #[inline]
    pub fn largest(values: Rest<i64>) -> Option<i64> {
        values.iter().copied().max()
    }

    #[builtin]
    #[inline]
    pub fn joined(parts: Rest<&str>) -> String {
        parts.concat()
    }

    #[builtin]
    #[inline]
    pub fn padded(
        width: i64,
        #[named]
        #[default]
        left: i64,
        #[named]
        #[default]
        right: i64,
    ) -> i64 {
        left + width + right
    }

    #[builtin]
    #[inline]
    pub fn roll(#[state] dice: &mut Dice, sides: u32) -> Option<u32> {
        dice.0 = dice.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        ((dice.0 >> 32) as u32).checked_rem(sides)
    }

    #[builtin(name = "bigger")]
    #[inline]
    pub fn bigger_int(a: i64, b: i64) -> i64 {
        a.max(b)
    }

    #[builtin(name = "bigger")]
    #[inline]
    pub fn bigger_float(a: f64, b: f64) -> f64 {
        a.max(b)
    }

    #[builtin(name = "bigger")]
    #[inline]
    pub fn bigger_text<'a>(a: &'a str, b: &'a str) -> &'a str {
        a.max(b)
    }
}
