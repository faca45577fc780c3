//! An immutable snapshot of a map key, so that changing a list cannot corrupt a map that it keys.

use super::{Function, Value};
use crate::{Host, Shared, Trace, Tracer};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::any::TypeId;
use core::hash::{Hash, Hasher};

const MAX_ITEMS: usize = 1 << 16;
const MAX_DEPTH: usize = 64;

#[derive(PartialEq, Eq, Hash)]
pub(super) enum Key {
    Nil,
    Bool(bool),
    Int(i64),
    Float(u64),
    #[cfg(feature = "decimal")]
    Decimal(crate::Decimal),
    Str(Shared<str>),
    Bytes(Shared<[u8]>),
    List(Box<[Key]>),
    Object(TypeId, Box<Key>),
    Function(Function),
    Identity(Identity),
}

/// Holds the value, so that no other can take its address.
pub(super) struct Identity(Value);

impl Key {
    pub(super) fn of(value: &Value) -> Self {
        let mut items_left = MAX_ITEMS;
        Self::snapshot(value, 0, &mut items_left).unwrap_or_else(|| Self::identity(value))
    }

    fn identity(value: &Value) -> Self {
        Self::Identity(Identity(value.clone()))
    }

    fn snapshot(value: &Value, depth: usize, items_left: &mut usize) -> Option<Self> {
        if depth > MAX_DEPTH {
            return None;
        }
        Some(match value {
            Value::Nil => Self::Nil,
            Value::Bool(value) => Self::Bool(*value),
            Value::Int(value) => Self::Int(*value),
            Value::Float(value) if value.is_nan() => Self::Float(f64::NAN.to_bits()),
            Value::Float(value) => Self::Float((value + 0.0).to_bits()),
            #[cfg(feature = "decimal")]
            Value::Decimal(value) => Self::Decimal(*value),
            Value::Str(text) => Self::Str(text.clone()),
            Value::Bytes(bytes) => Self::Bytes(bytes.clone()),
            Value::List(list) => {
                *items_left = items_left.checked_sub(list.len())?;
                let items = list.iter().map(|item| Self::snapshot(&item, depth + 1, items_left));
                Self::List(items.collect::<Option<_>>()?)
            }
            Value::Object(object) => {
                let contents = match object.contents() {
                    // A record's contents are a fresh map each time, so its identity means nothing.
                    Ok(Some(Value::Map(fields))) => {
                        Value::List(fields.to_vec().into_iter().flat_map(<[_; 2]>::from).collect())
                    }
                    Ok(Some(contents)) => contents,
                    _ => return Some(Self::identity(value)),
                };
                let contents = Self::snapshot(&contents, depth + 1, items_left)?;
                Self::Object(object.class().rust_type(), Box::new(contents))
            }
            Value::Function(function) => Self::Function(function.clone()),
            Value::Map(_) => Self::identity(value),
        })
    }

    pub(super) fn trace(&self, tracer: &mut Tracer) {
        match self {
            Self::List(items) => items.iter().for_each(|item| item.trace(tracer)),
            Self::Object(_, contents) => contents.trace(tracer),
            Self::Identity(Identity(value)) => value.trace(tracer),
            Self::Function(function) => function.trace(tracer),
            _ => {}
        }
    }

    /// Hands over the values that the key holds, to be dropped without recursion.
    pub(super) fn move_parts_to(self, pending: &mut Vec<Value>) {
        match self {
            Self::List(items) => items.into_iter().for_each(|item| item.move_parts_to(pending)),
            Self::Object(_, contents) => contents.move_parts_to(pending),
            Self::Identity(Identity(value)) => pending.push(value),
            _ => {}
        }
    }
}

impl PartialEq for Identity {
    fn eq(&self, other: &Self) -> bool {
        self.0.identity() == other.0.identity()
    }
}

impl Eq for Identity {}

impl Hash for Identity {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.identity().hash(state);
    }
}
