//! Builtins in surroundings that have broken other binding macros. That this compiles, under
//! rustc and under clippy, is half the test.
#![forbid(unsafe_code, non_snake_case, unused_mut, unused_imports)]
#![deny(warnings, missing_docs, rust_2018_idioms, unused, clippy::all, clippy::pedantic)]
#![deny(missing_debug_implementations, trivial_casts, trivial_numeric_casts, unreachable_pub)]
#![deny(single_use_lifetimes, unused_lifetimes, unused_qualifications, unused_results)]
#![deny(
    nonstandard_style,
    let_underscore_drop,
    macro_use_extern_crate,
    non_ascii_idents,
    unit_bindings
)]

mod generated;
mod no_prelude;
mod shadowed;
pub mod signatures;

#[cfg(test)]
#[test]
fn every_builtin_is_registered_and_runs() {
    use primop::{Context, Registry, Value};

    let registry = Registry::collect().unwrap();
    let mut ran = 0;
    let members = registry.iter().filter(|entry| entry.dialect() == "members");
    assert!(members.map(primop::Entry::name).eq([
        "!",
        "punch",
        "rows",
        "seatNumber",
        "seatNumber",
        "swap"
    ]));
    for entry in registry.iter().filter(|entry| entry.dialect() != "members") {
        // Each doc comment ends in the result of a call that gives 1 for every required argument.
        let (_, wanted) = entry.doc().rsplit_once("Gives ").unwrap_or_else(|| panic!("{entry}"));
        let args = vec![Value::from(1); entry.signature().min_args()];
        let result = primop::Builtin::from(entry).call(&mut Context::new(), &args);
        assert_eq!(format!("{}.", result.unwrap()), wanted, "{entry}");
        ran += 1;
    }
    assert_eq!(ran, 38);
    let signature = |name| registry.lookup("default", name).unwrap().entries()[0].to_string();
    assert_eq!(signature("type"), "type(fn: int, match: int = 2) -> int");
    assert_eq!(
        signature("patterns"),
        "patterns(total: int, arg2: int, unused: int, arg4: [int, int] = [3, 4]) -> int"
    );
    assert_eq!(signature("gated"), "gated(a: int, c: int = 5) -> int");
    assert!(registry.get("default", "absent").is_none());
}
