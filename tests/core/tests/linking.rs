//! The table is complete and in one order however a program is built, and bad arguments are errors
//! even where a panic would abort.

use std::process::Command;

#[test]
#[ignore = "makes seven release builds; `.ci/run` runs it"]
fn every_build_gives_the_same_table_and_errors() {
    let linkings =
        ["off", "thin", "fat"].map(|lto| ["1", "256"].map(|units| [lto, units, "unwind"]));
    for [lto, units, panic] in linkings.into_iter().flatten().chain([["false", "16", "abort"]]) {
        let output = Command::new(env!("CARGO"))
            .args(["run", "--quiet", "--release", "--manifest-path", "linking/Cargo.toml"])
            .args(["--target-dir", concat!(env!("CARGO_TARGET_TMPDIR"), "/linking")])
            .env("CARGO_PROFILE_RELEASE_LTO", lto)
            .env("CARGO_PROFILE_RELEASE_CODEGEN_UNITS", units)
            .env("CARGO_PROFILE_RELEASE_PANIC", panic)
            .output()
            .unwrap();
        let build = format!("lto {lto}, {units} units, panic {panic}");
        assert_eq!(String::from_utf8_lossy(&output.stderr), "", "{build}");
        assert_eq!(
            String::from_utf8_lossy(&output.stdout),
            include_str!("../linking/expected.txt"),
            "{build}"
        );
    }
}
