//! Calls of builtins that have an `async fn` among their overloads.

#[cfg(feature = "async")]
mod promise;

#[cfg(feature = "async")]
pub(crate) use promise::start;

#[cfg(not(feature = "async"))]
use {
    crate::call::Vm,
    crate::sys::{Attempt, Js},
    crate::value::Val,
    primop::embed::Callee,
    primop::{Error, ErrorKind, Started},
};

/// Runs an overload that is not async, or says what the others need.
#[cfg(not(feature = "async"))]
#[cold]
pub(crate) fn start<'a>(vm: Vm<'a>, callee: &Callee, args: &[Val<'a>]) -> Attempt<Js<'a>> {
    let start = |context: &mut _| callee.start(&mut { vm }, context, args);
    let run = || match vm.state.context.with(start)?? {
        Started::Done(result) => Ok(result.into_js(vm.realm)),
        Started::Waiting(_) => {
            let detail = "is async, so it needs the `async` feature of primop-js";
            Err(callee.raise(Error::new(ErrorKind::Unsupported, detail)))
        }
    };
    vm.serve(Some(callee), run)
}
