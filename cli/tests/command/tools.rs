//! Other programs that check what the command writes.

use std::path::PathBuf;
use std::process::Command;

/// The tool, or `None` if it is missing and `PRIMOP_REQUIRE_TOOLS` does not name it.
pub fn find(tool: &str) -> Option<Command> {
    if Command::new(tool).arg("--version").output().is_ok() {
        return Some(Command::new(tool));
    }
    let required = std::env::var("PRIMOP_REQUIRE_TOOLS").unwrap_or_default();
    assert!(!required.split(',').any(|name| name.trim() == tool), "{tool} is required but missing");
    println!("skipped: {tool} is not installed");
    None
}

/// A new, empty folder.
pub fn scratch(name: &str) -> PathBuf {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("command").join(name);
    _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir_all(&folder).unwrap();
    folder
}

/// Runs a tool that must succeed, and returns its output.
#[track_caller]
pub fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let out = String::from_utf8_lossy(&output.stdout).into_owned();
    assert!(
        output.status.success(),
        "{command:?}\n{out}{}",
        String::from_utf8_lossy(&output.stderr)
    );
    out
}
