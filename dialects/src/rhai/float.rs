//! Float maths. It never fails: outside a function's domain the result is NaN or an infinity.

#[primop::builtins(dialect = "rhai", category = "trigonometry", pure)]
pub(super) mod trigonometry {
    use crate::shared::maths;

    /// Half a turn in radians. In Rhai it is a function, so it needs its brackets.
    ///
    /// ```primop
    /// PI() => 3.141592653589793
    /// ```
    #[builtin(name = "PI")]
    fn pi() -> f64 {
        std::f64::consts::PI
    }

    /// The sine of an angle in radians.
    ///
    /// ```primop
    /// sin(1.0) ~> 0.841470984807897
    /// sin(1) => error type
    /// ```
    #[builtin]
    fn sin(x: f64) -> f64 {
        maths::sin(x)
    }

    /// The cosine of an angle in radians.
    ///
    /// ```primop
    /// cos(PI()) ~> -1.0
    /// ```
    #[builtin]
    fn cos(x: f64) -> f64 {
        maths::cos(x)
    }

    /// The tangent of an angle in radians.
    ///
    /// ```primop
    /// tan(1.0) ~> 1.557407724654902
    /// ```
    #[builtin]
    fn tan(x: f64) -> f64 {
        maths::tan(x)
    }

    /// The angle from -π/2 to π/2 that has this sine, or NaN if there is none.
    ///
    /// ```primop
    /// asin(1.0) ~> 1.570796326794897
    /// asin(2.0) => nan
    /// ```
    #[builtin]
    fn asin(x: f64) -> f64 {
        maths::asin(x)
    }

    /// The angle from 0 to π that has this cosine, or NaN if there is none.
    ///
    /// ```primop
    /// acos(-1.0) ~> PI()
    /// ```
    #[builtin]
    fn acos(x: f64) -> f64 {
        maths::acos(x)
    }

    /// The angle from -π/2 to π/2 that has this tangent.
    ///
    /// ```primop
    /// atan(1.0) ~> 0.785398163397448
    /// ```
    #[builtin]
    fn atan(x: f64) -> f64 {
        maths::atan(x)
    }

    /// The direction of a point, from -π to π. Despite the names, the vertical part comes first.
    ///
    /// ```primop
    /// atan(1.0, 0.0) ~> 1.570796326794897
    /// ```
    #[builtin(name = "atan")]
    fn atan2(
        /// How far up the point is.
        x: f64,
        /// How far to the right the point is.
        y: f64,
    ) -> f64 {
        maths::atan2(x, y)
    }

    /// The distance from the origin to a point, with no overflow on the way.
    ///
    /// ```primop
    /// hypot(3.0, 4.0) => 5.0
    /// ```
    #[builtin]
    fn hypot(x: f64, y: f64) -> f64 {
        maths::hypot(x, y)
    }

    /// The hyperbolic sine.
    ///
    /// ```primop
    /// sinh(1.0) ~> 1.175201193643801
    /// ```
    #[builtin]
    fn sinh(x: f64) -> f64 {
        maths::sinh(x)
    }

    /// The hyperbolic cosine.
    ///
    /// ```primop
    /// cosh(1.0) ~> 1.543080634815244
    /// ```
    #[builtin]
    fn cosh(x: f64) -> f64 {
        maths::cosh(x)
    }

    /// The hyperbolic tangent.
    ///
    /// ```primop
    /// tanh(1.0) ~> 0.761594155955765
    /// ```
    #[builtin]
    fn tanh(x: f64) -> f64 {
        maths::tanh(x)
    }

    /// The inverse of `sinh`.
    ///
    /// ```primop
    /// asinh(sinh(2.0)) ~> 2.0
    /// ```
    #[builtin]
    fn asinh(x: f64) -> f64 {
        maths::asinh(x)
    }

    /// The inverse of `cosh`, or NaN below 1.
    ///
    /// ```primop
    /// acosh(cosh(2.0)) ~> 2.0
    /// acosh(0.5) => nan
    /// ```
    #[builtin]
    fn acosh(x: f64) -> f64 {
        maths::acosh(x)
    }

    /// The inverse of `tanh`: infinite at ±1, and NaN beyond.
    ///
    /// ```primop
    /// atanh(0.5) ~> 0.549306144334055
    /// atanh(1.0) => inf
    /// ```
    #[builtin]
    fn atanh(x: f64) -> f64 {
        maths::atanh(x)
    }

    /// An angle in radians, as degrees.
    ///
    /// ```primop
    /// to_degrees(PI()) => 180.0
    /// ```
    #[builtin]
    fn to_degrees(x: f64) -> f64 {
        x.to_degrees()
    }

    /// An angle in degrees, as radians.
    ///
    /// ```primop
    /// to_radians(180.0) => PI()
    /// ```
    #[builtin]
    fn to_radians(x: f64) -> f64 {
        x.to_radians()
    }
}

#[primop::builtins(dialect = "rhai", category = "exponentials", pure)]
pub(super) mod exponentials {
    use crate::shared::maths;

    /// Euler's number. In Rhai it is a function, so it needs its brackets.
    ///
    /// ```primop
    /// E() => 2.718281828459045
    /// ```
    #[builtin(name = "E")]
    fn e() -> f64 {
        std::f64::consts::E
    }

    /// The square root of a float, or NaN below zero.
    ///
    /// ```primop
    /// sqrt(2.25) => 1.5
    /// ```
    #[builtin]
    fn sqrt(x: f64) -> f64 {
        x.sqrt()
    }

    /// Euler's number to the power of a float.
    ///
    /// ```primop
    /// exp(1.0) ~> E()
    /// ```
    #[builtin]
    fn exp(x: f64) -> f64 {
        maths::exp(x)
    }

    /// The natural logarithm of a float.
    ///
    /// ```primop
    /// ln(E()) ~> 1.0
    /// ln(0.0) => -inf
    /// ```
    #[builtin]
    fn ln(x: f64) -> f64 {
        maths::ln(x)
    }

    /// The logarithm of a float to base 10.
    ///
    /// ```primop
    /// log(1000.0) ~> 3.0
    /// ```
    #[builtin]
    fn log(x: f64) -> f64 {
        maths::log10(x)
    }

    /// The logarithm to any base, as `ln(x) / ln(base)`.
    ///
    /// ```primop
    /// log(8.0, 2.0) ~> 3.0
    /// ```
    #[builtin(name = "log")]
    fn log_base(x: f64, base: f64) -> f64 {
        maths::ln(x) / maths::ln(base)
    }
}

#[primop::builtins(dialect = "rhai", category = "rounding", getter, pure)]
pub(super) mod rounding {
    use crate::shared::maths;

    /// Rounds a float down to a whole one.
    ///
    /// ```primop
    /// floor(-2.5) => -3.0
    /// ```
    #[builtin]
    fn floor(x: f64) -> f64 {
        x.floor()
    }

    /// Rounds a float up to a whole one.
    ///
    /// ```primop
    /// ceiling(-2.5) => -2.0
    /// ```
    #[builtin]
    fn ceiling(x: f64) -> f64 {
        x.ceil()
    }

    /// The nearest whole float. Halves go away from zero, unlike those of decimals.
    ///
    /// ```primop
    /// round(2.5) => 3.0
    /// ```
    #[builtin]
    fn round(x: f64) -> f64 {
        maths::round(x)
    }

    /// A float without its fraction. For an integer, use `to_int`.
    ///
    /// ```primop
    /// int(-2.75) => -2.0
    /// ```
    #[builtin]
    fn int(x: f64) -> f64 {
        x.trunc()
    }

    /// What `int` takes off a float.
    ///
    /// ```primop
    /// fraction(-2.75) => -0.75
    /// fraction(inf) => nan
    /// ```
    #[builtin]
    fn fraction(x: f64) -> f64 {
        x.fract()
    }
}
