//! The shared builtins as an expert would bind them with mlua.

use mlua::Lua;
use primop_bench_shared::builtins::{lerp, repeated, trimmed, wrapi};

pub const BOUND: [&str; 4] = ["wrapi", "lerp", "repeated", "trimmed"];

pub fn bind(lua: &Lua) -> mlua::Result<()> {
    let globals = lua.globals();
    globals.set("wrapi", lua.create_function(|_, (a, b, c)| Ok(wrapi(a, b, c)))?)?;
    globals.set("lerp", lua.create_function(|_, (a, b, c)| Ok(lerp(a, b, c)))?)?;
    let repeated = |_: &Lua, (a, b)| repeated(a, b).map_err(mlua::Error::runtime);
    globals.set("repeated", lua.create_function(repeated)?)?;
    let trimmed = |lua: &Lua, text: mlua::BorrowedStr| lua.create_string(trimmed(&text));
    globals.set("trimmed", lua.create_function(trimmed)?)
}
