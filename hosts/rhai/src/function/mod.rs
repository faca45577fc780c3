//! Calls from a builtin to a script's function, and from a script to a builtin's.

mod identity;
mod kept;
mod operations;

pub(crate) use identity::identity;
pub(crate) use kept::{KeptFunctions, keep};

use crate::call::{Call, Caller, Target, invoke};
use crate::error::{runtime_error, script_error};
use crate::sys::plain;
use crate::value::Val;
use kept::Kept;
use operations::{Operations, call_within_limits};
use primop::embed::{Thrown, from_host, to_host};
use primop::{Context, Error, ErrorKind, Function, Result, Shared};
use rhai::{Dynamic, EvalAltResult, FnPtr, GlobalRuntimeState};
use smallvec::SmallVec;
use std::cell::Cell;

/// The stack that a callback is sure of. The VM and the deepest walk through a value must fit.
const CALLBACK_STACK: usize = if cfg!(debug_assertions) { 2 << 20 } else { 512 << 10 };

/// What the callbacks of one call leave.
#[derive(Default)]
pub(crate) struct Callbacks {
    pub(crate) thrown: Thrown<Box<EvalAltResult>>,
    /// An error that scripts cannot catch, such as a limit, so that no builtin can swallow it.
    fatal: Cell<Option<Box<EvalAltResult>>>,
    operations: Operations,
}

impl Callbacks {
    pub(crate) fn set_fatal(&self, error: Box<EvalAltResult>) {
        self.fatal.set(Some(error));
    }

    pub(crate) fn take_fatal(&self) -> Option<Box<EvalAltResult>> {
        self.fatal.take()
    }
}

#[cold]
fn out_of_reach() -> Error {
    let detail = "a Rhai function runs only while its engine calls a builtin, or inside \
                  `primop_rhai::with_context`";
    Error::new(ErrorKind::State, detail)
}

/// Calls a function for the running builtin.
pub(crate) fn call_function<'a>(
    call: &'a Call<'a>,
    context: &mut Context,
    function: &Val<'a>,
    args: &[Val<'a>],
) -> Result<Val<'a>> {
    let refused = || Error::new(ErrorKind::Unsupported, "this value cannot be called");
    match function {
        Val::BorrowedPointer(pointer) => call_pointer(call, context, pointer, None, args),
        Val::Other(other) => {
            let value = other.value()?;
            call_pointer(call, context, plain(&value).ok_or_else(refused)?, None, args)
        }
        Val::Function(function) => match Kept::of(function, call.state) {
            Some(kept) => kept.run(call, context, args),
            None => {
                // The builtin may have only the limits, and the function may want state.
                let cell = &call.state.context;
                cell.lend(context, || {
                    cell.with(|context| call_rust(call, context, function, args))
                })?
            }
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

/// Calls a script's function, with the given globals or else those of the running script.
fn call_pointer<'a>(
    call: &Call<'_>,
    context: &mut Context,
    pointer: &FnPtr,
    globals: Option<&GlobalRuntimeState>,
    args: &[Val<'_>],
) -> Result<Val<'a>> {
    let native = call.native().ok_or_else(out_of_reach)?;
    if let Some(fatal) = call.past_callbacks().and_then(Callbacks::take_fatal) {
        return Err(script_error(call, fatal));
    }
    let mut values = SmallVec::<[Dynamic; 4]>::new();
    for arg in args {
        // What was made for this call alone need not be copied.
        let made = if let Val::Fresh(fresh) = arg { fresh.give_away() } else { None };
        let value = made.map_or_else(|| arg.clone().into_dynamic(call), Ok)?;
        let within_limits = native.engine().ensure_data_size_within_limits(&value);
        within_limits.map_err(|error| script_error(call, error))?;
        values.push(value);
    }
    let result = call.state.context.call_back(context, || {
        stacker::maybe_grow(CALLBACK_STACK, 2 * CALLBACK_STACK, || {
            call_within_limits(call, native, pointer, globals, &mut values)
        })
    });
    Val::own(result?.map_err(|error| script_error(call, error))?)
}

/// The first curried argument of a pointer that stands for a [`Function`].
#[derive(Clone)]
struct RustFunction(Function);

/// The function that a pointer stands for.
fn rust_function(pointer: &FnPtr) -> Option<&Function> {
    let [only] = pointer.curry() else { return None };
    plain::<RustFunction>(only).map(|function| &function.0)
}

/// Makes a pointer for a function: its own, if it is the running script's.
pub(crate) fn to_pointer(call: &Call<'_>, function: Function) -> Result<FnPtr> {
    let own = Kept::of(&function, call.state).zip(call.native());
    if let Some(own) = own.and_then(|(kept, native)| kept.pointer_in(native.global_runtime_state()))
    {
        return Ok(own);
    }
    let (target, state) = (Target::new(&function.clone().into()), Shared::downgrade(call.state));
    #[allow(deprecated, reason = "Rhai marks its less stable API so")]
    let pointer = FnPtr::from_fn("function", move |native, args| {
        let gone = || Error::new(ErrorKind::State, "the engine that made this function is gone");
        let state = state.upgrade().ok_or_else(|| runtime_error(&gone()))?;
        // The curried function comes first, or else just after a receiver.
        let curried = args.iter().take(2).position(|arg| plain::<RustFunction>(arg).is_some());
        let args = match curried {
            Some(index) => {
                args.swap(0, index);
                &mut args[1..]
            }
            None => args,
        };
        Ok(invoke(&state, &target, Caller::Script(&native), args)?)
    });
    let mut pointer = pointer.map_err(|error| Error::new(ErrorKind::Unsupported, error))?;
    pointer.add_curry(Dynamic::from(RustFunction(function)));
    Ok(pointer)
}
