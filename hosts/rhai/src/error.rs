//! Errors on their way to a script, and from one.

use crate::call::{Call, Caller};
use crate::value::Val;
use primop::embed::Callee;
use primop::{Error, ErrorKind, Peek, Type};
use rhai::{EvalAltResult, NativeCallContext, Position};

/// Why a call of a builtin failed.
pub(crate) struct Failure {
    thrown: Box<EvalAltResult>,
    /// The error, if it says that the arguments do not fit. Something else may take them.
    pub(crate) refusal: Option<Error>,
}

impl Failure {
    /// It throws what the script threw, if the error stands for that, and otherwise its message.
    #[cold]
    pub(crate) fn new(call: &Call<'_>, callee: &Callee, args: &[Val<'_>], error: Error) -> Self {
        let is_refusal = matches!(error.kind(), ErrorKind::Type | ErrorKind::Arity);
        let native = call.native().filter(|_| is_refusal);
        let thrown = native
            .and_then(|native| ask_for_retry(native, callee, args, &error))
            .or_else(|| call.past_callbacks()?.thrown.take(&error))
            .unwrap_or_else(|| runtime_error(&error));
        Self { thrown, refusal: is_refusal.then_some(error) }
    }
}

impl From<Box<EvalAltResult>> for Failure {
    fn from(thrown: Box<EvalAltResult>) -> Self {
        Self { thrown, refusal: None }
    }
}

impl From<Failure> for Box<EvalAltResult> {
    fn from(failure: Failure) -> Self {
        failure.thrown
    }
}

#[cold]
pub(crate) fn runtime_error(error: &Error) -> Box<EvalAltResult> {
    EvalAltResult::ErrorRuntime(error.message_with_code().into(), Position::NONE).into()
}

/// The error that a builtin gets for one of Rhai's. The call keeps that, to throw it again.
#[cold]
pub(crate) fn script_error(call: &Call<'_>, error: Box<EvalAltResult>) -> Error {
    let cause = error.unwrap_inner();
    let message = match cause {
        EvalAltResult::ErrorRuntime(thrown, _) => thrown.to_string(),
        other => other.to_string(),
    };
    if cause.is_catchable() {
        return call.callbacks().thrown.keep(error, message);
    }
    // Each call from Rust is a run of its own.
    if !matches!(call.caller, Caller::Rust(_)) {
        call.callbacks().set_fatal(error);
    }
    Error::new(ErrorKind::Script, message)
}

/// Rhai's `map`, `filter`, `reduce` and the like try a function pointer with the item in either
/// place, and then with its index too, but only while they are told that no function was found.
/// This gives that error if one of those tries would fit.
fn ask_for_retry(
    native: &NativeCallContext<'_>,
    callee: &Callee,
    args: &[Val<'_>],
    refusal: &Error,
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
    (would_fit && !fits(&given)).then(|| {
        let signature = format!("{} ({})", native.fn_name(), refusal.message_with_code());
        EvalAltResult::ErrorFunctionNotFound(signature, Position::NONE).into()
    })
}
