//! What objects do that have no builtin for it. Rhai's fall-backs depend on the kind of error.

use crate::object::Handle;
use crate::throw::runtime_error;
use primop::{Error, Object, Value};
use rhai::plugin::RhaiResult;
use rhai::{Dynamic, EvalAltResult, NativeCallContext, Position};
use std::panic::{AssertUnwindSafe, catch_unwind};

pub(crate) const GETTER: &str = "get$";
pub(crate) const SETTER: &str = "set$";
pub(crate) const INDEX_GETTER: &str = "index$get$";
pub(crate) const INDEX_SETTER: &str = "index$set$";
/// What a `for` loop runs. Rhai has no function for that.
pub(crate) const ITERATE: &str = "iterate$";

/// Every object has these. Without them, Rhai would call any comparison with another type false.
pub(crate) const COMPARISONS: [&str; 6] = ["==", "!=", "<", "<=", ">", ">="];
pub(crate) const TEXTS: [&str; 2] = ["to_string", "to_debug"];

/// Whether Rhai has a function that takes any value, which a builtin of this name must not hide.
pub(crate) fn is_universal(name: &str, count: usize) -> bool {
    matches!(
        (name, count),
        ("to_string" | "to_debug" | "take" | "tag" | "get$tag", 1)
            | ("==" | "!=" | "set_tag" | "set$tag", 2)
    )
}

/// The comparison that gives the same answer with its operands swapped.
pub(crate) fn mirror(name: &str) -> Option<&'static str> {
    [("==", "=="), ("<", ">"), (">", "<"), ("<=", ">="), (">=", "<=")]
        .iter()
        .find(|it| it.0 == name)
        .map(|it| it.1)
}

fn text(object: &Object) -> Result<String, Box<EvalAltResult>> {
    let shown = catch_unwind(AssertUnwindSafe(|| object.display())).unwrap_or_else(|_| {
        Err(Error::value(format_args!("{}: printing panicked", object.class().name())))
    });
    let literal = || Value::from(object.clone()).to_string();
    Ok(shown.map_err(|error| runtime_error(&error))?.unwrap_or_else(literal))
}

#[cold]
pub(crate) fn by_default(
    name: &str,
    native: Option<&NativeCallContext<'_>>,
    args: &mut [&mut Dynamic],
) -> RhaiResult {
    let value = |object: &Dynamic| Handle::peek(object).map(Value::from);
    match (name, args.first().and_then(|it| Handle::peek(it)), &mut *args, native) {
        ("to_string", Some(object), [_], _) => return Ok(text(&object)?.into()),
        ("to_debug", Some(object), [_], _) => return Ok(Value::from(object).to_string().into()),
        ("+", Some(object), [_, tail], _) if tail.is_string() => {
            return Ok(format!("{}{tail}", text(&object)?).into());
        }
        ("==", _, [a, b], _) => return Ok((value(a) == value(b)).into()),
        ("!=", _, [a, b], Some(native)) => {
            let is_equal = native.call_native_fn_raw("==", false, &mut [a, b])?;
            return Ok((is_equal.as_bool() != Ok(true)).into());
        }
        ("take", _, [object], _) if !object.is_read_only() => return Ok(object.take()),
        ("tag" | "get$tag", _, [object], _) => return Ok(i64::from(object.tag()).into()),
        ("set_tag" | "set$tag", _, [object, tag], _) if !object.is_read_only() => {
            if let Some(tag) = tag.as_int().ok().and_then(|tag| tag.try_into().ok()) {
                object.set_tag(tag);
                return Ok(Dynamic::UNIT);
            }
        }
        _ => {}
    }
    Err(not_found(name, native, args).into())
}

fn not_found(
    name: &str,
    native: Option<&NativeCallContext<'_>>,
    args: &[&mut Dynamic],
) -> EvalAltResult {
    let type_name = |arg: &&mut Dynamic| match (Handle::peek(arg), native) {
        (Some(object), _) => object.class().name(),
        (None, Some(native)) => native.engine().map_type_name(arg.type_name()),
        (None, None) => arg.type_name(),
    };
    let types: Vec<_> = args.iter().map(type_name).collect();
    let (receiver, nowhere) = (types.first().copied().unwrap_or_default(), Position::NONE);
    if let Some(property) = name.strip_prefix(GETTER) {
        EvalAltResult::ErrorDotExpr(format!("{receiver} has no property '{property}'"), nowhere)
    } else if let Some(property) = name.strip_prefix(SETTER) {
        let detail = format!("{receiver} has no writable property '{property}'");
        EvalAltResult::ErrorDotExpr(detail, nowhere)
    } else if matches!(name, INDEX_GETTER | INDEX_SETTER) {
        let index = types.get(1).copied().unwrap_or_default();
        EvalAltResult::ErrorIndexingType(format!("{receiver} [{index}]"), nowhere)
    } else if name == ITERATE {
        EvalAltResult::ErrorFor(nowhere)
    } else {
        EvalAltResult::ErrorFunctionNotFound(format!("{name} ({})", types.join(", ")), nowhere)
    }
}
