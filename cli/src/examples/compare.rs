//! Whether a result is what an example says. Stricter than `==`, which lets `0.0` pass for `-0.0`.

use primop::{Host, Value};
use std::collections::HashMap;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Floats {
    Exact,
    Near,
}

// A work list and a record of the pairs met, because both sides may be deep or cyclic.
pub(super) fn matches(got: &Value, want: &Value, floats: Floats) -> bool {
    let mut pending = vec![(got.clone(), want.clone())];
    let mut met = HashMap::new();
    while let Some((got, want)) = pending.pop() {
        if let (Some(a), Some(b)) = (got.identity(), want.identity())
            && (a == b || met.insert((a, b), (got.clone(), want.clone())).is_some())
        {
            continue;
        }
        if !outsides_match(&got, &want, floats, &mut pending) {
            return false;
        }
    }
    true
}

fn outsides_match(
    got: &Value,
    want: &Value,
    floats: Floats,
    parts: &mut Vec<(Value, Value)>,
) -> bool {
    match (got, want) {
        (Value::Float(a), Value::Float(b)) => {
            let is_near = b.is_finite() && (a - b).abs() <= (1e-9 * b.abs()).max(1e-12);
            a.to_bits() == b.to_bits()
                || a.is_nan() && b.is_nan()
                || floats == Floats::Near && is_near
        }
        (Value::Decimal(a), Value::Decimal(b)) => a.serialize() == b.serialize(),
        (Value::List(a), Value::List(b)) => {
            parts.extend(a.iter().zip(b.iter()));
            a.len() == b.len()
        }
        (Value::Map(a), Value::Map(b)) => {
            for ((key, value), (other_key, other)) in a.to_vec().into_iter().zip(b.to_vec()) {
                match b.get(key.clone()) {
                    Some(wanted) => parts.push((value, wanted)),
                    // A key that is a map, or is only near, cannot be looked up. It goes by place.
                    None => parts.extend([(key, other_key), (value, other)]),
                }
            }
            a.len() == b.len()
        }
        (Value::Object(a), Value::Object(b)) if a.class() == b.class() => {
            let (Ok(Some(a)), Ok(Some(b))) = (a.contents(), b.contents()) else {
                return got == want;
            };
            parts.push((a, b));
            true
        }
        _ => got == want,
    }
}
