//! Functions that cross between scripts and builtins.

use crate::invoke::{self, Role};
use crate::state::{State, Vm};
use crate::value::Val;
use primop::embed::{Callee, from_host, to_host};
use primop::{Context, Error, ErrorKind, Function, Result};
use rquickjs::function::Args;
use rquickjs::{Ctx, Value};
use std::rc::Rc;

pub(crate) fn call<'js>(
    vm: &Vm<'js>,
    context: &mut Context,
    function: Value<'js>,
    args: &[Val<'js>],
) -> Result<Val<'js>> {
    vm.check_not_stopped()?;
    let call = |ctx: &Ctx<'js>| {
        let mut all = Args::new(ctx.clone(), args.len());
        all.push_args(args.iter().map(|arg| arg.to_js(ctx)))?;
        rquickjs::Function::from_value(function)?.call_arg(all)
    };
    Ok(vm.read(vm.state.context.call_back(context, || vm.attempt(call))??))
}

/// Makes a script function that a builtin can keep. It holds neither the runtime nor the context.
pub(crate) fn keep<'js>(vm: &Vm<'js>, function: &Value<'js>) -> Result<Function> {
    let (root, state) = (vm.attempt(|_| vm.state.root(function))?, Rc::downgrade(&vm.state));
    Ok(Function::new(move |context, args| {
        let state = state.upgrade().ok_or_else(out_of_reach)?;
        let result = state.current.with(|realm| {
            let vm = &mut Vm::new(realm, &state);
            let args =
                args.iter().map(|arg| to_host(vm, context, arg)).collect::<Result<Vec<_>>>()?;
            let result = call(vm, context, vm.attempt(|ctx| state.rooted(ctx, &root))?, &args)?;
            from_host(vm, context, &result)
        });
        result.ok_or_else(out_of_reach)?
    }))
}

fn out_of_reach() -> Error {
    let detail = "a JavaScript function runs only while its context calls a builtin, or inside \
                  `primop_js::with_context`, and never during a collection";
    Error::new(ErrorKind::State, detail)
}

/// Makes a JavaScript function that runs a Rust function.
pub(crate) fn expose<'js>(
    ctx: &Ctx<'js>,
    state: &Rc<State>,
    function: &Function,
) -> rquickjs::Result<Value<'js>> {
    invoke::native(ctx, state, "", &Callee::from(function.clone()), Role::Function)
}
