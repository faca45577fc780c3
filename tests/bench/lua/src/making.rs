//! Making a Lua with many builtins.

use mlua::{BorrowedStr, Lua};
use primop_bench_medium::{FLOATS, INTS, PROBE, TESTS, TEXTS, making_a_vm};
use primop_bench_shared::Row;

fn bind(lua: &Lua) -> mlua::Result<()> {
    let globals = lua.globals();
    for (name, f) in INTS {
        globals.set(name, lua.create_function(move |_, (a, b, c)| Ok(f(a, b, c)))?)?;
    }
    for (name, f) in FLOATS {
        globals.set(name, lua.create_function(move |_, (x, y)| Ok(f(x, y)))?)?;
    }
    for (name, f) in TEXTS {
        let call = move |_: &Lua, (text, extra): (BorrowedStr, _)| Ok(f(&text, extra));
        globals.set(name, lua.create_function(call)?)?;
    }
    for (name, f) in TESTS {
        globals.set(name, lua.create_function(move |_, x| Ok(f(x)))?)?;
    }
    Ok(())
}

fn made(bind: impl FnOnce(&Lua) -> mlua::Result<()>) -> Lua {
    let lua = Lua::new();
    bind(&lua).unwrap();
    lua
}

pub fn row() -> Row {
    making_a_vm(
        ("Lua", "mlua's own"),
        |registry| made(|lua| crate::install(lua, registry)),
        || made(bind),
        |lua| lua.load(PROBE).eval().unwrap(),
    )
}
