//! Keeping callbacks within the engine's limit on operations.
//!
//! Rhai runs a callback on a copy of its caller's count, and then forgets the copy. So each call
//! keeps what its callbacks have spent, and the next one starts from the true total.

use crate::call::{Call, Caller};
use rhai::plugin::RhaiResult;
use rhai::{Caches, Dynamic, Engine, EvalContext, Expr, FnCallExpr, FnCallHashes, FnPtr};
use rhai::{GlobalRuntimeState, Namespace, NativeCallContext, Position, Scope};
use std::cell::{Cell, OnceCell, RefCell};
use std::ptr;
use std::rc::Rc;

/// Operations that a running script has caused, and that Rhai has not added to its count.
type Uncounted = Rc<Cell<u64>>;

#[derive(Default)]
pub(super) struct Operations {
    /// Those of the script that made the call.
    of_caller: OnceCell<Uncounted>,
    /// Those of the callback that is running.
    of_callback: RefCell<Option<Uncounted>>,
}

/// Calls a function with the given globals, or else its caller's, and within its caller's limits.
pub(super) fn call_within_limits(
    call: &Call<'_>,
    native: &NativeCallContext<'_>,
    pointer: &FnPtr,
    globals: Option<&GlobalRuntimeState>,
    args: &mut [Dynamic],
) -> RhaiResult {
    let (engine, caller) = (native.engine(), native.global_runtime_state());
    // Rhai counts only while the engine has a limit or a progress callback.
    let is_counted = caller.num_operations != 0;
    let is_new_run = matches!(call.caller, Caller::Rust(_));
    if globals.is_none() && !is_counted && !is_new_run {
        return pointer.call_raw(native, None, args);
    }
    let mut globals = globals.unwrap_or(caller).clone();
    globals.level = caller.level;
    globals.num_modules_loaded = caller.num_modules_loaded;
    globals.num_operations = caller.num_operations;
    globals.tag = caller.tag.clone();
    let (operations, position) = (&call.callbacks().operations, native.call_position());
    let nested = Uncounted::default();
    let outer = operations.of_callback.replace(Some(nested.clone()));
    let result = if is_counted {
        let spent = operations.of_caller.get_or_init(|| of_caller(call, engine));
        let start = caller.num_operations + spent.get();
        globals.num_operations = start;
        let result = call_counting(engine, pointer, &mut globals, args, position);
        spent.set(spent.get() + (globals.num_operations - start) + nested.get());
        result
    } else {
        let native = NativeCallContext::new_with_all_fields(engine, "", None, &globals, position);
        pointer.call_raw(&native, None, args)
    };
    operations.of_callback.replace(outer);
    result
}

/// If the script that made a call is itself a callback, of any install, all its calls add up.
fn of_caller(call: &Call<'_>, engine: &Engine) -> Uncounted {
    let running = |it: &Call<'_>| it.past_callbacks()?.operations.of_callback.borrow().clone();
    let is_outer =
        |it: &Call<'_>| !ptr::addr_eq(it, call) && it.is_in(engine) && running(it).is_some();
    Call::find(is_outer, running).flatten().unwrap_or_default()
}

/// Evaluates `call(pointer, args..)`, which leaves its count in `globals`. So does a call by name,
/// but that may find another function than the pointer's.
fn call_counting(
    engine: &Engine,
    pointer: &FnPtr,
    globals: &mut GlobalRuntimeState,
    args: &mut [Dynamic],
    position: Position,
) -> RhaiResult {
    let args = [pointer.clone().into()].into_iter().chain(args.iter_mut().map(Dynamic::take));
    let call = FnCallExpr {
        namespace: Namespace::NONE,
        name: "call".into(),
        // Rhai works them out from the pointer.
        hashes: FnCallHashes::from_hash(0),
        args: args.map(|arg| Expr::DynamicConstant(Box::new(arg), position)).collect(),
        capture_parent_scope: false,
        op_token: None,
    };
    let (call, caches, scope) =
        (Expr::FnCall(call.into(), position), &mut Caches::new(), &mut Scope::new());
    EvalContext::new(engine, globals, caches, scope, None).eval_expression_tree(&(&call).into())
}
