//! Runtimes that move between threads.

use crate::{context, fails, show};
use primop::{Callable, Function, Result, builtins, library};
use primop_js::with_context;
use std::thread;

#[builtins(dialect = "threads")]
mod own {
    use super::*;

    #[builtin]
    fn hold(#[state] held: &mut Vec<Function>, function: Function) -> usize {
        held.push(function);
        held.len()
    }

    /// Calls a kept function on another thread, while this one has the runtime.
    #[builtin]
    fn elsewhere(function: Function) -> Result<primop::Value> {
        thread::spawn(move || function.call(&mut primop::Context::new(), &[])).join().unwrap()
    }

    #[builtin]
    fn nest(function: Callable<'_>) -> Result<()> {
        function.call((function.as_value().clone(),))
    }
}

#[test]
fn threads_take_turns_with_state_objects_and_kept_functions() {
    let js = context(library![mod own]);
    show(&js, "globalThis.at = Vec2(0, 0); 0");
    thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                for _ in 0..50 {
                    show(&js, "hold(() => at.x += bump() > 0 ? 1 : 0)");
                    let take = |context: &mut primop::Context| {
                        let function = context.get_mut::<Vec<Function>>()?.pop()?;
                        function.call(context, &[]).ok().map(|_| function)
                    };
                    // It is dropped while another thread has the runtime.
                    drop(js.with(|ctx| with_context(&ctx, take)).unwrap().unwrap());
                }
            });
        }
    });
    assert_eq!(show(&js, "[at.x, bump()]"), "[200, 201]");
}

#[test]
fn another_thread_cannot_run_a_function_under_the_owner() {
    fails(&context(library![mod own]), "elsewhere(() => 1)", "on that thread");
}

#[test]
fn the_stack_limit_holds_through_callbacks_on_a_new_thread() {
    let js = context(library![mod own]);
    let limits = primop::Limits::new().with_max_call_depth(usize::MAX);
    js.with(|ctx| with_context(&ctx, |context| context.insert(limits))).unwrap();
    show(&js, "bump()");
    thread::spawn(move || fails(&js, "nest(f => nest(f))", "call stack")).join().unwrap();
}

/// Runs a script in a future that holds no JavaScript value. When `async_with` is cancelled, rquickjs
/// drops those without its lock.
#[cfg(feature = "async")]
async fn run(js: &rquickjs::AsyncContext, body: &str) -> String {
    let (sender, receiver) = tokio::sync::oneshot::channel();
    let shown = js.async_with(async |ctx| {
        let promise: rquickjs::Promise<'_> =
            ctx.eval(format!("(async () => {{ {body} }})()")).unwrap();
        ctx.spawn(async move {
            let result = promise.into_future::<rquickjs::Coerced<String>>().await;
            _ = sender.send(result.map_or_else(|error| error.to_string(), |text| text.0));
        });
        drop(ctx);
        receiver.await.unwrap()
    });
    shown.await.unwrap_or_else(|_| "a job failed".into())
}

/// Workers share runtimes, and are cancelled in the middle of their calls.
#[cfg(feature = "async")]
#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn cancelled_work_on_many_threads_is_all_freed() {
    use crate::tasks::{Witness, new};

    let (witness, mut workers) = (Witness::default(), Vec::new());
    for _ in 0..4 {
        let js = new(&witness).await;
        for worker in 0..6 {
            let js = js.clone();
            let work = async move {
                let body = "const tally = Tally.zero(); forever([tally, () => tally]);
                    return ask(async n => await after(0.001, n) + await tally.raise())";
                loop {
                    assert_eq!(run(&js, body).await, "6");
                }
            };
            let limit = std::time::Duration::from_millis(3 + 7 * worker);
            workers.push(tokio::spawn(tokio::time::timeout(limit, work)));
        }
    }
    for worker in workers {
        assert!(worker.await.unwrap().is_err());
    }
    assert_eq!(std::sync::Arc::strong_count(&witness.0), 1);
}
