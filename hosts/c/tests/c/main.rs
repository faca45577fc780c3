//! C programs that use the API, linked both ways, and the header that they include.
#![cfg(unix)]

mod compile;
#[allow(unsafe_code)]
mod ffi;
mod generated;
#[allow(unsafe_code)]
mod interpreter;
#[allow(unsafe_code)]
mod own_values;
mod render;

use compile::{CRATE, Link, c_compiler, checked_output, program, scratch};
use primop_host_tests::{Scenario, objects, rules, safety, scenarios};
use primop_tests::tools::{find, succeed};
use std::process::Command;
use std::{env, fs};

/// The test VM has no closures and no collector, and C has no syntax in which a write could be
/// lost: a getter or a constant plainly gives a new object. `rules.c` checks what is freed.
const SKIPPED: [&str; 3] =
    ["what_is_let_go_is_freed", "a_nested_write_lands_or_fails", "a_write_to_a_constant_fails"];

fn pass_the_scenarios(link: Link) {
    let mut all = [scenarios(), rules::scenarios(), objects::scenarios()].concat();
    all.retain(|scenario| !SKIPPED.contains(&scenario.name));
    let source = scratch(&format!("scenarios-{link:?}.c"));
    fs::write(&source, render::program(&all)).unwrap();
    let sources = [source.to_str().unwrap(), "tests/c/vm.c"];
    let program = program(c_compiler(), "scenarios", &sources, link);
    // Each way to link is checked with one sort of collections under valgrind, which is slow.
    let checked = if matches!(link, Link::Static) { "own" } else { "primop's" };
    for collections in ["own", "primop's"] {
        let printed = match collections == checked {
            true => checked_output(&program, &[collections]),
            false => succeed(Command::new(&program).arg(collections)),
        };
        let has_passed =
            |it: &&Scenario| printed.contains(&format!("{} {}\n", it.name, it.verdict));
        let line = |it: &Scenario| printed.lines().find(|line| line.starts_with(it.name));
        let failures: Vec<_> = all.iter().filter(|it| !has_passed(it)).map(line).collect();
        assert!(failures.is_empty(), "with {collections} collections: {failures:#?}");
    }
}

#[test]
fn the_shared_scenarios_pass_with_a_static_library() {
    pass_the_scenarios(Link::Static);
}

#[test]
fn the_shared_scenarios_pass_with_a_shared_library() {
    pass_the_scenarios(Link::Shared);
}

#[test]
fn the_scenarios_of_safety_pass() {
    // As above, a getter plainly gives a new object.
    safety::run_all::<interpreter::CVm>(&["a_write_to_a_propertys_copy_lands_or_fails"]);
}

#[test]
fn inspection_ownership_and_bad_input_are_as_documented() {
    for link in [Link::Static, Link::Shared] {
        let program = program(c_compiler(), "api", &["tests/c/api.c", "tests/c/vm.c"], link);
        let printed = checked_output(&program, &[]);
        assert!(printed.starts_with("0 of 1"), "{printed}");
    }
}

#[test]
fn the_vms_stack_finalizers_and_threads_are_respected() {
    let program =
        program(c_compiler(), "rules", &["tests/c/rules.c", "tests/c/vm.c"], Link::Static);
    let printed = checked_output(&program, &[]);
    assert!(printed.starts_with("0 of "), "{printed}");
}

fn run_the_example(compiler: Command, sources: &[&str], link: Link) {
    let printed = succeed(&mut Command::new(program(compiler, "wrapi", sources, link)));
    assert!(printed.starts_with("wrapi(value: ") && printed.ends_with("-> int\n-2\n"), "{printed}");
}

#[test]
fn the_example_runs() {
    run_the_example(c_compiler(), &["examples/wrapi.c"], Link::Static);
}

#[test]
fn the_example_runs_as_cpp() {
    let Some(compiler) = find("c++") else { return };
    run_the_example(compiler, &["-std=c++11", "-xc++", "examples/wrapi.c", "-xnone"], Link::Shared);
}

#[test]
fn the_header_is_current() {
    let config = cbindgen::Config::from_file(format!("{CRATE}/cbindgen.toml")).unwrap();
    let builder =
        cbindgen::Builder::new().with_config(config).with_src(format!("{CRATE}/src/lib.rs"));
    let mut generated = Vec::new();
    builder.generate().unwrap().write(&mut generated);
    if env::var_os("PRIMOP_UPDATE").is_some() {
        return fs::write(format!("{CRATE}/include/primop.h"), generated).unwrap();
    }
    let is_current = generated == primop_c::HEADER.as_bytes();
    assert!(is_current, "include/primop.h is stale; run this test with PRIMOP_UPDATE=1");
}
