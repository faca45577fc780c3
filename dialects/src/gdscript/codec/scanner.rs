//! What the two text readers share: blanks, quoted strings, and how reading can stop.

use primop::Error;
use std::borrow::Cow;

pub(super) enum Stop {
    /// The text is not in the format, which scripts learn from the result. Holds the engine's words.
    BadText(Cow<'static, str>),
    /// The value is past a limit, which fails the call.
    Limit(Error),
}

impl From<&'static str> for Stop {
    fn from(message: &'static str) -> Self {
        Self::BadText(message.into())
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Limit(error)
    }
}

pub(super) type Read<T> = Result<T, Stop>;

const UNTERMINATED: &str = "Unterminated String";

pub(super) struct Scanner<'t> {
    pub(super) rest: &'t str,
    /// How many line feeds have been read, but for those after a backslash.
    pub(super) line: usize,
}

impl<'t> Scanner<'t> {
    pub(super) fn new(text: &'t str) -> Self {
        Self { rest: text, line: 0 }
    }

    /// Skips blanks and returns the byte after them, without taking it.
    pub(super) fn skip_blanks(&mut self) -> Option<u8> {
        self.take_while(|byte| byte <= b' ');
        self.rest.bytes().next()
    }

    /// `is_wanted` must treat all bytes outside ASCII alike.
    pub(super) fn take_while(&mut self, is_wanted: impl Fn(u8) -> bool) -> &'t str {
        let taken = self.take(self.rest.bytes().take_while(|byte| is_wanted(*byte)).count());
        self.line += taken.bytes().filter(|byte| *byte == b'\n').count();
        taken
    }

    pub(super) fn take(&mut self, len: usize) -> &'t str {
        let taken;
        (taken, self.rest) = self.rest.split_at(len);
        taken
    }

    /// Reads a string, starting at its opening quote.
    pub(super) fn string(&mut self) -> Read<Cow<'t, str>> {
        let is_plain = |byte| byte != b'"' && byte != b'\\';
        self.take(1);
        let mut text = Cow::Borrowed(self.take_while(is_plain));
        while self.char()? != '"' {
            text.to_mut().push(self.escape()?);
            text.to_mut().push_str(self.take_while(is_plain));
        }
        Ok(text)
    }

    fn escape(&mut self) -> Read<char> {
        Ok(match self.char()? {
            'b' => '\x08',
            'f' => '\x0c',
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            'u' => {
                let unit = self.hex_unit()?;
                let decoded = self.pair_with(unit).or_else(|| char::from_u32(unit.into()));
                decoded.filter(|c| *c != '\0').unwrap_or(char::REPLACEMENT_CHARACTER)
            }
            other => other,
        })
    }

    /// Takes the next escape too if it completes a surrogate pair.
    fn pair_with(&mut self, high: u16) -> Option<char> {
        let mut ahead = Self::new(self.rest.strip_prefix("\\u")?);
        let joined = char::decode_utf16([high, ahead.hex_unit().ok()?]).next()?.ok()?;
        (joined.len_utf16() == 2).then(|| self.rest = ahead.rest).map(|()| joined)
    }

    fn hex_unit(&mut self) -> Read<u16> {
        (0..4).try_fold(0, |unit, _| {
            let digit = self.char()?.to_digit(16).ok_or("Malformed hex constant in string")?;
            Ok(unit << 4 | digit as u16)
        })
    }

    fn char(&mut self) -> Read<char> {
        let next = self.rest.chars().next().ok_or(UNTERMINATED)?;
        self.take(next.len_utf8());
        Ok(next)
    }
}
