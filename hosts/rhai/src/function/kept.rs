//! A script's functions that outlive a call.

use super::identity::{identity, identity_of_name};
use super::{call_pointer, out_of_reach, rust_function};
use crate::call::Call;
use crate::state::State;
use crate::value::Val;
use primop::embed::{HostFunction, call_kept};
use primop::{Context, Function, Result, Shared, Value, WeakShared};
use rhai::{FnPtr, GlobalRuntimeState, Identifier, Locked, locked_read, locked_write};

pub(super) struct Kept {
    /// It is emptied when the engine is dropped.
    closure: Shared<Locked<Option<Closure>>>,
    state_id: u64,
    name: Identifier,
    /// The identity of a curried pointer, taken at once since its variables may be locked later.
    captures: Option<Option<usize>>,
}

struct Closure {
    pointer: FnPtr,
    /// The functions, imports and constants of the script that handed it over.
    globals: GlobalRuntimeState,
}

/// The functions that one state's builtins have kept.
#[derive(Default)]
pub(crate) struct KeptFunctions(primop::Locked<Vec<WeakShared<Locked<Option<Closure>>>>>);

impl KeptFunctions {
    fn add(&self, closure: &Shared<Locked<Option<Closure>>>) {
        let mut all = self.0.borrow_mut();
        if all.len() == all.capacity() {
            all.retain(|closure| closure.strong_count() > 0);
            // With as much room as it holds, the sweeps take linear time in all.
            let len = all.len();
            all.reserve(len);
        }
        all.push(Shared::downgrade(closure));
    }

    /// Drops all that the functions have captured. None can be called again.
    pub(crate) fn close(&self) {
        let all = std::mem::take(&mut *self.0.borrow_mut());
        for closure in all.iter().filter_map(WeakShared::upgrade) {
            let taken = locked_write(&closure).and_then(|mut closure| closure.take());
            drop(taken);
        }
    }
}

/// Makes a function that a builtin can keep, also after its script has ended.
pub(crate) fn keep(call: &Call<'_>, pointer: &FnPtr) -> Result<Function> {
    if let Some(function) = rust_function(pointer) {
        return Ok(function.clone());
    }
    let globals = call.native().ok_or_else(out_of_reach)?.global_runtime_state().clone();
    let closure = Shared::new(Locked::new(Some(Closure { pointer: pointer.clone(), globals })));
    call.state.kept.add(&closure);
    Ok(Function::hosted(Kept {
        closure,
        state_id: call.state.id,
        name: pointer.fn_name().into(),
        captures: pointer.is_curried().then(|| identity(pointer)),
    }))
}

impl Closure {
    /// Whether its name means the same function in a script.
    fn is_known_to(&self, script: &GlobalRuntimeState) -> bool {
        let (own, theirs) = (&self.globals.lib, &script.lib);
        own.len() == theirs.len() && own.iter().zip(theirs).all(|(a, b)| Shared::ptr_eq(a, b))
    }

    /// Whether a script also has all that it may refer to.
    fn can_run_in(&self, script: &GlobalRuntimeState) -> bool {
        let constants = |it: &GlobalRuntimeState| it.constants.as_ref().map(Shared::as_ptr);
        self.is_known_to(script)
            && self.globals.num_imports() == 0
            && constants(&self.globals).is_none_or(|own| Some(own) == constants(script))
    }

    /// The script functions of its name. Two scripts may each have their own.
    fn definitions(&self) -> impl Iterator<Item = usize> {
        let all = self.globals.lib.iter().flat_map(|library| library.iter_script_fn_info());
        all.filter(|it| it.2 == self.pointer.fn_name()).map(|it| Shared::as_ptr(it.4).addr())
    }

    fn has_definition_of(&self, other: &Self) -> bool {
        // A later script may hold the pointer in its scope, without the definition.
        let is_unknown = |it: &Self| it.definitions().next().is_none();
        self.is_known_to(&other.globals)
            || self.pointer.is_anonymous() && (is_unknown(self) || is_unknown(other))
            || self.definitions().eq(other.definitions())
    }
}

impl Kept {
    /// The script function that `function` stands for, if a builtin of this state has kept it.
    pub(super) fn of<'f>(function: &'f Function, state: &State) -> Option<&'f Self> {
        function.payload::<Self>().filter(|kept| kept.state_id == state.id)
    }

    fn read<R>(&self, user: impl FnOnce(&Closure) -> R) -> Option<R> {
        locked_read(&self.closure)?.as_ref().map(user)
    }

    /// Its own pointer, if that means the same in a script.
    pub(super) fn pointer_in(&self, script: &GlobalRuntimeState) -> Option<FnPtr> {
        self.read(|closure| closure.is_known_to(script).then(|| closure.pointer.clone()))?
    }

    pub(super) fn run<'a>(
        &self,
        call: &Call<'_>,
        context: &mut Context,
        args: &[Val<'_>],
    ) -> Result<Val<'a>> {
        let caller = call.native().ok_or_else(out_of_reach)?.global_runtime_state();
        let run = |closure: &Closure| {
            let globals = (!closure.can_run_in(caller)).then_some(&closure.globals);
            call_pointer(call, context, &closure.pointer, globals, args)
        };
        self.read(run).ok_or_else(out_of_reach)?
    }
}

impl HostFunction for Kept {
    fn call(&self, context: &mut Context, args: &[Value]) -> Result<Value> {
        let is_ours = |call: &Call<'_>| call.state.id == self.state_id && call.native().is_some();
        let run = |call: &Call<'_>| {
            let run = |_: &mut _, context: &mut _, args: &[_]| self.run(call, context, args);
            call_kept::<Val<'_>>(&mut call.vm(), context, args, run)
        };
        Call::find(is_ours, run).ok_or_else(out_of_reach)?
    }

    fn identity(&self) -> Option<usize> {
        self.captures.unwrap_or_else(|| Some(identity_of_name(&self.name)))
    }

    fn is_same(&self, other: &Self) -> bool {
        self.captures != Some(None)
            && (self.captures, &self.name, self.state_id)
                == (other.captures, &other.name, other.state_id)
            && self.read(|own| other.read(|other| own.has_definition_of(other))) == Some(Some(true))
    }
}
