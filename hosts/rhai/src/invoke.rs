//! One call from a script to a builtin, and the values that go back.

use crate::apart::Apart;
use crate::call::Call;
use crate::few::{self, Room};
use crate::kept::{Exposed, Kept};
use crate::object::Handle;
use crate::state::State;
use crate::target::Target;
use crate::throw::{ask_for_retry, is_refusal, runtime_error, throw};
use crate::tree::Tree;
use crate::value::{Unusual, Val, char_text};
use primop::embed::Callee;
use primop::{Error, ErrorKind, Function, Result, Shared};
use rhai::plugin::RhaiResult;
use rhai::{Dynamic, EvalAltResult, FnPtr, ImmutableString, NativeCallContext};
use smallvec::SmallVec;
use std::cell::Cell;
use std::mem::ManuallyDrop;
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
    pub(crate) fn run_inline(
        &self,
        state: &Shared<State>,
        native: &NativeCallContext<'_>,
        args: &mut [&mut Dynamic],
    ) -> RhaiResult {
        invoke_or(state, self, Some(native), args, |_| Ok(Dynamic::UNIT))
    }

    #[inline(never)]
    pub(crate) fn run(
        &self,
        state: &Shared<State>,
        native: &NativeCallContext<'_>,
        args: &mut [&mut Dynamic],
    ) -> RhaiResult {
        invoke(state, self, Some(native), args).unwrap_or_else(|| Ok(Dynamic::UNIT))
    }
}

thread_local! {
    /// The address of the slot of the last array or map that was a builtin's first argument.
    pub(crate) static LAST_COLLECTION: Cell<usize> = const { Cell::new(0) };
}

/// A call's result, before its arguments are at hand again.
enum Outcome {
    Done(RhaiResult),
    /// The result is the argument at this index, which can be moved.
    Argument(usize),
    Unanswered,
}

/// How many arguments [`invoke_or`] reads by itself.
const FEW: usize = 16;

/// Like [`invoke`], which it leaves all but the usual calls to: those whose arguments need only be
/// borrowed.
#[inline(always)]
pub(crate) fn invoke_or(
    state: &Shared<State>,
    chooser: &impl Choose,
    native: Option<&NativeCallContext<'_>>,
    args: &mut [&mut Dynamic],
    unanswered: impl FnOnce(&mut [&mut Dynamic]) -> RhaiResult,
) -> RhaiResult {
    Call::run(
        state,
        native,
        false,
        #[inline(always)]
        |call| {
            let (first_slot, mut room) = (first_slot(args), Room::<_, FEW>::uninit());
            let values = few::fill(
                &mut room,
                args,
                #[inline(always)]
                |index, arg| Val::lent(arg, index, &call.keeper),
            );
            let Some(values) = values else {
                return invoke_within(call, chooser, args).unwrap_or_else(|| unanswered(args));
            };
            let Some(target) = chooser.choose(values) else { return unanswered(args) };
            let mut result = ManuallyDrop::new(Ok(Val::Nil));
            attempt(call, target, values, first_slot, &mut result);
            if call.is_uneventful() {
                match *result {
                    Ok(Val::Int(value)) => return Ok(Dynamic::from_int(value)),
                    Ok(Val::Float(value)) => return Ok(Dynamic::from_float(value)),
                    Ok(Val::Bool(value)) => return Ok(Dynamic::from_bool(value)),
                    Ok(Val::Nil) => return Ok(Dynamic::UNIT),
                    _ => {}
                }
            }
            let outcome = match ManuallyDrop::into_inner(result) {
                Ok(value) if call.is_uneventful() && !matches!(value, Val::Tree(_)) => {
                    return large_to_dynamic(call, value).map_err(|it| cannot_return(target, it));
                }
                Ok(Val::Nil) if call.keeper.changed() == 1 => Outcome::Done(Ok(Dynamic::UNIT)),
                result => judge(call, chooser, target, values, result),
            };
            conclude(call, outcome, args).unwrap_or_else(|| unanswered(args))
        },
    )
}

/// Runs the chosen builtin. `None` leaves the call to the chooser.
#[inline(never)]
pub(crate) fn invoke(
    state: &Shared<State>,
    chooser: &dyn Choose,
    native: Option<&NativeCallContext<'_>>,
    args: &mut [&mut Dynamic],
) -> Option<RhaiResult> {
    Call::run(state, native, false, |call| invoke_within(call, chooser, args))
}

#[inline(never)]
fn invoke_within(
    call: &Call<'_>,
    chooser: &dyn Choose,
    args: &mut [&mut Dynamic],
) -> Option<RhaiResult> {
    let (first_slot, mut unusual) = (first_slot(args), Unusual::default());
    let mut values = SmallVec::<[Val<'_>; 4]>::new();
    let read = args.iter_mut().enumerate().try_for_each(|(index, arg)| {
        let value = Val::argument(arg, index, &call.keeper, &mut unusual);
        value.map(|value| values.push(value)).map_err(|error| error.at(index + 1))
    });
    let outcome = match read.map(|()| chooser.choose(&values)) {
        Err(error) => Outcome::Done(Err(throw(call, &chooser.raise(error)))),
        Ok(None) => Outcome::Unanswered,
        Ok(Some(target)) => {
            let result = match unusual.constants.iter().find(|index| target.loses_change(**index)) {
                Some(index) => Err(changes_a_constant(target, *index)),
                None => {
                    let mut result = ManuallyDrop::new(Ok(Val::Nil));
                    attempt(call.vm(), target, &values, first_slot, &mut result);
                    ManuallyDrop::into_inner(result)
                }
            };
            judge(call, chooser, target, &values, result)
        }
    };
    drop(values);
    for (index, other) in &unusual.moved {
        *args[*index] = other.finish();
    }
    conclude(call, outcome, args)
}

#[inline(always)]
fn first_slot(args: &[&mut Dynamic]) -> usize {
    args.first().map_or(0, |first| ptr::from_ref::<Dynamic>(first).addr())
}

/// Runs a builtin, with any panic caught.
#[inline(always)]
fn attempt<'a>(
    call: &'a Call<'a>,
    target: &Target,
    values: &[Val<'a>],
    first_slot: usize,
    result: &mut ManuallyDrop<Result<Val<'a>>>,
) {
    match values.first() {
        Some(Val::LentObject(receiver)) => receiver.note_use(first_slot, target.receiver_use),
        Some(Val::Tree(_)) => LAST_COLLECTION.set(first_slot),
        _ => {}
    }
    // Written in place, since returning it through `catch_unwind` would copy it twice more.
    let run = AssertUnwindSafe(
        #[inline(always)]
        || *result = ManuallyDrop::new(call.run_callee(&target.callee, target.needs_turn, values)),
    );
    if let Err(panic) = catch_unwind(run) {
        *result = ManuallyDrop::new(Err(target.callee.panicked(&*panic)));
    }
}

#[inline(never)]
fn judge(
    call: &Call<'_>,
    chooser: &dyn Choose,
    target: &Target,
    values: &[Val<'_>],
    result: Result<Val<'_>>,
) -> Outcome {
    let callee = &target.callee;
    let error = match result {
        Ok(Val::Tree(tree)) => {
            let copy = |tree: Apart<Tree<'_>>| Outcome::Done(Ok(tree.into_inner().into_dynamic()));
            return tree.spare_argument().map_or_else(|| copy(tree), Outcome::Argument);
        }
        Ok(result) if call.keeper.changed() > 1 && !matches!(result, Val::Fresh(_)) => {
            callee.raise(lost_write(call))
        }
        Ok(result) => {
            return Outcome::Done(to_dynamic(call, result).map_err(|it| cannot_return(target, it)));
        }
        Err(error) => error,
    };
    refused(call, chooser, callee, values, error)
}

#[cold]
fn cannot_return(target: &Target, error: Error) -> Box<EvalAltResult> {
    runtime_error(&target.callee.raise(error))
}

#[cold]
fn refused(
    call: &Call<'_>,
    chooser: &dyn Choose,
    callee: &Callee,
    args: &[Val<'_>],
    error: Error,
) -> Outcome {
    if is_refusal(&error) && chooser.leaves(args, &error) {
        return Outcome::Unanswered;
    }
    let retry = call.native.and_then(|native| ask_for_retry(native, callee, args, &error));
    Outcome::Done(Err(retry.unwrap_or_else(|| throw(call, &error))))
}

#[cold]
fn changes_a_constant(target: &Target, index: usize) -> Error {
    target.callee.raise(Error::value("cannot change a constant").at(index + 1))
}

/// The error for a change to a copy that the builtin did not return.
#[cold]
fn lost_write(call: &Call<'_>) -> Error {
    let index = (call.keeper.changed() & !1).trailing_zeros() as usize;
    let detail = "the change is lost, since Rhai passes all arguments but the first as copies";
    Error::new(ErrorKind::Unsupported, detail).at(index + 1)
}

/// Gives the result, unless one of the engine's limits overrules it.
#[inline(never)]
fn conclude(call: &Call<'_>, outcome: Outcome, args: &mut [&mut Dynamic]) -> Option<RhaiResult> {
    if let Some(fatal) = call.rarely().and_then(|rare| rare.fatal.take()) {
        return Some(Err(fatal));
    }
    // Rhai checks this only after a global function that succeeds.
    if let Some(native) = call.native.filter(|_| call.keeper.changed() & 1 == 1) {
        if let Err(too_large) = native.engine().ensure_data_size_within_limits(args[0]) {
            return Some(Err(too_large));
        }
    }
    match outcome {
        Outcome::Done(result) => Some(result),
        Outcome::Argument(index) => Some(Ok(args[index].take())),
        Outcome::Unanswered => None,
    }
}

#[inline(always)]
pub(crate) fn to_dynamic(call: &Call<'_>, value: Val<'_>) -> Result<Dynamic> {
    let value = ManuallyDrop::new(value);
    match *value {
        Val::Int(value) => Ok(Dynamic::from_int(value)),
        Val::Float(value) => Ok(Dynamic::from_float(value)),
        _ => large_to_dynamic(call, ManuallyDrop::into_inner(value)),
    }
}

#[inline(never)]
fn large_to_dynamic(call: &Call<'_>, value: Val<'_>) -> Result<Dynamic> {
    Ok(match value {
        Val::Nil => Dynamic::UNIT,
        Val::Bool(value) => Dynamic::from_bool(value),
        Val::Int(value) => Dynamic::from_int(value),
        Val::Float(value) => Dynamic::from_float(value),
        #[cfg(feature = "decimal")]
        Val::Decimal(value) => Dynamic::from_decimal(value),
        Val::Char(utf8, len) => char_text(&utf8, len).chars().next().unwrap_or('\0').into(),
        Val::LentStr(text) => text.clone().into(),
        Val::LentObject(handle) => Handle::wrap(handle.object.clone()),
        Val::LentPointer(pointer) => pointer.clone().into(),
        Val::Str(text) => text.into_inner().into(),
        Val::Object(object) => Handle::wrap(object.into_inner()),
        Val::Function(function) => expose(call, function.into_inner())?.into(),
        Val::Tree(tree) => tree.into_inner().into_dynamic(),
        Val::Other(other) => other.into_inner().into_dynamic()?,
        Val::Text(text) => ImmutableString::from(text.into_inner()).into(),
        Val::Fresh(fresh) => fresh.into_inner().into_dynamic(),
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
