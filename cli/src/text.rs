//! Small helpers for text.

use primop::Decimal;
use std::fmt::{self, Display, Write};

/// The first `most` characters, with dots if there are more.
pub(crate) fn excerpt(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

/// Reads a decimal exactly: with its scale, and with the sign of a zero.
pub(crate) fn decimal(text: &str) -> Option<Decimal> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    if whole.is_empty() || digits.ends_with('.') {
        return None;
    }
    let mantissa = whole.chars().chain(fraction.chars()).try_fold(0_i128, |sum, digit| {
        sum.checked_mul(10)?.checked_add(digit.to_digit(10)?.into())
    })?;
    let scale = fraction.len().try_into().ok()?;
    let mut decimal = Decimal::try_from_i128_with_scale(mantissa, scale).ok()?;
    decimal.set_sign_negative(digits.len() < text.len());
    Some(decimal)
}

/// Like [`excerpt`], but stops formatting early, since a value that shares its parts can be vast.
pub(crate) fn brief(value: impl Display, most: usize) -> String {
    struct Bounded(String, usize);
    impl Write for Bounded {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            self.0.push_str(text);
            if self.0.len() > self.1 { Err(fmt::Error) } else { Ok(()) }
        }
    }
    let mut start = Bounded(String::new(), most * char::MAX_LEN_UTF8);
    _ = write!(start, "{value}");
    excerpt(&start.0, most)
}

/// A count with its noun, as in `1 call` and `2 calls`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Users' text must not steer the terminal or fake a line.
#[cfg(feature = "command")]
pub(crate) fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_debug().to_string() } else { c.into() })
        .collect()
}
