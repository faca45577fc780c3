//! Other programs that tests run.

use std::path::{Path, PathBuf};
use std::process::Command;

/// The tool, or `None` if it is missing and the test may [`skip`] it.
pub fn find(tool: &str) -> Option<Command> {
    if Command::new(tool).arg("--version").output().is_err() {
        skip(tool);
        return None;
    }
    Some(Command::new(tool))
}

/// Says that a missing tool is skipped, or panics if `PRIMOP_REQUIRE_TOOLS` names it.
pub fn skip(tool: &str) {
    let required = std::env::var("PRIMOP_REQUIRE_TOOLS").unwrap_or_default();
    assert!(required.split(',').all(|name| name.trim() != tool), "{tool} is required but missing");
    println!("skipped: {tool} is not installed");
}

/// The Lua language server, set to check a folder and to fail on any warning.
pub fn lua_language_server(folder: &Path) -> Option<Command> {
    let mut server = find("lua-language-server")?;
    server.args(["--checklevel", "Warning", "--check"]).arg(folder);
    server.arg("--logpath").arg(folder.with_extension("log"));
    Some(server)
}

/// Runs a command that must succeed, and returns its output.
#[track_caller]
pub fn succeed(command: &mut Command) -> String {
    let output = command.env("RUST_BACKTRACE", "0").output().unwrap();
    let [out, err] =
        [output.stdout, output.stderr].map(|it| String::from_utf8_lossy(&it).into_owned());
    assert!(output.status.success(), "{command:?} ended with {}:\n{out}\n{err}", output.status);
    out
}

/// A new, empty folder inside `parent`.
pub fn scratch(parent: &str, name: &str) -> PathBuf {
    let folder = Path::new(parent).join("scratch").join(name);
    _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir_all(&folder).unwrap();
    folder
}
