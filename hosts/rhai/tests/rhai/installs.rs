//! What an install costs an engine, and what it does to earlier ones.

use crate::{fails, show};
use primop::{Closure, Registry, Rest, closure};
use primop_rhai::{Install, Native, install};
use rhai::{Dynamic, Engine, Module, OptimizationLevel};
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

fn registry(closures: impl IntoIterator<Item = Closure>) -> Registry {
    closures.into_iter().fold(Registry::builder(), |all, it| all.add_closure(it)).build().unwrap()
}

/// A thousand builtins, named `f0` and so on.
fn many(closure: &Closure) -> Registry {
    registry((0..1000).map(|index| closure.clone().with_name(&format!("f{index}"))))
}

fn function_count(engine: &Engine) -> usize {
    engine.collect_fn_metadata(None, |_| Some(()), false).len()
}

fn scaling(witness: &Arc<()>, factor: f64) -> Registry {
    let witness = witness.clone();
    registry([closure! { fn scaled(x: f64) -> f64 { let _ = &witness; x * factor } }])
}

fn shouting() -> Registry {
    registry([closure! { fn scaled(text: &str) -> String { text.to_uppercase() } }])
}

#[test]
fn installing_again_frees_the_earlier_builtin_and_adds_nothing() {
    let (mut engine, witness) = (Engine::new(), Arc::new(()));
    let counts = [1.0, 2.0, 3.0, 4.0].map(|factor| {
        install(&mut engine, &scaling(&witness, factor)).unwrap();
        function_count(&engine)
    });
    assert_eq!(show(&engine, "[scaled(1.0), scaled(1)]"), "[4.0, 4.0]");
    assert_eq!((Arc::strong_count(&witness), counts), (2, [counts[0]; 4]));
}

#[test]
fn nor_do_the_same_classes() {
    let mut engine = Engine::new();
    let counts = [(); 4].map(|()| {
        install(&mut engine, &primop_host_tests::registry()).unwrap();
        function_count(&engine)
    });
    assert_eq!(counts[1..], [counts[1]; 3]);
    assert_eq!(show(&engine, "Vec2(1, 2).dot(Vec2(3, 4))"), "11.0");
}

#[test]
fn a_replaced_builtin_answers_no_call_wherever_it_was_installed() {
    let (mut engine, mut module, witness) = (Engine::new(), Module::new(), Arc::new(()));
    for edition in [scaling(&witness, 2.0), shouting()] {
        install(&mut engine, &edition).unwrap();
        Install::new(&edition).namespace("app").into_rhai(&mut engine).unwrap();
        Install::new(&edition).into_module(&mut module).unwrap();
        Install::new(&edition).namespace("inner").into_module(&mut module).unwrap();
    }
    engine.register_static_module("m", module.into());
    for path in ["", "app::", "m::", "m::inner::"] {
        assert_eq!(show(&engine, &format!(r#"{path}scaled("a")"#)), r#""A""#);
        fails(&engine, &format!("{path}scaled(1.0)"), "must be str");
    }
    assert_eq!(Arc::strong_count(&witness), 1);
}

#[test]
fn a_replacement_is_not_folded_because_its_forerunner_was() {
    let (mut engine, calls) = (Engine::new(), AtomicI64::new(0));
    engine.set_optimization_level(OptimizationLevel::Full);
    install(&mut engine, &registry([closure! { #[builtin(pure)] fn next(n: i64) -> i64 { n } }]))
        .unwrap();
    let counting = closure! { fn next(_x: f64) -> i64 { calls.fetch_add(1, Relaxed) } };
    install(&mut engine, &registry([counting])).unwrap();
    assert_eq!(show(&engine, "let all = []; for i in 0..2 { all.push(next(1)) } all"), "[0, 1]");
}

#[test]
fn a_replacement_outranks_a_module_that_came_between() {
    let (mut engine, mut module, witness) = (Engine::new(), Module::new(), Arc::new(()));
    install(&mut engine, &scaling(&witness, 2.0)).unwrap();
    module.set_native_fn("scaled", |_: f64| Ok(0.0));
    engine.register_global_module(module.into());
    assert_eq!(show(&engine, "scaled(1.0)"), "0.0");
    install(&mut engine, &scaling(&witness, 3.0)).unwrap();
    assert_eq!(show(&engine, "scaled(1.0)"), "3.0");
}

#[test]
fn builtins_for_different_custom_types_share_a_name() {
    #[derive(Clone)]
    struct Cat;
    #[derive(Clone)]
    struct Dog;
    let mut engine = Engine::new();
    engine.register_fn("cat", || Cat).register_fn("dog", || Dog);
    install(&mut engine, &registry([closure! { fn lives(_it: Native<Cat>) -> u8 { 9 } }])).unwrap();
    install(&mut engine, &registry([closure! { fn lives(_it: Native<Dog>) -> u8 { 1 } }])).unwrap();
    assert_eq!(show(&engine, "[cat().lives(), dog().lives()]"), "[9, 1]");
}

#[test]
fn a_large_install_takes_two_functions_for_each() {
    let (mut engine, calls) = (Engine::new(), Arc::new(AtomicI64::new(0)));
    let count = calls.clone();
    let checked = closure! {
        fn f(a: f64, b: u8) -> f64 { count.fetch_add(1, Relaxed); a + f64::from(b) }
    };
    install(&mut engine, &many(&checked)).unwrap();
    assert!(function_count(&engine) < 2100, "{}", function_count(&engine));
    assert_eq!(
        show(&engine, r#"[f1(1.0, 2), f2(1, 2), [1.5].map(Fn("f3"))]"#),
        "[3.0, 3.0, [1.5]]"
    );
    fails(&engine, "f1(1)", "Function not found: f1 (i64)");
    fails(&engine, "f1(1, 256)", "f1: argument 2 (b)");
    assert_eq!(calls.load(Relaxed), 3);

    // The hook that a variadic needs also words the others' errors.
    let mut with_variadic = Engine::new();
    let builder = Registry::builder().add_registry(&many(&checked));
    let sum = closure! { fn sum(all: Rest<i64>) -> i64 { all.iter().sum() } };
    install(&mut with_variadic, &builder.add_closure(sum).build().unwrap()).unwrap();
    fails(&with_variadic, "f1(1)", "f1: takes 2 arguments, not 1");
    fails(&with_variadic, "f1(1, 2, 3)", "f1: takes 2 arguments, not 3");

    engine.register_fn("f1", |_: i64| Err::<(), Box<rhai::EvalAltResult>>("its own".into()));
    fails(&engine, "f1(1)", "its own");
}

#[test]
fn many_variadics_take_all_their_calls() {
    let mut engine = Engine::new();
    install(&mut engine, &many(&closure! { fn f(all: Rest<i64>) -> i64 { all.iter().sum() } }))
        .unwrap();
    assert_eq!(show(&engine, "[f0(), f1(1, 2), f2(1, 2, 3, 4, 5, 6, 7)]"), "[0, 3, 28]");
}

#[test]
fn an_install_without_variadics_leaves_the_applications_hook_alone() {
    let mut engine = Engine::new();
    #[allow(deprecated, reason = "Rhai marks its less stable API so")]
    engine.on_missing_function(|name, _, _, _| Ok((name == "absent").then_some(Dynamic::TRUE)));
    install(&mut engine, &shouting()).unwrap();
    install(&mut engine, &many(&closure! { fn f() {} })).unwrap();
    assert_eq!(show(&engine, "absent()"), "true");
    fails(&engine, "scaled()", "scaled: takes 1 argument, not 0");
}
