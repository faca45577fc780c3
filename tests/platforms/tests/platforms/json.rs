//! The JSON of values that `primop batch` defines, without the command and all that it depends on.

use primop::{Registry, Type, Value};
use serde_json::{Value as Json, json};

pub fn read(registry: &Registry, dialect: &str, json: &Json) -> Value {
    let read = |json| read(registry, dialect, json);
    let (tag, inner) = match json {
        Json::Null => return Value::Nil,
        Json::Bool(flag) => return (*flag).into(),
        Json::Number(float) if float.is_f64() => return float.as_f64().unwrap().into(),
        Json::Number(int) => return int.as_i64().unwrap().into(),
        Json::String(text) => return text.as_str().into(),
        Json::Array(items) => return items.iter().map(read).collect::<Vec<_>>().into(),
        Json::Object(tagged) => tagged.iter().next().unwrap(),
    };
    match (tag.as_str(), inner) {
        ("float", Json::String(text)) => text.parse::<f64>().unwrap().into(),
        ("decimal", Json::String(text)) => {
            let mut decimal = primop::Decimal::from_str_exact(text).unwrap();
            decimal.set_sign_negative(text.starts_with('-'));
            decimal.into()
        }
        ("bytes", Json::String(hex)) => {
            let byte = |at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap();
            (0..hex.len()).step_by(2).map(byte).collect::<Box<[u8]>>().into()
        }
        ("map", Json::Array(pairs)) => {
            Value::Map(pairs.iter().map(|pair| (read(&pair[0]), read(&pair[1]))).collect())
        }
        (class, _) => {
            let contents = match inner {
                Json::Object(fields) => {
                    Value::Map(fields.iter().map(|(name, json)| (&**name, read(json))).collect())
                }
                _ => read(inner),
            };
            registry.class(dialect, class).unwrap().from_contents(&contents).unwrap().into()
        }
    }
}

pub fn write(value: &Value) -> Json {
    match value {
        Value::Nil => Json::Null,
        Value::Bool(flag) => json!(flag),
        Value::Int(int) => json!(int),
        Value::Float(float) if float.is_finite() => json!(float),
        Value::Float(_) => json!({ "float": value.to_string() }),
        Value::Decimal(decimal) => {
            let sign = if decimal.is_sign_negative() { "-" } else { "" };
            json!({ "decimal": format!("{sign}{}", decimal.abs()) })
        }
        Value::Str(text) => json!(**text),
        Value::Bytes(bytes) => {
            json!({ "bytes": bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>() })
        }
        Value::List(list) => list.iter().map(|item| write(&item)).collect(),
        Value::Map(map) => {
            let pairs = map.to_vec().into_iter().map(|(key, value)| [write(&key), write(&value)]);
            json!({ "map": pairs.collect::<Vec<_>>() })
        }
        Value::Object(object) => {
            let contents = match (object.class().contents(), object.contents().unwrap()) {
                (Some(Type::Record(record)), Some(Value::Map(map))) => {
                    let names = record.fields().iter().map(|field| field.name());
                    names.map(|name| (name, write(&map.get(name).unwrap()))).collect()
                }
                (_, contents) => write(&contents.unwrap_or(Value::Nil)),
            };
            json!({ object.class().name(): contents })
        }
        _ => panic!("{value} has no JSON form"),
    }
}
