//! Reading an enum whose variants are records with a tag.

use crate::meta::UnionType;
use crate::registry::suggest::excerpt;
use crate::{Error, ErrorKind, FromValue, MapView, Peek, Result, Step, Type, ValueView};
use alloc::format;
use alloc::vec::Vec;

const VARIANT_NOTE: &str = " (in the variant ";

/// The index of the variant that the value's tag names.
#[inline]
pub fn read_tag(
    value: &ValueView<'_>,
    union: &'static UnionType,
    names: &'static [&'static str],
) -> Result<usize> {
    let (ty, key) = (Type::Union(union), union.tag().unwrap_or_default());
    let is_map = value.is_hosts_map();
    let tag = if is_map { value.field(key)? } else { as_map(value, ty)?.0.field(key)? };
    let index = match tag.as_ref().map(ValueView::peek) {
        Some(Peek::Str(tag)) => names.iter().position(|name| *name == tag),
        _ => None,
    };
    index.ok_or_else(|| wrong_tag(tag, (ty, key), names))
}

#[cold]
fn as_map<'a>(value: &ValueView<'a>, ty: Type) -> Result<MapView<'a>> {
    value.fit(&ty).ok_or_else(|| value.mismatch(ty))?;
    MapView::from_value(value.clone())
}

#[cold]
fn wrong_tag(tag: Option<ValueView<'_>>, (ty, key): (Type, &str), names: &[&str]) -> Error {
    let names = names.iter().map(|name| format!("{name:?}")).collect::<Vec<_>>().join(" | ");
    let (kind, detail) = match tag.as_ref().map(|tag| (tag.peek(), tag.type_name())) {
        None => (ErrorKind::Type, format!("is missing, and must be {names}")),
        Some((Peek::Str(tag), _)) => {
            (ErrorKind::Value, format!("must be {names}, not \"{}\"", excerpt(tag)))
        }
        Some((_, found)) => (ErrorKind::Type, format!("must be {names}, not {found}")),
    };
    Error::predicate(kind, format_args!("{detail}"))
        .expecting(ty)
        .within(Step::Key(format!("{key:?}")))
}

/// Names the innermost variant that a fault lies in.
#[cold]
pub fn in_variant(error: Error, name: &str) -> Error {
    if error.builtin().is_some() || error.detail().contains(VARIANT_NOTE) {
        return error;
    }
    error.with_note(&format!("{VARIANT_NOTE}{name:?})"))
}
