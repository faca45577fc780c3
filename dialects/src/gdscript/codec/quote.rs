//! The three ways in which the engine puts text in double quotes.

/// A String in `var2str`.
pub(super) const MINIMAL: &str = "\\\"";
/// Any text in `to_json`. JSON has no `\v` and forbids other raw control characters, but so it goes.
pub(super) const JSON: &str = "\\\"\x08\x0c\n\r\t\x0b";
/// A NodePath or an item of a PoolStringArray in `var2str`.
pub(super) const C: &str = "\\\"\x08\x0c\n\r\t\x0b\x07'?";

/// Writes `text` in quotes, with a backslash escape for each character of `escaped`.
pub(super) fn quote(out: &mut String, text: &str, escaped: &str) {
    let mask = escaped.bytes().fold(0_u128, |mask, byte| mask | 1 << byte);
    let mut written = 0;
    out.push('"');
    for (at, byte) in text.bytes().enumerate() {
        if !byte.is_ascii() || mask >> byte & 1 == 0 {
            continue;
        }
        out.push_str(&text[written..at]);
        out.push('\\');
        out.push(char::from(match byte {
            0x07..=0x0d => b"abtnvfr"[usize::from(byte - 0x07)],
            _ => byte,
        }));
        written = at + 1;
    }
    out.push_str(&text[written..]);
    out.push('"');
}
