//! Errors on their way to a script.

use crate::call::Call;
use crate::value::Val;
use primop::embed::Callee;
use primop::{Error, ErrorKind, Peek, Type};
use rhai::{EvalAltResult, NativeCallContext, Position};

fn message(error: &Error) -> String {
    let code = error.code().map(|code| format!(" [{code}]")).unwrap_or_default();
    format!("{error:#}{code}")
}

/// What the script threw, if the error stands for that, and otherwise its message.
#[cold]
pub(crate) fn throw(call: &Call<'_>, error: &Error) -> Box<EvalAltResult> {
    let thrown = call.rarely().and_then(|rare| rare.thrown.take(error));
    thrown.unwrap_or_else(|| runtime_error(error))
}

#[cold]
pub(crate) fn runtime_error(error: &Error) -> Box<EvalAltResult> {
    EvalAltResult::ErrorRuntime(message(error).into(), Position::NONE).into()
}

/// Whether the error says that the arguments do not fit.
pub(crate) fn is_refusal(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Type | ErrorKind::Arity)
}

/// Rhai's `map`, `filter`, `reduce` and the like try a function pointer with the item in either
/// place, and then with its index too, but only while they are told that no function was found.
/// This gives that error if one of those tries would fit.
#[cold]
pub(crate) fn ask_for_retry(
    native: &NativeCallContext<'_>,
    callee: &Callee,
    args: &[Val<'_>],
    error: &Error,
) -> Option<Box<EvalAltResult>> {
    // One level is `map`'s and two are the pointer's, so a shallower call is the script's own.
    const LEAST_LEVEL: usize = 3;
    let builtin = callee.builtin().filter(|_| native.call_level() >= LEAST_LEVEL)?;
    let type_of = |arg: &Val<'_>| match arg.peek() {
        Peek::Object(object) => Type::Object(object.class()),
        other => other.kind().into(),
    };
    let given: Vec<_> = args.iter().map(type_of).collect();
    let fits = |types: &[Type]| builtin.resolve(types).is_ok();
    let fits_with_index = |types: &[Type]| fits(&[types, &[Type::INT]].concat());
    let would_fit = match given[..] {
        [] => false,
        [a, b] => fits_with_index(&given) || fits(&[b, a]) || fits_with_index(&[b, a]),
        _ => fits_with_index(&given),
    };
    (is_refusal(error) && would_fit && !fits(&given)).then(|| {
        let signature = format!("{} ({})", native.fn_name(), message(error));
        EvalAltResult::ErrorFunctionNotFound(signature, Position::NONE).into()
    })
}
