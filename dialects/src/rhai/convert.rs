//! Conversions among integers, floats, decimals and text.

#[primop::builtins(dialect = "rhai", category = "conversion", pure)]
pub(super) mod numbers {
    use rust_decimal::Decimal;
    use rust_decimal::prelude::ToPrimitive;

    const TOO_LARGE: &str = "the number does not fit an integer";

    /// The same integer.
    ///
    /// ```primop
    /// to_int(7) => 7
    /// ```
    #[builtin(name = "to_int")]
    fn int_to_int(x: i64) -> i64 {
        x
    }

    /// A float's whole part, as an integer. NaN gives 0, and a size above 2^63 is refused.
    ///
    /// ```primop
    /// to_int(-2.9) => -2
    /// to_int(nan) => 0
    /// to_int(1e19) => error value
    /// ```
    #[builtin(name = "to_int")]
    fn float_to_int(x: f64) -> Result<i64, &'static str> {
        if x.abs() > i64::MAX as f64 { Err(TOO_LARGE) } else { Ok(x as i64) }
    }

    /// A decimal's whole part, as an integer, if it fits one.
    ///
    /// ```primop
    /// to_int(-2.9d) => -2
    /// ```
    #[builtin(name = "to_int")]
    fn decimal_to_int(x: Decimal) -> Result<i64, &'static str> {
        x.to_i64().ok_or(TOO_LARGE)
    }

    /// The float nearest to an integer.
    ///
    /// ```primop
    /// to_float(7) => 7.0
    /// ```
    #[builtin(name = "to_float")]
    fn int_to_float(x: i64) -> f64 {
        x as f64
    }

    /// The same float.
    ///
    /// ```primop
    /// to_float(2.5) => 2.5
    /// ```
    #[builtin(name = "to_float")]
    fn float_to_float(x: f64) -> f64 {
        x
    }

    /// A float close to a decimal, though not always the closest.
    ///
    /// ```primop
    /// to_float(2.50d) => 2.5
    /// ```
    #[builtin(name = "to_float")]
    fn decimal_to_float(x: Decimal) -> Result<f64, &'static str> {
        x.to_f64().ok_or("the number does not fit a float")
    }

    /// An integer, as a decimal with no digits after the point.
    ///
    /// ```primop
    /// to_decimal(7) => 7d
    /// ```
    #[builtin(name = "to_decimal")]
    fn int_to_decimal(x: i64) -> Decimal {
        x.into()
    }

    /// A float as a decimal: exact if it is whole, and otherwise to 15 or 16 digits. NaN and sizes
    /// from 2^96 on are refused.
    ///
    /// ```primop
    /// to_decimal(0.30000000000000004) => 0.3d
    /// to_decimal(1e29) => error value
    /// ```
    #[builtin(name = "to_decimal")]
    fn float_to_decimal(x: f64) -> Result<Decimal, &'static str> {
        x.try_into().map_err(|_| "the number does not fit a decimal")
    }

    /// The same decimal.
    ///
    /// ```primop
    /// to_decimal(2.50d) => 2.50d
    /// ```
    #[builtin(name = "to_decimal")]
    fn decimal_to_decimal(x: Decimal) -> Decimal {
        x
    }
}

#[primop::builtins(dialect = "rhai", category = "parsing", pure)]
pub(super) mod parsing {
    use primop::{Decimal, Error, Result};
    use std::num::ParseFloatError;

    /// Reads an integer: a sign if any, then digits, with white space allowed around them. It
    /// takes no `0x` and no `_`.
    ///
    /// ```primop
    /// parse_int(" -42 ") => -42
    /// parse_int("fF", 16) => 255
    /// parse_int("1_000") => error value
    /// parse_int("1", 37) => error value
    /// ```
    #[builtin]
    fn parse_int(
        string: &str,
        /// The base, from 2 to 36.
        #[default(10)]
        radix: i64,
    ) -> Result<i64> {
        match radix {
            2..=36 => i64::from_str_radix(string.trim(), radix as u32).map_err(Error::value),
            _ => Err(Error::value("a radix is from 2 to 36").at(2)),
        }
    }

    /// Reads a float, with white space allowed around it. `inf` and `nan` are floats too.
    ///
    /// ```primop
    /// parse_float(" 2.5e3 ") => 2500.0
    /// parse_float("-Infinity") => -inf
    /// parse_float("2,5") => error value
    /// ```
    #[builtin]
    fn parse_float(string: &str) -> Result<f64, ParseFloatError> {
        string.trim().parse()
    }

    /// Reads a decimal at the scale that is written. It takes `_` after the first digit and an
    /// exponent up to 28, but no white space.
    ///
    /// ```primop
    /// parse_decimal("1_000.50") => 1000.50d
    /// parse_decimal("1.50e1") => 15.0d
    /// parse_decimal(" 1") => error value
    /// ```
    #[builtin]
    fn parse_decimal(string: &str) -> Result<Decimal> {
        let short = super::without_padding(string);
        short.parse().or_else(|_| Decimal::from_scientific(&short)).map_err(Error::value)
    }
}

/// Cuts leading zeros and each run of `_` down to one. rust_decimal's parser recurses once a
/// character, and only these let it go on until the stack overflows.
fn without_padding(decimal: &str) -> String {
    let mut short = String::new();
    for next in decimal.chars() {
        let is_leading = matches!(short.as_str(), "0" | "+0" | "-0") && matches!(next, '0' | '_');
        if !(is_leading || next == '_' && short.ends_with('_')) {
            short.push(next);
        }
    }
    short
}

#[primop::builtins(dialect = "rhai", category = "formatting", pure)]
pub(super) mod formatting {
    /// Writes an integer in base 2. A negative one shows its 64-bit two's complement.
    ///
    /// ```primop
    /// to_binary(10) => "1010"
    /// ```
    #[builtin]
    fn to_binary(value: i64) -> String {
        format!("{value:b}")
    }

    /// Writes an integer in base 8. A negative one shows its 64-bit two's complement.
    ///
    /// ```primop
    /// to_octal(493) => "755"
    /// ```
    #[builtin]
    fn to_octal(value: i64) -> String {
        format!("{value:o}")
    }

    /// Writes an integer in base 16. A negative one shows its 64-bit two's complement.
    ///
    /// ```primop
    /// to_hex(255) => "ff"
    /// to_hex(-1) => "ffffffffffffffff"
    /// ```
    #[builtin]
    fn to_hex(value: i64) -> String {
        format!("{value:x}")
    }
}
