//! Defining properties, which unlike assigning runs no setter and treats `__proto__` as any name.

use rquickjs::object::Property;
use rquickjs::{IntoAtom, Object, Result, Value};

/// Defines a property as JavaScript's own library does: it can be changed, but is not listed.
pub(crate) fn define<'js>(
    object: &Object<'js>,
    key: impl IntoAtom<'js>,
    value: &Value<'js>,
) -> Result<()> {
    object.prop(key, Property::from(value.clone()).writable().configurable())
}

/// Defines a property as an object literal does.
pub(crate) fn define_entry<'js>(
    object: &Object<'js>,
    key: impl IntoAtom<'js>,
    value: Value<'js>,
) -> Result<()> {
    object.prop(key, Property::from(value).writable().configurable().enumerable())
}

pub(crate) fn define_constant<'js>(
    object: &Object<'js>,
    key: impl IntoAtom<'js>,
    value: &Value<'js>,
) -> Result<()> {
    object.prop(key, Property::from(value.clone()).configurable())
}
