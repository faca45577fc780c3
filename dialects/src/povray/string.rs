//! The string functions that both dialects share.

use primop::{Output, Result};

fn warn_unless_ascii(output: &mut Output, function: &str, text: &str) -> Result<()> {
    if text.is_ascii() {
        return Ok(());
    }
    // The misspelling is the engine's.
    output.write_err(&format!(
        "Non-ASCII charcater in string, {function} may not work as expected.\n"
    ))
}

#[primop::builtins(dialect = ["povray", "povray37"], category = "strings", pure)]
pub(super) mod functions {
    use super::warn_unless_ascii;
    use crate::shared::{printf, strtod};
    use primop::{Limits, Output, Result};

    /// The code of the first character, or 0 if there is none.
    ///
    /// ```primop
    /// asc("POV") => 80.0
    /// asc("") => 0.0
    /// ```
    #[builtin]
    fn asc(text: &str) -> f64 {
        text.chars().next().map_or(0, u32::from).into()
    }

    /// Counts the characters.
    ///
    /// ```primop
    /// strlen("café") => 4.0
    /// ```
    #[builtin]
    fn strlen(text: &str) -> f64 {
        text.chars().count() as f64
    }

    /// Compares two strings: the difference of the first codes that differ, or 0 if none do. Past
    /// its end a string has code 0.
    ///
    /// ```primop
    /// strcmp("box", "blob") => 3.0
    /// strcmp("box", "box") => 0.0
    /// strcmp("", "A") => -65.0
    /// ```
    #[builtin]
    fn strcmp(a: &str, b: &str) -> f64 {
        let (mut a, mut b) = (a.chars(), b.chars());
        let code = |character: Option<char>| f64::from(character.map_or(0, u32::from));
        loop {
            match (a.next(), b.next()) {
                (None, None) => return 0.0,
                (x, y) if code(x) != code(y) => return code(x) - code(y),
                _ => {}
            }
        }
    }

    /// Puts the ASCII letters in lower case. Characters beyond ASCII stay, and draw a warning.
    ///
    /// ```primop
    /// strlwr("POV-Ray") => "pov-ray"
    /// ```
    #[builtin(effects(output))]
    fn strlwr(#[state] output: &mut Output, text: &str) -> Result<String> {
        warn_unless_ascii(output, "strlwr", text).map(|()| text.to_ascii_lowercase())
    }

    /// Puts the ASCII letters in upper case. Characters beyond ASCII stay, and draw a warning.
    ///
    /// ```primop
    /// strupr("POV-Ray") => "POV-RAY"
    /// strupr("café") => "CAFé"
    /// ```
    #[builtin(effects(output))]
    fn strupr(#[state] output: &mut Output, text: &str) -> Result<String> {
        warn_unless_ascii(output, "strupr", text).map(|()| text.to_ascii_uppercase())
    }

    /// Writes a float in plain decimal, padded on the left.
    ///
    /// ```primop
    /// str(3.14159, 0.0, 2.0) => "3.14"
    /// str(-1.5, 6.0, 1.0) => "  -1.5"
    /// str(-1.5, -6.0, 1.0) => "-001.5"
    /// ```
    #[builtin]
    fn str(
        #[state] limits: &Limits,
        x: f64,
        /// The fewest characters. A positive width pads with spaces, and a negative one with zeros.
        width: i32,
        /// How many digits follow the point. A negative count means 6.
        places: i32,
    ) -> Result<String> {
        let (fewest, places) = (width.unsigned_abs() as usize, places.try_into().unwrap_or(6));
        // The text is at least this long, so an excess is refused before it is made.
        limits.check_bytes(fewest.max(if x.is_finite() { places } else { 0 }))?;
        let mut text = printf::fixed(x, places);
        limits.check_bytes(text.len())?;
        let missing = fewest.saturating_sub(text.len());
        if width < 0 && x.is_finite() {
            text.insert_str(x.is_sign_negative().into(), &"0".repeat(missing));
        } else {
            text.insert_str(0, &" ".repeat(missing));
        }
        Ok(text)
    }

    /// Reads the number that a string starts with, or gives 0. It takes decimal and hex numbers,
    /// `inf` and `nan`, after any blanks or characters beyond ASCII.
    ///
    /// ```primop
    /// val(" 2.5e1 units") => 25.0
    /// val("0x1.8p1") => 3.0
    /// val("units") => 0.0
    /// ```
    #[builtin]
    fn val(text: &str) -> f64 {
        strtod::strtod(text.trim_start_matches(|c: char| strtod::is_blank(c) || !c.is_ascii()))
            .value
    }
}
