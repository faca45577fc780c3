//! Values from JSON. Numbers are read from their own text, so that floats are exact and an
//! oversized integer is an error and not a float.

use super::{item_type, plain};
use primop::{Error, Limits, Map, Registry, Result, Type, Value};
use serde::Deserialize;
use serde_json::value::RawValue;
use std::collections::BTreeMap;

pub(super) struct Reader<'a> {
    pub(super) registry: &'a Registry,
    pub(super) dialect: &'a str,
    pub(super) limits: &'a Limits,
}

type Fields<'a> = BTreeMap<String, &'a RawValue>;

impl Reader<'_> {
    /// `ty` matters only within an object's contents, where a record is a plain JSON object.
    pub(super) fn value(&self, json: &RawValue, ty: Type, depth: usize) -> Result<Value> {
        self.limits.check_depth(depth)?;
        match json.get().as_bytes() {
            [b'n', ..] => Ok(Value::Nil),
            [b't', ..] => Ok(true.into()),
            [b'f', ..] => Ok(false.into()),
            [b'"', ..] => parse::<String>(json, "a string of whole characters").map(Value::from),
            [b'[', ..] => self.list(json, ty, depth),
            [b'{', ..] => self.object(parse(json, "an object")?, plain(ty), depth),
            _ => number(json.get()),
        }
    }

    fn list(&self, json: &RawValue, ty: Type, depth: usize) -> Result<Value> {
        let items: Vec<&RawValue> = parse(json, "a list")?;
        self.limits.check_items(items.len())?;
        let mut list = Vec::with_capacity(items.len());
        for (index, item) in items.into_iter().enumerate() {
            list.push(self.value(item, item_type(ty, index), depth + 1)?);
        }
        Ok(list.into())
    }

    fn object(&self, mut fields: Fields<'_>, ty: Type, depth: usize) -> Result<Value> {
        if let Type::Record(record) = ty {
            let map = Map::new();
            for (name, json) in fields {
                let field = record.fields().iter().find(|field| field.name() == name);
                map.insert(name, self.value(json, field.map_or(Type::Any, |f| f.ty()), depth + 1)?);
            }
            return Ok(map.into());
        }
        let (Some((tag, json)), true) = (fields.pop_first(), fields.is_empty()) else {
            return Err(Error::value(
                "an object needs exactly one key: `float`, `decimal`, `bytes`, `map` or a type's name",
            ));
        };
        match &*tag {
            "float" | "decimal" | "bytes" => scalar(&tag, &parse::<String>(json, "a string")?),
            "map" => self.map(json, ty, depth),
            name => {
                let class = self.registry.class(self.dialect, name)?;
                let contents =
                    self.value(json, class.contents().unwrap_or(Type::Any), depth + 1)?;
                class.from_contents(&contents).map(Value::from)
            }
        }
    }

    fn map(&self, json: &RawValue, ty: Type, depth: usize) -> Result<Value> {
        let pairs: Vec<(&RawValue, &RawValue)> = parse(json, "a list of [key, value] pairs")?;
        self.limits.check_items(pairs.len())?;
        let map = Map::new();
        for (key, value) in pairs {
            let key = self.value(key, item_type(ty, 0), depth + 1)?;
            map.insert(key, self.value(value, item_type(ty, 1), depth + 1)?);
        }
        Ok(map.into())
    }
}

fn parse<'a, T: Deserialize<'a>>(json: &'a RawValue, wanted: &str) -> Result<T> {
    serde_json::from_str(json.get()).map_err(|_| refuse(json.get(), wanted))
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
