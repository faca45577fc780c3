//! The engine's own limits hold through a builtin, however that is installed or reached.

use crate::{engine, fails, registry, show};
use primop::{Callable, Function, ListView, Rest, Result, Value, ValueView, builtins, library};
use primop_rhai::{Install, with_context};
use rhai::{Engine, EvalAltResult};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

#[derive(Default)]
struct Handlers(Vec<Function>);

#[derive(Default)]
struct Runs(i64);

#[builtins(dialect = "limits")]
mod own {
    use super::*;

    #[builtin]
    fn on(#[state] handlers: &mut Handlers, handler: Function) {
        handlers.0.push(handler);
    }

    #[builtin]
    fn times(count: u32, f: Callable<'_>) -> Result<()> {
        (0..count).try_for_each(|_| f.call::<ValueView>(()).map(drop))
    }

    #[builtin]
    fn grow(list: ListView<'_>, count: u8, #[default(false)] then_fail: bool) -> Result<()> {
        (0..count).try_for_each(|item| list.push(item))?;
        if then_fail { Err(primop::Error::value("as asked")) } else { Ok(()) }
    }

    #[builtin]
    fn give(f: Callable<'_>, count: u8) -> bool {
        f.call::<ValueView>((vec![0; count.into()],)).is_ok()
    }

    #[builtin]
    fn copies(value: ValueView<'_>, count: u32) -> Vec<ValueView<'_>> {
        vec![value; count as usize]
    }

    #[builtin]
    fn gather(values: Rest<Value>) -> Vec<Value> {
        values.into_iter().collect()
    }

    #[builtin]
    fn count_and_fail(#[state] runs: &mut Runs, _values: Rest<i64>) -> Result<()> {
        runs.0 += 1;
        Err(primop::Error::value("as asked"))
    }
}

fn new() -> Engine {
    engine(library![mod own])
}

#[test]
fn the_operations_of_callbacks_add_up() {
    let mut engine = new();
    engine.set_max_operations(5000);
    assert_eq!(show(&engine, "times(100, || 1); 2"), "2");
    for script in [
        "times(10000, || 1)",
        "fn one() { 1 } times(10000, one)",
        r#"times(10000, Fn("nothing"))"#,
        "times(100, || times(100, || 1))",
        "times(1, || { for i in 0..100 { times(100, || 1) } })",
        "fn split(n) { if n > 0 { times(2, split.curry(n - 1)) } } split(20)",
    ] {
        fails(&engine, script, "Too many operations");
    }
}

#[test]
fn the_progress_callback_sees_them_too() {
    let (mut engine, most) = (new(), Arc::new(AtomicU64::new(0)));
    let seen = most.clone();
    engine.on_progress(move |count| {
        seen.fetch_max(count, Relaxed);
        None
    });
    engine.run("times(1000, || 1)").unwrap();
    assert!(most.load(Relaxed) > 1000, "{most:?}");
}

#[test]
fn a_kept_function_is_charged_to_its_caller() {
    let mut engine = new();
    engine.set_max_operations(10_000);
    let setup = "let t = 0; for i in 0..3000 { t += i }
        on(|| { let s = 0; for i in 0..2000 { s += i } s }); on(|| { loop {} })";
    engine.run(setup).unwrap();
    let answers = with_context(&engine, |context| {
        let handlers = context.get::<Handlers>().unwrap().0.clone();
        let mut call = |index: usize| handlers[index].call(context, &[]).ok();
        [0, 0, 1, 0].map(&mut call)
    });
    let sum = || Some(Value::from(1_999_000));
    assert_eq!(answers.unwrap(), [sum(), sum(), None, sum()]);
}

#[test]
fn a_timeout_neither_hides_nor_replaces_the_context() {
    let (mut engine, is_late) = (new(), Arc::new(AtomicBool::new(false)));
    let flag = is_late.clone();
    engine.on_progress(move |_| flag.load(Relaxed).then(|| "timeout".into()));
    engine.run("on(|| 1)").unwrap();
    is_late.store(true, Relaxed);
    let count = |engine: &_| with_context(engine, |it| it.get::<Handlers>().unwrap().0.len());
    assert_eq!(count(&engine).unwrap(), 1);
    Install::new(&registry(library![mod own])).namespace("more").into_rhai(&mut engine).unwrap();
    assert_eq!(count(&engine).unwrap(), 1);
}

#[test]
fn sizes_are_checked_on_every_way_in() {
    let mut engine = new();
    Install::new(&registry(library![mod own])).namespace("m").into_rhai(&mut engine).unwrap();
    engine.set_max_array_size(10);
    assert_eq!(
        show(&engine, "let a = []; m::grow(a, 10); [a.len(), give(|a| 1, 10)]"),
        "[10, true]"
    );
    let long_call = format!("gather({}); 1", ["1", "'x'"].repeat(9).join(", "));
    for script in [
        "let a = []; grow(a, 11); 1",
        "let a = []; m::grow(a, 11); 1",
        "let a = []; try { grow(a, 11, true) } catch {} 1",
        "give(|a| 1, 11)",
        &long_call,
    ] {
        let error = engine.run(script).unwrap_err();
        assert!(matches!(*error, EvalAltResult::ErrorDataTooLarge(..)), "{script}: {error}");
    }
}

#[test]
fn a_long_call_runs_once_and_only_within_the_limits() {
    let mut engine = new();
    let script = format!("count_and_fail({})", ["1"; 17].join(", "));
    let runs = |engine: &_| with_context(engine, |it| it.get::<Runs>().unwrap().0).unwrap();
    fails(&engine, &script, "as asked");
    assert_eq!(runs(&engine), 1);
    // The arguments fit, and the call itself does not.
    let last =
        (1..40).find(|most| !show(engine.set_max_operations(*most), &script).contains("Too"));
    assert!(last.is_some());
    assert_eq!(runs(&engine), 2);
}

#[test]
fn copying_stops_at_the_limit() {
    struct CountsClones(Arc<AtomicU64>);

    impl Clone for CountsClones {
        fn clone(&self) -> Self {
            self.0.fetch_add(1, Relaxed);
            Self(self.0.clone())
        }
    }

    let (mut engine, clones) = (new(), Arc::new(AtomicU64::new(0)));
    let count = clones.clone();
    engine.set_max_array_size(100).register_fn("counted", move || CountsClones(count.clone()));
    assert_eq!(show(&engine, "copies([1], 50).len()"), "50");
    fails(&engine, "copies([counted()], 10000)", "too large");
    assert!(clones.load(Relaxed) < 200, "{clones:?}");
}

#[test]
fn callbacks_add_up_across_an_engines_installs() {
    let (mut engine, mut module) = (new(), rhai::Module::new());
    Install::new(&registry(library![mod own])).into_module(&mut module).unwrap();
    engine.register_static_module("m", module.into()).set_max_operations(5000);
    assert_eq!(show(&engine, "times(5, || m::times(5, || 1)); 2"), "2");
    fails(&engine, "times(100, || m::times(100, || 1))", "Too many operations");
    fails(&engine, "m::times(100, || times(100, || 1))", "Too many operations");
}

#[test]
fn a_limit_never_changes_which_function_runs() {
    let module = "private fn step(n) { -1 } fn run(f) { [invoke(f, 1), f.call(1)] }";
    let script = r#"import "m" as m; fn step(n) { n + 1 } let name = "st" + "ep";
        [m::run(step), m::run(Fn(name)), m::run(|n| n + 2), m::run(rust_step()), invoke(rust_step(), 1)]"#;
    let answers = [0, 100_000].map(|most| {
        let mut engine = new();
        #[allow(deprecated, reason = "Rhai marks its less stable API so")]
        engine.register_fn("rust_step", || {
            rhai::FnPtr::from_fn("step", |_, _| Ok(7_i64.into())).unwrap()
        });
        let module = engine.compile(module).unwrap();
        let module = rhai::Module::eval_ast_as_new(rhai::Scope::new(), &module, &engine).unwrap();
        let mut resolver = rhai::module_resolvers::StaticModuleResolver::new();
        resolver.insert("m", module);
        show(engine.set_module_resolver(resolver).set_max_operations(most), script)
    });
    assert_eq!(answers[0], answers[1]);
    assert!(
        answers[0].starts_with("[[2, 2], ") && answers[0].ends_with("[3, 3], [7, 7], 7]"),
        "{answers:?}"
    );
}

#[test]
fn lent_limits_hold_for_just_the_loan() {
    let (engine, script) = (new(), "gather([1, 2, 3, 4, 5]).len()");
    let (tight, loose) = (primop::Limits::new().with_max_items(3), primop::Limits::new());
    primop_rhai::lend(&engine, &tight, || fails(&engine, script, "max_items")).unwrap();
    assert_eq!(show(&engine, script), "1");
    with_context(&engine, |context| context.insert(tight)).unwrap();
    let during = primop_rhai::lend(&engine, &loose, || show(&engine, &format!("bump(); {script}")));
    assert_eq!(during.unwrap(), "1");
    fails(&engine, script, "max_items");
}
