//! The getters and methods of `Num`. Outside a function's domain the result is NaN or an infinity.

#[primop::builtins(dialect = "wren", owner = "Num", category = "trigonometry", getter, pure)]
pub(super) mod trigonometry {
    use crate::shared::maths;

    /// The sine of this angle in radians.
    ///
    /// ```primop
    /// sin(1.0) ~> 0.841470984807897
    /// ```
    #[builtin]
    fn sin(x: f64) -> f64 {
        maths::sin(x)
    }

    /// The cosine of this angle in radians.
    ///
    /// ```primop
    /// cos(Num.pi) ~> -1.0
    /// ```
    #[builtin]
    fn cos(x: f64) -> f64 {
        maths::cos(x)
    }

    /// The tangent of this angle in radians.
    ///
    /// ```primop
    /// tan(1.0) ~> 1.557407724654902
    /// ```
    #[builtin]
    fn tan(x: f64) -> f64 {
        maths::tan(x)
    }

    /// The angle from -π/2 to π/2 with this sine. Beyond ±1 it is NaN.
    ///
    /// ```primop
    /// asin(0.5) ~> 0.523598775598299
    /// ```
    #[builtin]
    fn asin(x: f64) -> f64 {
        maths::asin(x)
    }

    /// The angle from 0 to π with this cosine. Beyond ±1 it is NaN.
    ///
    /// ```primop
    /// acos(-1.0) ~> Num.pi
    /// acos(2.0) => nan
    /// ```
    #[builtin]
    fn acos(x: f64) -> f64 {
        maths::acos(x)
    }

    /// The angle from -π/2 to π/2 with this tangent.
    ///
    /// ```primop
    /// atan(1.0) ~> 0.785398163397448
    /// ```
    #[builtin]
    fn atan(x: f64) -> f64 {
        maths::atan(x)
    }

    /// The direction, from -π to π, of the point at this height and `x` to the right.
    ///
    /// ```primop
    /// atan(0.0, -1.0) ~> Num.pi
    /// ```
    #[builtin(name = "atan", method)]
    fn atan2(y: f64, x: f64) -> f64 {
        maths::atan2(y, x)
    }
}

#[primop::builtins(dialect = "wren", owner = "Num", category = "exponentials", getter, pure)]
pub(super) mod exponentials {
    use crate::shared::maths;

    /// The square root, which is NaN below zero.
    ///
    /// ```primop
    /// sqrt(2.25) => 1.5
    /// ```
    #[builtin]
    fn sqrt(x: f64) -> f64 {
        x.sqrt()
    }

    /// The cube root, which has this number's sign.
    ///
    /// ```primop
    /// cbrt(-8.0) ~> -2.0
    /// ```
    #[builtin]
    fn cbrt(x: f64) -> f64 {
        maths::cbrt(x)
    }

    /// Euler's number to this power.
    ///
    /// ```primop
    /// exp(1.0) ~> 2.718281828459045
    /// ```
    #[builtin]
    fn exp(x: f64) -> f64 {
        maths::exp(x)
    }

    /// The natural logarithm, which is NaN below zero.
    ///
    /// ```primop
    /// log(exp(2.0)) ~> 2.0
    /// ```
    #[builtin]
    fn log(x: f64) -> f64 {
        maths::ln(x)
    }

    /// The logarithm to base 2, which is NaN below zero.
    ///
    /// ```primop
    /// log2(1024.0) ~> 10.0
    /// ```
    #[builtin]
    fn log2(x: f64) -> f64 {
        maths::log2(x)
    }

    /// This number to a power. A negative number gives NaN unless the power is whole.
    ///
    /// ```primop
    /// pow(-2.0, 2.0) => 4.0
    /// pow(-2.0, 0.5) => nan
    /// ```
    #[builtin(method)]
    fn pow(x: f64, power: f64) -> f64 {
        maths::powf(x, power)
    }
}

#[primop::builtins(dialect = "wren", owner = "Num", category = "rounding", getter, pure)]
pub(super) mod rounding {
    use crate::shared::maths;

    /// Rounds up to a whole number.
    ///
    /// ```primop
    /// ceil(-2.5) => -2.0
    /// ```
    #[builtin]
    fn ceil(x: f64) -> f64 {
        x.ceil()
    }

    /// Rounds down to a whole number.
    ///
    /// ```primop
    /// floor(-2.5) => -3.0
    /// ```
    #[builtin]
    fn floor(x: f64) -> f64 {
        x.floor()
    }

    /// The nearest whole number, with halves going away from zero.
    ///
    /// ```primop
    /// round(-2.5) => -3.0
    /// ```
    #[builtin]
    fn round(x: f64) -> f64 {
        maths::round(x)
    }

    /// The number without its fraction.
    ///
    /// ```primop
    /// truncate(-2.75) => -2.0
    /// ```
    #[builtin]
    fn truncate(x: f64) -> f64 {
        x.trunc()
    }

    /// What `truncate` takes off. It keeps the sign even when it is zero, as for an infinity.
    ///
    /// ```primop
    /// fraction(-2.75) => -0.75
    /// fraction(-inf) => -0.0
    /// ```
    #[builtin]
    fn fraction(x: f64) -> f64 {
        if x.is_infinite() { 0.0 } else { x.fract() }.copysign(x)
    }
}

#[primop::builtins(dialect = "wren", owner = "Num", category = "comparison", getter, pure)]
pub(super) mod comparison {
    /// The number without its sign.
    ///
    /// ```primop
    /// abs(-2.5) => 2.5
    /// ```
    #[builtin]
    fn abs(x: f64) -> f64 {
        x.abs()
    }

    /// 1 above zero, -1 below it, and otherwise 0, for NaN too.
    ///
    /// ```primop
    /// sign(-2.5) => -1.0
    /// sign(nan) => 0.0
    /// ```
    #[builtin]
    fn sign(x: f64) -> f64 {
        f64::from(i8::from(x > 0.0) - i8::from(x < 0.0))
    }

    /// Whether this is an infinity of either sign.
    ///
    /// ```primop
    /// isInfinity(-inf) => true
    /// ```
    #[builtin(name = "isInfinity")]
    fn is_infinity(x: f64) -> bool {
        x.is_infinite()
    }

    /// Whether this is NaN.
    ///
    /// ```primop
    /// isNan(sqrt(-1.0)) => true
    /// ```
    #[builtin(name = "isNan")]
    fn is_nan(x: f64) -> bool {
        x.is_nan()
    }

    /// Whether this is finite and has no fraction.
    ///
    /// ```primop
    /// isInteger(1e300) => true
    /// isInteger(inf) => false
    /// ```
    #[builtin(name = "isInteger")]
    fn is_integer(x: f64) -> bool {
        x.fract() == 0.0
    }

    /// The lesser of two numbers: this one on a tie, and `other` if either is NaN.
    ///
    /// ```primop
    /// min(1.0, 2.0) => 1.0
    /// min(1.0, nan) => nan
    /// ```
    #[builtin(method)]
    fn min(x: f64, other: f64) -> f64 {
        if x <= other { x } else { other }
    }

    /// The greater of two numbers: `other` on a tie, or if either is NaN.
    ///
    /// ```primop
    /// max(1.0, 2.0) => 2.0
    /// max(0.0, -0.0) => -0.0
    /// ```
    #[builtin(method)]
    fn max(x: f64, other: f64) -> f64 {
        if x > other { x } else { other }
    }

    /// Keeps the number between two bounds. If they are crossed, `min` is tested first.
    ///
    /// ```primop
    /// clamp(7.0, 1.0, 5.0) => 5.0
    /// clamp(3.0, 5.0, 1.0) => 5.0
    /// ```
    #[builtin(method)]
    fn clamp(x: f64, min: f64, max: f64) -> f64 {
        if x < min {
            min
        } else if x > max {
            max
        } else {
            x
        }
    }
}
