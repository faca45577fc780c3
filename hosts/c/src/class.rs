//! Making objects, and what works on any value: its type's name, its text and equality.

use crate::stack::{for_walk, with_room};
use crate::value::{Val, wrong_kind};
use primop::embed::from_host;
use primop::meta::Class;
use primop::{Context, Limits, Peek, Result, Value};
use std::slice;

fn copy(value: &Val<'_>, limits: &Limits) -> Result<Value> {
    let context = &mut Context::new().with(limits.clone());
    for_walk(slice::from_ref(value), context, |context| from_host(&mut None, context, value))
}

/// Runs work that walks through a value of primop's own.
fn walk<R>(value: &Value, work: impl FnOnce() -> R) -> R {
    let is_deep = matches!(value, Value::List(_) | Value::Map(_) | Value::Object(_));
    if is_deep { with_room(work) } else { work() }
}

pub(crate) fn construct(class: &'static Class, args: &[Val<'_>]) -> Result<Val<'static>> {
    let args = args.iter().map(|arg| copy(arg, &Limits::new())).collect::<Result<Vec<_>>>()?;
    with_room(|| class.construct(&args)).map(|object| Val::Plain(object.into()))
}

pub(crate) fn contents(value: &Val<'_>) -> Result<Val<'static>> {
    let Peek::Object(object) = value.peek() else {
        return Err(wrong_kind("object", "object", value));
    };
    Ok(Val::new(with_room(|| object.contents())?.unwrap_or_default()))
}

pub(crate) fn type_name(value: &Val<'_>) -> &'static str {
    match value.peek() {
        Peek::Object(object) => object.class().name(),
        other => other.kind().name(),
    }
}

pub(crate) fn literal(value: &Val<'_>, limits: Limits) -> Result<String> {
    let copy = copy(value, &limits)?;
    walk(&copy, || copy.literal(&limits))
}

pub(crate) fn text(value: &Val<'_>, limits: Limits) -> Result<String> {
    match value.peek() {
        Peek::Str(text) => Ok(text.into()),
        Peek::Object(object) => with_room(|| object.text(&limits)),
        _ => literal(value, limits),
    }
}

/// Lists and maps may hold the VM's own, which only a copy opens.
pub(crate) fn are_equal(a: &Val<'_>, b: &Val<'_>, limits: Limits) -> Result<bool> {
    let are_equal = |a: Value, b: Value| walk(&a, || a.equals(&b, &limits));
    Ok(are_equal(a.stored(), b.stored())? || are_equal(copy(a, &limits)?, copy(b, &limits)?)?)
}
