use super::Value;
use crate::support::platform::QuickMap;
use crate::{Host, Limits, Result, Shared};
use alloc::vec;
use alloc::vec::Vec;
use core::mem::discriminant;

/// Shorter strings are quicker to compare again than to look up.
const LONG: usize = 256;

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        matches!(self.equals(other, &Limits::new().with_max_items(usize::MAX)), Ok(true))
    }
}

impl Value {
    /// Like `==`, but an error past the limit on items. Depth, cycles and sharing cost nothing
    /// extra, and a shared part counts once.
    pub fn equals(&self, other: &Self, limits: &Limits) -> Result<bool> {
        if !matches!(self, Self::List(_) | Self::Map(_) | Self::Object(_)) {
            return Ok(compare(self, other, &mut Vec::new()));
        }
        let mut pending = vec![(self.clone(), other.clone())];
        let (mut sets, mut items) = (EqualSets::default(), 0);
        while let Some((a, b)) = pending.pop() {
            let before = pending.len();
            if sets.join(&a, &b) && !compare(&a, &b, &mut pending) {
                return Ok(false);
            }
            if !matches!(a, Self::Object(_)) {
                items += pending.len() - before;
                limits.check_items(items)?;
            }
        }
        Ok(true)
    }
}

/// Sets of values that are taken to be equal until a comparison fails. Remembering only the pairs
/// would let two graphs of `n` values each cost `n * n` comparisons.
#[derive(Default)]
struct EqualSets {
    /// By a value's address: that of another in its set, nearer to the one that stands for them all.
    links: QuickMap<usize, usize>,
    /// So that their addresses stay theirs.
    kept: Vec<[Value; 2]>,
}

impl EqualSets {
    /// Puts two values in one set, and tells whether they have yet to be compared.
    fn join(&mut self, a: &Value, b: &Value) -> bool {
        // A string and bytes can share an allocation.
        let is_alike = discriminant(a) == discriminant(b);
        let (Some(x), Some(y), true) = (identity(a), identity(b), is_alike) else { return true };
        let (x, y) = (self.root(x), self.root(y));
        if x != y {
            self.links.insert(x, y);
            self.kept.push([a.clone(), b.clone()]);
        }
        x != y
    }

    /// It halves the way as it goes.
    fn root(&mut self, mut address: usize) -> usize {
        while let Some(&next) = self.links.get(&address) {
            let Some(&further) = self.links.get(&next) else { return next };
            self.links.insert(address, further);
            address = further;
        }
        address
    }
}

/// Functions are left out, since a host's numbers for them may be those of other values.
fn identity(value: &Value) -> Option<usize> {
    match value {
        Value::Function(_) => None,
        Value::Str(text) if text.len() > LONG => Some(Shared::as_ptr(text).addr()),
        Value::Bytes(bytes) if bytes.len() > LONG => Some(Shared::as_ptr(bytes).addr()),
        _ => value.identity(),
    }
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
