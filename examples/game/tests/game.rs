//! The quest goes the same way in each language, and its scripts check against the exported stubs.

use primop::Context;
use primop_cli::{Examples, Sweep};
use primop_game::{World, builtins, command, play};
use primop_tests::tools;
use std::path::{Path, PathBuf};

fn script(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("scripts").join(name)
}

/// A folder with a script and the stubs that these options export.
fn project(checker: &str, name: &str, stubs: &str, options: &[&str]) -> PathBuf {
    let folder = tools::scratch(env!("CARGO_TARGET_TMPDIR"), checker);
    std::fs::copy(script(name), folder.join(name)).unwrap();
    let out = std::fs::File::create(folder.join(stubs)).unwrap();
    let args = [&["export", "--module", "dungeon"], options].concat();
    assert_eq!(command().run_with(args, std::io::empty(), out, std::io::stderr()), 0);
    folder
}

#[test]
fn each_language_writes_the_same_journal() {
    for name in ["quest.lua", "quest.js", "quest.rhai"] {
        let mut world = World::default();
        play(&script(name), &mut world).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert!(
            world.journal().lines().eq(include_str!("journal.txt").lines()),
            "{name}:\n{}",
            world.journal()
        );
        assert_eq!(world.population(), 1);
    }
}

#[test]
fn the_javascript_passes_tsc() {
    let Some(mut tsc) = tools::find("tsc") else { return };
    let folder = project("tsc", "quest.js", "dungeon.d.ts", &["--format", "typescript"]);
    let options =
        "--strict --noEmit --allowJs --checkJs --target es2022 --module es2022 --lib es2022";
    tools::succeed(
        tsc.current_dir(folder).args(options.split(' ')).args(["dungeon.d.ts", "quest.js"]),
    );
}

#[test]
fn the_lua_passes_the_language_server() {
    let options = ["--format", "luals", "--namespace", "dungeon"];
    let mut server =
        tools::lua_language_server(&project("luals", "quest.lua", "dungeon.lua", &options));
    server.iter_mut().for_each(|server| _ = tools::succeed(server));
}

#[test]
fn the_lua_passes_emmylua() {
    let Some(mut checker) = tools::find("emmylua_check") else { return };
    let folder = project(
        "emmylua",
        "quest.lua",
        "dungeon.lua",
        &["--format", "luals", "--namespace", "dungeon"],
    );
    tools::succeed(checker.arg("--warnings-as-errors").arg(folder));
}

#[test]
fn the_examples_hold_and_no_argument_breaks_a_builtin() {
    let registry = builtins().build().unwrap();
    let context = || Context::new().with(World::default());
    Examples::new(&registry).context(context).assert();
    Sweep::new(&registry).context(context).calls(60).assert();
}
