//! Trigonometry and exponentials.

use primop::{Error, Result};

/// The result if the argument is in the function's domain. No test of a domain holds for NaN.
#[inline]
fn defined_if(is_in_domain: bool, domain: &str, result: f64) -> Result<f64> {
    if is_in_domain {
        Ok(result)
    } else {
        Err(Error::value(format_args!("must be {domain}")).at(1))
    }
}

#[primop::builtins(dialect = "moo", category = "trigonometry", pure)]
pub(super) mod trigonometry {
    use super::defined_if;
    use crate::shared::maths;
    use primop::Result;

    /// The sine of `x` radians.
    ///
    /// ```primop
    /// sin(1) ~> 0.841470984807897
    /// sin("1") => error type E_TYPE
    /// ```
    #[builtin]
    fn sin(x: f64) -> f64 {
        maths::sin(x)
    }

    /// The cosine of `x` radians.
    ///
    /// ```primop
    /// cos(0) => 1.0
    /// ```
    #[builtin]
    fn cos(x: f64) -> f64 {
        maths::cos(x)
    }

    /// The tangent of `x` radians.
    ///
    /// ```primop
    /// tan(1) ~> 1.557407724654902
    /// ```
    #[builtin]
    fn tan(x: f64) -> f64 {
        maths::tan(x)
    }

    /// The angle from -π/2 to π/2 whose sine is `x`. Beyond ±1 it raises `E_INVARG`.
    ///
    /// ```primop
    /// asin(0.5) ~> 0.523598775598299
    /// asin(2) => error value E_INVARG
    /// ```
    #[builtin]
    fn asin(x: f64) -> Result<f64> {
        defined_if(x.abs() <= 1.0, "from -1 to 1", maths::asin(x))
    }

    /// The angle from 0 to π whose cosine is `x`. Beyond ±1 it raises `E_INVARG`.
    ///
    /// ```primop
    /// acos(0.5) ~> 1.047197551196598
    /// ```
    #[builtin]
    fn acos(x: f64) -> Result<f64> {
        defined_if(x.abs() <= 1.0, "from -1 to 1", maths::acos(x))
    }

    /// The angle from -π/2 to π/2 whose tangent is `y`.
    ///
    /// ```primop
    /// atan(1) ~> 0.785398163397448
    /// ```
    #[builtin]
    fn atan(y: f64) -> f64 {
        maths::atan(y)
    }

    /// The direction of the point (`x`, `y`), from -π to π.
    ///
    /// ```primop
    /// atan(1, -1) ~> 2.356194490192345
    /// ```
    #[builtin(name = "atan")]
    fn atan2(y: f64, x: f64) -> f64 {
        maths::atan2(y, x)
    }

    /// How far the point (`x`, `y`) is from the origin, with no overflow on the way.
    ///
    /// ```primop
    /// hypot(5, 12) => 13.0
    /// ```
    #[builtin]
    fn hypot(x: f64, y: f64) -> f64 {
        maths::hypot(x, y)
    }

    /// The hyperbolic sine.
    ///
    /// ```primop
    /// sinh(2) ~> 3.626860407847019
    /// ```
    #[builtin]
    fn sinh(x: f64) -> f64 {
        maths::sinh(x)
    }

    /// The hyperbolic cosine.
    ///
    /// ```primop
    /// cosh(2) ~> 3.762195691083631
    /// ```
    #[builtin]
    fn cosh(x: f64) -> f64 {
        maths::cosh(x)
    }

    /// The hyperbolic tangent.
    ///
    /// ```primop
    /// tanh(2) ~> 0.964027580075817
    /// ```
    #[builtin]
    fn tanh(x: f64) -> f64 {
        maths::tanh(x)
    }

    /// The number whose `sinh` is `x`.
    ///
    /// ```primop
    /// asinh(1) ~> 0.881373587019543
    /// ```
    #[builtin]
    fn asinh(x: f64) -> f64 {
        maths::asinh(x)
    }

    /// The number, not negative, whose `cosh` is `x`. Below 1 it raises `E_INVARG`.
    ///
    /// ```primop
    /// acosh(1) => 0.0
    /// acosh(0.5) => error value E_INVARG
    /// ```
    #[builtin]
    fn acosh(x: f64) -> Result<f64> {
        defined_if(x >= 1.0, "at least 1", maths::acosh(x))
    }

    /// The number whose `tanh` is `x`. It raises nothing: ±1 gives an infinity, and more gives NaN.
    ///
    /// ```primop
    /// atanh(1) => inf
    /// atanh(2) => nan
    /// ```
    #[builtin]
    fn atanh(x: f64) -> f64 {
        maths::atanh(x)
    }

    /// `x` radians, in degrees.
    ///
    /// ```primop
    /// to_degrees(3.141592653589793) => 180.0
    /// ```
    #[builtin]
    fn to_degrees(x: f64) -> f64 {
        x.to_degrees()
    }

    /// `x` degrees, in radians.
    ///
    /// ```primop
    /// to_radians(90) => 1.5707963267948966
    /// ```
    #[builtin]
    fn to_radians(x: f64) -> f64 {
        x.to_radians()
    }
}

#[primop::builtins(dialect = "moo", category = "exponentials", pure)]
pub(super) mod exponentials {
    use super::defined_if;
    use crate::shared::maths;
    use primop::Result;

    /// The square root. Below zero it raises `E_INVARG`.
    ///
    /// ```primop
    /// sqrt(16) => 4.0
    /// sqrt(-1) => error value E_INVARG
    /// ```
    #[builtin]
    fn sqrt(x: f64) -> Result<f64> {
        defined_if(x >= 0.0, "at least 0", x.sqrt())
    }

    /// The cube root, correctly rounded, so that a perfect cube gives a whole float.
    ///
    /// ```primop
    /// cbrt(-27) => -3.0
    /// ```
    #[builtin]
    fn cbrt(x: f64) -> f64 {
        maths::cbrt(x)
    }

    /// Euler's number to the power `x`.
    ///
    /// ```primop
    /// exp(1) ~> 2.718281828459045
    /// exp(711) => inf
    /// ```
    #[builtin]
    fn exp(x: f64) -> f64 {
        maths::exp(x)
    }

    /// Two to the power `x`.
    ///
    /// ```primop
    /// exp2(10) => 1024.0
    /// ```
    #[builtin]
    fn exp2(x: f64) -> f64 {
        maths::exp2(x)
    }

    /// `exp(x) - 1`, without the loss of digits near zero.
    ///
    /// ```primop
    /// expm1(1e-20) => 1e-20
    /// ```
    #[builtin]
    fn expm1(x: f64) -> f64 {
        maths::exp_m1(x)
    }

    /// The natural logarithm. From zero down it raises `E_INVARG`.
    ///
    /// ```primop
    /// log(10) ~> 2.302585092994046
    /// log(0) => error value E_INVARG
    /// ```
    #[builtin]
    fn log(x: f64) -> Result<f64> {
        defined_if(x > 0.0, "above 0", maths::ln(x))
    }

    /// The logarithm to base 2. From zero down it raises `E_INVARG`.
    ///
    /// ```primop
    /// log2(1024) => 10.0
    /// ```
    #[builtin]
    fn log2(x: f64) -> Result<f64> {
        defined_if(x > 0.0, "above 0", maths::log2(x))
    }

    /// The logarithm to base 10. From zero down it raises `E_INVARG`.
    ///
    /// ```primop
    /// log10(1000) ~> 3.0
    /// ```
    #[builtin]
    fn log10(x: f64) -> Result<f64> {
        defined_if(x > 0.0, "above 0", maths::log10(x))
    }

    /// `log(1 + x)`, without the loss of digits near zero. From -1 down it raises `E_INVARG`.
    ///
    /// ```primop
    /// ln1p(1e-20) => 1e-20
    /// ln1p(-1) => error value E_INVARG
    /// ```
    #[builtin]
    fn ln1p(x: f64) -> Result<f64> {
        defined_if(x > -1.0, "above -1", maths::ln_1p(x))
    }
}
