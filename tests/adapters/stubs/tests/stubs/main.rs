//! The editor definitions describe what the adapters really install.

#[path = "../../../../../cli/tests/command/awkward.rs"]
mod awkward;
#[path = "../../../../../cli/tests/command/sample.rs"]
mod sample;
#[path = "../../../../../cli/tests/command/shop.rs"]
mod shop;

mod elsewhere;
mod exports;
mod lua;
mod lua_checkers;
mod rhai;
mod typescript;
mod words;

use primop::Registry;
use primop_cli::Command;
use primop_tests::tools;
use std::sync::LazyLock;

/// The shipped dialects, `sample`, `shop`, `awkward`, `words` and those of these tests.
static REGISTRY: LazyLock<Registry> = LazyLock::new(|| {
    let builder = Registry::builder().add_linked().add(primop_dialects::LIBRARY);
    builder.add(sample::LIBRARY).add(awkward::LIBRARY).add(shop::LIBRARY).build().unwrap()
});

fn try_export(format: &str, options: &[&str]) -> Result<String, String> {
    try_run(&[&["export", "--format", format], options].concat(), "")
}

fn try_run(args: &[&str], input: &str) -> Result<String, String> {
    let command = Command::new().registry(Registry::builder().add_registry(&REGISTRY));
    let (mut out, mut err) = (Vec::new(), Vec::new());
    match command.run_with(args, input.as_bytes(), &mut out, &mut err) {
        0 => Ok(String::from_utf8(out).unwrap()),
        _ => Err(String::from_utf8(err).unwrap()),
    }
}

fn export(format: &str, options: &[&str]) -> String {
    try_export(format, options).unwrap()
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is missing from:\n{text}");
    }
}

#[test]
fn errors_name_the_flags_that_cure_them() {
    assert_has(
        &try_export("luals", &[]).unwrap_err(),
        &["both define", "`--dialect`", "`--namespace-per-dialect`"],
    );
    assert_has(&try_export("rhai", &["--namespace", "a-b"]).unwrap_err(), &["`--namespace`"]);
    assert_has(&try_export("json", &["--namespace", "a"]).unwrap_err(), &["apply only to"]);
}

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(str::trim).filter(|line| !line.is_empty())
}
