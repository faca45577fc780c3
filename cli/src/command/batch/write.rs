//! Values as JSON.

use super::{item_type, plain};
use primop::embed::Iteration;
use primop::meta::RecordType;
use primop::{Context, Error, ErrorKind, Limits, Map, Object, Result, Type, Value};

/// Fails on a function, an object without contents, a cycle, or a value beyond the limits.
pub(super) fn to_json(value: &Value, context: &mut Context) -> Result<String> {
    let mut writer = Writer { json: String::new(), limits: context.limits(), context, items: 0 };
    writer.value(value, Type::Any, 0)?;
    Ok(writer.json)
}

pub(super) fn quote(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

struct Writer<'a> {
    json: String,
    limits: Limits,
    context: &'a mut Context,
    items: usize,
}

impl Writer<'_> {
    fn value(&mut self, value: &Value, ty: Type, depth: usize) -> Result<()> {
        self.limits.check_depth(depth)?;
        self.limits.check_items(self.items)?;
        self.limits.check_bytes(self.json.len())?;
        self.items += 1;
        match (value, plain(ty)) {
            (Value::List(list), _) => self.each("[", list.iter(), "]", |writer, index, item| {
                writer.value(&item, item_type(ty, index), depth + 1)
            }),
            (Value::Map(map), Type::Record(record)) => self.record(map, record, depth),
            (Value::Map(map), _) => {
                self.each("{\"map\":[", map.to_vec(), "]}", |writer, _, pair| {
                    writer.each("[", <[_; 2]>::from(pair), "]", |writer, index, part| {
                        writer.value(&part, item_type(ty, index), depth + 1)
                    })
                })
            }
            (Value::Object(object), _) => self.object(object, depth),
            _ => scalar(value).map(|json| self.json += &json),
        }
    }

    fn record(&mut self, map: &Map, record: &RecordType, depth: usize) -> Result<()> {
        let fields =
            record.fields().iter().filter_map(|field| Some((field, map.get(field.name())?)));
        self.each("{", fields, "}", |writer, _, (field, value)| {
            writer.json += &(quote(field.name()) + ":");
            writer.value(&value, field.ty(), depth + 1)
        })
    }

    fn object(&mut self, object: &Object, depth: usize) -> Result<()> {
        if let Some(items) = Iteration::of(object) {
            return self.iterator(items, depth);
        }
        let name = object.class().name();
        let is_tag = ["float", "decimal", "bytes", "map"].contains(&name);
        let (Some(contents), Some(ty), false) =
            (object.contents()?, object.class().contents(), is_tag)
        else {
            return Err(no_form(&format!("an object of type {name}")));
        };
        self.json += &format!("{{{}:", quote(name));
        self.value(&contents, ty, depth + 1)?;
        self.json.push('}');
        Ok(())
    }

    /// The limits end one that is endless.
    fn iterator(&mut self, items: Iteration<'_>, depth: usize) -> Result<()> {
        self.json.push('[');
        let mut separator = "";
        while let Some(item) = items.next(&mut (), self.context)? {
            self.json += std::mem::replace(&mut separator, ",");
            self.value(&item, Type::Any, depth + 1)?;
        }
        self.json.push(']');
        Ok(())
    }

    fn each<T>(
        &mut self,
        open: &str,
        items: impl IntoIterator<Item = T>,
        close: &str,
        mut write: impl FnMut(&mut Self, usize, T) -> Result<()>,
    ) -> Result<()> {
        self.json += open;
        for (index, item) in items.into_iter().enumerate() {
            self.json += if index > 0 { "," } else { "" };
            write(self, index, item)?;
        }
        self.json += close;
        Ok(())
    }
}

fn scalar(value: &Value) -> Result<String> {
    Ok(match value {
        Value::Nil => "null".to_owned(),
        Value::Float(float) if !float.is_finite() => format!(r#"{{"float":"{value}"}}"#),
        Value::Bool(_) | Value::Int(_) | Value::Float(_) => value.to_string(),
        Value::Decimal(decimal) => {
            let sign = if decimal.is_sign_negative() { "-" } else { "" };
            format!(r#"{{"decimal":"{sign}{}"}}"#, decimal.abs())
        }
        Value::Str(text) => quote(text),
        Value::Bytes(bytes) => {
            let hex: String = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
            format!(r#"{{"bytes":"{hex}"}}"#)
        }
        _ => return Err(no_form(&format!("a {}", value.kind().name()))),
    })
}

fn no_form(what: &str) -> Error {
    Error::new(
        ErrorKind::Unsupported,
        format_args!("the result holds {what}, which has no JSON form"),
    )
}
