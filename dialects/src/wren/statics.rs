//! The constants of `Num`.

#[primop::builtins(dialect = "wren", owner = "Num", category = "constants", static, getter, pure)]
pub(super) mod constants {
    /// Positive infinity.
    ///
    /// ```primop
    /// Num.infinity => inf
    /// ```
    #[builtin]
    fn infinity() -> f64 {
        f64::INFINITY
    }

    /// A quiet NaN.
    ///
    /// ```primop
    /// isNan(Num.nan) => true
    /// ```
    #[builtin]
    fn nan() -> f64 {
        f64::NAN
    }

    /// Half a turn in radians.
    ///
    /// ```primop
    /// Num.pi => 3.141592653589793
    /// ```
    #[builtin]
    fn pi() -> f64 {
        std::f64::consts::PI
    }

    /// A full turn in radians.
    ///
    /// ```primop
    /// Num.tau => 6.283185307179586
    /// ```
    #[builtin]
    fn tau() -> f64 {
        std::f64::consts::TAU
    }

    /// The greatest finite number.
    ///
    /// ```primop
    /// Num.largest => 1.7976931348623157e308
    /// ```
    #[builtin]
    fn largest() -> f64 {
        f64::MAX
    }

    /// The least positive number with full precision. Only subnormal ones lie below it.
    ///
    /// ```primop
    /// Num.smallest => 2.2250738585072014e-308
    /// ```
    #[builtin]
    fn smallest() -> f64 {
        f64::MIN_POSITIVE
    }

    /// 2^53 - 1. Above it, neighbouring integers start to share one float.
    ///
    /// ```primop
    /// Num.maxSafeInteger => 9007199254740991.0
    /// ```
    #[builtin(name = "maxSafeInteger")]
    fn max_safe_integer() -> f64 {
        9_007_199_254_740_991.0
    }

    /// 1 - 2^53. Below it, neighbouring integers start to share one float.
    ///
    /// ```primop
    /// Num.minSafeInteger => -9007199254740991.0
    /// ```
    #[builtin(name = "minSafeInteger")]
    fn min_safe_integer() -> f64 {
        -max_safe_integer()
    }
}
