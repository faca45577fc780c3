//! Kept functions, the collector, interrupts, and the end of a context.

use crate::{context, fails, holds, show};
use primop::{Callable, Function, Object, Result, Value, ValueView, builtins, library};
use primop_js::with_context;
use rquickjs::{Context, Persistent, Runtime};
use std::cell::RefCell;
use std::rc::Rc;

#[derive(Default)]
struct Hook(Option<Function>);

type Log = Rc<RefCell<Vec<String>>>;

/// Tries to call a script function when it is dropped, and then panics.
#[derive(Object)]
struct Meddler(Function, Log);

impl Drop for Meddler {
    fn drop(&mut self) {
        let result = self.0.call(&mut primop::Context::new(), &[]);
        self.1.borrow_mut().push(format!("{result:?}"));
        panic!("as this test expects");
    }
}

#[builtins(dialect = "lifetimes")]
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
    fn meddler(#[state] log: &Log, function: Function) -> Meddler {
        Meddler(function, log.clone())
    }

    /// Runs both, and reports the first failure.
    #[builtin]
    fn ensure(body: Callable<'_>, cleanup: Callable<'_>) -> Result<()> {
        body.call::<ValueView>(()).and(cleanup.call::<ValueView>(())).map(drop)
    }
}

fn new() -> Context {
    context(library![mod own])
}

fn hook(js: &Context) -> Function {
    js.with(|ctx| with_context(&ctx, |it| it.get::<Hook>().unwrap().0.clone().unwrap()).unwrap())
}

#[test]
fn a_kept_function_survives_the_collector_and_may_outlive_the_runtime() {
    let js = new();
    show(&js, "const base = {n: 100}; keep(n => base.n + n + bump())");
    js.runtime().run_gc();
    assert_eq!(show(&js, "kept()(1)"), "102");
    let hook = hook(&js);
    let result = js.with(|ctx| with_context(&ctx, |context| hook.call(context, &[2.into()])));
    assert_eq!(result.unwrap().unwrap(), Value::from(104));
    let outside = || hook.call(&mut primop::Context::new(), &[]).unwrap_err().to_string();
    assert!(outside().contains("with_context"));
    drop(js);
    assert!(outside().contains("with_context"));
}

#[test]
fn what_builtins_let_go_is_freed() {
    let js = new();
    let objects = |script| {
        show(&js, script);
        js.runtime().run_gc();
        js.runtime().memory_usage().obj_count
    };
    let script =
        "for (let i = 0; i < 500; i++) { keep(() => i); succeeds(() => { throw {} }); Vec2(1, 2) }";
    let before = objects(script);
    assert!(objects(script) < before + 20);
}

#[test]
fn each_context_of_a_runtime_has_its_own_state_which_ends_with_it() {
    let (runtime, witness) = (Runtime::new().unwrap(), Rc::new(()));
    let [first, second] = [(); 2].map(|()| Context::full(&runtime).unwrap());
    for js in [&first, &second] {
        js.with(|ctx| primop_js::install(&ctx, &primop_host_tests::registry())).unwrap();
        js.with(|ctx| primop_js::install(&ctx, &crate::registry(library![mod own]))).unwrap();
        assert_eq!(show(js, "keep(() => keep); bump()"), "1");
    }
    first.with(|ctx| with_context(&ctx, |context| context.insert(witness.clone()))).unwrap();
    let bump = first.with(|ctx| {
        Persistent::save(&ctx, ctx.globals().get::<_, rquickjs::Function<'_>>("bump").unwrap())
    });
    second.with(|ctx| assert_eq!(bump.restore(&ctx).unwrap().call::<_, i32>(()).unwrap(), 2));
    drop(first);
    runtime.run_gc();
    assert_eq!(Rc::strong_count(&witness), 1);
    assert_eq!(show(&second, "bump()"), "2");
}

#[test]
fn a_destructor_cannot_run_a_script_or_unwind_into_the_collector() {
    let (js, log) = (new(), Log::default());
    js.with(|ctx| with_context(&ctx, |context| context.insert(log.clone()))).unwrap();
    assert_eq!(show(&js, "invoke(() => { meddler(() => 1); return 2 })"), "2");
    assert!(log.borrow()[0].contains("never during a collection"), "{log:?}");
}

#[test]
fn a_finalization_callback_can_call_builtins() {
    let js = new();
    show(
        &js,
        "globalThis.registry = new FinalizationRegistry(() => bump()); invoke(() => registry.register(Vec2(1, 2), 0))",
    );
    js.runtime().run_gc();
    js.with(|ctx| assert!(ctx.drain_jobs().is_ok()));
    assert_eq!(show(&js, "bump()"), "2");
}

#[test]
fn no_builtin_swallows_an_interrupt() {
    let js = new();
    js.runtime().set_interrupt_handler(Some(Box::new(|| true)));
    fails(&js, "try { succeeds(() => { for (;;); }) } catch {}", "interrupted");
    fails(&js, "ensure(() => { for (;;); }, bump)", "interrupted");
    js.runtime().set_interrupt_handler(None);
    assert_eq!(show(&js, "invoke(bump)"), "1");
}

#[test]
fn the_error_that_a_builtin_chooses_is_the_one_thrown() {
    let claim =
        "try { ensure(() => { throw first }, () => { throw {} }) } catch (e) { e === first }";
    holds(&new(), "const first = {}", &[claim]);
}

#[test]
fn recursion_through_native_functions_alone_is_limited() {
    fails(
        &new(),
        "let f = bump; for (let i = 0; i < 1000; i++) { keep(f); f = kept() } f()",
        "nested callbacks",
    );
}

#[test]
fn running_out_of_memory_is_an_error() {
    let js = new();
    js.runtime().set_memory_limit(1 << 20);
    fails(&js, "const all = []; for (;;) all.push(row_sums([[1]]), Vec2(1, 2), greet('a'))", "");
    js.runtime().run_gc();
    assert_eq!(show(&js, "add(1, 2)"), "3");
}
