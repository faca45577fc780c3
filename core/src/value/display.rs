use super::Value;
use crate::{Host, Limits};
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::{self, Formatter, Write};

/// Writes a literal: `nil`, `true`, `2`, `2.0`, `1e300`, `nan`, `-inf`, `1.50d`, `"text"`,
/// `b"\x00a"`, `[1, 2]`, `{"key": 1}`, `Vector2(1.0, 2.0)`. What has no literal is `<function>` or
/// `<TypeName>`, and a cycle or what lies past the default [`Limits`] is `...`.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut writer = Writer::new(&Limits::new());
        if f.width().is_none() {
            return writer.value(f, self);
        }
        let mut literal = String::new();
        writer.value(&mut literal, self)?;
        f.pad(&literal)
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

pub(super) struct Writer {
    inside: Vec<usize>,
    items_left: usize,
    /// A list may hold one long string many times.
    bytes_left: usize,
    max_depth: usize,
    /// Whether it has left anything out for want of items or bytes.
    pub(super) is_cut_short: bool,
}

impl Writer {
    pub(super) fn new(limits: &Limits) -> Self {
        Self {
            inside: Vec::new(),
            items_left: limits.max_items(),
            bytes_left: limits.max_bytes(),
            max_depth: limits.max_depth(),
            is_cut_short: false,
        }
    }

    pub(super) fn value(&mut self, f: &mut dyn Write, value: &Value) -> fmt::Result {
        let Some(identity) = value.identity() else { return self.literal(f, value) };
        if self.inside.contains(&identity) || self.inside.len() > self.max_depth {
            return f.write_str("...");
        }
        self.inside.push(identity);
        self.literal(f, value)?;
        self.inside.pop();
        Ok(())
    }

    fn literal(&mut self, f: &mut dyn Write, value: &Value) -> fmt::Result {
        match value {
            Value::Nil => f.write_str("nil"),
            Value::Bool(value) => write!(f, "{value}"),
            Value::Int(value) => write!(f, "{value}"),
            Value::Float(value) if value.is_nan() => f.write_str("nan"),
            Value::Float(value) => write!(f, "{value:?}"),
            #[cfg(feature = "decimal")]
            Value::Decimal(value) => write!(f, "{value}d"),
            Value::Str(text) => {
                self.bytes_left = self.bytes_left.saturating_sub(text.len());
                write!(f, "{text:?}")
            }
            Value::Bytes(bytes) => {
                self.bytes_left = self.bytes_left.saturating_sub(bytes.len());
                write!(f, "b\"{}\"", bytes.escape_ascii())
            }
            Value::Function(function) => write!(f, "{function:?}"),
            Value::List(list) => self.sequence(f, ['[', ']'], list.iter(), Self::item),
            Value::Map(map) => self.sequence(f, ['{', '}'], map.to_vec(), Self::entry),
            Value::Object(object) => {
                let class = object.class();
                let Ok(Some(contents)) = object.contents() else {
                    return write!(f, "<{}>", class.name());
                };
                f.write_str(class.name())?;
                match &contents {
                    Value::List(list) if class.spreads_contents() => {
                        self.sequence(f, ['(', ')'], list.iter(), Self::item)
                    }
                    _ => self.sequence(f, ['(', ')'], [contents], Self::item),
                }
            }
        }
    }

    fn item(&mut self, f: &mut dyn Write, item: Value) -> fmt::Result {
        self.value(f, &item)
    }

    fn entry(&mut self, f: &mut dyn Write, (key, value): (Value, Value)) -> fmt::Result {
        self.value(f, &key)?;
        f.write_str(": ")?;
        self.value(f, &value)
    }

    fn sequence<T>(
        &mut self,
        f: &mut dyn Write,
        [open, close]: [char; 2],
        items: impl IntoIterator<Item = T>,
        write: fn(&mut Self, &mut dyn Write, T) -> fmt::Result,
    ) -> fmt::Result {
        f.write_char(open)?;
        for (index, item) in items.into_iter().enumerate() {
            if index > 0 {
                f.write_str(", ")?;
            }
            if self.items_left == 0 || self.bytes_left == 0 {
                self.is_cut_short = true;
                f.write_str("...")?;
                break;
            }
            self.items_left -= 1;
            write(self, f, item)?;
        }
        f.write_char(close)
    }
}
