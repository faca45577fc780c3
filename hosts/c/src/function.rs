//! Calling function values, and keeping those of C.

use crate::host::Vm;
use crate::stack;
use crate::state::{StateRef, WeakState};
use crate::sys::Foreign;
use crate::value::{Val, identity};
use primop::embed::{Args, HostFunction, call_kept, from_host, to_host};
use primop::{Context, Function, Host, Object, Result, Shared, Value};

pub(crate) fn call<'a>(
    vm: &mut Vm,
    context: &mut Context,
    function: &Val<'a>,
    args: &[Val<'a>],
) -> Result<Val<'a>> {
    stack::check()?;
    if let Val::Foreign(function, _) = function {
        // The callback is owed a `primop_context` even if the one that kept it is gone.
        let state = vm.clone().unwrap_or_else(|| StateRef::new(Context::new()));
        return state.call_back(context, || function.call(&state, args));
    }
    let args = args.iter().map(|arg| from_host(vm, context, arg)).collect::<Result<Args<_>>>()?;
    let result = function.stored().call(&mut (), context, &args)?;
    to_host(vm, context, &result)
}

/// A function of C's that Rust can keep.
pub(crate) struct Kept {
    function: Shared<Foreign>,
    wrapped: Object,
    keeper: WeakState,
}

impl Kept {
    pub(crate) fn function(it: &Shared<Foreign>, wrapped: &Object, vm: &Vm) -> Function {
        let keeper = vm.as_ref().map(StateRef::downgrade).unwrap_or_default();
        Function::hosted(Self { function: it.clone(), wrapped: wrapped.clone(), keeper })
    }

    pub(crate) fn value<'a>(&self) -> Val<'a> {
        Val::Foreign(self.function.clone(), self.wrapped.clone())
    }
}

impl HostFunction for Kept {
    fn call(&self, context: &mut Context, args: &[Value]) -> Result<Value> {
        // Another thread would wait for the keeper's context, only to be refused.
        self.function.check_thread()?;
        call_kept(&mut self.keeper.upgrade(), context, args, |vm, context, args| {
            call(vm, context, &self.value(), args)
        })
    }

    fn identity(&self) -> Option<usize> {
        Some(identity(&self.function))
    }

    fn is_same(&self, other: &Self) -> bool {
        self.function.addresses() == other.function.addresses()
    }
}
