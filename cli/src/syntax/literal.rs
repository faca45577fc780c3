//! Numbers and quoted text.

use primop::Value;

/// The length of the number at the start of `text`, with whatever letters cling to it.
pub(super) fn number_len(text: &str) -> usize {
    let is_hex = text.trim_start_matches('-').starts_with("0x");
    let mut previous = None;
    let end = text.find(|c: char| {
        let may_be_signed = previous.replace(c).is_none_or(|p| !is_hex && matches!(p, 'e' | 'E'));
        !(c.is_alphanumeric() || matches!(c, '_' | '.') || may_be_signed && matches!(c, '+' | '-'))
    });
    end.unwrap_or(text.len())
}

pub(super) fn number(token: &str) -> Result<Value, &'static str> {
    const MALFORMED: &str = "expected a number such as 2, -0xff, 2.0, 1e300, -inf or 1.50d";
    const TOO_LARGE: &str = "this integer does not fit in 64 bits";
    let (sign, digits) = token.split_at(usize::from(token.starts_with('-')));
    if digits == "inf" {
        return Ok(f64::NEG_INFINITY.into());
    }
    if !digits.starts_with(|c: char| c.is_ascii_digit()) {
        return Err(MALFORMED);
    }
    let digits = digits.replace('_', "");
    let (radix, body) = digits.strip_prefix("0x").map_or((10, &*digits), |hex| (16, hex));
    let signed = format!("{sign}{body}");
    if !body.is_empty() && body.chars().all(|c| c.is_digit(radix)) {
        return i64::from_str_radix(&signed, radix).map(Value::Int).map_err(|_| TOO_LARGE);
    }
    match (radix, signed.strip_suffix('d'), signed.parse::<f64>()) {
        (10, Some(decimal), _) => crate::text::decimal(decimal)
            .map(Value::from)
            .ok_or("expected a decimal such as 1.50d, of at most 96 bits and 28 places"),
        (10, None, Ok(float)) if float.is_finite() => Ok(float.into()),
        (10, None, Ok(_)) => Err("this float is too large; write inf for infinity"),
        _ => Err(MALFORMED),
    }
}

/// Reads from after an opening quote to after the closing one. Each character of a byte string
/// stands for one byte. On failure, `text` starts at the fault.
pub(super) fn quoted(text: &mut &str, is_bytes: bool) -> Result<String, &'static str> {
    let mut read = String::new();
    loop {
        let mut chars = text.chars();
        let (c, rest) = match chars.next() {
            None => return Err("expected a closing `\"`"),
            Some('"') => break *text = chars.as_str(),
            Some('\\') => escape(chars.as_str(), is_bytes).ok_or(if is_bytes {
                r#"expected one of the escapes \n \r \t \0 \\ \" \' \xff"#
            } else {
                r#"expected one of the escapes \n \r \t \0 \\ \" \' \x7f \u{e9}"#
            })?,
            Some(c) if is_bytes && !c.is_ascii() => {
                return Err(r"a byte string holds ASCII only; write other bytes as \xff");
            }
            Some(c) => (c, chars.as_str()),
        };
        read.push(c);
        *text = rest;
    }
    Ok(read)
}

fn escape(text: &str, is_bytes: bool) -> Option<(char, &str)> {
    let hex = |digits: &str| {
        let is_plain = digits.len() <= 6 && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
        char::from_u32(u32::from_str_radix(digits, 16).ok().filter(|_| is_plain)?)
    };
    let (letter, rest) = text.split_at_checked(1)?;
    let simple = match letter {
        "n" => '\n',
        "r" => '\r',
        "t" => '\t',
        "0" => '\0',
        "\\" | "\"" | "'" => letter.chars().next()?,
        "x" => {
            let (digits, rest) = rest.split_at_checked(2)?;
            return Some((hex(digits).filter(|c| is_bytes || c.is_ascii())?, rest));
        }
        "u" if !is_bytes => {
            let (digits, rest) = rest.strip_prefix('{')?.split_once('}')?;
            return Some((hex(digits)?, rest));
        }
        _ => return None,
    };
    Some((simple, rest))
}
