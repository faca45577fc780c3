//! Decimal maths. Its digits and scales are those of rust_decimal, which Rhai calls too.

use rust_decimal::{Decimal, RoundingStrategy};

fn round_to(x: Decimal, digits: u64, strategy: RoundingStrategy) -> Decimal {
    x.round_dp_with_strategy(digits.try_into().unwrap_or(u32::MAX), strategy)
}

/// Heron's method, step for step as in rust_decimal, whose own `sqrt` panics if it does not settle.
fn settled_root(x: Decimal) -> Option<Decimal> {
    const MOST_STEPS: usize = 999;
    let half = x / Decimal::TWO;
    let mut root = if half.is_zero() { x } else { half };
    for _ in 0..MOST_STEPS {
        let next = root.checked_add(x.checked_div(root)?)? / Decimal::TWO;
        if next == root {
            return Some(next);
        }
        root = next;
    }
    None
}

#[primop::builtins(dialect = "rhai", category = "exponentials", pure)]
pub(super) mod maths {
    use rust_decimal::{Decimal, MathematicalOps};

    const OVERFLOW: &str = "the result does not fit a decimal";
    const NOT_POSITIVE: &str = "only a positive decimal has a logarithm";

    /// The sine of a decimal angle in radians.
    ///
    /// ```primop
    /// round(sin(1d), 6) => 0.841471d
    /// ```
    #[builtin(category = "trigonometry")]
    fn sin(x: Decimal) -> Result<Decimal, &'static str> {
        x.checked_sin().ok_or(OVERFLOW)
    }

    /// The cosine of a decimal angle in radians.
    ///
    /// ```primop
    /// round(cos(1d), 6) => 0.540302d
    /// ```
    #[builtin(category = "trigonometry")]
    fn cos(x: Decimal) -> Result<Decimal, &'static str> {
        x.checked_cos().ok_or(OVERFLOW)
    }

    /// The tangent of a decimal angle in radians, good to about eight digits. A right angle is
    /// refused.
    ///
    /// ```primop
    /// round(tan(1d), 6) => 1.557408d
    /// tan(1.5707963267948966192313216916d) => error value
    /// ```
    #[builtin(category = "trigonometry")]
    fn tan(x: Decimal) -> Result<Decimal, &'static str> {
        x.checked_tan().ok_or(OVERFLOW)
    }

    /// The square root of a decimal. It refuses a negative one, and the rare one for which Rhai's
    /// method never settles on a last digit.
    ///
    /// ```primop
    /// sqrt(4d) => 2d
    /// sqrt(-1d) => error value
    /// sqrt(4.0000000000000000000000000003d) => error value
    /// ```
    #[builtin]
    fn sqrt(x: Decimal) -> Result<Decimal, &'static str> {
        if x.is_sign_negative() {
            Err("a negative decimal has no square root")
        } else if x.is_zero() {
            Ok(Decimal::ZERO)
        } else {
            super::settled_root(x).ok_or("the last digit of this square root does not settle")
        }
    }

    /// Euler's number to the power of a decimal, which must lie within about ±66.5.
    ///
    /// ```primop
    /// round(exp(1d), 6) => 2.718282d
    /// exp(-67d) => error value
    /// ```
    #[builtin]
    fn exp(x: Decimal) -> Result<Decimal, &'static str> {
        x.checked_exp().ok_or(OVERFLOW)
    }

    /// The natural logarithm of a positive decimal.
    ///
    /// ```primop
    /// round(ln(2d), 6) => 0.693147d
    /// ln(0d) => error value
    /// ```
    #[builtin]
    fn ln(x: Decimal) -> Result<Decimal, &'static str> {
        x.checked_ln().ok_or(NOT_POSITIVE)
    }

    /// The logarithm of a positive decimal to base 10. It is exact for a power of ten.
    ///
    /// ```primop
    /// log(0.001d) => -3d
    /// ```
    #[builtin]
    fn log(x: Decimal) -> Result<Decimal, &'static str> {
        x.checked_log10().ok_or(NOT_POSITIVE)
    }
}

#[primop::builtins(dialect = "rhai", category = "rounding", pure)]
pub(super) mod rounding {
    use super::round_to;
    use rust_decimal::{Decimal, RoundingStrategy};

    /// Rounds a decimal down to a whole one.
    ///
    /// ```primop
    /// floor(-2.5d) => -3d
    /// ```
    #[builtin(getter)]
    fn floor(x: Decimal) -> Decimal {
        x.floor()
    }

    /// Rounds a decimal up to a whole one.
    ///
    /// ```primop
    /// ceiling(2.01d) => 3d
    /// ```
    #[builtin(getter)]
    fn ceiling(x: Decimal) -> Decimal {
        x.ceil()
    }

    /// The nearest whole decimal. Halves go to the even one, unlike those of floats.
    ///
    /// ```primop
    /// round(2.5d) => 2d
    /// round(3.5d) => 4d
    /// ```
    #[builtin(getter)]
    fn round(x: Decimal) -> Decimal {
        x.round()
    }

    /// A decimal without its fraction. For an integer, use `to_int`.
    ///
    /// ```primop
    /// int(-2.75d) => -2d
    /// ```
    #[builtin(getter)]
    fn int(x: Decimal) -> Decimal {
        x.trunc()
    }

    /// What `int` takes off a decimal, at the same scale.
    ///
    /// ```primop
    /// fraction(-2.750d) => -0.750d
    /// ```
    #[builtin(getter)]
    fn fraction(x: Decimal) -> Decimal {
        x.fract()
    }

    /// Rounds a decimal to the nearest, with halves going to the even digit.
    ///
    /// ```primop
    /// round(2.665d, 2) => 2.66d
    /// round(2.5d, 4) => 2.5d
    /// round(2.5d, -1) => error value
    /// ```
    #[builtin(name = "round")]
    fn round_half_even(
        x: Decimal,
        /// The most digits to keep after the point.
        digits: u64,
    ) -> Decimal {
        round_to(x, digits, RoundingStrategy::MidpointNearestEven)
    }

    /// Rounds a decimal away from zero.
    ///
    /// ```primop
    /// round_up(-2.661d, 2) => -2.67d
    /// ```
    #[builtin]
    fn round_up(
        x: Decimal,
        /// The most digits to keep after the point.
        digits: u64,
    ) -> Decimal {
        round_to(x, digits, RoundingStrategy::AwayFromZero)
    }

    /// Rounds a decimal towards zero.
    ///
    /// ```primop
    /// round_down(-2.669d, 2) => -2.66d
    /// ```
    #[builtin]
    fn round_down(
        x: Decimal,
        /// The most digits to keep after the point.
        digits: u64,
    ) -> Decimal {
        round_to(x, digits, RoundingStrategy::ToZero)
    }

    /// Rounds a decimal to the nearest, with halves going away from zero.
    ///
    /// ```primop
    /// round_half_up(2.665d, 2) => 2.67d
    /// ```
    #[builtin]
    fn round_half_up(
        x: Decimal,
        /// The most digits to keep after the point.
        digits: u64,
    ) -> Decimal {
        round_to(x, digits, RoundingStrategy::MidpointAwayFromZero)
    }

    /// Rounds a decimal to the nearest, with halves going towards zero.
    ///
    /// ```primop
    /// round_half_down(2.675d, 2) => 2.67d
    /// ```
    #[builtin]
    fn round_half_down(
        x: Decimal,
        /// The most digits to keep after the point.
        digits: u64,
    ) -> Decimal {
        round_to(x, digits, RoundingStrategy::MidpointTowardZero)
    }
}
