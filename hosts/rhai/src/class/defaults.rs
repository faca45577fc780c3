//! What objects do that have no builtin for it. Rhai's fall-backs depend on the kind of error.

use super::{Dispatch, GETTER, SETTER, Syntax};
use crate::error::runtime_error;
use crate::state::State;
use crate::value::Instance;
use primop::embed::catch_panic;
use primop::{Limits, Result};
use rhai::plugin::RhaiResult;
use rhai::{Dynamic, EvalAltResult, NativeCallContext, Position};

/// Whether Rhai has a function that takes any value, which a builtin of this name must not hide.
pub(super) fn has_default(name: &str, count: usize) -> bool {
    matches!(
        (name, count),
        ("to_string" | "to_debug" | "take" | "tag" | "get$tag", 1)
            | ("==" | "!=" | "set_tag" | "set$tag", 2)
    )
}

fn within_limits<T: Into<Dynamic>>(
    state: &State,
    run: impl FnOnce(&Limits) -> Result<T>,
) -> RhaiResult {
    let result = catch_panic(|| run(&state.context.limits()));
    result.map(Into::into).map_err(|error| runtime_error(&error))
}

pub(super) fn by_default(
    member: &Dispatch,
    state: &State,
    native: &NativeCallContext<'_>,
    args: &mut [&mut Dynamic],
) -> RhaiResult {
    match (&*member.name, args.first().and_then(|it| Instance::peek(it)), &mut *args) {
        ("to_string", Some(object), [_]) => within_limits(state, |limits| object.text(limits)),
        ("to_debug", Some(object), [_]) => within_limits(state, |limits| object.literal(limits)),
        ("+", Some(object), [_, tail]) if tail.is_string() => {
            within_limits(state, |limits| Ok(format!("{}{tail}", object.text(limits)?)))
        }
        ("==", a, [_, b]) => match a.zip(Instance::peek(b)) {
            Some((a, b)) => within_limits(state, |limits| a.equals(&b, limits)),
            None => Ok(Dynamic::FALSE),
        },
        ("!=", _, [a, b]) => {
            let is_equal = native.call_native_fn_raw("==", false, &mut [a, b])?;
            Ok((is_equal.as_bool() != Ok(true)).into())
        }
        ("take", _, [object]) if !object.is_read_only() => Ok(object.take()),
        ("tag" | "get$tag", _, [object]) => Ok(i64::from(object.tag()).into()),
        ("set_tag" | "set$tag", _, [object, tag]) if !object.is_read_only() => {
            match tag.as_int().ok().and_then(|tag| tag.try_into().ok()) {
                Some(tag) => {
                    object.set_tag(tag);
                    Ok(Dynamic::UNIT)
                }
                None => Err(not_found(member, native, args).into()),
            }
        }
        _ => Err(not_found(member, native, args).into()),
    }
}

fn not_found(
    member: &Dispatch,
    native: &NativeCallContext<'_>,
    args: &[&mut Dynamic],
) -> EvalAltResult {
    let type_name = |arg: &&mut Dynamic| match Instance::class_of(arg) {
        Some(class) => class.name(),
        None => native.engine().map_type_name(arg.type_name()),
    };
    let types: Vec<_> = args.iter().map(type_name).collect();
    let (name, receiver) = (&member.name, types.first().copied().unwrap_or_default());
    match member.syntax {
        Syntax::Getter => {
            let detail = format!("{receiver} has no property '{}'", &name[GETTER.len()..]);
            EvalAltResult::ErrorDotExpr(detail, Position::NONE)
        }
        Syntax::Setter => {
            let detail = format!("{receiver} has no writable property '{}'", &name[SETTER.len()..]);
            EvalAltResult::ErrorDotExpr(detail, Position::NONE)
        }
        Syntax::IndexGetter | Syntax::IndexSetter => {
            let index = types.get(1).copied().unwrap_or_default();
            EvalAltResult::ErrorIndexingType(format!("{receiver} [{index}]"), Position::NONE)
        }
        Syntax::Method | Syntax::Operator => {
            let signature = format!("{name} ({})", types.join(", "));
            EvalAltResult::ErrorFunctionNotFound(signature, Position::NONE)
        }
    }
}
