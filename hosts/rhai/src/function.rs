//! Functions that cross between scripts and builtins.

use crate::invoke::invoke;
use crate::state::State;
use crate::value::Val;
use primop::embed::{Callee, from_host, to_host};
use primop::{Context, Error, ErrorKind, Function, Result};
use rhai::{Dynamic, EvalAltResult, FnPtr, GlobalRuntimeState, NativeCallContext};
use smallvec::SmallVec;
use std::rc::Rc;

pub(crate) type Args = SmallVec<[Dynamic; 4]>;

/// The stack that a callback is sure of. The VM and the deepest walk through a value must fit.
const CALLBACK_STACK: usize = if cfg!(debug_assertions) { 2 << 20 } else { 512 << 10 };

fn out_of_reach() -> Error {
    let detail = "a Rhai function runs only while its engine calls a builtin, or inside \
                  `primop_rhai::with_context`";
    Error::new(ErrorKind::State, detail)
}

/// Calls a script function: one of the running script's, or of the script that was its `home`.
pub(crate) fn call(
    state: &State,
    context: &mut Context,
    function: &FnPtr,
    home: Option<&GlobalRuntimeState>,
    args: Args,
) -> Result<Val> {
    let result = match state.fatal.take() {
        Some(fatal) => Some(Ok(Err(fatal))),
        None => state.caller.with(|call| {
            let run = || match home {
                Some(home) => call_at_home(call, function, home, args),
                None => function.call_raw(call, None, args),
            };
            let with_stack = || stacker::maybe_grow(CALLBACK_STACK, 2 * CALLBACK_STACK, run);
            state.context.call_back(context, with_stack)
        }),
    };
    match result.ok_or_else(out_of_reach)?? {
        Ok(result) => Val::new(result.flatten()),
        Err(error) => Err(failed(state, error)),
    }
}

#[inline(never)]
fn call_at_home(
    call: &NativeCallContext<'_>,
    function: &FnPtr,
    home: &GlobalRuntimeState,
    args: Args,
) -> Result<Dynamic, Box<EvalAltResult>> {
    let mut global = home.clone();
    global.level = call.call_level();
    let (engine, position) = (call.engine(), call.call_position());
    let call = NativeCallContext::new_with_all_fields(engine, "", None, &global, position);
    function.call_raw(&call, None, args)
}

#[cold]
fn failed(state: &State, error: Box<EvalAltResult>) -> Error {
    let message = match error.unwrap_inner() {
        EvalAltResult::ErrorRuntime(thrown, _) => thrown.to_string(),
        other => other.to_string(),
    };
    if error.is_catchable() {
        return state.thrown.keep(error, message);
    }
    state.fatal.set(Some(error));
    Error::new(ErrorKind::Script, message)
}

/// Makes a script function that a builtin can keep, also after its script has ended.
pub(crate) fn keep(state: &Rc<State>, function: FnPtr) -> Result<Function> {
    let home = state.caller.with(|call| call.global_runtime_state().clone());
    // The state's context may come to hold the function.
    let (home, state) = (home.ok_or_else(out_of_reach)?, Rc::downgrade(state));
    Ok(Function::new(move |context, args| {
        let mut state = state.upgrade().ok_or_else(out_of_reach)?;
        let args = args.iter().map(|arg| to_host(&mut state, context, arg).map(Val::into_dynamic));
        let args = args.collect::<Result<_>>()?;
        let result = call(&state, context, &function, Some(&home), args)?;
        from_host(&mut state, context, &result)
    }))
}

/// Makes a function pointer that runs a Rust function.
pub(crate) fn expose(state: &Rc<State>, function: Function) -> Result<FnPtr> {
    let (callee, state) = (Callee::from(function), Rc::downgrade(state));
    #[allow(deprecated, reason = "Rhai marks its less stable API so")]
    let pointer = FnPtr::from_fn("function", move |call, args| {
        let state = state.upgrade().ok_or("the engine that made this function is gone")?;
        invoke(&state, &callee, &call, args)
    });
    pointer.map_err(|error| Error::new(ErrorKind::Unsupported, error))
}
