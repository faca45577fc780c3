//! Lua, and the type checkers for Lua and Luau, agree on which calls are right.

use crate::{REGISTRY, export, lines, tools};
use primop_lua::Install;
use primop_lua::mlua::Lua;
use std::path::Path;
use std::process::Command;

/// Each line runs and checks.
const RIGHT: &str = r#"
    local b = basket({}) b.owner = "Bo" assert(b.owner:upper() == "BO" and tostring(b) == "Bo's basket")
    assert(#basket({ "a" }, nil, { twice = true }) + 1 == 3)
    assert(basket({ "a" })[0]:upper() == "A")
    for item in basket({ "a" }):items() do assert(item:upper() == "A") end
    for number in tickets() do if number + 1 > 3 then break end end
    local p = prices() p["tea"] = 2 assert(p["tea"] + 1 == 3 and p.currency:lower() == "eur")
    assert(sale()(3) + 1 == 2.5)
    assert(total(basket({ "ab" }), function(item) return item:len() end) == 2)
    inspect(basket({ "a" }), function(item, index) assert(item:rep(index) == "") end)
    local paid = pay({ by = "card", ending = 7 }) if paid.by == "card" then assert(paid.ending + 1 == 8) end
    local coins, why = change(1, 2) assert(coins == nil and why and why:upper() == "TOO LITTLE")
    assert(label(function() return "tea", 2 end) == "tea: 2")
    assert(till.drawer.sum({ 1, 2 }) == 3)
    assert(type(1) == "number" and basket({}).type:upper() == "WICKER")
"#;

/// Each line raises an error, and fails to check.
const WRONG: &str = r#"
    basket()
    basket({}, 1)
    local b = basket({}) b.owner = 1
    basket({}):shake()
    sale()(3, 4)
    total(basket({ "a" }), function(item) return item end)
    for number in tickets() do basket({}, number) end
    pay({ by = "card" })
    pay({ by = "barter" })
    local _, why = change(1, 2) change(why, 1)
    label(function() return 2, "tea" end)
    till.drawer.sum("a")
"#;

const LOOP: &str = r#"for at, item in OBJECT do assert(at + 1 == 2 and item:upper() == "A") end"#;

fn right(looped: &str) -> Vec<String> {
    lines(RIGHT).map(String::from).chain([LOOP.replace("OBJECT", looped)]).collect()
}

#[test]
fn lua_runs_just_the_right_lines() {
    let lua = Lua::new();
    Install::new(&REGISTRY).dialect("shop").into_lua(&lua).unwrap();
    right("pairs(basket({ 'a' }))").iter().for_each(|line| lua.load(line).exec().expect(line));
    lines(WRONG).for_each(|line| assert!(lua.load(line).exec().is_err(), "{line}"));
}

/// Checks a script of the right and wrong lines. The checker must name just the wrong ones.
fn assert_finds_the_wrong_lines(checker: &mut Command, script: &Path, right: &[String]) {
    assert_judges(checker, script, "", right, &lines(WRONG).collect::<Vec<_>>());
}

fn assert_judges(
    checker: &mut Command,
    script: &Path,
    start: &str,
    right: &[String],
    wrong: &[&str],
) {
    let all: Vec<_> = right.iter().map(String::as_str).chain(wrong.iter().copied()).collect();
    let source: String = all.iter().map(|line| format!("do {line} end\n")).collect();
    std::fs::write(script, format!("{start} {source}")).unwrap();
    let output = checker.output().unwrap();
    let report = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    let name = script.file_name().unwrap().display();
    for (index, line) in all.iter().enumerate() {
        let is_named = report.contains(&format!("{name}:{}:", index + 1));
        assert_eq!(is_named, index >= right.len(), "{line}\n{report}");
    }
}

#[test]
fn emmylua_finds_just_the_wrong_lines() {
    let Some(mut checker) = tools::find("emmylua_check") else { return };
    let folder = tools::scratch(env!("CARGO_TARGET_TMPDIR"), "emmylua");
    std::fs::write(folder.join("shop.lua"), export("luals", &["--dialect", "shop"])).unwrap();
    checker.args(["--severity", "warn"]).arg(&folder);
    assert_finds_the_wrong_lines(
        &mut checker,
        &folder.join("script.lua"),
        &right("pairs(basket({ 'a' }))"),
    );
}

#[test]
fn emmylua_accepts_each_file() {
    for dialect in REGISTRY.dialects() {
        let Some(mut checker) = tools::find("emmylua_check") else { return };
        let folder = tools::scratch(env!("CARGO_TARGET_TMPDIR"), "emmylua-files");
        let stub = export("luals", &["--dialect", dialect, "--namespace", "app.own"]);
        std::fs::write(folder.join("builtins.lua"), stub).unwrap();
        tools::succeed(checker.arg("--warnings-as-errors").arg(folder));
    }
}

#[test]
fn the_language_server_finds_just_the_wrong_lines() {
    let folder = tools::scratch(env!("CARGO_TARGET_TMPDIR"), "luals");
    let Some(mut server) = tools::lua_language_server(&folder) else { return };
    std::fs::write(folder.join("shop.lua"), export("luals", &["--dialect", "shop"])).unwrap();
    // It counts no arguments of a callable object, and misses fields of a union's member.
    let wrong = lines(WRONG).filter(|it| !["sale()(3, 4)", r#"pay({ by = "card" })"#].contains(it));
    let (right, wrong) = (right("pairs(basket({ 'a' }))"), wrong.collect::<Vec<_>>());
    assert_judges(&mut server, &folder.join("script.lua"), "", &right, &wrong);
}

#[test]
fn the_language_server_accepts_each_file() {
    for dialect in REGISTRY.dialects() {
        let folder = tools::scratch(env!("CARGO_TARGET_TMPDIR"), "luals-files");
        let Some(mut server) = tools::lua_language_server(&folder) else { return };
        let stub = export("luals", &["--dialect", dialect, "--namespace", "app.own"]);
        std::fs::write(folder.join("builtins.lua"), stub).unwrap();
        tools::succeed(&mut server);
    }
}

#[test]
fn a_luau_module_is_typed_without_a_cast() {
    let Some(mut checker) = tools::find("luau-check") else { return };
    let folder = tools::scratch(env!("CARGO_TARGET_TMPDIR"), "luau-module");
    // This checker reads no other file, so the module's text stands in the script, on its first line.
    let module = export("luau-module", &["--dialect", "shop"]);
    let code: Vec<_> = lines(&module).filter(|line| !line.starts_with("--")).collect();
    let module = code.join(" ").replace(" return (nil", " local shop = (nil");
    let names = "basket change inspect label pay prices sale tickets till total";
    let locals: String =
        names.split(' ').map(|name| format!(" local {name} = shop.{name}")).collect();
    std::fs::write(folder.join("none.d.luau"), "").unwrap();
    checker.current_dir(&folder).args(["none.d.luau", "script.luau"]);
    let (script, right) = (folder.join("script.luau"), right("basket({ 'a' })"));
    let wrong: Vec<_> = lines(WRONG).collect();
    assert_judges(&mut checker, &script, &[module, locals].concat(), &right, &wrong);
}

#[test]
fn luau_finds_just_the_wrong_lines() {
    let Some(mut checker) = tools::find("luau-check") else { return };
    let folder = tools::scratch(env!("CARGO_TARGET_TMPDIR"), "luau");
    std::fs::write(folder.join("shop.d.luau"), export("luau", &["--dialect", "shop"])).unwrap();
    checker.current_dir(&folder).args(["shop.d.luau", "script.luau"]);
    assert_finds_the_wrong_lines(
        &mut checker,
        &folder.join("script.luau"),
        &right("basket({ 'a' })"),
    );
}

#[test]
fn luau_accepts_each_file() {
    let folder = tools::scratch(env!("CARGO_TARGET_TMPDIR"), "luau-files");
    for dialect in REGISTRY.dialects() {
        for place in [&[][..], &["--namespace", "app.own"], &["--module", "own"]] {
            let Some(mut checker) = tools::find("luau-check") else { return };
            let file = folder.join(format!("{dialect}.d.luau"));
            std::fs::write(&file, export("luau", &[&["--dialect", dialect], place].concat()))
                .unwrap();
            tools::succeed(checker.arg(file));
        }
    }
}
