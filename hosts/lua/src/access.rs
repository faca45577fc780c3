//! Reaching the context and values of a VM from Rust.

use crate::raw::Vm;
use mlua::Lua;
use primop::{Context, Lend, Result, Value};

/// Runs `body` on the context of the builtins in `lua`.
///
/// It fails if nothing is installed, and while the context is in use: inside another `body`, or in
/// a builtin that is not waiting for a script's function. Builtins that `body` reaches through
/// `lua` fail likewise, but not those that it reaches through a [`Function`](primop::Function) that
/// a script handed over, nor plain functions of numbers.
pub fn with_context<R>(lua: &Lua, body: impl FnOnce(&mut Context) -> R) -> Result<R> {
    Vm::locked(lua, |vm| vm.with_context(body))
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
    Vm::locked(lua, |vm| vm.context.with_loan(state, run))
}

/// Copies a value into Lua as a builtin's result would be. An object is shared, and has the
/// members that installs so far have given its type. It needs the context, for its limits.
///
/// ```
/// use primop::{Object, Registry, Value, builtins};
/// use primop_lua::{Install, from_lua, mlua::Lua, to_lua};
///
/// #[derive(Object)]
/// struct Door(bool);
///
/// #[builtins(dialect = "house")]
/// impl Door {
///     #[builtin]
///     fn open(&mut self) { self.0 = true }
/// }
///
/// let lua = Lua::new();
/// Install::new(&Registry::collect()?).dialect("house").into_lua(&lua)?;
/// let door = Object::new(Door(false));
/// lua.globals().set("door", to_lua(&lua, &door.clone().into())?)?;
/// let result = lua.load("door:open(); return {1, 'two'}").eval()?;
/// assert!(door.borrow::<Door>()?.0);
/// assert_eq!(from_lua(&lua, &result)?.to_string(), r#"[1, "two"]"#);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn to_lua(lua: &Lua, value: &Value) -> Result<mlua::Value> {
    Vm::locked(lua, |vm| vm.import(lua, value))
}

/// Copies a value out of Lua as an argument of type [`Value`] would be. Objects and functions are
/// shared. It needs the context, for its limits.
pub fn from_lua(lua: &Lua, value: &mlua::Value) -> Result<Value> {
    Vm::locked(lua, |vm| vm.export(lua, value))
}
