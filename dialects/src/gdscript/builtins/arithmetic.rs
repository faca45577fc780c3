#[primop::builtins(dialect = "gdscript", category = "arithmetic", pure)]
pub(super) mod group {
    use crate::gdscript::number::{Number, are_near, is_near_zero};
    use crate::shared::maths;
    use primop::{Error, Result};

    /// The float that is greater than all others.
    ///
    /// ```primop
    /// INF => inf
    /// ```
    #[builtin]
    const INF: f64 = f64::INFINITY;

    /// The float that stands for an undefined result. Test for it with `is_nan`.
    ///
    /// ```primop
    /// is_nan(NAN) => true
    /// ```
    #[builtin]
    const NAN: f64 = f64::NAN;

    /// An int without its sign. The least int has no opposite, and stays as it is.
    ///
    /// ```primop
    /// abs(-3) => 3
    /// ```
    #[builtin(name = "abs")]
    fn abs_int(s: i64) -> i64 {
        s.wrapping_abs()
    }

    /// A float without its sign.
    ///
    /// ```primop
    /// abs(-2.5) => 2.5
    /// ```
    #[builtin]
    fn abs(s: f64) -> f64 {
        s.abs()
    }

    /// -1, 0 or 1, as the int is negative, zero or positive.
    ///
    /// ```primop
    /// sign(-40) => -1
    /// ```
    #[builtin(name = "sign")]
    fn sign_int(s: i64) -> i64 {
        s.signum()
    }

    /// -1.0 for a negative float, 1.0 for a positive one, and 0.0 for either zero and for NaN.
    ///
    /// ```primop
    /// sign(1e-50) => 1.0
    /// sign(NAN) => 0.0
    /// ```
    #[builtin]
    fn sign(s: f64) -> f64 {
        f64::from(i8::from(s > 0.0) - i8::from(s < 0.0))
    }

    /// The greater of two ints.
    ///
    /// ```primop
    /// max(3, 8) => 8
    /// ```
    #[builtin(name = "max")]
    fn max_int(a: i64, b: i64) -> i64 {
        a.max(b)
    }

    /// The greater of two numbers, as a float. If either is NaN, it is `b`.
    ///
    /// ```primop
    /// max(3, 0.5) => 3.0
    /// max(NAN, 1) => 1.0
    /// ```
    #[builtin]
    fn max(a: f64, b: f64) -> f64 {
        if a > b { a } else { b }
    }

    /// The lesser of two ints.
    ///
    /// ```primop
    /// min(3, 8) => 3
    /// ```
    #[builtin(name = "min")]
    fn min_int(a: i64, b: i64) -> i64 {
        a.min(b)
    }

    /// The lesser of two numbers, as a float. If either is NaN, it is `b`.
    ///
    /// ```primop
    /// min(3, 0.1) => 0.1
    /// ```
    #[builtin]
    fn min(a: f64, b: f64) -> f64 {
        if a < b { a } else { b }
    }

    /// Holds an int between two bounds. If the bounds cross, `min` is tested first.
    ///
    /// ```primop
    /// clamp(12, 0, 10) => 10
    /// clamp(5, 9, 1) => 9
    /// ```
    #[builtin(name = "clamp")]
    fn clamp_int(value: i64, min: i64, max: i64) -> i64 {
        if value < min { min } else { value.min(max) }
    }

    /// Holds a number between two bounds, as a float. If the bounds cross, `min` is tested first.
    ///
    /// ```primop
    /// clamp(-0.5, 0, 1) => 0.0
    /// ```
    #[builtin]
    fn clamp(value: f64, min: f64, max: f64) -> f64 {
        if value < min {
            min
        } else if value > max {
            max
        } else {
            value
        }
    }

    /// The square root, or NaN for a negative number.
    ///
    /// ```primop
    /// sqrt(6.25) => 2.5
    /// ```
    #[builtin]
    fn sqrt(s: f64) -> f64 {
        s.sqrt()
    }

    /// Raises `base` to the power `exp`. The result is always a float.
    ///
    /// ```primop
    /// pow(3, 4) => 81.0
    /// ```
    #[builtin]
    fn pow(base: f64, exp: f64) -> f64 {
        maths::powf(base, exp)
    }

    /// Raises e to the power `s`.
    ///
    /// ```primop
    /// exp(1) ~> 2.718281828459045
    /// ```
    #[builtin]
    fn exp(s: f64) -> f64 {
        maths::exp(s)
    }

    /// The logarithm to base e.
    ///
    /// ```primop
    /// log(exp(3)) ~> 3.0
    /// log(0) => -inf
    /// ```
    #[builtin]
    fn log(s: f64) -> f64 {
        maths::ln(s)
    }

    /// Turns a gain, where 1 changes nothing, into decibels.
    ///
    /// ```primop
    /// linear2db(10) ~> 20.0
    /// ```
    #[builtin]
    fn linear2db(nrg: f64) -> f64 {
        maths::ln(nrg) * 8.685889638065037
    }

    /// Turns decibels into a gain, where 1 changes nothing.
    ///
    /// ```primop
    /// db2linear(-20) ~> 0.1
    /// ```
    #[builtin]
    fn db2linear(db: f64) -> f64 {
        maths::exp(db * 0.11512925464970228)
    }

    /// What is left of `a` after dividing by `b`, with the sign of `a`.
    ///
    /// ```primop
    /// fmod(-7, 2.5) => -2.0
    /// ```
    #[builtin]
    fn fmod(a: f64, b: f64) -> f64 {
        a % b
    }

    /// What is left of `a` after dividing by `b`, with the sign of `b`.
    ///
    /// ```primop
    /// fposmod(-7, 2.5) => 0.5
    /// ```
    #[builtin]
    fn fposmod(a: f64, b: f64) -> f64 {
        let left = a % b;
        let is_opposed = (left < 0.0 && b > 0.0) || (left > 0.0 && b < 0.0);
        // Adding zero turns -0.0 into 0.0.
        if is_opposed { left + b } else { left + 0.0 }
    }

    /// What is left of the int `a` after dividing by `b`, with the sign of `b`.
    ///
    /// ```primop
    /// posmod(-1, 8) => 7
    /// posmod(1, 0) => error value
    /// ```
    #[builtin]
    fn posmod(a: i64, b: i64) -> Result<i64> {
        if b == 0 {
            return Err(Error::value("cannot divide by zero").at(2));
        }
        let left = a.wrapping_rem(b);
        Ok(if left != 0 && (left < 0) != (b < 0) { left + b } else { left })
    }

    /// Whether `s` is NaN.
    ///
    /// ```primop
    /// is_nan(sqrt(-1)) => true
    /// ```
    #[builtin]
    fn is_nan(s: f64) -> bool {
        s.is_nan()
    }

    /// Whether `s` is infinite, of either sign.
    ///
    /// ```primop
    /// is_inf(log(0)) => true
    /// ```
    #[builtin]
    fn is_inf(s: f64) -> bool {
        s.is_infinite()
    }

    /// Whether `s` lies within 0.00001 of zero.
    ///
    /// ```primop
    /// is_zero_approx(sin(PI)) => true
    /// ```
    #[builtin]
    fn is_zero_approx(s: f64) -> bool {
        is_near_zero(s)
    }

    /// Whether two floats, rounded to 32 bits, differ by less than 0.00001, or by less than that
    /// share of `a`.
    ///
    /// ```primop
    /// is_equal_approx(0.3, 0.300001) => true
    /// is_equal_approx(0.3, 0.3001) => false
    /// ```
    #[builtin]
    fn is_equal_approx(a: f64, b: f64) -> bool {
        are_near(a as f32, b as f32)
    }

    /// The same test where either number is an int, which is rounded straight to 32 bits.
    ///
    /// ```primop
    /// is_equal_approx(1000000, 1000001) => true
    /// ```
    #[builtin(name = "is_equal_approx")]
    fn is_equal_approx_mixed(a: Number, b: Number) -> bool {
        are_near(a.to_f32(), b.to_f32())
    }
}
