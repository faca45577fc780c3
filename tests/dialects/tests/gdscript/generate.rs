//! Seeded random values, which lean towards the awkward ones.

use primop::{Map, Value};
use primop_dialects::gdscript::{Aabb, Basis, Color, NodePath, Plane, Quat, Random, Rect2};
use primop_dialects::gdscript::{PoolColorArray, PoolIntArray, PoolRealArray, PoolStringArray};
use primop_dialects::gdscript::{PoolVector2Array, PoolVector3Array, Transform, Transform2D};
use primop_dialects::gdscript::{Vector2, Vector3};

pub struct Dice {
    random: Random,
    /// Keeps to finite floats of a few digits, which survive the text formats.
    is_tame: bool,
}

impl Dice {
    pub fn new(seed: i64) -> Self {
        Self { random: Random::from_seed(seed), is_tame: false }
    }

    pub fn tame(seed: i64) -> Self {
        Self { is_tame: true, ..Self::new(seed) }
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.random.randi() as usize % bound
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    pub fn some<T>(&mut self, most: usize, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.below(most + 1)).map(|_| make(self)).collect()
    }

    pub fn between(&mut self, least: i64, most: i64) -> i64 {
        least + (self.bits() % (least.abs_diff(most) + 1)) as i64
    }

    pub fn real(&mut self, from: f64, to: f64) -> f64 {
        self.random.rand_range(from, to)
    }

    fn bits(&mut self) -> u64 {
        u64::from(self.random.randi()) << 32 | u64::from(self.random.randi())
    }

    pub fn int(&mut self) -> i64 {
        // It rounds to one 32-bit float directly, and to another by way of a 64-bit one.
        const ROUNDS_TWICE: i64 = (1 << 60) + (1 << 36) + 1;
        match self.below(8) {
            0 => self.pick(&[0, 1, -1, i64::MAX, i64::MIN, ROUNDS_TWICE]),
            1 => self.pick(&[1, -1]) * (1 << self.below(63)) + self.between(-1, 1),
            2 => self.bits() as i64 >> self.below(64),
            _ => self.between(-300, 300),
        }
    }

    pub fn float(&mut self) -> f64 {
        if self.is_tame {
            return self.between(-3999, 3999) as f64 / 4.0;
        }
        match self.below(10) {
            0 => self.pick(&[0.0, -0.0, 0.5, 1.0, 1e-5, f64::INFINITY, -f64::INFINITY, f64::NAN]),
            1 => Some(f64::from_bits(self.bits())).filter(|x| !x.is_nan()).unwrap_or(f64::MAX),
            2 => self.real(-1.0, 1.0) * 10_f64.powi(self.between(-12, 22) as i32),
            3 => self.between(-9999, 9999) as f64 / f64::from(1 << self.below(12)),
            4 => self.between(-9999, 9999) as f64 / 10_f64.powi(self.below(11) as i32),
            5 | 6 => self.real(-1.5, 1.5),
            _ => self.real(-100.0, 100.0),
        }
    }

    pub fn components<const N: usize>(&mut self) -> [f32; N] {
        std::array::from_fn(|_| self.float() as f32)
    }

    pub fn char(&mut self) -> char {
        let odd = "\"\\/'?:;#,.-+e[]{}() \t\n\r\x01\x07\x08\x0b\x0c\x7f\u{a0}é€\u{ffff}😀";
        match self.below(3) {
            0 => self.pick(&odd.chars().collect::<Vec<_>>()),
            _ => char::from(self.pick(b"abcfnuxAZ_0123456789")),
        }
    }

    pub fn text(&mut self) -> String {
        self.some(9, Self::char).into_iter().collect()
    }

    pub fn path_text(&mut self) -> String {
        self.some(7, |dice| dice.pick(&["/", "/", ":", "a", "root", "..", "né", "x y?"])).concat()
    }

    /// One of the types from Vector2 to Color.
    pub fn compound(&mut self) -> Value {
        match self.below(10) {
            0 => Vector2::from(self.components()).into(),
            1 => Rect2::from(self.components()).into(),
            2 => Vector3::from(self.components()).into(),
            3 => Transform2D::from(self.components()).into(),
            4 => Plane::from(self.components()).into(),
            5 => Quat::from(self.components()).into(),
            6 => Aabb::from(self.components()).into(),
            7 => Basis::from(self.components()).into(),
            8 => Transform::from(self.components()).into(),
            _ => Color::from(self.components()).into(),
        }
    }

    pub fn pool(&mut self) -> Value {
        match self.below(7) {
            0 => self.some(9, |dice| dice.int() as u8)[..].into(),
            1 => PoolIntArray(self.some(4, |dice| dice.int() as i32)).into(),
            2 => PoolRealArray(self.some(4, |dice| dice.float() as f32)).into(),
            3 => PoolStringArray(self.some(4, Self::text)).into(),
            4 => PoolVector2Array::from(self.some(3, Self::components)).into(),
            5 => PoolVector3Array::from(self.some(3, Self::components)).into(),
            _ => PoolColorArray::from(self.some(3, Self::components)).into(),
        }
    }

    pub fn scalar(&mut self) -> Value {
        match self.below(8) {
            0 => Value::Nil,
            1 => self.one_in(2).into(),
            2 | 3 => self.int().into(),
            4 | 5 => self.float().into(),
            _ => self.text().into(),
        }
    }

    /// A value of any type but RID and Object, nested up to `depth` levels.
    pub fn value(&mut self, depth: usize) -> Value {
        match self.below(if depth == 0 { 8 } else { 12 }) {
            0..4 => self.scalar(),
            4 | 5 => self.compound(),
            6 => self.pool(),
            7 => NodePath::from(self.path_text()).into(),
            8 | 9 => self.some(4, |dice| dice.value(depth - 1)).into(),
            _ => {
                let most = if self.one_in(10) { 40 } else { 4 };
                let entries = self.some(most, |dice| (dice.key(), dice.value(depth - 1)));
                Map::from_iter(entries).into()
            }
        }
    }

    /// A key that has a definite place in sorted order, and a text that no other key has.
    fn key(&mut self) -> Value {
        let mut small = || self.between(-3, 3) as f32 / 2.0;
        let [x, y, z] = [small(), small(), small()];
        match self.below(9) {
            0 => self.pick(&[None, Some(false), Some(true)]).into(),
            1 | 2 => self.int().into(),
            3 => (self.between(-99, 99) as f64 + 0.5).into(),
            4 => Vector2 { x, y }.into(),
            5 => Vector3 { x, y, z }.into(),
            _ => format!("{}{}", self.pick(&["k", "K", "é", "\""]), self.text()).into(),
        }
    }

    /// A value that JSON can hold.
    pub fn json(&mut self, depth: usize) -> Value {
        let text = |dice: &mut Self| dice.text().replace('\x0b', "");
        match self.below(if depth == 0 { 4 } else { 8 }) {
            0 => self.pick(&[None, Some(false), Some(true)]).into(),
            1 | 2 => self.float().into(),
            3 => text(self).into(),
            4 | 5 => self.some(4, |dice| dice.json(depth - 1)).into(),
            _ => Map::from_iter(self.some(4, |dice| (text(dice), dice.json(depth - 1)))).into(),
        }
    }
}
