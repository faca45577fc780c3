//! Random calls of every function that needs no running scene.

use super::{Call, texts};
use crate::Session;
use crate::generate::Dice;
use primop::Value;
use primop_dialects::gdscript::{Basis, Color, Quat, Vector2, Vector3};

/// Each row gives how often its functions are picked, and a letter for each argument's maker.
const FUNCTIONS: &[(usize, &str, &str)] = &[
    (1, "", "randi randf"),
    (1, "n", "sin cos tan asin acos atan sinh cosh tanh sqrt exp log floor ceil round abs"),
    (1, "n", "deg2rad rad2deg db2linear linear2db is_nan is_inf is_zero_approx step_decimals"),
    (1, "nn", "atan2 pow fmod fposmod stepify ease cartesian2polar polar2cartesian rand_range"),
    (1, "nnn", "lerp inverse_lerp lerp_angle move_toward dectime smoothstep wrapf wrapi Color8"),
    (1, "nnnn", "Color8"),
    (1, "nnnnn", "range_lerp"),
    (1, "n~", "is_equal_approx"),
    (1, "n~n", "smoothstep wrapf"),
    (1, "x", "sign"),
    (1, "xx", "max min"),
    (1, "xxx", "clamp"),
    (1, "i", "seed rand_seed nearest_po2 char"),
    (1, "ii", "posmod"),
    (1, "lll", "wrapi wrapf"),
    (1, "s", "range"),
    (1, "ss", "range"),
    (1, "sss", "range"),
    (2, "g=n", "lerp"),
    (1, "c", "ColorN"),
    (1, "cn", "ColorN"),
    (1, "1", "ord"),
    (1, "v", "typeof len"),
    (4, "v", "hash str to_json var2str var2bytes"),
    (1, "vv", "str print prints printt printraw"),
    (6, "vt", "convert"),
    (4, "lT", "convert"),
    (4, "rR", "convert"),
    (4, "aP", "convert"),
    (6, "J", "parse_json validate_json"),
    (10, "S", "str2var"),
    (8, "B", "bytes2var"),
];

pub struct Maker {
    dice: Dice,
    session: Session,
    functions: Vec<(&'static str, &'static str)>,
}

impl Maker {
    pub fn new(dice: Dice) -> Self {
        let rows = FUNCTIONS.iter().flat_map(|row| std::iter::repeat_n(row, row.0));
        let functions =
            rows.flat_map(|(_, args, names)| names.split(' ').map(|name| (name, *args)));
        Self { dice, session: Session::new(), functions: functions.collect() }
    }

    pub fn call(&mut self) -> Call {
        let (name, letters) = self.dice.pick(&self.functions);
        let mut args: Vec<Value> = Vec::new();
        for letter in letters.chars() {
            let letter = if self.dice.one_in(60) { 'v' } else { letter };
            args.push(self.argument(letter, args.last()));
        }
        Call { name, args }
    }

    fn argument(&mut self, letter: char, before: Option<&Value>) -> Value {
        let dice = &mut self.dice;
        match letter {
            'n' if dice.one_in(4) => dice.int().into(),
            'n' => dice.float().into(),
            // Near the argument before.
            '~' => {
                let near = before.and_then(|it| it.to::<f64>().ok()).unwrap_or(0.0);
                (near + dice.real(-2e-5, 2e-5) * near.abs().max(1.0)).into()
            }
            // Exact in 32 bits.
            'x' if dice.one_in(2) => dice.between(-9, 9).into(),
            'x' => (dice.float() as f32).into(),
            'i' if dice.one_in(6) => dice.real(0.0, 70000.0).into(),
            'i' => dice.int().into(),
            's' if dice.one_in(6) => dice.real(-9.0, 9.0).into(),
            's' => dice.between(-25, 25).into(),
            // Converted loosely.
            'l' => match dice.below(6) {
                0 | 1 => texts::numeral(dice).into(),
                2 => texts::hex_color(dice).into(),
                3 => dice.path_text().into(),
                _ => dice.scalar(),
            },
            // Something to interpolate, and another of its type.
            'g' => geometric(dice, None),
            '=' => geometric(dice, before),
            'c' => texts::color_name(dice).into(),
            '1' => dice.some(2, Dice::char).into_iter().collect::<String>().into(),
            // Type ids: any, those made from scalars, rotations and pools.
            't' => dice.between(-1, 27).into(),
            'T' => dice.pick(&[1, 2, 2, 3, 3, 3, 4, 14, 15]).into(),
            'R' => dice.pick(&[8, 10, 10, 12, 13]).into(),
            'P' => dice.between(19, 26).into(),
            'r' => self.rotation(),
            'a' if dice.one_in(5) => dice.pool(),
            'a' => {
                let letters = dice.some(5, |dice| dice.pick(&['l', 'l', 'g', 'v']));
                letters.into_iter().map(|it| self.argument(it, None)).collect::<Vec<_>>().into()
            }
            'J' => texts::json(dice, &mut self.session).into(),
            'S' => texts::literal(dice, &mut self.session).into(),
            'B' => texts::packet(dice, &mut self.session)[..].into(),
            _ => dice.value(3),
        }
    }

    fn rotation(&mut self) -> Value {
        let dice = &mut self.dice;
        let angles = Vector3::from([(); 3].map(|()| dice.real(-7.0, 7.0) as f32));
        match dice.below(6) {
            0 => dice.compound(),
            1 => Quat::from(dice.components()).into(),
            2 => angles.into(),
            _ => {
                let basis = self.session.ok("convert", &[angles.into(), 12.into()]);
                let mut basis: Basis = basis.to().unwrap();
                basis.rows[dice.below(3)][dice.below(3)] +=
                    dice.pick(&[0.0, 0.0, 4e-6, 1e-5, 1e-3]);
                basis.into()
            }
        }
    }
}

fn geometric(dice: &mut Dice, like: Option<&Value>) -> Value {
    let makers: [fn(&mut Dice) -> Value; 3] = [
        |dice| Vector2::from(dice.components()).into(),
        |dice| Vector3::from(dice.components()).into(),
        |dice| Color::from(dice.components()).into(),
    ];
    let class = |value: &Value| value.to::<primop::Object>().ok().map(|object| object.class());
    let made = makers.map(|make| make(dice));
    let alike = made.iter().find(|value| like.is_some_and(|like| class(like) == class(value)));
    alike.unwrap_or(&made[dice.below(3)]).clone()
}
