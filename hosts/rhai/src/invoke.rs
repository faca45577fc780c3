//! One call from a script to a builtin, and the values that go back.

use crate::call::Call;
use crate::kept::{Exposed, Kept};
use crate::object::Handle;
use crate::state::State;
use crate::target::Target;
use crate::throw::{ask_for_retry, is_refusal, runtime_error, throw};
use crate::value::{Unusual, Val, char_text};
use primop::embed::{Args, Callee};
use primop::{Error, ErrorKind, Function, Result, Shared};
use rhai::plugin::RhaiResult;
use rhai::{Dynamic, EvalAltResult, FnPtr, NativeCallContext};
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;

/// Picks what a Rhai function runs.
pub(crate) trait Choose {
    fn choose(&self, args: &[Val<'_>]) -> Option<&Target>;

    /// Whether the call is better left unanswered than refused with this error.
    fn leaves(&self, _args: &[Val<'_>], _refusal: &Error) -> bool {
        false
    }

    /// Names the callee in an error that came before the choice.
    fn raise(&self, error: Error) -> Error;
}

impl Choose for Target {
    #[inline(always)]
    fn choose(&self, _: &[Val<'_>]) -> Option<&Target> {
        Some(self)
    }

    fn raise(&self, error: Error) -> Error {
        self.callee.raise(error)
    }
}

impl Target {
    #[inline(always)]
    pub(crate) fn run(
        &self,
        state: &Shared<State>,
        native: &NativeCallContext<'_>,
        args: &mut [&mut Dynamic],
    ) -> RhaiResult {
        invoke(state, self, Some(native), args).unwrap_or(Ok(Dynamic::UNIT))
    }
}

thread_local! {
    /// The address of the slot of the last array or map that was a builtin's first argument.
    pub(crate) static LAST_COLLECTION: Cell<usize> = const { Cell::new(0) };
}

/// A call's result, where it is not simply a value.
enum Exception {
    Thrown(Box<EvalAltResult>),
    /// The result is the argument at this index, which can be moved once nothing borrows it.
    Argument(usize),
    Unanswered,
}

/// Runs the chosen builtin. `None` leaves the call to the chooser.
#[inline(never)]
pub(crate) fn invoke(
    state: &Shared<State>,
    chooser: &impl Choose,
    native: Option<&NativeCallContext<'_>>,
    args: &mut [&mut Dynamic],
) -> Option<RhaiResult> {
    let mut unusual = Unusual::default();
    let outcome = Call::run(
        state,
        native,
        false,
        #[inline(always)]
        |call| {
            let outcome = run(call, chooser, args, &mut unusual);
            if call.keeper.changed() == 0 && call.rarely().is_none() && unusual.moved.is_empty() {
                return outcome;
            }
            conclude(call, args, &unusual).map_err(Exception::Thrown).and(outcome)
        },
    );
    match outcome {
        Ok(result) => Some(Ok(result)),
        Err(Exception::Thrown(error)) => Some(Err(error)),
        Err(Exception::Argument(index)) => Some(Ok(args[index].take())),
        Err(Exception::Unanswered) => None,
    }
}

#[inline(always)]
fn run<'a>(
    call: &'a Call<'a>,
    chooser: &impl Choose,
    args: &'a mut [&mut Dynamic],
    unusual: &mut Unusual,
) -> Result<Dynamic, Exception> {
    let first_slot = args.first().map_or(0, |first| ptr::from_ref::<Dynamic>(first).addr());
    let mut values = Args::new();
    for (index, arg) in args.iter_mut().enumerate() {
        match Val::argument(arg, index, &call.keeper, unusual) {
            Ok(value) => values.push(value),
            Err(error) => {
                return Err(Exception::Thrown(throw(call, &chooser.raise(error.at(index + 1)))));
            }
        }
    }
    let values = &*values;
    let target = chooser.choose(values).ok_or(Exception::Unanswered)?;
    match values.first() {
        Some(Val::LentObject(receiver)) => receiver.note_use(first_slot, target.receiver_use),
        Some(Val::Tree(_)) => LAST_COLLECTION.set(first_slot),
        _ => {}
    }
    let callee = &target.callee;
    let result = catch_unwind(AssertUnwindSafe(
        #[inline(always)]
        || {
            if !unusual.constants.is_empty() {
                spare_constants(target, &unusual.constants)?;
            }
            let result = call.with_context(
                target.needs_state,
                #[inline(always)]
                |context| callee.call(&mut { call }, context, values),
            );
            result.unwrap_or_else(|error| Err(callee.raise(error)))
        },
    ));
    let error = match result {
        Ok(Ok(Val::Tree(tree))) => {
            return match tree.spare_argument() {
                Some(index) => Err(Exception::Argument(index)),
                None => Ok(tree.into_dynamic()),
            };
        }
        Ok(Ok(_)) if call.keeper.changed() > 1 => callee.raise(lost_write(call)),
        Ok(Ok(result)) => match to_dynamic(call, result) {
            Ok(result) => return Ok(result),
            Err(error) => callee.raise(error),
        },
        Ok(Err(error)) => error,
        Err(panic) => callee.panicked(&*panic),
    };
    Err(refused(call, chooser, callee, values, error))
}

#[cold]
fn refused(
    call: &Call<'_>,
    chooser: &dyn Choose,
    callee: &Callee,
    args: &[Val<'_>],
    error: Error,
) -> Exception {
    if is_refusal(&error) && chooser.leaves(args, &error) {
        return Exception::Unanswered;
    }
    let retry = call.native.and_then(|native| ask_for_retry(native, callee, args, &error));
    Exception::Thrown(retry.unwrap_or_else(|| throw(call, &error)))
}

#[cold]
fn spare_constants(target: &Target, constants: &[usize]) -> Result<()> {
    let Some(index) = constants.iter().find(|index| target.changes(**index)) else { return Ok(()) };
    Err(target.callee.raise(Error::value("cannot change a constant").at(index + 1)))
}

/// The error for a change to a copy that the builtin did not return.
#[cold]
fn lost_write(call: &Call<'_>) -> Error {
    let index = (call.keeper.changed() & !1).trailing_zeros() as usize;
    let detail = "the change is lost, since Rhai passes all arguments but the first as copies";
    Error::new(ErrorKind::Unsupported, detail).at(index + 1)
}

/// Puts moved arguments back, and gives any error that overrules the builtin's result.
#[inline(never)]
fn conclude(
    call: &Call<'_>,
    args: &mut [&mut Dynamic],
    unusual: &Unusual,
) -> Result<(), Box<EvalAltResult>> {
    for (index, other) in &unusual.moved {
        *args[*index] = other.finish();
    }
    if let Some(fatal) = call.rarely().and_then(|rare| rare.fatal.take()) {
        return Err(fatal);
    }
    // Rhai checks this only after a global function that succeeds.
    match call.native.filter(|_| call.keeper.changed() & 1 == 1) {
        Some(native) => native.engine().ensure_data_size_within_limits(args[0]),
        None => Ok(()),
    }
}

#[inline(always)]
pub(crate) fn to_dynamic(call: &Call<'_>, value: Val<'_>) -> Result<Dynamic> {
    let scalar = match value {
        Val::Nil => Dynamic::UNIT,
        Val::Bool(value) => Dynamic::from_bool(value),
        Val::Int(value) => Dynamic::from_int(value),
        Val::Float(value) => Dynamic::from_float(value),
        Val::Str(text) => return Ok(text.into()),
        other => return large_to_dynamic(call, other),
    };
    // It owns nothing, and dropping it would take a call.
    std::mem::forget(value);
    Ok(scalar)
}

#[inline(never)]
fn large_to_dynamic(call: &Call<'_>, value: Val<'_>) -> Result<Dynamic> {
    Ok(match value {
        #[cfg(feature = "decimal")]
        Val::Decimal(value) => Dynamic::from_decimal(value),
        Val::Char(utf8, len) => char_text(&utf8, len).chars().next().unwrap_or('\0').into(),
        Val::LentStr(text) => text.clone().into(),
        Val::LentObject(handle) => Handle::wrap(handle.object.clone()),
        Val::LentPointer(pointer) => pointer.clone().into(),
        Val::Object(object) => Handle::wrap(object),
        Val::Function(function) => expose(call, function)?.into(),
        Val::Tree(tree) => tree.into_dynamic(),
        Val::Other(other) => other.into_dynamic()?,
        Val::Nil | Val::Bool(_) | Val::Int(_) | Val::Float(_) | Val::Str(_) => {
            return to_dynamic(call, value);
        }
    })
}

/// Makes a pointer for a function: its own, if it is the running script's.
fn expose(call: &Call<'_>, function: Function) -> Result<FnPtr> {
    let kept = function.payload::<Kept>();
    if let Some((kept, native)) = kept.zip(call.native) {
        let is_ours = kept.state.as_ptr() == Shared::as_ptr(call.state);
        if is_ours && kept.is_known_to(native.global_runtime_state()) {
            return Ok(kept.pointer.clone());
        }
    }
    let (target, state) = (Target::new(&function.clone().into()), Shared::downgrade(call.state));
    #[allow(deprecated, reason = "Rhai marks its less stable API so")]
    let pointer = FnPtr::from_fn("function", move |native, args| {
        let gone = || Error::new(ErrorKind::State, "the engine that made this function is gone");
        let state = state.upgrade().ok_or_else(|| runtime_error(&gone()))?;
        // The mark comes first, or else just after a receiver.
        let mark = args.iter().take(2).position(|arg| arg.is_variant() && arg.is::<Exposed>());
        let args = match mark {
            Some(mark) => {
                args.swap(0, mark);
                &mut args[1..]
            }
            None => args,
        };
        target.run(&state, &native, args)
    });
    let mut pointer = pointer.map_err(|error| Error::new(ErrorKind::Unsupported, error))?;
    pointer.add_curry(Dynamic::from(Exposed(function)));
    Ok(pointer)
}
