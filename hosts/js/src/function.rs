//! Functions that cross between scripts and builtins.

use crate::ffi::{self, Arg, Attempt, ErrorClass, Js, Root, current};
use crate::invoke::{Bound, Role};
use crate::state::State;
use crate::value::Val;
use crate::vm::Vm;
use primop::embed::{Args, Callee, HostFunction, from_host, to_host};
use primop::{Context, Error, ErrorKind, Function, Result, Value};
use std::rc::Rc;

#[inline]
pub(crate) fn call<'a>(
    vm: Vm<'a>,
    context: &mut Context,
    function: &Js<'a>,
    args: &[Val<'a>],
) -> Result<Val<'a>> {
    vm.check_not_stopped()?;
    let (realm, this) = (vm.realm, Arg::UNDEFINED);
    let run = || {
        vm.check(match args {
            [] => function.call(this, &[]),
            [a] => function.call(this, &[a.arg(realm)]),
            [a, b] => function.call(this, &[a.arg(realm), b.arg(realm)]),
            _ => function.call(this, &args.iter().map(|it| it.arg(realm)).collect::<Args<_>>()),
        })
    };
    Ok(vm.read(vm.state.context.lend(context, run)?))
}

/// A script's function that a builtin has kept. It holds neither the runtime nor the context.
struct Kept {
    root: Root,
    address: Option<usize>,
}

impl Kept {
    fn run(&self, vm: &mut Vm<'_>, context: &mut Context, args: &[Value]) -> Result<Value> {
        let mut values = Args::new();
        for arg in args {
            values.push(to_host(vm, context, arg)?);
        }
        let result = call(*vm, context, &vm.check(self.get(*vm))?, &values)?;
        from_host(vm, context, &result)
    }

    #[inline]
    fn get<'a>(&self, vm: Vm<'a>) -> Attempt<Js<'a>> {
        let gone = "this function is gone: it was collected with the object that kept it";
        let function = Some(vm.state.roots.get(vm.realm, &self.root)?).filter(Js::is_object);
        function.ok_or_else(|| vm.realm.raise(ErrorClass::Plain, gone))
    }
}

impl HostFunction for Kept {
    fn call(&self, context: &mut Context, args: &[Value]) -> Result<Value> {
        let is_own = |state: &Rc<State>| state.roots.holds(&self.root);
        let result = current::find(is_own, |state, realm| {
            let vm = &mut Vm { realm, state };
            // A destructor cannot have the live context, so only other callers pay for the test.
            if state.is_live(context) {
                return self.run(vm, context, args);
            } else if vm.check(ffi::is_collecting(realm))? {
                return Err(out_of_reach());
            }
            // A new context each time would count no depth, so the cell counts it.
            let cell = &state.context;
            cell.call_back(context, || cell.with(|context| self.run(vm, context, args)))??
        });
        result.ok_or_else(out_of_reach)?
    }

    fn identity(&self) -> Option<usize> {
        self.address
    }

    fn is_same(&self, other: &Self) -> bool {
        self.address == other.address && self.root.is_beside(&other.root)
    }
}

#[cold]
fn out_of_reach() -> Error {
    let detail = "a JavaScript function runs only while its context calls a builtin, or inside \
                  `primop_js::with_context`, on that thread, and never during a collection";
    Error::new(ErrorKind::State, detail)
}

/// The [`Function`] for a script's function, or the one that it was made from.
pub(crate) fn keep(vm: Vm<'_>, function: &Js<'_>) -> Attempt<Function> {
    if let Some(own) = vm.state.exposed.may_have(function).then(|| made_from(function)).flatten() {
        return Ok(own.clone());
    }
    let root = vm.state.roots.keep(function.clone())?;
    Ok(Function::hosted(Kept { root, address: function.address() }))
}

/// The root of a kept function.
pub(crate) fn find_root(value: &Value) -> Option<&Root> {
    let Value::Function(function) = value else { return None };
    function.payload::<Kept>().map(|kept| &kept.root)
}

fn made_from<'v>(function: &'v Js<'_>) -> Option<&'v Function> {
    ffi::body_of::<Bound>(function)?.callee().function()
}

/// The script's function for a [`Function`]: the one that it was kept from, or else one that runs
/// it, and is the same for as long as scripts hold it.
#[inline]
pub(crate) fn expose<'a>(vm: Vm<'a>, function: &Function) -> Attempt<Js<'a>> {
    let Vm { realm, state } = vm;
    if let Some(kept) = function.payload::<Kept>().filter(|it| state.roots.holds(&it.root)) {
        return kept.get(vm);
    }
    let body = || Bound::new(state, &Callee::from(function.clone()), Role::Function);
    match state.exposed.find(realm, function.identity()) {
        Some(known) if made_from(&known) == Some(function) => Ok(known),
        // Another VM's identities may be any numbers.
        Some(_) => ffi::new_function(realm, body()),
        None => ffi::new_listed_function(realm, body(), (&state.exposed, function.identity())),
    }
}
