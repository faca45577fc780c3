//! Functions and errors that cross between scripts and builtins.

use crate::{engine, fails, show};
use primop::{Function, Value, builtins, library};
use primop_rhai::with_context;
use rhai::{Engine, EvalAltResult};
use std::sync::Arc;

#[derive(Default)]
struct Hook(Option<Function>);

#[builtins(dialect = "functions")]
mod own {
    use super::*;

    #[builtin]
    fn keep(#[state] hook: &mut Hook, function: Function) {
        hook.0 = Some(function);
    }

    #[builtin]
    fn kept(#[state] hook: &Hook) -> Option<Function> {
        hook.0.clone()
    }

    #[builtin]
    fn fire(#[state] hook: &Hook) -> primop::Result<Value> {
        let again = hook.0.clone().ok_or_else(|| primop::Error::value("nothing is kept"))?;
        again.call(&mut primop::Context::new().with(Hook(Some(again.clone()))), &[])
    }

    #[builtin]
    fn are_equal(a: Value, b: Value) -> bool {
        a == b
    }

    #[builtin]
    fn is_kept(#[state] hook: &Hook, function: Function) -> bool {
        hook.0 == Some(function)
    }

    #[builtin]
    fn id(value: primop::ValueView<'_>) -> Option<String> {
        value.identity().map(|identity| identity.to_string())
    }

    #[builtin]
    fn copied(value: Value) -> Value {
        value
    }

    #[builtin]
    fn numbered(text: &str, index: i64) -> String {
        format!("{index}:{text}")
    }

    #[builtin]
    async fn later(n: i64) -> i64 {
        n
    }

    #[builtin]
    fn adder(step: i32) -> Function {
        Function::new(move |_, args| {
            let start = args.first().unwrap_or(&Value::Nil).to::<i32>()?;
            Ok((i64::from(start) + i64::from(step)).into())
        })
    }
}

fn new() -> Engine {
    engine(library![mod own])
}

#[test]
fn a_thrown_value_passes_through_builtins_intact() {
    let script =
        "let got; try { guarded(|| guarded(|| { throw #{code: [7]} })) } catch (e) { got = e } got";
    assert_eq!(show(&new(), script), r#"{"code": [7]}"#);
}

#[test]
fn an_error_has_its_code_and_position() {
    let wanted =
        "error: Runtime error: divide: argument 2 (b): cannot divide [E_DIV] (line 2, position 3)";
    assert_eq!(show(&new(), "\n  divide(1, 0)"), wanted);
}

#[test]
fn no_builtin_swallows_one_of_the_engines_limits() {
    let mut engine = new();
    engine.set_max_operations(1000);
    let error = engine.run("try { succeeds(|| { loop {} }) } catch {}").unwrap_err();
    assert!(matches!(*error, EvalAltResult::ErrorTooManyOperations(_)), "{error}");
    assert_eq!(show(&engine, "succeeds(|| exit(5)); 6"), "5");
    assert_eq!(show(&engine, "twice(|n| n + 1, 0)"), "2");
}

#[test]
fn a_kept_function_outlives_its_script() {
    let engine = new();
    engine
        .run("fn scale(n) { n * 10 } let base = 100; keep(|n| base + scale(n) + bump())")
        .unwrap();
    assert_eq!(show(&engine, "kept().call(1)"), "111");
    let hook = with_context(&engine, |it| it.get::<Hook>().unwrap().0.clone().unwrap()).unwrap();
    let result = with_context(&engine, |context| hook.call(context, &[2.into()])).unwrap();
    assert_eq!(result.unwrap(), 122.into());
    let outside = hook.call(&mut primop::Context::new(), &[2.into()]).unwrap_err();
    assert!(outside.to_string().contains("with_context"), "{outside}");
}

#[test]
fn endless_recursion_ends_in_an_error_under_the_default_limits() {
    let mut engine = Engine::new();
    primop_rhai::install(&mut engine, &primop_host_tests::registry()).unwrap();
    primop_rhai::install(&mut engine, &crate::registry(library![mod own])).unwrap();
    fails(&engine, "let f = |f| invoke(f, f); invoke(f, f)", "Stack overflow");
    fails(&engine, "keep(|| kept().call()); kept().call()", "Stack overflow");
    // Rhai counts only script functions.
    fails(&engine, r#"keep(Fn("fire")); fire()"#, "nested callbacks");
}

#[test]
fn a_kept_function_does_not_keep_the_context_alive() {
    let (engine, witness) = (new(), Arc::new(()));
    with_context(&engine, |context| context.insert(witness.clone())).unwrap();
    engine.run("let f = adder(1); keep(|| f.call(1))").unwrap();
    drop(engine);
    assert_eq!(Arc::strong_count(&witness), 1);
}

#[test]
fn functions_of_every_sort_can_be_passed() {
    let script = r#"fn inc(n) { n + 1 }
        [twice(inc, 0), twice(Fn("add").curry(2), 0), twice(adder(3), 0), [1].map(adder(4))]"#;
    assert_eq!(show(&new(), script), "[2, 4, 6, [5]]");
}

#[test]
fn a_function_equals_itself_and_no_other() {
    let engine = new();
    let setup = r#"fn make(n) { || n } fn inc(n) { n + 1 } let a = make(1); let b = make(1);
        let c = Fn("add").curry(1); let d = adder(1);"#;
    for (a, b, are_equal) in [
        ("a", "a", true),
        ("a", "b", false),
        ("inc", "copied(inc)", true),
        ("c", r#"Fn("add").curry(1)"#, true),
        ("c", r#"Fn("add").curry(2)"#, false),
        ("d", "copied(d)", true),
        ("d", "adder(1)", false),
    ] {
        let script = format!("{setup} let x = {a}; let y = {b}; [are_equal(x, y), id(x) == id(y)]");
        assert_eq!(show(&engine, &script), format!("[{are_equal}, {are_equal}]"), "{a}, {b}");
    }
    assert_eq!(show(&engine, "id([1]) == id([2])"), "false");
    assert_eq!(show(&engine, "fn tick() { 1 } keep(tick); is_kept(tick)"), "true");
    assert_eq!(show(&engine, "fn tick() { 2 } [is_kept(tick), is_kept(kept())]"), "[false, true]");
}

#[test]
fn a_function_comes_back_as_it_was() {
    let script = r#"fn inc(n) { n + 1 }
        let counter = copied(#{n: 1, get: || this.n, grow: |list| list.push(1)});
        [counter.get(), copied(inc).name, 4.call(adder(1))]"#;
    assert_eq!(show(&new(), script), r#"[1, "inc", 5]"#);
}

#[test]
fn rhais_own_functions_find_the_arguments_that_a_builtin_takes() {
    let script = r#"[["a", "b"].map(Fn("numbered")), ["a", "b"].reduce(Fn("greet"), "x"),
        [1, 2].reduce(Fn("numbered"), "x")]"#;
    assert_eq!(show(&new(), script), r#"[["0:a", "1:b"], "x, a, b", "2:1:x"]"#);
    fails(&new(), r#"[1].map(Fn("numbered"))"#, "numbered: takes 2 arguments, not 1");
}

#[test]
fn an_async_builtin_is_a_clear_error() {
    fails(&new(), "later(1)", "later: is async");
}

#[test]
fn a_closure_is_a_checked_builtin() {
    let (mut engine, factor) = (Engine::new(), 3);
    let scaled = primop::closure! {
        #[builtin]
        fn scaled(n: u8) -> i64 {
            i64::from(n) * factor
        }
    };
    let registry = primop::Registry::builder().add_closure(scaled).build().unwrap();
    primop_rhai::install(&mut engine, &registry).unwrap();
    assert_eq!(show(&engine, r#"[scaled(2), [1].map(Fn("scaled"))]"#), "[6, [3]]");
    fails(&engine, "scaled(256)", "scaled: argument 1 (n)");
}

#[test]
fn an_error_is_a_string_with_its_causes() {
    let mut engine = Engine::new();
    primop_rhai::install(&mut engine, &primop_host_tests::rules::registry()).unwrap();
    let script = r#"let all = []; try { port("x") } catch (e) { all.push(e) }
        try { add(1) } catch (e) { all.push(e) } all"#;
    let wanted = r#"["port: bad port setting: invalid digit found in string", "add: takes 2 arguments, not 1"]"#;
    assert_eq!(show(&engine, script), wanted);
}
