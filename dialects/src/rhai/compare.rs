//! `min` and `max`. Rust's own treat NaN and ties otherwise.

fn lesser<T: PartialOrd>(x: T, y: T) -> T {
    if x <= y { x } else { y }
}

fn greater<T: PartialOrd>(x: T, y: T) -> T {
    if x >= y { x } else { y }
}

#[primop::builtins(dialect = "rhai", category = "comparison", pure)]
pub(super) mod extremes {
    use super::{greater, lesser};
    use primop::Decimal;

    /// The lesser of two integers.
    ///
    /// ```primop
    /// min(3, -2) => -2
    /// ```
    #[builtin(name = "min")]
    fn min_ints(x: i64, y: i64) -> i64 {
        lesser(x, y)
    }

    /// The lesser of two floats: `x` on a tie, and `y` if either is NaN.
    ///
    /// ```primop
    /// min(1.5, 2.5) => 1.5
    /// min(nan, 2.5) => 2.5
    /// min(1.5, nan) => nan
    /// ```
    #[builtin(name = "min")]
    fn min_floats(x: f64, y: f64) -> f64 {
        lesser(x, y)
    }

    /// The lesser of an integer and a float, as a float.
    ///
    /// ```primop
    /// min(1, 2.5) => 1.0
    /// ```
    #[builtin(name = "min")]
    fn min_int_float(x: i64, y: f64) -> f64 {
        lesser(x as f64, y)
    }

    /// The lesser of a float and an integer, as a float.
    ///
    /// ```primop
    /// min(2.5, 1) => 1.0
    /// ```
    #[builtin(name = "min")]
    fn min_float_int(x: f64, y: i64) -> f64 {
        lesser(x, y as f64)
    }

    /// The lesser of two decimals. A tie gives `x`, with its scale.
    ///
    /// ```primop
    /// min(1.50d, 1.5d) => 1.50d
    /// min(1.5d, 2.5) => error type
    /// ```
    #[builtin(name = "min")]
    fn min_decimals(x: Decimal, y: Decimal) -> Decimal {
        lesser(x, y)
    }

    /// The lesser of an integer and a decimal, as a decimal.
    ///
    /// ```primop
    /// min(1, 2.5d) => 1d
    /// ```
    #[builtin(name = "min")]
    fn min_int_decimal(x: i64, y: Decimal) -> Decimal {
        lesser(x.into(), y)
    }

    /// The lesser of a decimal and an integer, as a decimal.
    ///
    /// ```primop
    /// min(2.5d, 1) => 1d
    /// ```
    #[builtin(name = "min")]
    fn min_decimal_int(x: Decimal, y: i64) -> Decimal {
        lesser(x, y.into())
    }

    /// The greater of two integers.
    ///
    /// ```primop
    /// max(3, -2) => 3
    /// ```
    #[builtin(name = "max")]
    fn max_ints(x: i64, y: i64) -> i64 {
        greater(x, y)
    }

    /// The greater of two floats: `x` on a tie, and `y` if either is NaN.
    ///
    /// ```primop
    /// max(1.5, 2.5) => 2.5
    /// max(-0.0, 0.0) => -0.0
    /// ```
    #[builtin(name = "max")]
    fn max_floats(x: f64, y: f64) -> f64 {
        greater(x, y)
    }

    /// The greater of an integer and a float, as a float.
    ///
    /// ```primop
    /// max(3, 2.5) => 3.0
    /// ```
    #[builtin(name = "max")]
    fn max_int_float(x: i64, y: f64) -> f64 {
        greater(x as f64, y)
    }

    /// The greater of a float and an integer, as a float.
    ///
    /// ```primop
    /// max(2.5, 3) => 3.0
    /// ```
    #[builtin(name = "max")]
    fn max_float_int(x: f64, y: i64) -> f64 {
        greater(x, y as f64)
    }

    /// The greater of two decimals. A tie gives `x`, with its scale.
    ///
    /// ```primop
    /// max(1.5d, 1.50d) => 1.5d
    /// ```
    #[builtin(name = "max")]
    fn max_decimals(x: Decimal, y: Decimal) -> Decimal {
        greater(x, y)
    }

    /// The greater of an integer and a decimal, as a decimal.
    ///
    /// ```primop
    /// max(3, 2.5d) => 3d
    /// ```
    #[builtin(name = "max")]
    fn max_int_decimal(x: i64, y: Decimal) -> Decimal {
        greater(x.into(), y)
    }

    /// The greater of a decimal and an integer, as a decimal.
    ///
    /// ```primop
    /// max(2.5d, 3) => 3d
    /// ```
    #[builtin(name = "max")]
    fn max_decimal_int(x: Decimal, y: i64) -> Decimal {
        greater(x, y.into())
    }
}
