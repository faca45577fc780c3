//! The float functions that both dialects share.

use primop::{Output, Result};

pub(super) const RADIANS_PER_DEGREE: f64 = std::f64::consts::PI / 180.0;

/// Brings a sine or cosine within ±1, with a warning if it was not.
fn within_one(output: &mut Output, function: &str, x: f64) -> Result<f64> {
    if x.abs() > 1.0 {
        output.write_err(&format!("Domain error in {function}.\n"))?;
    }
    Ok(x.clamp(-1.0, 1.0))
}

#[primop::builtins(dialect = ["povray", "povray37"], category = "floats", pure)]
pub(super) mod functions {
    use super::{RADIANS_PER_DEGREE, within_one};
    use crate::shared::maths;
    use primop::Output;

    /// A float without its sign.
    ///
    /// ```primop
    /// abs(-2.5) => 2.5
    /// ```
    #[builtin]
    fn abs(x: f64) -> f64 {
        x.abs()
    }

    /// Rounds up to a whole number.
    ///
    /// ```primop
    /// ceil(2.1) => 3.0
    /// ```
    #[builtin]
    fn ceil(x: f64) -> f64 {
        x.ceil()
    }

    /// Rounds down to a whole number.
    ///
    /// ```primop
    /// floor(-2.1) => -3.0
    /// ```
    #[builtin]
    fn floor(x: f64) -> f64 {
        x.floor()
    }

    /// Drops the fraction. NaN and the infinities are refused.
    ///
    /// ```primop
    /// int(-2.9) => -2.0
    /// int(-0.5) => 0.0
    /// int(inf) => error value
    /// ```
    #[builtin]
    fn int(x: f64) -> Result<f64, &'static str> {
        // Adding zero turns -0 into +0.
        if x.is_finite() { Ok(x.trunc() + 0.0) } else { Err("the result is not a finite number") }
    }

    /// Divides, and drops the fraction. A quotient that is not finite is refused.
    ///
    /// ```primop
    /// div(-7.0, 2.0) => -3.0
    /// div(1.0, 0.0) => error value
    /// ```
    #[builtin]
    fn div(dividend: f64, divisor: f64) -> Result<f64, &'static str> {
        int(dividend / divisor)
    }

    /// The exact remainder, with the sign of the dividend. A zero divisor gives NaN.
    ///
    /// ```primop
    /// mod(-7.5, 2.0) => -1.5
    /// ```
    #[builtin(name = "mod")]
    fn remainder(dividend: f64, divisor: f64) -> f64 {
        dividend % divisor
    }

    /// The square root. A negative number is refused.
    ///
    /// ```primop
    /// sqrt(2.25) => 1.5
    /// sqrt(-1.0) => error value
    /// ```
    #[builtin]
    fn sqrt(x: f64) -> Result<f64, &'static str> {
        if x < 0.0 { Err("a negative number has no square root") } else { Ok(x.sqrt()) }
    }

    /// Euler's number to the power `x`.
    ///
    /// ```primop
    /// exp(1.0) ~> 2.718281828459045
    /// ```
    #[builtin]
    fn exp(x: f64) -> f64 {
        maths::exp(x)
    }

    /// One number to the power of another. They must not both be zero.
    ///
    /// ```primop
    /// pow(2.0, 10.0) => 1024.0
    /// pow(0.0, 0.0) => error value
    /// ```
    #[builtin]
    fn pow(base: f64, exponent: f64) -> Result<f64, &'static str> {
        match (base, exponent) {
            (0.0, 0.0) => Err("zero to the power zero is undefined"),
            _ => Ok(maths::powf(base, exponent)),
        }
    }

    /// The sine of an angle.
    ///
    /// ```primop
    /// sin(radians(30.0)) ~> 0.5
    /// ```
    #[builtin]
    fn sin(radians: f64) -> f64 {
        maths::sin(radians)
    }

    /// The cosine of an angle.
    ///
    /// ```primop
    /// cos(radians(60.0)) ~> 0.5
    /// ```
    #[builtin]
    fn cos(radians: f64) -> f64 {
        maths::cos(radians)
    }

    /// The tangent of an angle.
    ///
    /// ```primop
    /// tan(radians(45.0)) ~> 1.0
    /// ```
    #[builtin]
    fn tan(radians: f64) -> f64 {
        maths::tan(radians)
    }

    /// The angle in radians with this sine. One beyond ±1 counts as ±1, and draws a warning.
    ///
    /// ```primop
    /// degrees(asin(0.5)) ~> 30.0
    /// asin(2.0) ~> 1.570796326794897 err "Domain error in asin.\n"
    /// ```
    #[builtin(effects(output))]
    fn asin(#[state] output: &mut Output, sine: f64) -> primop::Result<f64> {
        within_one(output, "asin", sine).map(maths::asin)
    }

    /// The angle in radians with this cosine. One beyond ±1 counts as ±1, and draws a warning.
    ///
    /// ```primop
    /// degrees(acos(0.5)) ~> 60.0
    /// acos(2.0) => 0.0 err "Domain error in acos.\n"
    /// ```
    #[builtin(effects(output))]
    fn acos(#[state] output: &mut Output, cosine: f64) -> primop::Result<f64> {
        within_one(output, "acos", cosine).map(maths::acos)
    }

    /// An angle in radians, as degrees.
    ///
    /// ```primop
    /// degrees(3.141592653589793) => 180.0
    /// ```
    #[builtin]
    fn degrees(radians: f64) -> f64 {
        radians / RADIANS_PER_DEGREE
    }

    /// An angle in degrees, as radians.
    ///
    /// ```primop
    /// radians(180.0) => 3.141592653589793
    /// ```
    #[builtin]
    fn radians(degrees: f64) -> f64 {
        degrees * RADIANS_PER_DEGREE
    }
}
