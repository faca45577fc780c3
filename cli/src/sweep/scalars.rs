//! Numbers and text, weighted towards the values at which code tends to break.

use super::random::Random;
use super::recipe::Recipe;
use primop::meta::IntRange;
use primop::{Decimal, Type};

#[rustfmt::skip]
const INTS: [i64; 24] = [
    0, -1, i64::MIN, i64::MAX, i64::MIN + 1, i64::MAX - 1, 63, 64, 127, 128, 255, 256, 0xd800, 0xffff,
    0x1_0000, 0x11_0000, -(1 << 31), -(1 << 31) - 1, (1 << 31) - 1, 1 << 31, (1 << 32) - 1, 1 << 32,
    (1 << 53) + 1, 1 << 62,
];

#[rustfmt::skip]
const FLOATS: [f64; 16] = [
    0.0, f64::NAN, f64::INFINITY, f64::MAX, f64::MIN_POSITIVE, 5e-324, f64::EPSILON, 0.5, 1.0,
    0.499_999_999_999_999_94, 1e300, 1e-300, 3.5e38, 7.9e28, 9_223_372_036_854_775_808.0, 1e15,
];

#[rustfmt::skip]
const PIECES: [&str; 44] = [
    "", "a", "abc", "Z", " ", "\n", "\t", "\0", "é", "ß", "İ", "日本", "😀", "e\u{301}", "\u{feff}",
    "\u{10ffff}", "\"", "'", "\\", "\\u", "%", "%s", "{}", "[", "]", "{", "}", "(", ")", ",", ":", "/",
    ".", "-", "+", "0", "1", "0x", "1.5", "e", "1e999", "nan", "9223372036854775808", "true",
];

impl Random {
    /// One of the very few most troublesome values of a numeric type.
    pub(super) fn corner(&mut self, ty: Type) -> Option<Recipe> {
        Some(match ty {
            Type::Int(it) => {
                Recipe::Int(self.of([it.min(), it.max(), 0, if it.min() < 0 { -1 } else { 1 }]))
            }
            Type::Float => Recipe::Float(
                self.of([0.0, f64::NAN, f64::INFINITY, f64::MAX]) * self.of([1.0, -1.0]),
            ),
            Type::Decimal => Recipe::Decimal(self.of([
                Decimal::MIN,
                Decimal::MAX,
                Decimal::ZERO,
                Decimal::new(1, 28),
            ])),
            _ => return None,
        })
    }

    /// An integer from 0 to 9 or so, as most counts and indices are.
    pub(super) fn tame_int(&mut self, range: IntRange) -> i64 {
        (self.below(10) as i64).max(range.min()).min(range.max())
    }

    /// It falls outside the range now and then.
    pub(super) fn int(&mut self, range: IntRange) -> i64 {
        let int = match self.below(8) {
            0 => {
                return self
                    .of([range.min(), range.max()])
                    .saturating_add(self.of([0, 0, 0, 1, -1]));
            }
            1..=3 => self.of(INTS),
            4 | 5 => self.below(48) as i64 - 8,
            _ => self.bits().cast_signed() >> self.below(64),
        };
        if self.one_in(8) { int } else { int.max(range.min()).min(range.max()) }
    }

    pub(super) fn tame_float(&mut self) -> f64 {
        self.below(9) as f64 / self.of([1.0, 4.0])
    }

    pub(super) fn float(&mut self) -> f64 {
        match self.below(8) {
            0..=3 => self.of(FLOATS) * self.of([1.0, -1.0]),
            4 => self.of(INTS) as f64,
            5 => f64::from_bits(self.bits()),
            _ => (self.below(2001) as f64 - 1000.0) / self.of([1.0, 8.0, 1000.0]),
        }
    }

    pub(super) fn tame_decimal(&mut self) -> Decimal {
        Decimal::new(self.below(100) as i64, self.of([0, 1]))
    }

    pub(super) fn decimal(&mut self) -> Decimal {
        let mut word = || self.bits() as u32;
        let (low, middle, high) = (word(), word(), word());
        let words =
            self.of([[0; 3], [1, 0, 0], [u32::MAX; 3], [low % 1000, 0, 0], [low, middle, high]]);
        let scale = self.below(29) as u32;
        let mut decimal =
            Decimal::from_parts(words[0], words[1], words[2], false, self.of([0, 28, scale]));
        decimal.set_sign_negative(self.one_in(2));
        decimal
    }

    pub(super) fn character(&mut self) -> char {
        self.of(PIECES).chars().next().unwrap_or('x')
    }

    pub(super) fn tame_text(&mut self) -> String {
        self.of(["a", "abc", "1", "two words"]).to_owned()
    }

    pub(super) fn text(&mut self) -> String {
        (0..self.of([1, 1, 2, 3, 8])).map(|_| self.of(PIECES)).collect()
    }

    pub(super) fn bytes(&mut self) -> Vec<u8> {
        (0..self.of([0, 1, 3, 4, 8, 24])).map(|_| self.byte()).collect()
    }

    pub(super) fn byte(&mut self) -> u8 {
        let any = self.bits() as u8;
        self.of([0, 0, 1, 0x7f, 0x80, 0xff, any % 32, any])
    }

    /// Cuts a sequence short, or drops, adds or replaces an item.
    pub(super) fn mutate<T>(&mut self, mut items: Vec<T>, new: T) -> Vec<T> {
        let place = self.below(items.len());
        match self.below(4) {
            0 => items.truncate(place),
            1 if !items.is_empty() => drop(items.remove(place)),
            2 if !items.is_empty() => items[place] = new,
            _ => items.insert(place, new),
        }
        items
    }
}
