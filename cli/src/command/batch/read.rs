//! Values from JSON. Numbers are read from their own text, so that floats are exact and an
//! oversized integer is an error and not a float.

use super::{item_type, plain};
use primop::{Error, Limits, Map, Registry, Result, Type, Value};
use serde_json::Deserializer;
use serde_json::value::RawValue;

/// Reads in one pass. serde has checked the syntax, and it still finds the end of each scalar.
pub(super) struct Reader<'a> {
    registry: &'a Registry,
    dialect: &'a str,
    limits: &'a Limits,
    rest: &'a str,
    items: usize,
}

impl<'a> Reader<'a> {
    pub(super) fn read(
        registry: &'a Registry,
        dialect: &'a str,
        limits: &'a Limits,
        json: &'a RawValue,
    ) -> Result<Value> {
        Self { registry, dialect, limits, rest: json.get(), items: 0 }.value(Type::Any, 0)
    }

    /// `ty` matters only within an object's contents, where a record is a plain JSON object.
    fn value(&mut self, ty: Type, depth: usize) -> Result<Value> {
        self.limits.check_depth(depth)?;
        if self.eat('[') {
            return self.list(ty, depth);
        } else if self.eat('{') {
            return self.object(plain(ty), depth);
        }
        match self.token()? {
            "null" => Ok(Value::Nil),
            "true" => Ok(true.into()),
            "false" => Ok(false.into()),
            token if token.starts_with('"') => string(token).map(Value::from),
            token => number(token),
        }
    }

    fn eat(&mut self, mark: char) -> bool {
        self.rest = self.rest.trim_ascii_start();
        self.rest.strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    /// The text of the next value.
    fn token(&mut self) -> Result<&'a str> {
        let mut values = Deserializer::from_str(self.rest).into_iter::<&RawValue>();
        let token =
            values.next().and_then(|it| it.ok()).ok_or_else(|| refuse(self.rest, "JSON"))?;
        self.rest = &self.rest[values.byte_offset()..];
        Ok(token.get())
    }

    fn key(&mut self) -> Result<String> {
        string(self.token()?).inspect(|_| _ = self.eat(':'))
    }

    /// Moves to the next item and counts it, or else past the mark that closes the collection.
    fn has_item(&mut self, close: char) -> Result<bool> {
        if self.eat(close) {
            return Ok(false);
        }
        self.eat(',');
        self.items += 1;
        self.limits.check_items(self.items).map(|()| true)
    }

    fn list(&mut self, ty: Type, depth: usize) -> Result<Value> {
        let mut list = Vec::new();
        while self.has_item(']')? {
            list.push(self.value(item_type(ty, list.len()), depth + 1)?);
        }
        Ok(list.into())
    }

    fn object(&mut self, ty: Type, depth: usize) -> Result<Value> {
        if let Type::Record(record) = ty {
            let map = Map::new();
            while self.has_item('}')? {
                let name = self.key()?;
                let field = record.fields().iter().find(|field| field.name() == name);
                map.insert(name, self.value(field.map_or(Type::Any, |f| f.ty()), depth + 1)?);
            }
            return Ok(map.into());
        }
        let not_one_key = || {
            Error::value(
                "an object needs exactly one key: `float`, `decimal`, `bytes`, `map` or a type's name",
            )
        };
        if self.eat('}') {
            return Err(not_one_key());
        }
        let value = match &*self.key()? {
            tag @ ("float" | "decimal" | "bytes") => scalar(tag, &string(self.token()?)?)?,
            "map" => self.map(ty, depth)?,
            name => {
                let class = self.registry.class(self.dialect, name).map_err(|unknown| {
                    if self.token().is_ok() && self.eat(',') { not_one_key() } else { unknown }
                })?;
                let contents = self.value(class.contents().unwrap_or(Type::Any), depth + 1)?;
                class.from_contents(&contents)?.into()
            }
        };
        self.eat('}').then_some(value).ok_or_else(not_one_key)
    }

    fn map(&mut self, ty: Type, depth: usize) -> Result<Value> {
        let (map, text) = (Map::new(), self.rest.trim_ascii_start());
        let need = |holds: bool| {
            holds.then_some(()).ok_or_else(|| refuse(text, "a list of [key, value] pairs"))
        };
        need(self.eat('['))?;
        while self.has_item(']')? {
            need(self.eat('[') && !self.eat(']'))?;
            let key = self.value(item_type(ty, 0), depth + 1)?;
            need(self.eat(','))?;
            map.insert(key, self.value(item_type(ty, 1), depth + 1)?);
            need(self.eat(']'))?;
        }
        Ok(map.into())
    }
}

fn string(token: &str) -> Result<String> {
    serde_json::from_str(token).map_err(|_| refuse(token, "a string of whole characters"))
}

fn refuse(text: &str, wanted: &str) -> Error {
    Error::value(format_args!("`{}` is not {wanted}", crate::text::excerpt(text, 40)))
}

fn number(text: &str) -> Result<Value> {
    if !text.contains(['.', 'e', 'E']) {
        return text.parse().map(Value::Int).map_err(|_| refuse(text, "a 64-bit integer"));
    }
    let float = text.parse().ok().filter(|float: &f64| float.is_finite());
    float.map(Value::Float).ok_or_else(|| refuse(text, "a 64-bit float"))
}

fn scalar(tag: &str, text: &str) -> Result<Value> {
    match (tag, text) {
        ("float", "nan") => Ok(f64::NAN.into()),
        ("float", "inf") => Ok(f64::INFINITY.into()),
        ("float", "-inf") => Ok(f64::NEG_INFINITY.into()),
        ("float", _) => Err(refuse(text, "nan, inf or -inf")),
        ("decimal", _) => crate::text::decimal(text)
            .map(Value::from)
            .ok_or_else(|| refuse(text, "a decimal of at most 96 bits and 28 places")),
        _ => hex(text).map(Value::from).ok_or_else(|| refuse(text, "pairs of hex digits")),
    }
}

fn hex(text: &str) -> Option<Box<[u8]>> {
    let (pairs, []) = text.as_bytes().as_chunks() else { return None };
    let digit = |byte: u8| char::from(byte).to_digit(16);
    pairs.iter().map(|&[high, low]| u8::try_from(digit(high)? * 16 + digit(low)?).ok()).collect()
}
