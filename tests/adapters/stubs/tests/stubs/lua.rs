use crate::{REGISTRY, assert_has, export, tools};
use primop_lua::Install;
use primop_lua::mlua::{Lua, LuaOptions, StdLib, Table, Value};
use std::collections::BTreeSet;

/// The path of each function and table that a script can reach.
fn callables(table: &Table, path: &str, found: &mut BTreeSet<String>) {
    for (key, value) in table.pairs::<String, Value>().map(Result::unwrap) {
        let path = format!("{path}/{key}");
        match value {
            Value::Table(inner) if key != "_G" => callables(&inner, &path, found),
            Value::Function(_) => {}
            _ => continue,
        }
        found.insert(path);
    }
}

fn names(prepare: impl FnOnce(&Lua)) -> BTreeSet<String> {
    // With the `async` feature, an install would add this library.
    let lua = Lua::new_with(StdLib::COROUTINE, LuaOptions::default()).unwrap();
    prepare(&lua);
    let mut found = BTreeSet::new();
    callables(&lua.globals(), "", &mut found);
    found
}

#[track_caller]
fn assert_same_names(options: &[&str], install: Install) {
    let declared = names(|lua| lua.load(export("luals", options)).exec().unwrap());
    let installed = names(|lua| install.into_lua(lua).unwrap());
    let differing: Vec<_> = declared.symmetric_difference(&installed).collect();
    assert!(differing.is_empty(), "{options:?}: {differing:?}");
}

#[test]
fn the_file_defines_the_names_that_are_installed() {
    assert_same_names(
        &["--namespace-per-dialect"],
        Install::new(&REGISTRY).namespace_per_dialect(),
    );
    for dialect in REGISTRY.dialects() {
        assert_same_names(&["--dialect", dialect], Install::new(&REGISTRY).dialect(dialect));
    }
}

#[test]
fn what_is_annotated_works() {
    let stub = export("luals", &["--dialect", "sample", "--namespace", "s"]);
    let lua = Lua::new();
    Install::new(&REGISTRY).dialect("sample").namespace("s").into_lua(&lua).unwrap();
    for (annotation, script) in [
        ("---@type integer\ns.ANSWER = nil", "math.type(s.ANSWER) == 'integer'"),
        ("---@type Vec2\ns.Vec2.ZERO = nil", "s.Vec2.ZERO == s.Vec2(0, 0)"),
        ("---@overload fun(item1: number, item2: number): Vec2", "s.Vec2(3, 4).x == 3"),
        ("---@field x number # The first coordinate.", "s.Vec2.splat(2).x == 2"),
        ("---@field contents [number, number]", "s.Vec2(3, 4).contents[2] == 4"),
        ("---@operator add(Vec2): Vec2", "(s.Vec2(3, 4) + s.Vec2(1, 1)).x == 4"),
        ("---@return number\n    function object.length(self) end", "s.Vec2(3, 4):length() == 5"),
        ("---@param width? integer # The least length. Default: 8", "#s.pad('a') == 8"),
        (
            "{ fill?: string }\n---@return string\nfunction s.pad(text, options) end",
            "s.pad('', { fill = '.' }) == '........'",
        ),
        (
            "---@field [\"font-size\"] integer # In points.\n---@field align? \"left\"|\"right\"|nil",
            "s.restyle({ ['font-size'] = 1 })['font-size'] == 1",
        ),
        (
            "---@alias TreeArgument integer|TreeArgument[]",
            "s.restyle({ ['font-size'] = 1 }, { 1, { 2 } }) ~= nil",
        ),
        ("---@deprecated\n---@param ... string\nfunction s.say(...) end", "s.say ~= nil"),
    ] {
        assert_has(&stub, &[annotation]);
        assert!(lua.load(script).eval::<bool>().unwrap(), "{script}");
    }
}

#[test]
fn docs_add_no_annotations() {
    let stub = export("luals", &["--dialect", "awkward"]);
    assert_has(&stub, &["--- \\@param injected", "--- one\n--- attack()\n--- attack()"]);
}

#[test]
fn luacheck_accepts_the_file() {
    let Some(mut luacheck) = tools::find("luacheck") else { return };
    let folder = tools::scratch(env!("CARGO_TARGET_TMPDIR"), "luacheck");
    std::fs::write(folder.join("all.lua"), export("luals", &["--namespace-per-dialect"])).unwrap();
    for dialect in REGISTRY.dialects() {
        std::fs::write(
            folder.join(format!("{dialect}.lua")),
            export("luals", &["--dialect", dialect]),
        )
        .unwrap();
    }
    tools::succeed(luacheck.arg(folder));
}
