//! Reads text as people save it: UTF-8 or UTF-16, with or without a byte-order mark, and with any
//! line ending. Each line is handed over as soon as it has arrived.

use std::io::{self, BufRead, Chain, Cursor, Read};

#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    Utf8,
    Utf16Le,
    Utf16Be,
}

pub(super) struct Lines<R> {
    input: Chain<Cursor<Vec<u8>>, R>,
    encoding: Encoding,
    max_bytes: usize,
    follows_return: bool,
}

impl<R: BufRead> Lines<R> {
    pub(super) fn new(mut input: R, max_bytes: usize) -> io::Result<Self> {
        let mut start = Vec::new();
        input.by_ref().take(2).read_to_end(&mut start)?;
        // Without a mark, the zero half of the first character gives UTF-16 away.
        let encoding = match start[..] {
            [0xff, 0xfe] | [1..=0xff, 0] => Encoding::Utf16Le,
            [0xfe, 0xff] | [0, 1..=0xff] => Encoding::Utf16Be,
            _ => Encoding::Utf8,
        };
        let input = Cursor::new(start).chain(input);
        Ok(Self { input, encoding, max_bytes, follows_return: false })
    }

    /// The next line without its ending, or why it cannot be read. A bad line spoils no other.
    pub(super) fn next_line(&mut self) -> io::Result<Option<Result<String, String>>> {
        let width = if self.encoding == Encoding::Utf8 { 1 } else { 2 };
        let (mut line, mut filled, mut unit) = (Vec::new(), 0, [0; 2]);
        for byte in self.input.by_ref().bytes() {
            unit[filled] = byte?;
            filled = (filled + 1) % width;
            if filled > 0 {
                continue;
            }
            let code = self.encoding.code(unit);
            match (code, std::mem::replace(&mut self.follows_return, code == 0x0d)) {
                (0x0a, true) => {}
                (0x0a | 0x0d, _) => return Ok(Some(self.decode(line))),
                _ if line.len() > self.max_bytes => {}
                _ => line.extend_from_slice(&unit[..width]),
            }
        }
        line.extend_from_slice(&unit[..filled]);
        Ok((!line.is_empty()).then(|| self.decode(line)))
    }

    fn decode(&self, line: Vec<u8>) -> Result<String, String> {
        if line.len() > self.max_bytes {
            return Err(format!("more than {} bytes (the limit `max_bytes`)", self.max_bytes));
        }
        let text = match (self.encoding, line.as_chunks()) {
            (Encoding::Utf8, _) => String::from_utf8(line).map_err(|_| "not valid UTF-8"),
            (encoding, (units, [])) => char::decode_utf16(units.iter().map(|u| encoding.code(*u)))
                .collect::<Result<_, _>>()
                .map_err(|_| "not valid UTF-16"),
            _ => Err("not valid UTF-16"),
        }?;
        // Any line may start with a mark, because files get joined.
        Ok(text.strip_prefix('\u{feff}').map(str::to_owned).unwrap_or(text))
    }
}

impl Encoding {
    fn code(self, unit: [u8; 2]) -> u16 {
        match self {
            Self::Utf8 => unit[0].into(),
            Self::Utf16Le => u16::from_le_bytes(unit),
            Self::Utf16Be => u16::from_be_bytes(unit),
        }
    }
}
