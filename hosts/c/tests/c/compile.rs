//! Compiles C against the fixture's libraries, and runs it.

use primop_tests::tools::{find, succeed};
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

pub const CRATE: &str = env!("CARGO_MANIFEST_DIR");
pub const WARNINGS: [&str; 6] = ["-Wall", "-Wextra", "-Wconversion", "-pedantic", "-Werror", "-g"];

#[derive(Clone, Copy, Debug)]
pub enum Link {
    Static,
    Shared,
}

pub fn scratch(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("primop-c");
    fs::create_dir_all(&folder).unwrap();
    folder.join(name)
}

/// Further flags for the compilers, such as those of a sanitizer.
fn flags() -> String {
    env::var("CFLAGS").unwrap_or_default()
}

pub fn c_compiler() -> Command {
    let mut compiler = Command::new(env::var("CC").as_deref().unwrap_or("cc"));
    compiler.arg("-std=c99");
    compiler
}

/// Builds a program from sources whose paths are absolute or start at this crate.
pub fn program(mut compiler: Command, name: &str, sources: &[&str], link: Link) -> PathBuf {
    // Cargo has built the fixture, a dev-dependency, beside this test.
    let folder = env::current_exe().unwrap().parent().unwrap().to_owned();
    let program = scratch(&format!("{name}-{link:?}"));
    compiler.current_dir(CRATE).args(WARNINGS).args(flags().split_whitespace());
    compiler.args(["-Iinclude", "-Itests/c"]).args(sources);
    match link {
        Link::Static => {
            compiler.arg(folder.join("libprimop_c_fixture.a")).args(["-lpthread", "-ldl", "-lm"])
        }
        Link::Shared => {
            compiler.arg(folder.join(format!("{DLL_PREFIX}primop_c_fixture{DLL_SUFFIX}")))
        }
    };
    succeed(compiler.arg("-o").arg(&program));
    program
}

/// The output of a program, which must be the same under valgrind, with no error and no leak.
#[track_caller]
pub fn checked_output(program: &Path, args: &[&str]) -> String {
    let plain = succeed(Command::new(program).args(args));
    // valgrind cannot run a program that has a sanitizer.
    if flags().contains("-fsanitize") {
        return plain;
    }
    if let Some(mut valgrind) = find("valgrind") {
        valgrind.args(["--quiet", "--error-exitcode=99", "--leak-check=full"]);
        valgrind
            .args(["--errors-for-leak-kinds=definite,indirect,possible", "--read-inline-info=no"]);
        assert_eq!(succeed(valgrind.arg(program).args(args)), plain);
    }
    plain
}
