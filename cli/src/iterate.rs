//! Looks into the lazy iterators that builtins return, which may be endless.

use primop::embed::Iteration;
use primop::{Context, Result, Value};

/// How many items are pulled where nothing else says.
pub(crate) const FIRST_ITEMS: usize = 100;

pub(crate) fn iteration(value: &Value) -> Option<Iteration<'_>> {
    if let Value::Object(object) = value { Iteration::of(object) } else { None }
}

/// A list of an iterator's first items. Any other value stays as it is.
pub(crate) fn unroll(value: Value, most: usize, context: &mut Context) -> Result<Value> {
    let Some(items) = iteration(&value) else { return Ok(value) };
    let items = std::iter::from_fn(|| items.next::<Value>(&mut (), context).transpose());
    items.take(most).collect::<Result<Vec<_>>>().map(Value::from)
}
