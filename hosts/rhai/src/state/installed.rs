//! What the installs into one engine, or into one module, have in common, and how it is found.
//!
//! An engine has no place for a library's data, and calling a function that returns it would count
//! as an operation. So the name of a made-up type leads to a state's id in a table of ours.

use super::State;
use crate::class::Members;
use crate::install::{Definitions, Namespaces};
use primop::meta::Class;
use primop::{Error, ErrorKind, Result, Shared, WeakShared};
use rhai::{Engine, Locked, Module, NativeCallContext};
use rustc_hash::FxBuildHasher;
use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Owner {
    Engine,
    Module,
}

impl Owner {
    fn key(self) -> &'static str {
        match self {
            Self::Engine => "primop$engine",
            Self::Module => "primop$module",
        }
    }
}

/// It is apart from [`State`], to which the functions in its tables refer.
pub(crate) struct Installed {
    pub(crate) owner: Owner,
    pub(crate) state: Shared<State>,
    pub(crate) tables: Locked<Tables>,
}

/// What a later install builds on.
#[derive(Default)]
pub(crate) struct Tables {
    pub(crate) globals: Definitions,
    pub(crate) namespaces: Namespaces,
    pub(crate) members: Members,
    /// How many global functions the engine had after the last install, apart from Rhai's own.
    pub(crate) function_count: Option<usize>,
}

static ARE_ANY_IN_MODULES: AtomicBool = AtomicBool::new(false);

type ById = BTreeMap<u64, WeakShared<Installed>>;

#[cfg(feature = "send")]
fn with_all<R>(user: impl FnOnce(&mut ById) -> R) -> Option<R> {
    use std::sync::{Mutex, PoisonError};
    static ALL: Mutex<ById> = Mutex::new(ById::new());
    Some(user(&mut ALL.lock().unwrap_or_else(PoisonError::into_inner)))
}

#[cfg(not(feature = "send"))]
fn with_all<R>(user: impl FnOnce(&mut ById) -> R) -> Option<R> {
    use std::cell::RefCell;
    thread_local!(static ALL: RefCell<ById> = const { RefCell::new(ById::new()) });
    ALL.try_with(|all| user(&mut all.borrow_mut())).ok()
}

/// Two types may have one name, so the key is a hash of the type.
fn class_key(class: &'static Class) -> String {
    format!("primop$class${:x}", FxBuildHasher.hash_one(class))
}

impl Installed {
    pub(crate) fn new(owner: Owner) -> Shared<Self> {
        ARE_ANY_IN_MODULES.fetch_or(owner == Owner::Module, Relaxed);
        let new =
            Shared::new(Self { owner, state: State::new().into(), tables: Locked::default() });
        with_all(|all| all.insert(new.state.id, Shared::downgrade(&new)));
        new
    }

    pub(crate) fn with_id(id: u64) -> Option<Shared<Self>> {
        with_all(|all| all.get(&id)?.upgrade())?
    }

    fn under_key(engine: &Engine, key: &str) -> Option<Shared<Self>> {
        Self::with_id(engine.map_type_name(key).parse().ok()?)
    }

    pub(crate) fn in_engine(engine: &Engine) -> Option<Shared<Self>> {
        Self::under_key(engine, Owner::Engine.key())
    }

    pub(crate) fn in_module(module: &Module) -> Option<Shared<Self>> {
        Self::with_id(module.get_custom_type_display_by_name(Owner::Module.key())?.parse().ok()?)
    }

    /// The engine's own state, or else that of a module that is registered with it.
    pub(crate) fn state_of(engine: &Engine) -> Result<Shared<State>> {
        let missing = || Error::new(ErrorKind::State, "no builtins are installed in this engine");
        let found =
            Self::in_engine(engine).or_else(|| Self::under_key(engine, Owner::Module.key()));
        found.map(|installed| installed.state.clone()).ok_or_else(missing)
    }

    /// Whether any engine can have more than one.
    #[inline]
    pub(crate) fn are_any_in_modules() -> bool {
        ARE_ANY_IN_MODULES.load(Relaxed)
    }

    /// The one that gives a running script the members of a class: a module's, or the engine's own.
    pub(crate) fn of_class(
        native: &NativeCallContext<'_>,
        class: &'static Class,
    ) -> Option<Shared<Self>> {
        let (key, engine) = (class_key(class), native.engine());
        let in_module = |(_, module): (_, &Module)| {
            Self::with_id(module.get_custom_type_display_by_name(&key)?.parse().ok()?)
        };
        Self::under_key(engine, &key)
            .or_else(|| native.iter_imports().find_map(in_module))
            .or_else(|| Self::in_engine(engine))
    }

    /// Lets it be found through `module`. If it is a module's, it is also found by these classes.
    pub(crate) fn mark(&self, module: &mut Module, classes: impl Iterator<Item = &'static Class>) {
        // Rhai searches these names at every method call, so an engine gets only the one.
        let classes = classes.filter(|_| self.owner == Owner::Module);
        for key in classes.map(class_key).chain([self.owner.key().into()]) {
            module.set_custom_type_raw(key, self.state.id.to_string());
        }
    }
}

impl Drop for Installed {
    fn drop(&mut self) {
        with_all(|all| all.remove(&self.state.id));
        // A module's functions may live on in another module that they were merged into.
        if self.owner == Owner::Engine {
            self.state.close();
        }
    }
}
