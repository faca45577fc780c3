//! One call from a script to a builtin.

use crate::node::Node;
use crate::state::State;
use crate::value::Val;
use primop::embed::Callee;
use primop::{Error, Result};
use rhai::plugin::{RhaiFunc, RhaiResult};
use rhai::{Dynamic, EvalAltResult, NativeCallContext, Position};
use smallvec::SmallVec;
use std::mem::{self, ManuallyDrop};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

/// Wraps a closure as a function that gets its first argument by reference.
pub(crate) fn native(
    is_volatile: bool,
    takes_constants: bool,
    body: impl Fn(&NativeCallContext<'_>, &mut [&mut Dynamic]) -> RhaiResult + 'static,
) -> RhaiFunc {
    let func = Rc::new(move |call: Option<NativeCallContext<'_>>, args: &mut [&mut Dynamic]| {
        body(call.as_ref().ok_or("Rhai gave no call context")?, args)
    });
    RhaiFunc::Method { func, has_context: true, is_pure: takes_constants, is_volatile }
}

#[inline(always)]
pub(crate) fn invoke(
    state: &Rc<State>,
    callee: &Callee,
    call: &NativeCallContext<'_>,
    args: &mut [&mut Dynamic],
) -> RhaiResult {
    match args.len() {
        _ if args.first().is_some_and(|first| Val::number(first).is_none()) => {}
        0 => return with_numbers::<0>(state, callee, call, args),
        1 => return with_numbers::<1>(state, callee, call, args),
        2 => return with_numbers::<2>(state, callee, call, args),
        3 => return with_numbers::<3>(state, callee, call, args),
        4 => return with_numbers::<4>(state, callee, call, args),
        5 => return with_numbers::<5>(state, callee, call, args),
        _ => {}
    }
    invoke_or(state, callee, call, args, None)
}

/// The usual call, of a few numbers, which leave nothing to drop or to put back.
#[inline(never)]
fn with_numbers<const COUNT: usize>(
    state: &Rc<State>,
    callee: &Callee,
    call: &NativeCallContext<'_>,
    args: &mut [&mut Dynamic],
) -> RhaiResult {
    let mut values = ManuallyDrop::new([const { Val::Nil }; COUNT]);
    for (value, arg) in values.iter_mut().zip(&args[..COUNT]) {
        let Some(number) = Val::number(arg) else {
            return invoke_or(state, callee, call, args, None);
        };
        mem::forget(mem::replace(value, number));
    }
    let result = guarded(state, callee, call, |vm| {
        callee.call_in(vm, &state.context, &*values).map(Val::into_dynamic)
    });
    if let Some(fatal) = state.fatal.take() {
        return Err(fatal);
    }
    result.map_err(|error| throw(state, &error))
}

/// Answers a call that has failed, or leaves its error to be thrown.
type Rescue<'a> = &'a dyn Fn(&Error, &mut [&mut Dynamic]) -> Option<RhaiResult>;

#[inline(never)]
pub(crate) fn invoke_or(
    state: &Rc<State>,
    callee: &Callee,
    call: &NativeCallContext<'_>,
    args: &mut [&mut Dynamic],
    rescue: Option<Rescue<'_>>,
) -> RhaiResult {
    let lift = |arg: &mut Dynamic| {
        let is_read_only = arg.is_read_only();
        Node::new(arg.take(), is_read_only)
    };
    let mut values = SmallVec::<[Val; 4]>::new();
    let read = args.iter_mut().zip(1..).try_for_each(|(arg, position)| {
        values.push(Val::read(arg, lift).map_err(|error| callee.raise(error.at(position)))?);
        Ok(())
    });
    let run = |vm: &mut _| callee.call_in(vm, &state.context, &values);
    let result = read.and_then(|()| guarded(state, callee, call, run));
    // Rhai gave up all arguments but the first, so a result that is one of them is not copied.
    while values.len() > 1 {
        values.pop();
    }
    let result = result.map(Val::into_dynamic);
    // The first may be the script's variable, so it goes back, unless it was only a copy.
    if let Some(Val::Node(node)) = values.pop()
        && !args[0].is_shared()
    {
        *args[0] = node.release();
    }
    if let Some(fatal) = state.fatal.take() {
        return Err(fatal);
    }
    result.or_else(|error| {
        rescue.and_then(|rescue| rescue(&error, args)).unwrap_or_else(|| Err(throw(state, &error)))
    })
}

/// Runs a builtin, with the way back into the engine open and any panic caught.
#[inline(always)]
fn guarded<R>(
    state: &Rc<State>,
    callee: &Callee,
    call: &NativeCallContext<'_>,
    run: impl FnOnce(&mut Rc<State>) -> Result<R>,
) -> Result<R> {
    let vm = &mut state.clone();
    let called = state.caller.during(call, || catch_unwind(AssertUnwindSafe(|| run(vm))));
    called.unwrap_or_else(|panic| Err(callee.panicked(&*panic)))
}

#[cold]
fn throw(state: &State, error: &Error) -> Box<EvalAltResult> {
    state.thrown.take(error).unwrap_or_else(|| {
        let code = error.code().map(|code| format!(" [{code}]")).unwrap_or_default();
        EvalAltResult::ErrorRuntime(format!("{error}{code}").into(), Position::NONE).into()
    })
}
