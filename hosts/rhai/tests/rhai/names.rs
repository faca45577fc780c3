//! Which function a name reaches.

use crate::{engine, fails, registry, show};
use primop::{Context, Output, Rest, Result, Value, builtins, library};
use primop_host_tests::Count;
use primop_rhai::{Install, with_context};
use rhai::{Engine, OptimizationLevel};
use std::sync::atomic::{AtomicI64, Ordering};

static FOLDED_CALLS: AtomicI64 = AtomicI64::new(0);

#[builtins(dialect = "names")]
mod own {
    use super::*;

    #[builtin]
    const PI: f64 = 3.0;

    #[builtin]
    fn abs(_x: f64) -> &'static str {
        "ours"
    }

    #[builtin]
    fn min(values: Rest<Value>) -> String {
        format!("{} values", values.into_iter().count())
    }

    #[builtin]
    fn push(_list: Vec<i64>, _flag: bool) -> &'static str {
        "ours"
    }

    #[builtin]
    fn print(#[state] output: &mut Output, values: Rest<Value>) -> Result<()> {
        values.into_iter().try_for_each(|value| output.write_out(&format!("<{value}>")))
    }

    #[builtin(alias = "new")]
    fn type_of(_value: Value) -> &'static str {
        "ours"
    }

    #[builtin(getter, name = "len")]
    fn byte_len(text: &str) -> usize {
        text.len()
    }

    #[builtin(getter)]
    fn squared(x: f64) -> f64 {
        x * x
    }

    #[builtin(operator = "*")]
    fn repeated(text: &str, times: u8) -> String {
        text.repeat(times.into())
    }

    #[builtin(pure)]
    fn foldable() -> i64 {
        FOLDED_CALLS.fetch_add(1, Ordering::Relaxed) + 1
    }
}

fn new() -> Engine {
    engine(library![mod own])
}

#[test]
fn builtins_outrank_rhais_functions_for_the_calls_that_they_take() {
    let engine = new();
    let script =
        "[abs(-1.5), abs(-1), (-1).abs(), min(1, 2), min('a', 'b'), [1].push(true), PI, PI()]";
    let wanted = r#"["ours", "ours", "ours", "2 values", "2 values", "ours", 3.0, 3.0]"#;
    assert_eq!(show(&engine, script), wanted);
    assert_eq!(show(&engine, "let a = [1]; a.push(2); a"), "[1, 2]");
    fails(&engine, "abs(true)", "abs: argument 1 (x) must be float, not bool");
}

#[test]
fn rhais_own_types_get_properties_and_operators() {
    let script = r#"["é".len, [1].len, 1.5.squared, 3.squared, "ab" * 2, 2 * 2]"#;
    assert_eq!(show(&new(), script), r#"[2, 1, 2.25, 9.0, "abab", 4]"#);
}

#[test]
fn print_writes_once_to_the_contexts_output() {
    let mut engine = Engine::new();
    engine.on_print(|text| panic!("Rhai printed {text:?} too"));
    let install = Install::new(&registry(library![mod own]));
    install.context(Context::new().with(Output::captured())).into_rhai(&mut engine).unwrap();
    engine.run(r#"print(1); print("a", 2.5); print(); print_([()])"#).unwrap();
    let written = with_context(&engine, |context| context.get_mut::<Output>().unwrap().take_out());
    assert_eq!(written.unwrap(), r#"<1><"a"><2.5><[nil]>"#);
}

#[test]
fn reserved_names_get_an_underscore() {
    assert_eq!(show(&new(), "[type_of(1), type_of_(1), new_(1)]"), r#"["i64", "ours", "ours"]"#);
}

#[test]
fn a_global_variadic_takes_any_number_of_arguments() {
    let args = ["1", r#""two""#].repeat(20).join(", ");
    assert_eq!(show(&new(), &format!("min({args})")), r#""40 values""#);
}

#[test]
fn only_pure_builtins_are_folded() {
    let mut engine = new();
    engine.set_optimization_level(OptimizationLevel::Full);
    let script = "let seen = []; for i in 0..3 { seen.push([foldable(), bump()]) } seen";
    assert_eq!(show(&engine, script), "[[1, 1], [1, 2], [1, 3]]");
}

#[test]
fn namespaces_leave_the_globals_alone_and_share_the_context() {
    let mut engine = Engine::new();
    let shared = primop_host_tests::registry();
    Install::new(&shared).namespace("a").into_rhai(&mut engine).unwrap();
    Install::new(&shared).namespace_per_dialect().into_rhai(&mut engine).unwrap();
    Install::new(&registry(library![mod own])).namespace("a").into_rhai(&mut engine).unwrap();
    let script = "let v = a::Vec2::splat(2.0); let list = []; a::enqueue(list, 1); a::bump();
        [shared_::bump(), abs(-1), a::abs(-1), a::ANSWER, a::Vec2::DIMENSIONS, v.dot(v + v), list]";
    assert_eq!(show(&engine, script), r#"[2, 1, "ours", 42, 2, 16.0, [1]]"#);
    assert_eq!(with_context(&engine, |it| it.get::<Count>().map(|it| it.0)).unwrap(), Some(2));
    fails(&engine, "bump()", "Function not found");
    fails(&engine, "a::add(1)", "add: takes 2 arguments, not 1");
    assert!(with_context(&Engine::new(), |_| ()).is_err());
}

#[test]
fn every_shipped_dialect_installs_and_rhai_still_runs() {
    let registry = registry(primop_dialects::LIBRARY);
    for dialect in registry.dialects() {
        let mut engine = Engine::new();
        Install::new(&registry).dialect(dialect).into_rhai(&mut engine).unwrap();
        let script = "let sum = 0; for i in 0..3 { sum += [1, 2, 3][i] * 2 } `${sum}`";
        assert_eq!(show(&engine, script), r#""12""#, "{dialect}");
    }
}
