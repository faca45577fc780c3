#[primop::builtins(dialect = "gdscript", category = "rounding and wrapping", pure)]
pub(super) mod group {
    use crate::gdscript::number::{is_near_zero, loose_float, loose_int};
    use crate::shared::maths;
    use primop::{Result, ValueView};

    /// Rounds down to a whole number, which stays a float.
    ///
    /// ```primop
    /// floor(-1.25) => -2.0
    /// ```
    #[builtin]
    fn floor(s: f64) -> f64 {
        s.floor()
    }

    /// Rounds up to a whole number, which stays a float.
    ///
    /// ```primop
    /// ceil(-1.75) => -1.0
    /// ```
    #[builtin]
    fn ceil(s: f64) -> f64 {
        s.ceil()
    }

    /// The closest whole number, as a float. A half goes to the one of greater size.
    ///
    /// ```primop
    /// round(-2.5) => -3.0
    /// round(0.49999999999999994) => 0.0
    /// ```
    #[builtin]
    fn round(s: f64) -> f64 {
        // Adding zero turns -0.0 into 0.0.
        maths::round(s + 0.0)
    }

    /// The closest multiple of `step`. A step of 0 changes nothing.
    ///
    /// ```primop
    /// stepify(7.4, 0.25) => 7.5
    /// ```
    #[builtin]
    fn stepify(s: f64, step: f64) -> f64 {
        if step == 0.0 { s } else { (s / step + 0.5).floor() * step }
    }

    /// The decimal place, up to 9, at which the fraction of `step` starts, or 0 if none does.
    ///
    /// ```primop
    /// step_decimals(2.025) => 2
    /// step_decimals(10) => 0
    /// ```
    #[builtin]
    fn step_decimals(step: f64) -> usize {
        const LEAST: [f64; 10] = [
            9.999e-1, 9.999e-2, 9.999e-3, 9.999e-4, 9.999e-5, 9.999e-6, 9.999e-7, 9.999e-8,
            9.999e-9, 9.999e-10,
        ];
        let fraction = step.abs().fract();
        LEAST.iter().position(|least| fraction >= *least).unwrap_or(0)
    }

    /// Rounds up to a power of two. It is 0 if `value` is below 1, or if no int holds that power.
    ///
    /// ```primop
    /// nearest_po2(600) => 1024
    /// nearest_po2(-8) => 0
    /// ```
    #[builtin]
    fn nearest_po2(value: i64) -> i64 {
        if (1..=1 << 62).contains(&value) { (value as u64).next_power_of_two() as i64 } else { 0 }
    }

    /// Wraps an int around into the range that starts at `min` and stops short of `max`.
    ///
    /// ```primop
    /// wrapi(12, 0, 10) => 2
    /// wrapi(-1, 3, 6) => 5
    /// ```
    #[builtin]
    fn wrapi(value: i64, min: i64, max: i64) -> i64 {
        let span = max.wrapping_sub(min);
        if span == 0 {
            return min;
        }
        let offset = value.wrapping_sub(min).wrapping_rem(span);
        min.wrapping_add(offset.wrapping_add(span).wrapping_rem(span))
    }

    /// Wraps after making each argument an int: a bool is 0 or 1, a String is read for its digits,
    /// and all else but a number is 0.
    ///
    /// ```primop
    /// wrapi("12", nil, 10.9) => 2
    /// ```
    #[builtin(name = "wrapi")]
    fn wrapi_loose(value: ValueView<'_>, min: ValueView<'_>, max: ValueView<'_>) -> Result<i64> {
        let int = |arg: ValueView<'_>, position| loose_int(arg.peek()).map_err(|e| e.at(position));
        Ok(wrapi(int(value, 1)?, int(min, 2)?, int(max, 3)?))
    }

    /// Wraps a float around into the range that starts at `min` and stops short of `max`.
    ///
    /// ```primop
    /// wrapf(370.5, 0, 360) => 10.5
    /// ```
    #[builtin]
    fn wrapf(value: f64, min: f64, max: f64) -> f64 {
        let span = max - min;
        if is_near_zero(span) { min } else { value - span * ((value - min) / span).floor() }
    }

    /// Wraps after making each argument a float: a bool is 0 or 1, a String is read as a number,
    /// and all else but a number is 0.
    ///
    /// ```primop
    /// wrapf("2.25", false, true) => 0.25
    /// ```
    #[builtin(name = "wrapf")]
    fn wrapf_loose(value: ValueView<'_>, min: ValueView<'_>, max: ValueView<'_>) -> f64 {
        wrapf(loose_float(value.peek()), loose_float(min.peek()), loose_float(max.peek()))
    }
}
