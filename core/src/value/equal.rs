use super::Value;
use crate::Host;
use crate::platform::HashMap;
use alloc::vec;
use alloc::vec::Vec;

// A work list and a record of the pairs met, so that depth, cycles and sharing cost nothing extra.
impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        if identity(self).is_none() {
            return compare(self, other, &mut Vec::new());
        }
        let mut pending = vec![(self.clone(), other.clone())];
        // The pairs are kept alive, so that their addresses stay theirs.
        let mut met = HashMap::new();
        while let Some((a, b)) = pending.pop() {
            let is_new = match (identity(&a), identity(&b)) {
                (Some(x), Some(y)) => {
                    x != y && met.insert((x, y), [a.clone(), b.clone()]).is_none()
                }
                _ => true,
            };
            if is_new && !compare(&a, &b, &mut pending) {
                return false;
            }
        }
        true
    }
}

/// Functions are left out, since a host's numbers for them may be those of other values.
fn identity(value: &Value) -> Option<usize> {
    if let Value::Function(_) = value { None } else { value.identity() }
}

/// Compares the outsides of two values, and leaves their parts in `pending`.
fn compare(a: &Value, b: &Value, pending: &mut Vec<(Value, Value)>) -> bool {
    match (a, b) {
        (Value::Nil, Value::Nil) => true,
        (Value::Bool(a), Value::Bool(b)) => a == b,
        (Value::Int(a), Value::Int(b)) => a == b,
        (Value::Float(a), Value::Float(b)) => a == b,
        #[cfg(feature = "decimal")]
        (Value::Decimal(a), Value::Decimal(b)) => a == b,
        (Value::Str(a), Value::Str(b)) => a == b,
        (Value::Bytes(a), Value::Bytes(b)) => a == b,
        (Value::Function(a), Value::Function(b)) => a == b,
        (Value::List(a), Value::List(b)) if a.len() == b.len() => {
            pending.extend(a.iter().zip(b.iter()));
            true
        }
        (Value::Map(a), Value::Map(b)) if a.len() == b.len() => {
            let mut pairs = a.to_vec().into_iter().map(|(key, value)| Some((value, b.get(key)?)));
            pairs.all(|pair| pair.map(|pair| pending.push(pair)).is_some())
        }
        (Value::Object(a), Value::Object(b)) if a.class() == b.class() => {
            let (Ok(Some(a)), Ok(Some(b))) = (a.contents(), b.contents()) else { return false };
            pending.push((a, b));
            true
        }
        _ => false,
    }
}
