//! What an object does in a script where its type has no builtin for it.

use crate::{Limits, Object, Result, Value};
use alloc::string::{String, ToString};

impl Object {
    /// What a script prints: the [`display`](Self::display) text, or else the
    /// [`literal`](Self::literal).
    pub fn text(&self, limits: &Limits) -> Result<String> {
        let Some(text) = self.display()? else { return self.literal(limits) };
        limits.check_bytes(text.len()).map(|()| text)
    }

    /// What a script's debugger shows: the type's name with any contents, as in `Vec2(1.0, 2.0)`.
    pub fn literal(&self, limits: &Limits) -> Result<String> {
        let text = Value::Object(self.clone()).to_string();
        limits.check_bytes(text.len()).map(|()| text)
    }

    /// Whether both are one object, or are of one type and show equal contents.
    pub fn equals(&self, other: &Self, _limits: &Limits) -> Result<bool> {
        Ok(Value::Object(self.clone()) == Value::Object(other.clone()))
    }
}
