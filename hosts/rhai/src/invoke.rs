//! One call from a script to a builtin.

use crate::node::Node;
use crate::state::State;
use crate::value::Val;
use primop::embed::Callee;
use primop::{Error, Result};
use rhai::plugin::{RhaiFunc, RhaiResult};
use rhai::{Dynamic, EvalAltResult, NativeCallContext, Position};
use smallvec::SmallVec;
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

pub(crate) fn invoke(
    state: &Rc<State>,
    callee: &Callee,
    call: &NativeCallContext<'_>,
    args: &mut [&mut Dynamic],
) -> RhaiResult {
    let result = attempt(state, callee, call, args);
    finish(state, result)
}

#[inline(always)]
pub(crate) fn finish(state: &State, result: Result<Dynamic>) -> RhaiResult {
    match state.fatal.take() {
        Some(fatal) => Err(fatal),
        None => result.map_err(|error| throw(state, &error)),
    }
}

#[inline(always)]
pub(crate) fn attempt(
    state: &Rc<State>,
    callee: &Callee,
    call: &NativeCallContext<'_>,
    args: &mut [&mut Dynamic],
) -> Result<Dynamic> {
    let mut values = SmallVec::<[Val; 4]>::new();
    let read = args.iter_mut().enumerate().try_for_each(|(index, arg)| {
        let value = Val::read(arg, |arg| {
            let is_read_only = arg.is_read_only();
            Node::new(arg.take(), is_read_only)
        });
        values.push(value.map_err(|error| callee.raise(error.at(index + 1)))?);
        Ok(())
    });
    let result = read.and_then(|()| run(state, callee, call, &values));
    // The first argument may be the script's variable, so it must go back. Rhai gave up the rest.
    values.truncate(1);
    let result = result.map(Val::into_dynamic);
    if let Some(Val::Node(node)) = values.pop() {
        *args[0] = node.release();
    }
    result
}

#[inline(always)]
fn run(
    state: &Rc<State>,
    callee: &Callee,
    call: &NativeCallContext<'_>,
    args: &[Val],
) -> Result<Val> {
    let run = || state.context.with(|context| callee.call(&mut state.clone(), context, args));
    match catch_unwind(AssertUnwindSafe(|| state.caller.during(call, run))) {
        Ok(Ok(result)) => result,
        Ok(Err(in_use)) => Err(callee.raise(in_use)),
        Err(panic) => Err(callee.panicked(&*panic)),
    }
}

#[cold]
fn throw(state: &State, error: &Error) -> Box<EvalAltResult> {
    state.thrown.take(error).unwrap_or_else(|| {
        let code = error.code().map(|code| format!(" [{code}]")).unwrap_or_default();
        EvalAltResult::ErrorRuntime(format!("{error}{code}").into(), Position::NONE).into()
    })
}
