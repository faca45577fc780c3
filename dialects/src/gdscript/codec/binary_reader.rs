//! `bytes2var`. The input may be hostile, so a count is checked against the bytes that are left, and
//! room is taken only for what has been read.

use super::budget::Budget;
use super::{TOP_BIT, WIDE};
use crate::gdscript::engine::Link;
use crate::gdscript::log::excerpt;
use crate::gdscript::types::{NodePath, NullObject, PoolIntArray, PoolStringArray, Rid};
use crate::gdscript::variant::{Floats, Pool, VariantType};
use primop::{Error, Limits, Map, Object, Result, Value};
use std::fmt::Display;

const WORD: usize = 4;

/// Reads one value. With no `objects` link, an Object is an error.
pub(crate) fn read(bytes: &[u8], objects: Option<Link<'_>>, limits: &Limits) -> Result<Value> {
    Reader { bytes, at: 0, objects, budget: Budget::new(limits, bytes.len())? }.value()
}

struct Reader<'r> {
    bytes: &'r [u8],
    at: usize,
    objects: Option<Link<'r>>,
    budget: Budget<'r>,
}

impl<'r> Reader<'r> {
    fn value(&mut self) -> Result<Value> {
        let header = self.word()?;
        match VariantType::from_id(header & 0xff) {
            Some(VariantType::Array) => self.array(),
            Some(VariantType::Dictionary) => self.dictionary(),
            Some(VariantType::Object) => self.object(header & WIDE != 0),
            Some(ty) => self.leaf(ty, header & WIDE != 0),
            None => Err(fault(self.at - WORD, format_args!("no type has id {}", header & 0xff))),
        }
    }

    fn leaf(&mut self, ty: VariantType, is_wide: bool) -> Result<Value> {
        Ok(match ty {
            VariantType::Bool => (self.word()? != 0).into(),
            VariantType::Int if is_wide => (self.double_word()? as i64).into(),
            VariantType::Int => (self.word()? as i32).into(),
            VariantType::Float if is_wide => f64::from_bits(self.double_word()?).into(),
            VariantType::Float => f32::from_bits(self.word()?).into(),
            VariantType::String => self.text()?.into(),
            VariantType::NodePath => self.node_path()?.into(),
            VariantType::Rid => Rid.into(),
            _ if ty.is_compound() => {
                Floats::new(ty, self.words(ty.width())?.map(f32::from_bits)).into()
            }
            _ if ty.is_pool() => self.pool(ty)?,
            _ => Value::Nil,
        })
    }

    fn array(&mut self) -> Result<Value> {
        let mut items = Vec::new();
        self.budget.enter()?;
        let count = self.word()? & !TOP_BIT;
        for _ in 0..self.expect(count, 1)? {
            items.push(self.value()?);
        }
        self.budget.leave();
        Ok(Value::List(items.into()))
    }

    fn dictionary(&mut self) -> Result<Value> {
        let map = Map::new();
        self.budget.enter()?;
        let count = self.word()? & !TOP_BIT;
        for _ in 0..self.expect(count, 2)? {
            map.insert(self.value()?, self.value()?);
        }
        self.budget.leave();
        Ok(map.into())
    }

    fn object(&mut self, is_id: bool) -> Result<Value> {
        let Some(link) = self.objects else {
            return Err(fault(self.at - WORD, "an Object is refused without `allow_objects`"));
        };
        if is_id {
            return match self.double_word()? as i64 {
                0 => Ok(Value::Nil),
                id => make(link, "EncodedObjectAsID", vec![("object_id", id.into())]),
            };
        }
        let class = self.text()?;
        if class.is_empty() {
            return Ok(NullObject.into());
        }
        let mut properties = Vec::new();
        self.budget.enter()?;
        let count = self.word()?;
        for _ in 0..self.expect(count, 2)? {
            properties.push((self.text()?, self.value()?));
        }
        self.budget.leave();
        make(link, class, properties)
    }

    fn node_path(&mut self) -> Result<NodePath> {
        const ABSOLUTE: u32 = 1;
        const ONE_MORE_SUBNAME: u32 = 2;
        let names = self.word()?;
        if names & TOP_BIT == 0 {
            return Err(fault(self.at - WORD, "this NodePath is in a format from before Godot 3"));
        }
        let (subnames, flags) = (self.word()?, self.word()?);
        let subnames = subnames.saturating_add((flags & ONE_MORE_SUBNAME != 0).into());
        let (names, subnames) = (self.texts(names & !TOP_BIT)?, self.texts(subnames)?);
        let is_absolute = flags & ABSOLUTE != 0 && names.len() + subnames.len() > 0;
        Ok(NodePath::from_parts(is_absolute, names, subnames))
    }

    fn pool(&mut self, ty: VariantType) -> Result<Value> {
        let count = self.word()?;
        Ok(match ty {
            VariantType::BytePool => {
                let bytes = self.take(count as usize)?;
                self.at = self.at.next_multiple_of(WORD).min(self.bytes.len());
                bytes.into()
            }
            VariantType::StringPool if count & TOP_BIT != 0 => PoolStringArray::default().into(),
            VariantType::StringPool => PoolStringArray(self.texts(count)?).into(),
            _ => {
                let len = self.expect(count, ty.width())?;
                let words = self.words(len * ty.width())?;
                match ty {
                    VariantType::IntPool => PoolIntArray(words.map(|w| w as i32).collect()).into(),
                    _ => Pool::from_components(ty, words.map(f32::from_bits).collect()),
                }
            }
        })
    }

    /// Accepts a count of items if the input has at least so many words for each.
    fn expect(&mut self, count: u32, words_each: usize) -> Result<usize> {
        let (count, left) = (count as usize, self.bytes.len() - self.at);
        if count > left / WORD / words_each {
            let detail = format!("{count} items cannot fit in the {left} bytes that are left");
            return Err(fault(self.at, detail));
        }
        self.budget.add_items(count).map(|()| count)
    }

    fn texts(&mut self, count: u32) -> Result<Vec<String>> {
        (0..self.expect(count, 1)?).map(|_| self.text().map(str::to_owned)).collect()
    }

    fn text(&mut self) -> Result<&'r str> {
        let len = self.word()? as usize;
        let (start, bytes) = (self.at, self.take(len)?);
        self.take(len.next_multiple_of(WORD) - len)?;
        let end = bytes.iter().position(|byte| *byte == 0).unwrap_or(len);
        let text = std::str::from_utf8(&bytes[..end])
            .map_err(|error| fault(start + error.valid_up_to(), "the text is not UTF-8"))?;
        Ok(text.strip_prefix('\u{feff}').unwrap_or(text))
    }

    fn words(&mut self, count: usize) -> Result<impl Iterator<Item = u32> + use<'r>> {
        Ok(self.take(count * WORD)?.chunks_exact(WORD).map(word_of))
    }

    fn word(&mut self) -> Result<u32> {
        self.take(WORD).map(word_of)
    }

    fn double_word(&mut self) -> Result<u64> {
        Ok(u64::from(self.word()?) | u64::from(self.word()?) << 32)
    }

    fn take(&mut self, len: usize) -> Result<&'r [u8]> {
        let rest = &self.bytes[self.at..];
        let Some(taken) = rest.get(..len) else {
            return Err(fault(
                self.at,
                format_args!("{len} bytes are due, of {} left", rest.len()),
            ));
        };
        self.at += len;
        Ok(taken)
    }
}

fn word_of(bytes: &[u8]) -> u32 {
    u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]])
}

fn make(link: Link<'_>, class: &str, properties: Vec<(&str, Value)>) -> Result<Value> {
    let engine = link.require()?;
    let unknown = || Error::value(format_args!("the engine makes no class {}", excerpt(class)));
    let object: Object = engine.instantiate(class)?.ok_or_else(unknown)?;
    for (name, value) in properties {
        engine.set_property(&object, name, value)?;
    }
    Ok(object.into())
}

#[cold]
fn fault(offset: usize, detail: impl Display) -> Error {
    Error::value(format_args!("at byte {offset}, {detail}"))
}
