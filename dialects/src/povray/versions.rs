//! The functions on which POV-Ray's older manual and its 3.7 engine disagree.

use crate::shared::maths;
use primop::{Error, Limits, Result};

/// The direction of a point, unless neither coordinate is more than `nearest` from zero.
fn direction(y: f64, x: f64, nearest: f64) -> Result<f64, &'static str> {
    let is_apart = y.abs() > nearest || x.abs() > nearest;
    if is_apart { Ok(maths::atan2(y, x)) } else { Err("the origin has no direction") }
}

fn positive(x: f64) -> Result<f64, &'static str> {
    if x <= 0.0 { Err("only a positive number has a logarithm") } else { Ok(x) }
}

fn join(limits: &Limits, first: &[&str], others: &[&str]) -> Result<String> {
    let parts = first.iter().chain(others).copied();
    limits.check_bytes(parts.clone().map(str::len).fold(0, usize::saturating_add))?;
    Ok(parts.collect())
}

/// The `length` characters that follow the first `skipped`.
fn characters(text: &str, skipped: usize, length: usize) -> Result<&str> {
    let offset = |text: &str, count| {
        let mut boundaries = text.char_indices().map(|(offset, _)| offset).chain([text.len()]);
        boundaries.nth(count).ok_or_else(|| Error::value("the part runs past the end of the text"))
    };
    let tail = &text[offset(text, skipped)?..];
    Ok(&tail[..offset(tail, length)?])
}

#[primop::builtins(dialect = "povray", category = "floats", pure)]
pub(super) mod manual {
    use super::{characters, direction, join, positive};
    use crate::shared::maths;
    use primop::{Limits, Rest, Result};

    /// The direction of the point (`x`, `y`) in radians. The origin is refused.
    ///
    /// ```primop
    /// degrees(atan2(1.0, 0.0)) ~> 90.0
    /// atan2(0.0, 0.0) => error value
    /// ```
    #[builtin]
    fn atan2(y: f64, x: f64) -> Result<f64, &'static str> {
        direction(y, x, 0.0)
    }

    /// The natural logarithm of a positive number. In `povray37` this is `ln`.
    ///
    /// ```primop
    /// log(exp(2.0)) ~> 2.0
    /// log(0.0) => error value
    /// ```
    #[builtin]
    fn log(x: f64) -> Result<f64, &'static str> {
        positive(x).map(maths::ln)
    }

    /// The greater of two floats: `b` on a tie, or if either is NaN.
    ///
    /// ```primop
    /// max(1.0, 2.0) => 2.0
    /// ```
    #[builtin]
    fn max(a: f64, b: f64) -> f64 {
        if a > b { a } else { b }
    }

    /// The lesser of two floats: `b` on a tie, or if either is NaN.
    ///
    /// ```primop
    /// min(nan, 2.0) => 2.0
    /// ```
    #[builtin]
    fn min(a: f64, b: f64) -> f64 {
        if a < b { a } else { b }
    }

    /// The character with a code from 0 to 255, as a string.
    ///
    /// ```primop
    /// chr(80.0) => "P"
    /// chr(256.0) => error value
    /// ```
    #[builtin(category = "strings")]
    fn chr(code: u8) -> char {
        code.into()
    }

    /// Joins two or more strings.
    ///
    /// ```primop
    /// concat("ray", " ", "tracer") => "ray tracer"
    /// concat("ray") => error arity
    /// ```
    #[builtin(category = "strings")]
    fn concat(
        #[state] limits: &Limits,
        first: &str,
        second: &str,
        others: Rest<&str>,
    ) -> Result<String> {
        join(limits, &[first, second], &others)
    }

    /// A part of a string, which must lie wholly inside it.
    ///
    /// ```primop
    /// substr("sphere", 2.0, 3.0) => "her"
    /// substr("sphere", 4.0, 3.0) => error value
    /// ```
    #[builtin(category = "strings")]
    fn substr(
        text: &str,
        /// Where the part starts, counted from 0.
        start: usize,
        /// How many characters it has.
        length: usize,
    ) -> Result<&str> {
        characters(text, start, length)
    }
}

#[primop::builtins(dialect = "povray37", category = "floats", pure)]
pub(super) mod engine {
    use super::{characters, direction, join, positive};
    use crate::shared::maths;
    use primop::{Error, Limits, Rest, Result};

    /// The direction of the point (`x`, `y`) in radians. One coordinate must exceed 1e-10 in size.
    ///
    /// ```primop
    /// degrees(atan2(1.0, -1.0)) ~> 135.0
    /// atan2(1e-11, 0.0) => error value
    /// ```
    #[builtin]
    fn atan2(y: f64, x: f64) -> Result<f64, &'static str> {
        direction(y, x, 1e-10)
    }

    /// The logarithm of a positive number to base 10.
    ///
    /// ```primop
    /// log(1000.0) ~> 3.0
    /// ```
    #[builtin]
    fn log(x: f64) -> Result<f64, &'static str> {
        positive(x).map(maths::log10)
    }

    /// The natural logarithm of a positive number.
    ///
    /// ```primop
    /// ln(exp(2.0)) ~> 2.0
    /// ln(0.0) => error value
    /// ```
    #[builtin]
    fn ln(x: f64) -> Result<f64, &'static str> {
        positive(x).map(maths::ln)
    }

    /// The greatest of one or more floats. The first of equals wins, and a NaN only in first place.
    ///
    /// ```primop
    /// max(1.0, 3.0, 2.0) => 3.0
    /// ```
    #[builtin]
    fn max(first: f64, others: Rest<f64>) -> f64 {
        others.into_iter().fold(first, |greatest, x| if x > greatest { x } else { greatest })
    }

    /// The least of one or more floats. The first of equals wins, and a NaN only in first place.
    ///
    /// ```primop
    /// min(2.0, 1.0, nan) => 1.0
    /// min(nan, 2.0) => nan
    /// ```
    #[builtin]
    fn min(first: f64, others: Rest<f64>) -> f64 {
        others.into_iter().fold(first, |least, x| if x < least { x } else { least })
    }

    /// The character with a code up to 65535, as a string. Code 0 gives the empty string, and a
    /// UTF-16 surrogate is refused.
    ///
    /// ```primop
    /// chr(960.0) => "π"
    /// chr(0.0) => ""
    /// chr(55296.0) => error value
    /// ```
    #[builtin(category = "strings")]
    fn chr(code: u16) -> Result<String, &'static str> {
        match char::from_u32(code.into()) {
            Some('\0') => Ok(String::new()),
            Some(character) => Ok(character.into()),
            None => Err("a surrogate is not a character"),
        }
    }

    /// Joins one or more strings.
    ///
    /// ```primop
    /// concat("frame", str(7.0, -3.0, 0.0), ".png") => "frame007.png"
    /// ```
    #[builtin(category = "strings")]
    fn concat(#[state] limits: &Limits, first: &str, others: Rest<&str>) -> Result<String> {
        join(limits, &[first], &others)
    }

    /// A part of a string, which must lie wholly inside it.
    ///
    /// ```primop
    /// substr("sphere", 2.0, 3.0) => "phe"
    /// substr("sphere", 0.0, 1.0) => error value
    /// ```
    #[builtin(category = "strings")]
    fn substr(
        text: &str,
        /// Where the part starts, counted from 1.
        start: usize,
        /// How many characters it has.
        length: usize,
    ) -> Result<&str> {
        let skipped =
            start.checked_sub(1).ok_or_else(|| Error::value("must be at least 1").at(2))?;
        characters(text, skipped, length)
    }
}
