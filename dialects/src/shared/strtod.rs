//! Reads a float from the start of a text, as glibc's `strtod` does in the C locale.

/// What [`strtod`] found.
#[cfg_attr(not(feature = "wren"), allow(dead_code))]
pub(crate) struct Reading<'a> {
    /// The nearest float, with ties to even, or +0 if the text starts with no number.
    pub(crate) value: f64,
    /// What follows the number, or the whole text if there is none.
    pub(crate) rest: &'a str,
    /// C's `ERANGE`: the number overflowed, or lost digits by being below the normal floats.
    pub(crate) is_out_of_range: bool,
}

/// C's `isspace`. Rust's own test leaves out the vertical tab.
pub(crate) fn is_blank(c: char) -> bool {
    matches!(c, ' ' | '\t'..='\r')
}

/// Reads the longest prefix that is blanks, a sign, and a decimal or hex number, `inf` or `nan`.
pub(crate) fn strtod(text: &str) -> Reading<'_> {
    let (is_negative, unsigned) = sign(text.trim_start_matches(is_blank));
    match word(unsigned).or_else(|| hex(unsigned)).or_else(|| decimal(unsigned)) {
        Some(reading) if is_negative => Reading { value: -reading.value, ..reading },
        Some(reading) => reading,
        None => Reading { value: 0.0, rest: text, is_out_of_range: false },
    }
}

fn word(text: &str) -> Option<Reading<'_>> {
    let (value, rest) = if let Some(rest) = after(text, "inf") {
        (f64::INFINITY, after(rest, "inity").unwrap_or(rest))
    } else {
        let rest = after(text, "nan")?;
        let is_payload = |c: char| c.is_ascii_alphanumeric() || c == '_';
        let closing = rest.strip_prefix('(').map(|inside| inside.trim_start_matches(is_payload));
        (f64::NAN, closing.and_then(|closing| closing.strip_prefix(')')).unwrap_or(rest))
    };
    Some(Reading { value, rest, is_out_of_range: false })
}

fn decimal(text: &str) -> Option<Reading<'_>> {
    // Rust's parser stops counting an exponent at about this size, which long digits can offset.
    const PLAIN_EXPONENT: u64 = 0x10000;
    let numeral = Numeral::scan(text, 10, "e")?;
    let value = if numeral.exponent.unsigned_abs() < PLAIN_EXPONENT {
        text[..text.len() - numeral.rest.len()].parse().ok()?
    } else {
        numeral.decimal_times(1)?
    };
    let is_out_of_range = match value {
        f64::INFINITY => true,
        // A number is tiny if it would be so with all 53 bits, and twice the number has them.
        f64::MIN_POSITIVE => numeral.decimal_times(2)? < 2.0 * f64::MIN_POSITIVE,
        0.0 => numeral.significant().next().is_some(),
        _ => value.is_subnormal() && !numeral.has_the_digits_of(value),
    };
    Some(Reading { value, rest: numeral.rest, is_out_of_range })
}

fn hex(text: &str) -> Option<Reading<'_>> {
    const LEAST_NORMAL: i64 = f64::MIN_EXP as i64 - 1;
    const SPARE_BITS: i64 = 64 - f64::MANTISSA_DIGITS as i64;
    let numeral = Numeral::scan(after(text, "0x")?, 16, "p")?;
    let reading =
        |value, is_out_of_range| Some(Reading { value, rest: numeral.rest, is_out_of_range });

    let mut digits = numeral.significant();
    let head = (0..16).fold(0, |head, _| head << 4 | u64::from(digits.next().unwrap_or(0)));
    if head == 0 {
        return reading(0.0, false);
    }
    // The leading one goes to the top. The lowest bit stands for all digits that do not fit.
    let bits = head << head.leading_zeros() | u64::from(digits.any(|digit| digit != 0));
    let top = numeral.point() * 4 - 1 - i64::from(head.leading_zeros());
    let power = numeral.exponent.saturating_add(top).clamp(-2000, 2000);

    let (mantissa, is_exact) = round_off(bits, SPARE_BITS + (LEAST_NORMAL - power).max(0));
    // The mantissa's leading one, and any carry from rounding, add to the exponent field.
    let field = (power - LEAST_NORMAL).max(0).unsigned_abs();
    let value = f64::from_bits(((field << 52) + mantissa).min(f64::INFINITY.to_bits()));
    let carries = round_off(bits, SPARE_BITS).0 == 1 << f64::MANTISSA_DIGITS;
    let is_tiny = power + i64::from(carries) < LEAST_NORMAL;
    reading(value, value.is_infinite() || (is_tiny && !is_exact))
}

/// Drops the lowest `count` bits with ties to even, and tells whether they were all zero.
fn round_off(bits: u64, count: i64) -> (u64, bool) {
    let (bits, count) = (u128::from(bits), count.min(65));
    let (kept, dropped, half) = (bits >> count, bits % (1 << count), 1 << (count - 1));
    let rounds_up = dropped > half || (dropped == half && kept % 2 == 1);
    (kept as u64 + u64::from(rounds_up), dropped == 0)
}

/// Digits with an optional point and exponent.
struct Numeral<'a> {
    whole: &'a str,
    fraction: &'a str,
    exponent: i64,
    rest: &'a str,
}

impl<'a> Numeral<'a> {
    fn scan(text: &'a str, radix: u32, marker: &str) -> Option<Self> {
        let (whole, rest) = digits(text, radix);
        let (fraction, rest) = rest.strip_prefix('.').map_or(("", rest), |it| digits(it, radix));
        let (exponent, rest) = after(rest, marker).and_then(exponent).unwrap_or((0, rest));
        (whole.len() + fraction.len() > 0).then_some(Self { whole, fraction, exponent, rest })
    }

    /// The values of the digits, from the first that is not zero.
    fn significant(&self) -> impl Iterator<Item = u32> {
        let all = self.whole.chars().chain(self.fraction.chars());
        all.filter_map(|digit| digit.to_digit(16)).skip_while(|digit| *digit == 0)
    }

    /// How many of the significant digits come before the point. It is negative for `0.01`.
    fn point(&self) -> i64 {
        self.significant().count() as i64 - self.fraction.len() as i64
    }

    /// The float nearest to a one-digit multiple of this decimal number.
    fn decimal_times(&self, factor: u32) -> Option<f64> {
        let mut digits: Vec<_> = std::iter::once(0).chain(self.significant()).collect();
        let mut carry = 0;
        for digit in digits.iter_mut().rev() {
            let product = *digit * factor + carry;
            (*digit, carry) = (product % 10, product / 10);
        }
        let digits: String = digits.iter().filter_map(|d| char::from_digit(*d, 10)).collect();
        format!("0.{digits}e{}", self.exponent.saturating_add(self.point() + 1)).parse().ok()
    }

    /// Whether this decimal number is exactly the float that it rounds to.
    fn has_the_digits_of(&self, nearest: f64) -> bool {
        let exact = format!("{nearest:.1074}");
        let mut ours = self.significant();
        let mut theirs = exact.trim_matches(['0', '.']).chars();
        theirs.all(|digit| digit.to_digit(10) == ours.next()) && ours.all(|digit| digit == 0)
    }
}

fn exponent(text: &str) -> Option<(i64, &str)> {
    let (is_negative, unsigned) = sign(text);
    let (digits, rest) = digits(unsigned, 10);
    let size = digits.parse().unwrap_or(i64::MAX);
    (!digits.is_empty()).then_some((if is_negative { -size } else { size }, rest))
}

fn sign(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['+', '-']).unwrap_or(text))
}

fn digits(text: &str, radix: u32) -> (&str, &str) {
    text.split_at(text.find(|c: char| !c.is_digit(radix)).unwrap_or(text.len()))
}

/// What follows a prefix whose letters may be in either case.
fn after<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    start.eq_ignore_ascii_case(prefix).then_some(rest)
}
