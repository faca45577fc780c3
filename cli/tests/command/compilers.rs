//! Lazy arguments and names that ignore case, in each part of the command.

use crate::{assert_has, export, run_on};
use primop::{Dialect, Lazy, Library, Result, builtin, library};

#[builtin(dialect = "sql", name = "both", unlinked)]
fn lazy_both(a: bool, b: Lazy<'_, bool>) -> Result<bool> {
    Ok(a && b.get()?)
}

#[builtin(dialect = "sql", name = "both", unlinked)]
fn eager_both(a: bool, b: bool) -> Result<bool> {
    Ok(a && b)
}

static SQL: Dialect = Dialect::new("sql").with_ignored_case();
const LAZY: Library = library![lazy_both];
const EAGER: Library = library![eager_both];

fn diff(old: Library, new: Library) -> String {
    run_on(new, &["diff", "-"], export(old, "json", &[])).out
}

#[test]
fn a_lazy_parameter_is_exported() {
    assert_has(&export(LAZY, "json", &[]), &[r#""kind": "lazy""#]);
    assert_has(&export(LAZY, "markdown", &[]), &["b: lazy<bool>"]);
    assert_has(&export(LAZY, "luau", &[]), &["boolean | (() -> boolean)"]);
}

#[test]
fn a_change_of_laziness_breaks_scripts() {
    assert_eq!(diff(LAZY, LAZY), "0 changes, 0 breaking\n");
    assert_has(&diff(EAGER, LAZY), &["`b` is now lazy", "1 breaking"]);
    assert_has(&diff(LAZY, EAGER), &["`b` is no longer lazy", "`b` refuses values"]);
}

#[test]
fn ignoring_case_is_a_rule() {
    let folded = library![lazy_both, dialect SQL];
    assert_eq!(run_on(folded, &["eval", "sql", "BOTH(true, B: false)"], "").out, "false\n");
    assert_has(&diff(LAZY, folded), &["names now ignore case", "0 breaking"]);
    assert_has(&diff(folded, LAZY), &["names no longer ignore case", "1 breaking"]);
}

#[test]
fn the_sweep_passes_functions_and_values() {
    use std::sync::atomic::{AtomicU8, Ordering::Relaxed};
    static SEEN: AtomicU8 = AtomicU8::new(0);

    #[builtin(unlinked)]
    fn force(x: Lazy<'_, char>) -> Result<char> {
        let is_function = format!("{x:?}").contains("function");
        x.get().inspect(|_| _ = SEEN.fetch_or(1 << u8::from(is_function), Relaxed))
    }
    let registry = primop::Registry::builder().add(library![force]).build().unwrap();
    primop_cli::Sweep::new(&registry).assert();
    assert_eq!(SEEN.load(Relaxed), 3);
}
