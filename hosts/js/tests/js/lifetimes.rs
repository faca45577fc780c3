//! Kept functions, the collector, interrupts, and the end of a context.

use crate::{context, fails, holds, show};
use primop::{
    Callable, Function, Locked, Object, Result, Shared, Value, ValueView, builtins, library,
};
use primop_js::with_context;
use rquickjs::function::Func;
use rquickjs::{Context, Persistent, Runtime};

#[derive(Default)]
struct Hook(Option<Function>);

type Log = Shared<Locked<Vec<String>>>;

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

#[derive(Object)]
pub(crate) struct Button(Vec<Function>);

#[builtins(dialect = "lifetimes")]
impl Button {
    #[builtin]
    fn unbound() -> Self {
        Self(Vec::new())
    }

    #[builtin]
    fn listen(&mut self, listener: Function) {
        self.0.push(listener);
    }

    #[builtin]
    fn listener(&self) -> Option<Function> {
        self.0.first().cloned()
    }
}

/// Leaves its function behind when it is dropped.
#[derive(Object)]
struct Testator(Function, Estate);

type Estate = Shared<Locked<Vec<Function>>>;

impl Drop for Testator {
    fn drop(&mut self) {
        self.1.borrow_mut().push(self.0.clone());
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

    #[builtin]
    fn on_shelf(#[state] shelf: &mut Vec<Object>, object: Object) {
        shelf.push(object);
    }

    #[builtin]
    fn testator(#[state] estate: &Estate, function: Function) -> Testator {
        Testator(function, estate.clone())
    }

    #[builtin]
    fn inherited(#[state] estate: &Estate) -> Option<Function> {
        estate.borrow_mut().pop()
    }

    #[builtin]
    fn wrap(function: Function) -> Function {
        Function::new(move |context, args| function.call(context, args))
    }

    #[builtin]
    fn call_detached(function: Function) -> Result<Value> {
        function.call(&mut primop::Context::new(), &[])
    }

    #[builtin]
    fn copy(value: Value) -> Value {
        value
    }

    /// Runs both, and reports the first failure.
    #[builtin]
    fn ensure(body: Callable<'_>, cleanup: Callable<'_>) -> Result<()> {
        body.call::<ValueView>(()).and(cleanup.call::<ValueView>(())).map(drop)
    }
}

fn new() -> Context {
    context(library![mod own, impl Button])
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
    let (runtime, witness) = (Runtime::new().unwrap(), Shared::new(()));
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
    assert_eq!(Shared::strong_count(&witness), 1);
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
    let js = new();
    fails(&js, "let f = bump; for (let i = 0; i < 1000; i++) f = wrap(f); f()", "nested callbacks");
    let script = "const o = {}, get = copy.bind(null, o);
        Object.defineProperty(o, 'x', {get, enumerable: true}); o.x";
    fails(&js, script, "call stack");
}

#[test]
fn a_cycle_through_an_object_is_freed_unless_something_holds_a_part() {
    let js = new();
    let cycle = "const b = Button.unbound(); b.listen(() => b); globalThis.weak = new WeakRef(b)";
    let survives = |holder: &str| {
        show(&js, &format!("{cycle}; {holder}; 0"));
        (0..2).for_each(|_| js.runtime().run_gc());
        show(&js, "const b = weak.deref(); b !== undefined && b.listener()() === b") == "true"
    };
    assert!(!survives(""));
    assert!(survives("globalThis.held = b"));
    assert!(survives("globalThis.held = b.listener()"));
    assert!(survives("on_shelf(b)"));
}

#[test]
fn a_function_that_a_destructor_saves_is_whole_or_gone() {
    let js = new();
    js.with(|ctx| with_context(&ctx, |context| context.insert(Estate::default()))).unwrap();
    assert_eq!(show(&js, "let t = testator(() => 1); gc(); t = null; gc(); inherited()()"), "1");
    show(&js, "const t = testator(() => t)");
    js.runtime().run_gc();
    fails(&js, "invoke(inherited())", "is gone");
}

#[test]
fn a_foreign_destructor_cannot_run_a_script() {
    struct OnDrop(Function, Log);

    impl Drop for OnDrop {
        fn drop(&mut self) {
            let result = self.0.call(&mut primop::Context::new(), &[]);
            self.1.borrow_mut().push(format!("{result:?}"));
        }
    }

    // It is freed at once, and then as part of a cycle.
    for script in ["", "resource.self = resource;"] {
        let (js, log) = (new(), Log::default());
        show(&js, "keep(() => [{}, {}].length)");
        let guard = OnDrop(hook(&js), log.clone());
        js.with(|ctx| ctx.globals().set("resource", Func::from(move || _ = &guard))).unwrap();
        let script =
            format!("invoke(() => {{ {script} delete globalThis.resource; gc(); return 1 }})");
        assert_eq!(show(&js, &script), "1");
        assert!(log.borrow()[0].contains("never during a collection"), "{log:?}");
        assert_eq!(show(&js, "call_detached(() => 3)"), "3");
    }
}

#[test]
fn an_interrupt_while_a_message_is_read_ends_the_script() {
    let js = new();
    show(
        &js,
        "globalThis.slow = Object.defineProperty(new Error(), 'message', {get() { for (;;); }}); 0",
    );
    js.runtime().set_interrupt_handler(Some(Box::new(|| true)));
    fails(&js, "try { succeeds(() => { throw slow }) } catch {}", "interrupted");
}

#[test]
fn a_panic_in_a_function_of_rquickjs_is_an_error() {
    let js = new();
    let explode = || -> i32 { panic!("as this test expects") };
    js.with(|ctx| ctx.globals().set("explode", Func::from(explode))).unwrap();
    fails(&js, "invoke(explode)", "invoke: panicked: as this test expects");
    fails(&js, "add()", "takes 2 arguments");
}

#[test]
fn functions_come_back_as_themselves() {
    holds(
        &new(),
        "const f = async () => 1, w = wrap(f)",
        &[
            "keep(f), kept() === f && kept()() instanceof Promise",
            "keep(w), kept() === w && w !== f && w() instanceof Promise",
            "const o = {n: 1, get() { return this.n }}; copy(o).get() === 1",
        ],
    );
}

#[test]
fn a_function_that_is_let_go_is_freed_without_another_call() {
    let js = new();
    show(&js, "const f = () => 1; keep(f); globalThis.weak = new WeakRef(f); 0");
    js.with(|ctx| with_context(&ctx, |context| drop(context.remove::<Hook>()))).unwrap();
    js.runtime().run_gc();
    assert!(js.with(|ctx| ctx.eval::<bool, _>("weak.deref() === undefined")).unwrap());
}

#[test]
fn running_out_of_memory_is_an_error() {
    let js = new();
    js.runtime().set_memory_limit(1 << 20);
    fails(&js, "const all = []; for (;;) all.push(row_sums([[1]]), Vec2(1, 2), greet('a'))", "");
    js.runtime().run_gc();
    assert_eq!(show(&js, "add(1, 2)"), "3");
}
