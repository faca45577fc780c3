//! What one engine's installs share.

use crate::caller::Caller;
use crate::members::Members;
use primop::embed::{Callee, ContextCell, Thrown};
use primop::{Context, Error, ErrorKind, Result};
use rhai::{Engine, EvalAltResult, Module, NativeCallContext, Position};
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;

/// An engine has no place for a library's data, so a function that no script can name returns it.
const FINDER: &str = "primop$installed";

/// What calls need.
#[derive(Default)]
pub(crate) struct State {
    pub(crate) context: ContextCell,
    pub(crate) caller: Caller,
    pub(crate) thrown: Thrown<Box<EvalAltResult>>,
    /// An error that scripts cannot catch, such as a limit, so that no builtin can swallow it.
    pub(crate) fatal: Cell<Option<Box<EvalAltResult>>>,
}

/// What a later install builds on. It is apart from [`State`], to which its functions refer.
#[derive(Clone, Default)]
pub(crate) struct Installed {
    pub(crate) state: Rc<State>,
    pub(crate) tables: Rc<RefCell<Tables>>,
}

#[derive(Default)]
pub(crate) struct Tables {
    pub(crate) members: Members,
    pub(crate) modules: BTreeMap<String, Module>,
    pub(crate) variadics: BTreeMap<String, Callee>,
}

/// Runs `user` as if the engine had called it.
fn outside<R>(engine: &Engine, user: impl FnOnce(&NativeCallContext<'_>) -> R) -> R {
    let global = engine.new_global_runtime_state();
    user(&NativeCallContext::new_with_all_fields(engine, "", None, &global, Position::NONE))
}

impl Installed {
    fn find(engine: &Engine) -> Option<Self> {
        outside(engine, |call| call.call_native_fn(FINDER, ()).ok())
    }

    pub(crate) fn find_or_add(engine: &mut Engine) -> Self {
        Self::find(engine).unwrap_or_else(|| {
            let new = Self::default();
            let found = new.clone();
            engine.register_fn(FINDER, move || found.clone());
            new
        })
    }
}

/// Reaches an engine's state from Rust.
pub(crate) fn enter<R>(
    engine: &Engine,
    user: impl FnOnce(&mut Rc<State>, &mut Context) -> Result<R>,
) -> Result<R> {
    let missing = || Error::new(ErrorKind::State, "no builtins are installed in this engine");
    let state = Installed::find(engine).ok_or_else(missing)?.state;
    let run = || state.context.with(|context| user(&mut state.clone(), context))?;
    // Inside a script, its own call stays current, so that its depth keeps counting.
    if state.caller.with(|_| ()).is_some() {
        return run();
    }
    let result = outside(engine, |call| state.caller.during(call, run));
    state.fatal.take();
    result
}
