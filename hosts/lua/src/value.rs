//! Passing values between Rust and Lua outside any builtin.

use crate::state::State;
use mlua::Lua;
use primop::embed::{from_host, to_host};
use primop::{Result, Value};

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
    State::of(lua)?.enter(|call| {
        let made = call.state.context.with(|context| to_host(call, context, value))??;
        call.frame.export(&made)
    })
}

/// Copies a value out of Lua as an argument of type [`Value`] would be. Objects and functions are
/// shared. It needs the context, for its limits.
pub fn from_lua(lua: &Lua, value: &mlua::Value) -> Result<Value> {
    State::of(lua)?.enter(|call| {
        let value = call.frame.import(value)?;
        call.state.context.with(|context| from_host(call, context, &value))?
    })
}
