//! A number's sign, size and class.

#[primop::builtins(dialect = "rhai", category = "sign", pure)]
pub(super) mod signs {
    use primop::Decimal;

    /// The size of an integer. The least integer has none that fits, and is refused.
    ///
    /// ```primop
    /// abs(-7) => 7
    /// abs(-9223372036854775808) => error value
    /// ```
    #[builtin(name = "abs")]
    fn abs_int(x: i64) -> Result<i64, &'static str> {
        x.checked_abs().ok_or("the result does not fit an integer")
    }

    /// A float without its sign.
    ///
    /// ```primop
    /// abs(-2.5) => 2.5
    /// ```
    #[builtin(name = "abs")]
    fn abs_float(x: f64) -> f64 {
        x.abs()
    }

    /// A decimal without its sign, at the same scale.
    ///
    /// ```primop
    /// abs(-2.50d) => 2.50d
    /// ```
    #[builtin(name = "abs")]
    fn abs_decimal(x: Decimal) -> Decimal {
        x.abs()
    }

    /// -1, 0 or 1, as an integer is below, at or above zero.
    ///
    /// ```primop
    /// sign(-7) => -1
    /// ```
    #[builtin(name = "sign")]
    fn sign_int(x: i64) -> i64 {
        x.signum()
    }

    /// -1, 0 or 1, as a float is below, at or above zero. NaN is refused.
    ///
    /// ```primop
    /// sign(2.5) => 1
    /// sign(-0.0) => 0
    /// sign(nan) => error value
    /// ```
    #[builtin(name = "sign")]
    fn sign_float(x: f64) -> Result<i64, &'static str> {
        x.partial_cmp(&0.0).map(|order| order as i64).ok_or("NaN has no sign")
    }

    /// -1, 0 or 1, as a decimal is below, at or above zero.
    ///
    /// ```primop
    /// sign(-0.01d) => -1
    /// ```
    #[builtin(name = "sign")]
    fn sign_decimal(x: Decimal) -> i64 {
        x.cmp(&Decimal::ZERO) as i64
    }
}

#[primop::builtins(dialect = "rhai", category = "predicates", getter, pure)]
pub(super) mod predicates {
    use primop::Decimal;

    /// Whether halving leaves a remainder.
    ///
    /// ```primop
    /// is_odd(-3) => true
    /// is_odd(3.0) => error type
    /// ```
    #[builtin]
    fn is_odd(x: i64) -> bool {
        x % 2 != 0
    }

    /// Whether halving leaves no remainder.
    ///
    /// ```primop
    /// is_even(0) => true
    /// ```
    #[builtin]
    fn is_even(x: i64) -> bool {
        x % 2 == 0
    }

    /// Whether an integer is zero.
    ///
    /// ```primop
    /// is_zero(1) => false
    /// ```
    #[builtin(name = "is_zero")]
    fn is_zero_int(x: i64) -> bool {
        x == 0
    }

    /// Whether a float is a zero of either sign.
    ///
    /// ```primop
    /// is_zero(-0.0) => true
    /// ```
    #[builtin(name = "is_zero")]
    fn is_zero_float(x: f64) -> bool {
        x == 0.0
    }

    /// Whether a decimal is zero, at any scale.
    ///
    /// ```primop
    /// is_zero(0.00d) => true
    /// ```
    #[builtin(name = "is_zero")]
    fn is_zero_decimal(x: Decimal) -> bool {
        x.is_zero()
    }

    /// Whether a float is NaN.
    ///
    /// ```primop
    /// is_nan(sqrt(-1.0)) => true
    /// ```
    #[builtin]
    fn is_nan(x: f64) -> bool {
        x.is_nan()
    }

    /// Whether a float is neither NaN nor an infinity.
    ///
    /// ```primop
    /// is_finite(1e308) => true
    /// is_finite(nan) => false
    /// ```
    #[builtin]
    fn is_finite(x: f64) -> bool {
        x.is_finite()
    }

    /// Whether a float is an infinity of either sign.
    ///
    /// ```primop
    /// is_infinite(-inf) => true
    /// ```
    #[builtin]
    fn is_infinite(x: f64) -> bool {
        x.is_infinite()
    }
}
