//! Functions that cross between scripts and builtins.

use crate::call::{Bound, Role, Vm};
use crate::state::State;
use crate::sys::{self, Arg, Attempt, ErrorClass, Js, Root};
use crate::value::Val;
use primop::embed::{Callee, HostFunction, call_kept};
use primop::{Context, Error, ErrorKind, Function, Result, Value};
use std::rc::Rc;

/// Runs a script's function. The context must have been lent for the builtins that it calls.
#[inline(always)]
pub(crate) fn call<'a>(vm: Vm<'a>, function: &Js<'a>, args: &[Val<'a>]) -> Result<Val<'a>> {
    vm.check_not_interrupted()?;
    let (mut few, mut many) = ([Arg::UNDEFINED; 4], Vec::new());
    let passed = few.get_mut(..args.len()).unwrap_or_else(|| {
        many.resize(args.len(), Arg::UNDEFINED);
        &mut many
    });
    passed.iter_mut().zip(args).for_each(|(place, arg)| *place = arg.arg());
    Ok(vm.read(vm.check(function.call(Arg::UNDEFINED, passed))?))
}

/// A script's function that a builtin has kept. It holds neither the runtime nor the context.
struct Kept {
    root: Root,
    address: Option<usize>,
}

impl Kept {
    #[inline]
    fn get<'a>(&self, vm: Vm<'a>) -> Attempt<Js<'a>> {
        let gone = "this function is gone: it was collected with the object that kept it";
        let function = Some(vm.state.heap.get(vm.realm, &self.root)?).filter(Js::is_object);
        function.ok_or_else(|| vm.realm.raise(ErrorClass::Plain, gone))
    }
}

impl HostFunction for Kept {
    fn call(&self, context: &mut Context, args: &[Value]) -> Result<Value> {
        let result = self.root.while_running(|state: &Rc<State>, realm| {
            let mut vm = Vm { realm, state };
            // A destructor cannot have the VM's own context, so only other callers pay for the test.
            if !state.owns(context) && vm.check(sys::is_collecting(realm))? {
                return Err(out_of_reach());
            }
            call_kept(&mut vm, context, args, |&mut vm, context, args: &[Val<'_>]| {
                let function = vm.check(self.get(vm))?;
                state.context.call_back(context, || call(vm, &function, args))?
            })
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
    if let Some(own) = made_from(vm, function) {
        return Ok(own.clone());
    }
    let root = vm.state.heap.keep(function.clone())?;
    Ok(Function::hosted(Kept { root, address: function.address() }))
}

/// The root of a kept function.
pub(crate) fn root_of(function: &Function) -> Option<&Root> {
    function.payload::<Kept>().map(|kept| &kept.root)
}

fn made_from<'v>(vm: Vm<'_>, function: &'v Js<'_>) -> Option<&'v Function> {
    vm.state.functions.body_of(function)?.callee().function()
}

/// The script's function for a [`Function`]: the one that it was kept from, or else one that runs
/// it, and is the same for as long as scripts hold it.
#[inline]
pub(crate) fn expose<'a>(vm: Vm<'a>, function: &Function) -> Attempt<Js<'a>> {
    let Vm { realm, state } = vm;
    if let Some(kept) = function.payload::<Kept>().filter(|it| state.heap.holds(&it.root)) {
        return kept.get(vm);
    }
    let body = || Bound::new(state, Callee::from(function.clone()), Role::Function);
    match state.exposed.find(realm, function.identity()) {
        Some(known) if made_from(vm, &known) == Some(function) => Ok(known),
        // Another VM's identities may be any numbers.
        Some(_) => state.functions.create(realm, body()),
        None => state.functions.create_in(realm, body(), &state.exposed, function.identity()),
    }
}
