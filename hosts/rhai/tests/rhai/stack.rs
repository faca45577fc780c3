//! The deepest value, read in the deepest callback, fits a 2 MB stack, and a call may switch stacks.

use crate::{registry, show};
use rhai::Engine;

fn run(call_levels: Option<usize>, callbacks: usize) {
    let work = move || {
        let mut engine = Engine::new();
        engine.set_max_call_levels(call_levels.unwrap_or(engine.max_call_levels()));
        engine.set_max_expr_depths(0, 0);
        primop_rhai::install(&mut engine, &registry(primop_dialects::gdscript::LIBRARY)).unwrap();
        primop_rhai::install(&mut engine, &primop_host_tests::registry()).unwrap();
        let script = format!(
            "let deep = 1; for i in 0..256 {{ deep = #{{k: take(deep)}} }}
            let f = |f, n, deep| if n > 1 {{ invoke(f, f, n - 1, take(deep)) }} else {{
                var2str(str2var(var2str(deep))) == var2str(bytes2var(var2bytes(deep)))
            }};
            invoke(f, f, {callbacks}, take(deep))"
        );
        assert_eq!(show(&engine, &script), "true");
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(work).unwrap().join().unwrap();
}

#[test]
fn with_the_default_limits() {
    run(None, Engine::new().max_call_levels() / 2);
}

#[test]
fn with_rhais_limit_on_calls_raised() {
    run(Some(1000), 64);
}

/// Each coroutine stops inside a call, and the first to have started is the first to end.
#[test]
#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
fn calls_on_coroutines_end_in_any_order() {
    use corosensei::{Coroutine, CoroutineResult, Yielder};
    use primop::{Callable, Context, Result, builtin, library};

    #[builtin(dialect = "coroutines")]
    fn around(function: Callable<'_>) -> Result<i64> {
        function.call(())
    }

    let start = |number: i64| {
        let mut coroutine = Coroutine::new(move |yielder: &Yielder<(), ()>, ()| {
            let mut engine = Engine::new();
            primop_rhai::install(&mut engine, &registry(library![around])).unwrap();
            let pause = |_: &mut Context| yielder.suspend(());
            primop_rhai::with_context(&engine, pause).unwrap();
            show(engine.set_max_operations(1000), &format!("around(|| around(|| {number}))"))
        });
        assert!(matches!(coroutine.resume(()), CoroutineResult::Yield(())));
        coroutine
    };
    let results = [1, 2, 3].map(start).map(|mut it| it.resume(()).as_return().unwrap());
    assert_eq!(results, ["1", "2", "3"]);
}
