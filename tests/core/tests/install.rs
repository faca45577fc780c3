//! primop as a stranger gets it: from a git URL, from its packages, and by `cargo install`.
//! These need git and the package registry, and test what is committed.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const PUBLIC: [&str; 8] = [
    "primop",
    "primop-c",
    "primop-cli",
    "primop-dialects",
    "primop-js",
    "primop-lua",
    "primop-macros",
    "primop-rhai",
];
const TARGET: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/install");

fn checkout() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap()
}

/// An empty folder outside the checkout, and so outside its workspace.
struct Outside(PathBuf);

impl Outside {
    fn new(name: &str) -> Self {
        let folder = std::env::temp_dir().join(format!("primop-{name}-{}", std::process::id()));
        fs::create_dir_all(folder.join("src")).unwrap();
        Self(folder)
    }

    /// Runs the README's program in a new crate with no lock file.
    fn run_first_screen(&self, dependencies: &str) {
        let readme = fs::read_to_string(checkout().join("README.md")).unwrap();
        let program = readme.split("```rust\n").nth(1).unwrap().split("```").next().unwrap();
        fs::write(self.0.join("src/main.rs"), program).unwrap();
        let manifest = "[package]\nname = \"stranger\"\nedition = \"2024\"\n[dependencies]\n";
        fs::write(self.0.join("Cargo.toml"), format!("{manifest}{dependencies}")).unwrap();
        let (out, err) = cargo(&self.0, &["run"]);
        assert_eq!(out.lines().last(), Some("-2"));
        assert!(!err.contains("warning"), "{err}");
    }
}

impl Drop for Outside {
    fn drop(&mut self) {
        _ = fs::remove_dir_all(&self.0);
    }
}

#[track_caller]
fn cargo(folder: &Path, args: &[&str]) -> (String, String) {
    let mut command = Command::new(env!("CARGO"));
    let output =
        command.args(args).current_dir(folder).env("CARGO_TARGET_DIR", TARGET).output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(output.status.success(), "cargo {args:?}\n{err}");
    (out, err)
}

#[test]
#[ignore = "slow; `.ci/run` runs it"]
fn the_first_screen_runs_from_a_git_url() {
    Outside::new("git")
        .run_first_screen(&format!("primop.git = 'file://{}'", checkout().display()));
}

#[test]
#[ignore = "slow; `.ci/run` runs it"]
fn the_first_screen_runs_from_the_packages() {
    let mut args = vec!["package", "--allow-dirty"];
    args.extend(PUBLIC.iter().flat_map(|name| ["--package", name]));
    cargo(checkout(), &args);
    let unpacked = |name| format!("{TARGET}/package/{name}-{}", env!("CARGO_PKG_VERSION"));
    for name in PUBLIC {
        for file in ["LICENSE-APACHE", "LICENSE-MIT", "README.md"] {
            assert!(Path::new(&unpacked(name)).join(file).is_file(), "{name} lacks {file}");
        }
    }
    let patches =
        ["primop", "primop-macros"].map(|name| format!("{name}.path = '{}'\n", unpacked(name)));
    let dependencies = format!("primop = '0.1'\n[patch.crates-io]\n{}", patches.concat());
    Outside::new("packages").run_first_screen(&dependencies);
}

#[test]
#[ignore = "slow; `.ci/run` runs it"]
fn cargo_install_gives_a_working_command() {
    let root = Outside::new("install");
    cargo(checkout(), &["install", "--debug", "--path", "cli", "--root", root.0.to_str().unwrap()]);
    let mut primop = Command::new(root.0.join("bin/primop"));
    let output = primop.args(["eval", "gdscript", "wrapi(-6, -5, -1)"]).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout), "-2\n");
}
