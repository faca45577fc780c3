//! Builtins in Lua, through the public API. They pass with any Lua that mlua is built with.
// The package in `tests/adapters/luau` builds them too, and has that feature.
#![allow(unexpected_cfgs)]

#[cfg(not(feature = "luau"))]
mod copies;
mod functions;
mod generated;
#[cfg(not(feature = "luau"))]
mod hooks;
mod install;
#[cfg(feature = "luau")]
mod luau;
mod memory;
mod modules;
mod native;
mod objects;
mod reentry;
mod scalars;
mod scenarios;
mod shapes;
mod tables;
#[cfg(feature = "async")]
mod tasks;
#[cfg(feature = "send")]
mod threads;

use primop::{Library, Registry};
use primop_lua::mlua::{self, Lua};

/// A Lua with the shared builtins and those of `library`, as globals.
fn lua_with(library: Library) -> Lua {
    let registry = Registry::builder().add(primop_host_tests::LIBRARY).add(library).build();
    let lua = Lua::new();
    primop_lua::install(&lua, &registry.unwrap()).unwrap();
    lua
}

fn lua() -> Lua {
    lua_with(Library::join(&[]))
}

/// The result of a script or expression as a literal, or the first line of its error.
fn show(lua: &Lua, source: &str) -> String {
    match lua.load(source).set_name("=test").eval::<mlua::Value>() {
        Ok(value) => primop_lua::from_lua(lua, &value).unwrap().to_string(),
        Err(error) => {
            let text = error.to_string();
            text.lines().next().unwrap().trim_start_matches("runtime error: ").to_owned()
        }
    }
}

/// Checks what each script gives. An error need only end as wanted, since positions vary.
#[track_caller]
fn check(lua: &Lua, cases: &[(&str, &str)]) {
    for (source, wanted) in cases {
        let found = show(lua, source);
        let is_right = found == *wanted || found.ends_with(&format!(": {wanted}"));
        assert!(is_right, "{source}\n   gave: {found}\n wanted: {wanted}");
    }
}

fn has_integers(lua: &Lua) -> bool {
    show(lua, "math.type ~= nil") == "true"
}

fn is_luau() -> bool {
    cfg!(feature = "luau")
}

/// Whether a `for` loop can go over a userdata, which Lua 5.1 and LuaJIT do not allow.
fn has_pairs() -> bool {
    let source = "pairs(setmetatable({}, {__pairs = function() return true end})) == true";
    is_luau() || Lua::new().load(source).eval().unwrap()
}

/// Defines `on_collect(f)`, which makes garbage whose finalizer is `f`, in any Lua but Luau.
fn define_on_collect(lua: &Lua) {
    let source = "function on_collect(f)
        if newproxy then getmetatable(newproxy(true)).__gc = f else setmetatable({}, {__gc = f}) end
    end";
    lua.load(source).exec().unwrap();
}
