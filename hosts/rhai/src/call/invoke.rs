//! One call from a script to a builtin.

use super::{Call, Caller};
use crate::error::Failure;
use crate::state::State;
use crate::value::{Taken, Val};
use primop::embed::Callee;
use primop::{Error, ErrorKind, Result, Shared};
use rhai::Dynamic;
use smallvec::SmallVec;
use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::ptr;

/// A callee, with what would take too long to ask of it at each call.
#[derive(Clone)]
pub(crate) struct Target {
    pub(crate) callee: Callee,
    /// With `send`, threads wait for each other at those that take the context.
    takes_context: bool,
}

impl Target {
    pub(crate) fn new(callee: &Callee) -> Self {
        let takes_context =
            !cfg!(feature = "send") || callee.needs_context() || callee.may_hold_several();
        Self { callee: callee.clone(), takes_context }
    }
}

thread_local! {
    /// Where the last array or map lay that was a builtin's first argument.
    static LAST_RECEIVER: Cell<*const Dynamic> = const { Cell::new(ptr::null()) };
}

/// Whether a builtin has just had an array or map at this address as its first argument.
pub(crate) fn was_last_receiver(value: &Dynamic) -> bool {
    ptr::eq(LAST_RECEIVER.replace(ptr::null()), value)
}

/// A call's result, while its arguments are still borrowed.
enum Output {
    Value(Dynamic),
    /// The argument at this index, which can be moved.
    Argument(usize),
}

/// Runs a builtin. Afterwards the arguments are as it left them, also if it failed.
pub(crate) fn invoke(
    state: &Shared<State>,
    target: &Target,
    caller: Caller<'_>,
    args: &mut [&mut Dynamic],
) -> Result<Dynamic, Failure> {
    Call::run(state, caller, |call| {
        let mut taken = None;
        let output = read_and_run(call, target, args, &mut taken);
        if let Some(taken) = taken {
            taken.put_back(args);
        }
        // A limit of the engine overrules the result.
        if let Some(fatal) = call.past_callbacks().and_then(|it| it.take_fatal()) {
            return Err(fatal.into());
        }
        // Rhai checks this only after a global function that succeeds.
        if let Some(native) = call.native().filter(|_| call.tracker.is_first_changed()) {
            native.engine().ensure_data_size_within_limits(args[0])?;
        }
        Ok(match output? {
            Output::Value(value) => value,
            Output::Argument(index) => args[index].take(),
        })
    })
}

#[inline]
fn read_and_run(
    call: &Call<'_>,
    target: &Target,
    args: &mut [&mut Dynamic],
    taken: &mut Option<Box<Taken>>,
) -> Result<Output, Failure> {
    let (call, callee) = (call.vm(), &target.callee);
    let receiver = args.first().map_or(ptr::null(), |first| ptr::from_ref::<Dynamic>(first));
    // Borrowed arguments own nothing, and dropping them would take a tenth of a call's time.
    let mut values = ManuallyDrop::new(SmallVec::<[Val<'_>; 12]>::new());
    let result = callee.catch_panic(|| {
        for (index, arg) in args.iter_mut().enumerate() {
            let value = Val::argument(arg, index, &call.tracker, taken);
            values.push(value.map_err(|error| callee.raise(error.at(index + 1)))?);
        }
        let values = values.as_slice();
        match values.first() {
            Some(Val::BorrowedObject(instance)) => instance.note_receiver(receiver),
            Some(Val::Tree(_)) => LAST_RECEIVER.set(receiver),
            _ => {}
        }
        if let Some(index) = taken.as_ref().and_then(|taken| taken.constant_to_change(callee)) {
            return Err(changes_a_constant(callee, index));
        }
        let output = call.state.context.enter(target.takes_context, |context| {
            let result = callee.call(&mut call.vm(), context, values)?;
            if let Some(index) = taken.as_ref().and_then(|it| it.changed_constant(callee, &result))
            {
                return Err(changes_a_constant(callee, index));
            }
            output(call, result).map_err(|error| callee.raise(error))
        });
        output.unwrap_or_else(|error| Err(callee.raise(error)))
    });
    let result = result.map_err(|error| Failure::new(call, callee, &values, error));
    if taken.is_some() || values.spilled() {
        drop(ManuallyDrop::into_inner(values));
    }
    result
}

#[inline(always)]
fn output(call: &Call<'_>, result: Val<'_>) -> Result<Output> {
    match (&result, call.tracker.other_changed()) {
        (Val::Tree(tree), _) => {
            if let Some(index) = tree.copied_argument() {
                return Ok(Output::Argument(index));
            }
        }
        (Val::Fresh(_), _) | (_, None) => {}
        (_, Some(index)) => return Err(lost_change(index)),
    }
    result.into_dynamic(call).map(Output::Value)
}

#[cold]
fn changes_a_constant(callee: &Callee, index: usize) -> Error {
    callee.raise(Error::value("cannot change a constant").at(index + 1))
}

#[cold]
fn lost_change(index: usize) -> Error {
    let detail = "the change is lost, since Rhai passes all arguments but the first as copies";
    Error::new(ErrorKind::Unsupported, detail).at(index + 1)
}
