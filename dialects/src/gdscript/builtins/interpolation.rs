#[primop::builtins(dialect = "gdscript", category = "interpolation", pure)]
pub(super) mod group {
    use crate::gdscript::number::are_near;
    use crate::gdscript::types::{Color, Vector2, Vector3};
    use crate::shared::maths;
    use std::f64::consts::TAU;

    /// The number that lies `weight` of the way from `from` to `to`. A weight outside 0 to 1 goes
    /// past the ends.
    ///
    /// ```primop
    /// lerp(10, 20, 0.25) => 12.5
    /// lerp(10, 20, 2) => 30.0
    /// ```
    #[builtin]
    fn lerp(from: f64, to: f64, weight: f64) -> f64 {
        from + (to - from) * weight
    }

    /// The point that lies `weight` of the way from `from` to `to`.
    ///
    /// ```primop
    /// lerp(Vector2(0, 8), Vector2(4, 0), 0.25) => Vector2(1, 6)
    /// ```
    #[builtin(name = "lerp")]
    fn lerp_vector2(from: Vector2, to: Vector2, weight: f64) -> Vector2 {
        lerp_each(from.into(), to.into(), weight).into()
    }

    /// The point in space that lies `weight` of the way from `from` to `to`.
    ///
    /// ```primop
    /// lerp(Vector3(0, 0, 0), Vector3(2, 4, 6), 0.5) => Vector3(1, 2, 3)
    /// ```
    #[builtin(name = "lerp")]
    fn lerp_vector3(from: Vector3, to: Vector3, weight: f64) -> Vector3 {
        lerp_each(from.into(), to.into(), weight).into()
    }

    /// Blends two colours, channel by channel.
    ///
    /// ```primop
    /// lerp(Color(1, 0, 0, 1), Color(0, 0, 1, 1), 0.5) => Color(0.5, 0, 0.5, 1)
    /// ```
    #[builtin(name = "lerp")]
    fn lerp_color(from: Color, to: Color, weight: f64) -> Color {
        lerp_each(from.into(), to.into(), weight).into()
    }

    fn lerp_each<const N: usize>(from: [f32; N], to: [f32; N], weight: f64) -> [f32; N] {
        std::array::from_fn(|i| from[i] + (to[i] - from[i]) * weight as f32)
    }

    /// How far along from `from` to `to` the number `weight` lies. It undoes `lerp`.
    ///
    /// ```primop
    /// inverse_lerp(10, 20, 12.5) => 0.25
    /// ```
    #[builtin]
    fn inverse_lerp(from: f64, to: f64, weight: f64) -> f64 {
        (weight - from) / (to - from)
    }

    /// Carries `value` from the scale `istart` to `istop` over to the scale `ostart` to `ostop`.
    ///
    /// ```primop
    /// range_lerp(25, 0, 100, 32, 212) => 77.0
    /// ```
    #[builtin]
    fn range_lerp(value: f64, istart: f64, istop: f64, ostart: f64, ostop: f64) -> f64 {
        lerp(ostart, ostop, inverse_lerp(istart, istop, value))
    }

    /// Like `lerp` for angles in radians, going the shorter way round.
    ///
    /// ```primop
    /// lerp_angle(0, deg2rad(270), 0.5) ~> deg2rad(-45)
    /// ```
    #[builtin]
    fn lerp_angle(from: f64, to: f64, weight: f64) -> f64 {
        let difference = (to - from) % TAU;
        from + ((2.0 * difference) % TAU - difference) * weight
    }

    /// Takes a step of `delta` from `from` in the direction of `to`, and never oversteps.
    /// A negative step retreats.
    ///
    /// ```primop
    /// move_toward(1, 10, 2) => 3.0
    /// move_toward(9, 10, 2) => 10.0
    /// ```
    #[builtin]
    fn move_toward(from: f64, to: f64, delta: f64) -> f64 {
        let direction = if to - from < 0.0 { -1.0 } else { 1.0 };
        if (to - from).abs() <= delta { to } else { from + direction * delta }
    }

    /// Shrinks `value` by `amount` times `step`, and stops at zero.
    ///
    /// ```primop
    /// dectime(-5, 4, 0.5) => -3.0
    /// dectime(1, 4, 0.5) => 0.0
    /// ```
    #[builtin]
    fn dectime(value: f64, amount: f64, step: f64) -> f64 {
        let size = value.abs() - amount * step;
        let size = if size < 0.0 { 0.0 } else { size };
        if value < 0.0 { -size } else { size }
    }

    /// Rises from 0 to 1 as `s` goes from `from` to `to`, slowly at both ends.
    ///
    /// ```primop
    /// smoothstep(10, 20, 17.5) => 0.84375
    /// smoothstep(10, 20, 99) => 1.0
    /// ```
    #[builtin]
    fn smoothstep(from: f64, to: f64, s: f64) -> f64 {
        let has_sides = from <= to && !(from == s && s == to);
        let is_rising = from < to;
        if has_sides && s <= from {
            0.0
        } else if has_sides && s >= to {
            1.0
        } else if !is_rising && are_near(from as f32, to as f32) {
            from
        } else {
            let x = inverse_lerp(from, to, s).clamp(0.0, 1.0);
            x * x * (3.0 - 2.0 * x)
        }
    }

    /// Bends a progress `s`, from 0 to 1, by a power curve.
    ///
    /// | `curve` | shape |
    /// | --- | --- |
    /// | over 1 | starts slowly |
    /// | 1 | straight |
    /// | between 0 and 1 | ends slowly |
    /// | 0 | always 0 |
    /// | between -1 and 0 | slow in the middle |
    /// | under -1 | slow at both ends |
    ///
    /// ```primop
    /// ease(0.5, 2) => 0.25
    /// ease(0.5, 0.5) => 0.75
    /// ```
    #[builtin]
    fn ease(s: f64, curve: f64) -> f64 {
        let s = s.clamp(0.0, 1.0);
        if curve >= 1.0 {
            maths::powf(s, curve)
        } else if curve > 0.0 {
            1.0 - maths::powf(1.0 - s, 1.0 / curve)
        } else if curve < 0.0 && s < 0.5 {
            maths::powf(s * 2.0, -curve) * 0.5
        } else if curve < 0.0 {
            (1.0 - maths::powf(1.0 - (s - 0.5) * 2.0, -curve)) * 0.5 + 0.5
        } else {
            0.0
        }
    }
}
