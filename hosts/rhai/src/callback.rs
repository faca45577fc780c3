//! Calls from a builtin to a script's function.

use crate::call::Call;
use crate::invoke::to_dynamic;
use crate::kept::{Kept, exposed, identity};
use crate::value::Val;
use primop::embed::{HostFunction, from_host, to_host};
use primop::{Context, Error, ErrorKind, Function, Result, Shared, Value};
use rhai::plugin::RhaiResult;
use rhai::{Caches, Dynamic, EvalAltResult, EvalContext, FnPtr, GlobalRuntimeState};
use rhai::{NativeCallContext, Scope};
use smallvec::SmallVec;
use std::io::Write;

/// The stack that a callback is sure of. The VM and the deepest walk through a value must fit.
const CALLBACK_STACK: usize = if cfg!(debug_assertions) { 2 << 20 } else { 512 << 10 };

#[cold]
fn out_of_reach() -> Error {
    let detail = "a Rhai function runs only while its engine calls a builtin, or inside \
                  `primop_rhai::with_context`";
    Error::new(ErrorKind::State, detail)
}

/// Calls a function for the running builtin.
#[inline]
pub(crate) fn call_function<'a>(
    call: &'a Call<'a>,
    context: &mut Context,
    function: &Val<'a>,
    args: &[Val<'a>],
) -> Result<Val<'a>> {
    let refused = || Error::new(ErrorKind::Unsupported, "this value cannot be called");
    let lends = !call.is_bare();
    match function {
        Val::LentPointer(pointer) => call_pointer(call, context, lends, pointer, None, args),
        Val::Other(other) => {
            let value = other.value()?;
            let pointer = value.read_lock::<FnPtr>().ok_or_else(refused)?;
            call_pointer(call, context, lends, &pointer, None, args)
        }
        Val::Function(function) => match function.payload::<Kept>() {
            Some(kept) if kept.state.as_ptr() == Shared::as_ptr(call.state) => {
                call_pointer(call, context, lends, &kept.pointer, Some(kept), args)
            }
            _ if lends => call_rust(call, context, function, args),
            _ => call.with_context(true, |context| call_rust(call, context, function, args))?,
        },
        _ => Err(refused()),
    }
}

fn call_rust<'a>(
    mut call: &'a Call<'a>,
    context: &mut Context,
    function: &Function,
    args: &[Val<'a>],
) -> Result<Val<'a>> {
    let args = args.iter().map(|arg| from_host(&mut call, context, arg));
    let args = args.collect::<Result<SmallVec<[_; 4]>>>()?;
    let result = function.call(context, &args)?;
    to_host(&mut call, context, &result)
}

fn call_pointer<'a>(
    call: &Call<'_>,
    context: &mut Context,
    lends: bool,
    pointer: &FnPtr,
    kept: Option<&Kept>,
    args: &[Val<'_>],
) -> Result<Val<'a>> {
    let native = call.native.ok_or_else(out_of_reach)?;
    if let Some(fatal) = call.rarely().and_then(|rare| rare.fatal.take()) {
        return Err(failed(call, fatal));
    }
    call.check_depth(context)?;
    let mut values = SmallVec::<[Dynamic; 4]>::new();
    for arg in args {
        let value = match arg {
            Val::Int(value) => Dynamic::from_int(*value),
            Val::Float(value) => Dynamic::from_float(*value),
            _ => {
                // What was made for this call alone need not be copied.
                let made = if let Val::Fresh(fresh) = arg { fresh.give_away() } else { None };
                let value = made.map_or_else(|| to_dynamic(call, arg.clone()), Ok)?;
                let within = native.engine().ensure_data_size_within_limits(&value);
                within.map_err(|error| failed(call, error))?;
                value
            }
        };
        values.push(value);
    }
    let mut run = || {
        let caller = native.global_runtime_state();
        let home = kept.filter(|kept| !kept.is_at_home_in(caller)).map(|kept| &kept.home);
        stacker::maybe_grow(CALLBACK_STACK, 2 * CALLBACK_STACK, || {
            if home.is_none() && caller.num_operations == 0 && !call.is_outside {
                pointer.call_raw(native, None, &mut values[..])
            } else {
                call_and_charge(call, native, pointer, home, &mut values)
            }
        })
    };
    match if lends { call.lend(context, run) } else { run() } {
        Ok(result) => Val::own(result),
        Err(error) => Err(failed(call, error)),
    }
}

/// Calls a function in the surroundings of its `home`, and within the limits of its caller.
///
/// Rhai runs a callback on a copy of the caller's count of operations, and then forgets it. So the
/// calls keep what was spent, and each callback starts from the true total.
#[inline(never)]
fn call_and_charge(
    call: &Call<'_>,
    native: &NativeCallContext<'_>,
    pointer: &FnPtr,
    home: Option<&GlobalRuntimeState>,
    args: &mut [Dynamic],
) -> RhaiResult {
    let caller = native.global_runtime_state();
    let mut global = home.unwrap_or(caller).clone();
    global.level = caller.level;
    global.num_modules_loaded = caller.num_modules_loaded;
    global.num_operations = caller.num_operations;
    if home.is_some() {
        global.tag = caller.tag.clone();
    }
    // Rhai counts only while a script has a limit or a progress callback.
    if caller.num_operations == 0 {
        let result = call_with(native, pointer, &global, args);
        call.rarely().inspect(|rare| rare.spent_within.set(0));
        return result;
    }
    call.with_bill(|bill| {
        let (start, within) = (caller.num_operations + bill.get(), &call.rare().spent_within);
        let outer_within = within.take();
        global.num_operations = start;
        let result = call_counting(native, pointer, &mut global, args);
        bill.set(bill.get() + (global.num_operations - start) + within.replace(outer_within));
        result
    })
}

fn call_with(
    native: &NativeCallContext<'_>,
    pointer: &FnPtr,
    global: &GlobalRuntimeState,
    args: &mut [Dynamic],
) -> RhaiResult {
    let (engine, position) = (native.engine(), native.call_position());
    let inner = NativeCallContext::new_with_all_fields(engine, "", None, global, position);
    pointer.call_raw(&inner, None, args)
}

/// Only a call by name leaves its count in `global`.
fn call_counting(
    native: &NativeCallContext<'_>,
    pointer: &FnPtr,
    global: &mut GlobalRuntimeState,
    args: &mut [Dynamic],
) -> RhaiResult {
    if !pointer.is_anonymous() && holds_rust_code(pointer) {
        return call_with(native, pointer, global, args);
    }
    // This way takes one level more than the other.
    global.level = global.level.saturating_sub(1);
    let mut curried = SmallVec::<[Dynamic; 4]>::from(pointer.curry());
    let mut args: SmallVec<[_; 8]> = curried.iter_mut().chain(args).collect();
    let (caches, scope) = (&mut Caches::new(), &mut Scope::new());
    let mut script = EvalContext::new(native.engine(), global, caches, scope, None);
    script.call_fn_raw(pointer.fn_name(), false, false, &mut args)
}

/// Whether it was made by `FnPtr::from_fn`, which only the start of its debug text tells.
fn holds_rust_code(pointer: &FnPtr) -> bool {
    let mut start = [0; 3];
    _ = write!(&mut start[..], "{pointer:?}");
    start == *b"Fn#"
}

#[cold]
pub(crate) fn failed(call: &Call<'_>, error: Box<EvalAltResult>) -> Error {
    let cause = error.unwrap_inner();
    let message = match cause {
        EvalAltResult::ErrorRuntime(thrown, _) => thrown.to_string(),
        other => other.to_string(),
    };
    if cause.is_catchable() {
        return call.rare().thrown.keep(error, message);
    }
    // Each call from Rust is a run of its own.
    if !call.is_outside {
        call.rare().fatal.set(Some(error));
    }
    Error::new(ErrorKind::Script, message)
}

/// Makes a function that a builtin can keep, also after its script has ended.
pub(crate) fn keep(call: &Call<'_>, pointer: &FnPtr) -> Result<Function> {
    if let Some(function) = exposed(pointer) {
        return Ok(function.clone());
    }
    Ok(Function::hosted(Kept {
        pointer: pointer.clone(),
        home: call.native.ok_or_else(out_of_reach)?.global_runtime_state().clone(),
        state: Shared::downgrade(call.state),
        captures: pointer.is_curried().then(|| identity(pointer)),
    }))
}

impl HostFunction for Kept {
    fn call(&self, context: &mut Context, args: &[Value]) -> Result<Value> {
        let run = |call: &Call<'_>| {
            let args = args.iter().map(|arg| to_host::<Val<'_>>(&mut call.vm(), context, arg));
            let args = args.collect::<Result<SmallVec<[_; 4]>>>()?;
            let result: Val<'_> =
                call_pointer(call, context, true, &self.pointer, Some(self), &args)?;
            from_host(&mut call.vm(), context, &result)
        };
        Call::of(self.state.as_ptr(), run).ok_or_else(out_of_reach)?
    }

    fn identity(&self) -> Option<usize> {
        Kept::identity(self)
    }

    fn is_same(&self, other: &Self) -> bool {
        Kept::is_same(self, other)
    }
}
