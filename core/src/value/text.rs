//! A value's literal, within limits.

use super::Value;
use super::display::Writer;
use crate::support::platform::QuickMap;
use crate::{Error, Host, Limits, Result};
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::{self, Write};

/// A value of no more items and bytes than this is written without being measured first.
const FEW_ITEMS: usize = 1 << 10;
const FEW_BYTES: usize = 1 << 16;

/// A text that refuses to grow past `max_bytes`.
pub(crate) struct BoundedText<'a> {
    text: String,
    limits: &'a Limits,
    /// Its length, had no write been refused.
    wanted: usize,
}

impl<'a> BoundedText<'a> {
    pub(crate) fn new(limits: &'a Limits) -> Self {
        Self { text: String::new(), limits, wanted: 0 }
    }

    pub(crate) fn finish(self) -> Result<String> {
        self.limits.check_bytes(self.wanted).map(|()| self.text)
    }
}

impl Write for BoundedText<'_> {
    fn write_str(&mut self, piece: &str) -> fmt::Result {
        self.wanted = self.wanted.saturating_add(piece.len());
        (self.wanted <= self.limits.max_bytes())
            .then(|| self.text.push_str(piece))
            .ok_or(fmt::Error)
    }
}

impl Value {
    /// The `Display` text, but an error past the limits on items and bytes.
    pub fn literal(&self, limits: &Limits) -> Result<String> {
        let at_most = |items: usize| limits.clone().with_max_items(items.min(limits.max_items()));
        let few = at_most(FEW_ITEMS).with_max_bytes(limits.max_bytes().min(FEW_BYTES));
        if let Ok(Some(text)) = self.write_within(&few) {
            return Ok(text);
        }
        let mut measure = Measure::new(limits);
        measure.add(self)?;
        // A part of a cycle is written anew for each way to it, and those can be far more than the
        // measure has counted.
        let most_items = measure.size.items.saturating_mul(16).max(FEW_ITEMS << 6);
        self.write_within(&at_most(most_items))?.ok_or_else(|| {
            let too_tangled = || Error::value("has too many cycles to be written out");
            limits.check_items(most_items).err().unwrap_or_else(too_tangled)
        })
    }

    /// `None` means that there are too many items.
    fn write_within(&self, limits: &Limits) -> Result<Option<String>> {
        let (mut writer, mut text) = (Writer::new(limits), BoundedText::new(limits));
        // Only the text can fail, and `finish` says why.
        _ = writer.value(&mut text, self);
        Ok(Some(text.finish()?).filter(|_| !writer.is_cut_short))
    }
}

#[derive(Clone, Copy, Default)]
struct Size {
    items: usize,
    /// The least that the text takes.
    bytes: usize,
}

/// Counts what a literal would hold, going through each shared part only once. `[d, d]` nested 100
/// deep is 100 lists, and must be refused before its text has filled the memory that it may use.
struct Measure<'a> {
    limits: &'a Limits,
    size: Size,
    depth: usize,
    /// By identity. What is still being measured has no size, since a cycle is written as `...`.
    known: QuickMap<usize, Size>,
    /// So that their identities stay their own.
    kept: Vec<Value>,
}

impl<'a> Measure<'a> {
    fn new(limits: &'a Limits) -> Self {
        Self {
            limits,
            size: Size::default(),
            depth: 0,
            known: QuickMap::default(),
            kept: Vec::new(),
        }
    }

    fn add(&mut self, value: &Value) -> Result<()> {
        let identity = match (value, value.identity()) {
            (Value::Str(text), _) => return self.count(Size { items: 0, bytes: text.len() }),
            (Value::Bytes(bytes), _) => return self.count(Size { items: 0, bytes: bytes.len() }),
            (Value::Function(_), _) | (_, None) => return Ok(()),
            _ if self.depth > self.limits.max_depth() => return Ok(()),
            (_, Some(identity)) => identity,
        };
        if let Some(&size) = self.known.get(&identity) {
            return self.count(size);
        }
        self.known.insert(identity, Size::default());
        self.kept.push(value.clone());
        let before = self.size;
        self.depth += 1;
        self.add_parts(value)?;
        self.depth -= 1;
        let (items, bytes) = (self.size.items - before.items, self.size.bytes - before.bytes);
        self.known.insert(identity, Size { items, bytes });
        Ok(())
    }

    fn add_parts(&mut self, value: &Value) -> Result<()> {
        const ITEM: Size = Size { items: 1, bytes: 2 };
        match value {
            Value::List(list) => {
                list.iter().try_for_each(|item| self.count(ITEM).and_then(|()| self.add(&item)))
            }
            Value::Map(map) => map.to_vec().iter().try_for_each(|(key, value)| {
                self.count(ITEM)?;
                self.add(key).and_then(|()| self.add(value))
            }),
            Value::Object(object) => match object.contents() {
                Ok(Some(list @ Value::List(_))) if object.class().spreads_contents() => {
                    self.add_parts(&list)
                }
                Ok(Some(contents)) => self.count(ITEM).and_then(|()| self.add(&contents)),
                _ => Ok(()),
            },
            _ => Ok(()),
        }
    }

    fn count(&mut self, more: Size) -> Result<()> {
        self.size.items = self.size.items.saturating_add(more.items);
        self.size.bytes = self.size.bytes.saturating_add(more.bytes);
        self.limits.check_items(self.size.items)?;
        self.limits.check_bytes(self.size.bytes)
    }
}
