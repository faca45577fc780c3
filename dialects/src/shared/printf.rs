//! Floats as C's `printf` writes them: the exact binary value, rounded with ties to even.
//! What is not finite is `inf`, `-inf` or, whatever its sign, `nan`.

/// A float's exact value has no more digits than this, whether counted from the point or from the
/// first digit. Rust's formatter panics on a precision far above it.
const EXACT_DIGITS: usize = 1074;

/// `%.{places}f`.
#[cfg(any(feature = "gdscript", feature = "moo", feature = "povray"))]
pub(crate) fn fixed(x: f64, places: usize) -> String {
    if !x.is_finite() {
        return not_finite(x);
    }
    let exact = places.min(EXACT_DIGITS);
    format!("{x:.exact$}") + &"0".repeat(places - exact)
}

/// `%.{places}e`.
#[cfg(feature = "moo")]
pub(crate) fn scientific(x: f64, places: u8) -> String {
    if !x.is_finite() {
        return not_finite(x);
    }
    let (mantissa, exponent) = split(x, places.into());
    format!("{mantissa}e{exponent:+03}")
}

/// `%.{digits}g`.
#[cfg(any(feature = "gdscript", feature = "wren"))]
pub(crate) fn general(x: f64, digits: usize) -> String {
    fn trim(number: &str) -> &str {
        if number.contains('.') {
            number.trim_end_matches('0').trim_end_matches('.')
        } else {
            number
        }
    }
    if !x.is_finite() {
        return not_finite(x);
    }
    let digits = digits.clamp(1, EXACT_DIGITS);
    let (mantissa, exponent) = split(x, digits - 1);
    match (digits - 1).checked_add_signed(-exponent) {
        Some(places) if exponent >= -4 => trim(&format!("{x:.places$}")).to_owned(),
        _ => format!("{}e{exponent:+03}", trim(&mantissa)),
    }
}

/// The signed mantissa with so many places, and the power of ten after rounding.
#[cfg(any(feature = "gdscript", feature = "moo", feature = "wren"))]
fn split(x: f64, places: usize) -> (String, isize) {
    let mut mantissa = format!("{x:.*e}", places.min(EXACT_DIGITS));
    let marker = mantissa.rfind('e').expect("a finite float has an exponent");
    let exponent = mantissa[marker + 1..].parse().expect("an exponent is an integer");
    mantissa.truncate(marker);
    (mantissa, exponent)
}

fn not_finite(x: f64) -> String {
    x.to_string().to_ascii_lowercase()
}
