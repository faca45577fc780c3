//! What an object does in a script where its type has no builtin for it.

use crate::{Limits, Object, Result, Value};
use alloc::string::String;

impl Object {
    /// What a script prints: the [`display`](Self::display) text, or else the
    /// [`literal`](Self::literal). It fails past the limits.
    pub fn text(&self, limits: &Limits) -> Result<String> {
        self.class().display_of(self, limits).unwrap_or_else(|| self.literal(limits))
    }

    /// What a script's debugger shows: the type's name with any contents, as in `Vec2(1.0, 2.0)`.
    pub fn literal(&self, limits: &Limits) -> Result<String> {
        Value::Object(self.clone()).literal(limits)
    }

    /// Whether both are one object, or are of one type and show equal contents. It fails if that
    /// takes more items than the limits allow.
    pub fn equals(&self, other: &Self, limits: &Limits) -> Result<bool> {
        Value::Object(self.clone()).equals(&Value::Object(other.clone()), limits)
    }
}
