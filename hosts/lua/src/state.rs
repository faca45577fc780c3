//! What all installs in one VM share.

use crate::call::Call;
use crate::class::Classes;
use crate::copies::StoringLines;
use crate::function::Anchor;
use crate::sys::{ThreadBound, Vm, contain, refused, weak_table};
use mlua::{Lua, Table};
use primop::embed::{ContextCell, Thrown};
use primop::{Context, Error, ErrorKind, Lend, Result, Shared, WeakShared};

pub(crate) struct State {
    pub(crate) this: WeakShared<Self>,
    pub(crate) context: ContextCell,
    pub(crate) thrown: Thrown<Anchor>,
    pub(crate) classes: Classes,
    pub(crate) storing_lines: StoringLines,
    /// They are made with the first async builtin.
    #[cfg(feature = "async")]
    pub(crate) task_helpers: std::sync::OnceLock<crate::task::Helpers>,
    /// The outermost tables that `require` finds.
    pub(crate) modules: Table,
    /// A weak set of the functions that have a name only because members do.
    pub(crate) bare_members: Table,
    /// The Lua functions of Rust's functions and iterators, weakly, by the identities of those.
    pub(crate) functions: Table,
    pub(crate) vm: Shared<Vm>,
}

/// The VM's own reference to its state, among its app data.
struct Installed(ThreadBound<Shared<State>>);

impl Drop for Installed {
    fn drop(&mut self) {
        // Lua never finalizes a function that is made while it closes, and that keeps the state.
        if let Some(state) = self.0.get() {
            contain(|| drop(state.context.with(std::mem::take)));
            contain(|| _ = state.vm.cycles.collect());
        }
    }
}

impl State {
    fn find(lua: &Lua) -> Result<Option<Shared<Self>>> {
        let installed = lua.try_app_data_ref::<Installed>().map_err(|_| app_data_in_use())?;
        Ok(installed.and_then(|it| it.0.get().cloned()))
    }

    /// It fails if nothing has been installed.
    pub(crate) fn of(lua: &Lua) -> Result<Shared<Self>> {
        let absent = || Error::new(ErrorKind::State, "no builtins are installed in this Lua");
        Self::find(lua)?.ok_or_else(absent)
    }

    pub(crate) fn of_or_new(lua: &Lua) -> Result<Shared<Self>> {
        Vm::locked(lua, || {
            if let Some(state) = Self::find(lua)? {
                return Ok(state);
            }
            let state = Self::new(lua).map_err(refused)?;
            state.enter(|call| call.define_unnamed_classes())?;
            let installed = Installed(ThreadBound::new(state.clone()));
            lua.try_set_app_data(installed).map(|_| state).map_err(|_| app_data_in_use())
        })
    }

    fn new(lua: &Lua) -> mlua::Result<Shared<Self>> {
        let (vm, storing_lines) = (Vm::new(lua)?, StoringLines::new(lua)?);
        let (modules, bare_members) = (lua.create_table()?, weak_table(lua, "k", 0)?);
        let functions = weak_table(lua, "v", 0)?;
        Ok(Shared::new_cyclic(|this| Self {
            this: this.clone(),
            context: ContextCell::default(),
            thrown: Thrown::default(),
            classes: Classes::default(),
            storing_lines,
            #[cfg(feature = "async")]
            task_helpers: std::sync::OnceLock::new(),
            modules,
            bare_members,
            functions,
            vm,
        }))
    }

    /// Uses the VM from Rust code that no builtin need have called.
    pub(crate) fn enter<R>(&self, body: impl FnOnce(&mut Call<'_>) -> Result<R>) -> Result<R> {
        self.vm.enter(self, |frame, state| {
            let result = body(&mut Call { frame, state });
            state.thrown.sweep();
            result
        })
    }
}

#[cold]
fn app_data_in_use() -> Error {
    Error::new(ErrorKind::State, "the VM's app data is borrowed")
}

/// Runs `body` on the context of the builtins in `lua`.
///
/// It fails if nothing is installed, and while the context is in use: inside another `body`, or in
/// a builtin that is not waiting for a script's function. Builtins with state that `body` reaches
/// through `lua` fail likewise, but not those that it reaches through a
/// [`Function`](primop::Function) that a script handed over.
pub fn with_context<R>(lua: &Lua, body: impl FnOnce(&mut Context) -> R) -> Result<R> {
    Vm::locked(lua, || State::of(lua)?.context.with(body))
}

/// Lends the application's state to builtins for as long as `run` takes, as if it were in the
/// context. With the `send` feature, other threads wait for the VM meanwhile.
///
/// ```
/// use primop::{Registry, builtin};
/// use primop_lua::{lend, mlua::Lua};
///
/// struct World { monsters: u32 }
///
/// #[builtin]
/// fn spawn(#[state] world: &mut World) { world.monsters += 1 }
///
/// let lua = Lua::new();
/// primop_lua::install(&lua, &Registry::collect()?.only_dialect("default")?)?;
/// let mut world = World { monsters: 0 };
/// lend(&lua, &mut world, || lua.load("spawn() spawn()").exec())??;
/// assert_eq!(world.monsters, 2);
/// assert!(lua.load("spawn()").exec().is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn lend<R>(lua: &Lua, state: impl Lend, run: impl FnOnce() -> R) -> Result<R> {
    Vm::locked(lua, || State::of(lua)?.context.with_loan(state, run))
}
