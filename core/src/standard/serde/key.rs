//! Keys as text, for hosts whose maps cannot hold them as they are.
//!
//! The text is a literal, such as `7`, `true` or `[1,"a"]`. A key that is a string stays as it is.

use crate::{Limits, List, Map, Value};
use alloc::string::String;
use core::fmt::{self, Write};

/// Nil as a whole key. `Option<String>` could not tell a bare `nil` from the string.
pub(super) const NIL: &str = "\0nil";

/// The text of a key that serde has written.
pub(super) fn to_text(key: &Value) -> String {
    match key {
        Value::Nil => NIL.into(),
        Value::Str(text) => (**text).into(),
        _ => alloc::format!("{}", Literal(key)),
    }
}

struct Literal<'v>(&'v Value);

impl fmt::Display for Literal<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let comma = |index| if index == 0 { "" } else { "," };
        match self.0 {
            Value::Float(value) => write!(f, "{value:?}"),
            Value::Str(text) => {
                write!(f, "\"{}\"", text.replace('\\', r"\\").replace('"', "\\\""))
            }
            Value::Bytes(bytes) => {
                Literal(&Value::List(bytes.iter().map(|byte| i64::from(*byte)).collect())).fmt(f)
            }
            Value::List(items) => {
                f.write_char('[')?;
                for (index, item) in items.iter().enumerate() {
                    write!(f, "{}{}", comma(index), Literal(&item))?;
                }
                f.write_char(']')
            }
            Value::Map(entries) => {
                f.write_char('{')?;
                for (index, (key, value)) in entries.to_vec().iter().enumerate() {
                    write!(f, "{}{}:{}", comma(index), Literal(key), Literal(value))?;
                }
                f.write_char('}')
            }
            other => other.fmt(f),
        }
    }
}

/// The key that has this text, unless that is no literal or is past the limits.
pub(super) fn from_text(text: &str, limits: &Limits) -> Option<Value> {
    if text == NIL {
        return Some(Value::Nil);
    }
    limits.check_bytes(text.len()).ok()?;
    let mut parser = Parser { rest: text, items_left: limits.max_items() };
    let key = parser.value(limits.max_depth())?;
    (parser.rest.is_empty() && !matches!(key, Value::Nil | Value::Str(_))).then_some(key)
}

struct Parser<'t> {
    rest: &'t str,
    items_left: usize,
}

impl Parser<'_> {
    fn value(&mut self, levels: usize) -> Option<Value> {
        if self.skip('"') {
            self.string().map(Value::from)
        } else if self.skip('[') {
            let (list, levels) = (List::new(), levels.checked_sub(1)?);
            self.items_until(']', |parser| parser.value(levels).map(|item| list.push(item)))?;
            Some(list.into())
        } else if self.skip('{') {
            let (map, levels) = (Map::new(), levels.checked_sub(1)?);
            self.items_until('}', |parser| {
                let key = parser.value(levels).filter(|_| parser.skip(':'))?;
                parser.value(levels).map(|value| drop(map.insert(key, value)))
            })?;
            Some(map.into())
        } else {
            self.scalar()
        }
    }

    fn items_until(
        &mut self,
        end: char,
        mut item: impl FnMut(&mut Self) -> Option<()>,
    ) -> Option<()> {
        if self.skip(end) {
            return Some(());
        }
        loop {
            self.items_left = self.items_left.checked_sub(1)?;
            item(self)?;
            if !self.skip(',') {
                return self.skip(end).then_some(());
            }
        }
    }

    fn string(&mut self) -> Option<String> {
        let (mut text, mut chars) = (String::new(), self.rest.chars());
        loop {
            match chars.next()? {
                '"' => break,
                '\\' => text.push(chars.next()?),
                other => text.push(other),
            }
        }
        self.rest = chars.as_str();
        Some(text)
    }

    fn scalar(&mut self) -> Option<Value> {
        let word;
        (word, self.rest) =
            self.rest.split_at(self.rest.find([',', ':', ']', '}']).unwrap_or(self.rest.len()));
        let number = || word.parse().map(Value::Int).or_else(|_| word.parse().map(Value::Float));
        match word {
            "nil" => Some(Value::Nil),
            "true" | "false" => Some(Value::Bool(word == "true")),
            _ => number().ok(),
        }
    }

    fn skip(&mut self, wanted: char) -> bool {
        self.rest.strip_prefix(wanted).map(|rest| self.rest = rest).is_some()
    }
}
