//! Numbers to and from text.

#[primop::builtins(dialect = "wren", owner = "Num", category = "conversion", pure)]
pub(super) mod conversion {
    use crate::shared::{printf, strtod};
    use primop::{Error, Result};

    /// Reads a decimal or hex number, `inf` or `nan`, with blanks allowed around it. Any other
    /// text gives null, but blanks alone give 0. A number too large or too small to hold is an error.
    ///
    /// ```primop
    /// Num.fromString(" -2.5e3 ") => -2500.0
    /// Num.fromString("0x1.8p1") => 3.0
    /// Num.fromString("12 apples") => nil
    /// Num.fromString("1e999") => error value
    /// ```
    #[builtin(name = "fromString", static)]
    fn from_string(value: &str) -> Result<Option<f64>> {
        let number = strtod::strtod(value);
        if number.is_out_of_range {
            return Err(Error::value("Number literal is too large.").at(1));
        }
        let is_all_read = !value.is_empty() && number.rest.chars().all(strtod::is_blank);
        Ok(is_all_read.then_some(number.value))
    }

    /// Writes the number to 14 significant digits. It gets an exponent if it is below 0.0001 in
    /// size, or has more than 14 digits before the point.
    ///
    /// ```primop
    /// toString(0.30000000000000004) => "0.3"
    /// toString(1e14) => "1e+14"
    /// toString(-inf) => "-infinity"
    /// ```
    #[builtin(name = "toString", getter)]
    fn to_string(x: f64) -> String {
        match x {
            f64::INFINITY => "infinity".to_owned(),
            f64::NEG_INFINITY => "-infinity".to_owned(),
            _ => printf::general(x, 14),
        }
    }
}
