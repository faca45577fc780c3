//! Reaching the context and values of a VM from Rust.

use crate::install::refused;
use crate::raw::Shared;
use mlua::Lua;
use primop::{Context, Result, Value};

/// Runs `body` on the context of the builtins in `lua`.
///
/// It fails while the context is in use: inside another `body`, or in a builtin that is not
/// waiting for a script's function. Builtins that `body` reaches through `lua` fail likewise, but
/// not those that it reaches through a [`Function`](primop::Function) that a script handed over.
pub fn with_context<R>(lua: &Lua, body: impl FnOnce(&mut Context) -> R) -> Result<R> {
    Shared::of(lua).map_err(refused)?.with_context(body)
}

/// Copies a value into Lua as a builtin's result would be. An object is shared, and has the
/// members that installs so far have given its type. It needs the context, for its limits.
///
/// ```
/// use primop::{Object, Registry, Value, builtins};
/// use primop_lua::{Install, to_value, mlua::Lua, from_value};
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
/// lua.globals().set("door", from_value(&lua, &door.clone().into())?)?;
/// let result = lua.load("door:open(); return {1, 'two'}").eval()?;
/// assert!(door.borrow::<Door>()?.0);
/// assert_eq!(to_value(&lua, &result)?.to_string(), r#"[1, "two"]"#);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn from_value(lua: &Lua, value: &Value) -> Result<mlua::Value> {
    Shared::of(lua).map_err(refused)?.import(lua, value)
}

/// Copies a value out of Lua as an argument of type [`Value`] would be. Objects and functions are
/// shared. It needs the context, for its limits.
pub fn to_value(lua: &Lua, value: &mlua::Value) -> Result<Value> {
    Shared::of(lua).map_err(refused)?.export(lua, value)
}
