//! What the installs into one engine, or into one module, have in common, and how it is found.
//!
//! An engine has no place for a library's data, and calling a function that returns it would count
//! as an operation. So the name of a made-up type leads to a number in a table of ours.

use crate::call::Call;
use crate::members::Members;
use crate::state::State;
use crate::target::Target;
use primop::meta::Class;
use primop::{Context, Error, ErrorKind, Locked, Result, Shared, WeakShared};
use rhai::{Engine, Module, NativeCallContext, Position};
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

pub(crate) const IN_ENGINE: &str = "primop$engine";
pub(crate) const IN_MODULE: &str = "primop$module";

/// It is apart from [`State`], to which the functions in its tables refer.
pub(crate) struct Installed {
    number: usize,
    /// [`IN_ENGINE`] or [`IN_MODULE`].
    key: &'static str,
    pub(crate) state: Shared<State>,
    pub(crate) tables: Locked<Tables>,
}

/// What a later install builds on.
#[derive(Default)]
pub(crate) struct Tables {
    pub(crate) members: Members,
    /// Each module without its submodules, by its path.
    pub(crate) modules: BTreeMap<Vec<String>, Module>,
    pub(crate) variadics: BTreeMap<String, Target>,
}

static ARE_ANY_IN_MODULES: AtomicBool = AtomicBool::new(false);

type Living = BTreeMap<usize, WeakShared<Installed>>;

#[cfg(feature = "send")]
fn with_living<R>(user: impl FnOnce(&mut Living) -> R) -> Option<R> {
    use std::sync::{Mutex, PoisonError};
    static LIVING: Mutex<Living> = Mutex::new(Living::new());
    Some(user(&mut LIVING.lock().unwrap_or_else(PoisonError::into_inner)))
}

#[cfg(not(feature = "send"))]
fn with_living<R>(user: impl FnOnce(&mut Living) -> R) -> Option<R> {
    use std::cell::RefCell;
    thread_local!(static LIVING: RefCell<Living> = const { RefCell::new(Living::new()) });
    LIVING.try_with(|living| user(&mut living.borrow_mut())).ok()
}

fn class_key(class: &Class) -> String {
    format!("primop$class${}", class.name())
}

impl Installed {
    pub(crate) fn new(key: &'static str) -> Shared<Self> {
        static NEXT: AtomicUsize = AtomicUsize::new(0);
        ARE_ANY_IN_MODULES.fetch_or(key == IN_MODULE, Ordering::Relaxed);
        let number = NEXT.fetch_add(1, Ordering::Relaxed);
        let new =
            Shared::new(Self { number, key, state: Shared::default(), tables: Locked::default() });
        with_living(|living| living.insert(number, Shared::downgrade(&new)));
        new
    }

    /// Until there are, no engine has more than one.
    #[inline]
    pub(crate) fn are_any_in_modules() -> bool {
        ARE_ANY_IN_MODULES.load(Ordering::Relaxed)
    }

    fn numbered(number: &str) -> Option<Shared<Self>> {
        let number = number.parse().ok()?;
        with_living(|living| living.get(&number)?.upgrade())?
    }

    pub(crate) fn in_engine(engine: &Engine, key: &str) -> Option<Shared<Self>> {
        Self::numbered(engine.map_type_name(key))
    }

    pub(crate) fn in_module(module: &Module, key: &str) -> Option<Shared<Self>> {
        Self::numbered(module.get_custom_type_display_by_name(key)?)
    }

    /// The one that has brought a class to a running script: a module, or else the engine's own.
    pub(crate) fn of_class(native: &NativeCallContext<'_>, class: &Class) -> Option<Shared<Self>> {
        let (key, engine) = (class_key(class), native.engine());
        let imported = || native.iter_imports().find_map(|(_, it)| Self::in_module(it, &key));
        Self::in_engine(engine, &key)
            .or_else(imported)
            .or_else(|| Self::in_engine(engine, IN_ENGINE))
    }

    /// Those that an engine may have besides this one.
    pub(crate) fn companions(&self) -> Vec<Shared<Self>> {
        let all = with_living(|living| living.values().cloned().collect::<Vec<_>>());
        let may_meet = |it: &Shared<Self>| [it.key, self.key].contains(&IN_MODULE);
        all.into_iter().flatten().filter_map(|it| it.upgrade()).filter(may_meet).collect()
    }

    /// Lets it be found through `module`, under its key and under a module's classes.
    pub(crate) fn mark<'c>(&self, module: &mut Module, classes: impl Iterator<Item = &'c Class>) {
        // Rhai searches these names at every method call, so an engine gets only the one.
        let classes = classes.filter(|_| self.key == IN_MODULE);
        for key in classes.map(class_key).chain([self.key.into()]) {
            module.set_custom_type_raw(key, self.number.to_string());
        }
    }
}

impl Drop for Installed {
    fn drop(&mut self) {
        with_living(|living| living.remove(&self.number));
        // A kept function holds its script's imports, whose functions hold the context.
        if self.key == IN_ENGINE {
            drop(self.state.context.with(std::mem::take));
        }
    }
}

pub(crate) fn state_of(engine: &Engine) -> Result<Shared<State>> {
    let missing = || Error::new(ErrorKind::State, "no builtins are installed in this engine");
    let found = [IN_ENGINE, IN_MODULE].iter().find_map(|key| Installed::in_engine(engine, key));
    found.map(|installed| installed.state.clone()).ok_or_else(missing)
}

/// Reaches an engine's state from Rust.
pub(crate) fn enter<R>(
    engine: &Engine,
    user: impl FnOnce(&Call<'_>, &mut Context) -> Result<R>,
) -> Result<R> {
    let state = state_of(engine)?;
    let run = |call: &Call<'_>| call.with_context(true, |context| user(call, context))?;
    // Inside a script, its own call stays current, so that its depth and operations keep counting.
    let mut run = Some(run);
    let mut run_once = |call: &Call<'_>| run.take().map(|run| run(call));
    let result = Call::of(Shared::as_ptr(&state), &mut run_once).unwrap_or_else(|| {
        let (global, nowhere) = (engine.new_global_runtime_state(), Position::NONE);
        let native = NativeCallContext::new_with_all_fields(engine, "", None, &global, nowhere);
        Call::run(&state, Some(&native), true, run_once)
    });
    result.expect("it runs once")
}
