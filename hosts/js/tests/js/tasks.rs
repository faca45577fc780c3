//! Async builtins.

use crate::{bare, registry};
use primop::{AsyncCallback, AsyncScope, Error, Object, Result, Value, builtins, library};
use rquickjs::{AsyncContext, AsyncRuntime, CatchResultExt, Coerced};
use std::sync::Arc;
use std::time::Duration;
use tokio::task::yield_now;

/// Each task that is still alive holds a clone.
#[derive(Clone, Default)]
pub(crate) struct Witness(pub(crate) Arc<()>);

#[derive(Object)]
pub(crate) struct Tally(i64);

#[derive(Clone, Object)]
#[primop(contents)]
pub(crate) struct Spot(i64);

#[builtins(dialect = "tasks")]
impl Tally {
    #[builtin(getter)]
    fn spot(&self) -> Spot {
        Spot(self.0)
    }

    #[builtin]
    fn zero() -> Self {
        Self(0)
    }

    #[builtin]
    async fn raise(&mut self) -> i64 {
        yield_now().await;
        self.0 += 1;
        self.0
    }
}

#[builtins(dialect = "tasks")]
pub(crate) mod own {
    use super::*;

    #[builtin]
    async fn after(seconds: Duration, value: Value) -> Value {
        tokio::time::sleep(seconds).await;
        value
    }

    #[builtin]
    async fn at_once() {}

    #[builtin]
    async fn refuse(panics: bool) -> Result<()> {
        yield_now().await;
        assert!(!panics, "as this test expects");
        Err(Error::value("not now"))
    }

    #[builtin]
    async fn ask(question: AsyncCallback<(i64,), i64>) -> Result<i64> {
        yield_now().await;
        Ok(question.call((1,)).await? + question.call((2,)).await?)
    }

    #[builtin]
    async fn ask_now(question: AsyncCallback<()>) -> Result<()> {
        question.call(()).await
    }

    #[builtin]
    async fn shrug(question: AsyncCallback<()>) -> bool {
        yield_now().await;
        question.call(()).await.is_ok()
    }

    #[builtin]
    async fn forever(#[state] scope: AsyncScope, _held: Value) -> Result<()> {
        let _witness = scope.with_state(|witness: &mut Witness| witness.clone()).await?;
        std::future::pending().await
    }

    /// Gives up after a while, so that a test fails and does not hang.
    #[builtin]
    async fn ask_until(is_done: AsyncCallback<(), bool>) -> Result<bool> {
        for _ in 0..50_000 {
            if is_done.call(()).await? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Ends once another of the executor's tasks has run.
    #[builtin]
    async fn other_task() {
        tokio::spawn(async {}).await.unwrap();
    }

    #[builtin]
    async fn nudge(peg: &mut Spot) {
        peg.0 += 1;
    }

    #[builtin(name = "either")]
    fn now(n: i64) -> i64 {
        n
    }

    #[builtin(name = "either")]
    async fn later(text: String) -> String {
        text
    }
}

pub(crate) async fn new(witness: &Witness) -> AsyncContext {
    let js = AsyncContext::full(&AsyncRuntime::new().unwrap()).await.unwrap();
    let install = primop_js::Install::new(&registry(library![mod own, impl Tally]));
    let install = install.context(primop::Context::new().with(witness.clone()));
    js.with(|ctx| {
        install.into_js(&ctx).unwrap();
        primop_js::install(&ctx, &primop_host_tests::registry()).unwrap();
    })
    .await;
    js
}

/// The result of an async function's body as text, or its error.
pub(crate) async fn run(js: &AsyncContext, body: &str) -> String {
    let shown = js.async_with(async |ctx| {
        let result = async {
            let promise: rquickjs::Promise<'_> =
                ctx.eval(format!("(async () => {{ {body} }})()"))?;
            promise.into_future::<Coerced<String>>().await
        };
        result.await.catch(&ctx).map_or_else(|error| format!("error: {error}"), |text| text.0)
    });
    shown.await.unwrap_or_else(|_| "a job failed".into())
}

async fn gives(cases: &[(&str, &str)]) {
    let js = new(&Witness::default()).await;
    for (body, wanted) in cases {
        let shown = run(&js, body).await;
        assert!(shown.starts_with(wanted), "{body}\n{shown}");
    }
}

#[tokio::test(start_paused = true)]
async fn waits_overlap_and_other_calls_run_meanwhile() {
    let start = tokio::time::Instant::now();
    let body = "const order = [], note = async it => order.push(await it);
        await Promise.all([note(after(30, 'c')), note(after(10, 'a')), note(after(20, bump()))]);
        return order";
    gives(&[(body, "a,1,c")]).await;
    assert_eq!(start.elapsed().as_secs(), 30);
}

#[tokio::test]
async fn results_and_errors_are_those_of_an_async_function() {
    gives(&[
        ("return [at_once() instanceof Promise, await at_once() === undefined]", "true,true"),
        ("return [either(1), either('a') instanceof Promise]", "1,true"),
        ("return after('soon', 1).catch(e => e instanceof TypeError && e.parameter)", "seconds"),
        (
            "return refuse(false).catch(e => e instanceof RangeError && e.message)",
            "refuse: not now",
        ),
        ("await refuse(true)", "error: Error: refuse: panicked: as this test expects"),
        ("const f = () => 1; return await after(0, f) === f", "true"),
    ])
    .await;
}

#[tokio::test]
async fn a_method_holds_its_object_until_it_ends() {
    let body = "const tally = Tally.zero(), first = tally.raise();
        return [await tally.raise().catch(e => e.kind), await first, await tally.raise()]";
    gives(&[(body, "state,1,2")]).await;
}

#[tokio::test]
async fn a_callback_may_wait_in_turn() {
    gives(&[
        ("return ask(n => n * 10)", "30"),
        ("return ask(async n => await ask(m => after(0, m * n)))", "9"),
        ("return ask(n => ({then: resolve => resolve(n)}))", "3"),
        ("const own = {}; return ask(async () => { throw own }).catch(e => e === own)", "true"),
        ("const own = {}; return ask(() => { throw own }).catch(e => e === own)", "true"),
        ("return ask(async () => 'a').catch(e => e.message)", "ask: the result of argument 1"),
        ("return ask(() => new Promise(() => {})).catch(e => e.kind)", "state"),
        ("const again = () => ask_now(again); await again()", "error: "),
        ("return add(1, 2)", "3"),
    ])
    .await;
}

#[tokio::test]
async fn a_loop_over_a_callback_lets_jobs_and_other_tasks_run() {
    let until = |event: &str, test: &str| {
        format!("let done = false; {event}.then(() => done = true); return {test}")
    };
    let both = "Promise.all([ask_until(() => done), ask_until(() => done)])";
    gives(&[
        (&until("Promise.resolve()", "ask_until(() => done)"), "true"),
        (&until("other_task()", "ask_until(() => done)"), "true"),
        (&until("other_task()", both), "true,true"),
    ])
    .await;
}

#[tokio::test]
async fn an_async_call_can_change_a_stored_copy() {
    gives(&[
        ("const spot = Tally.zero().spot; await nudge(spot); return spot", "Spot(1)"),
        ("return nudge(Tally.zero().spot).catch(e => e.kind)", "state"),
    ])
    .await;
}

#[tokio::test]
async fn an_interrupt_in_a_callback_is_not_swallowed() {
    let js = new(&Witness::default()).await;
    js.runtime().set_interrupt_handler(Some(Box::new(|| true))).await;
    // The first poll comes at once, and the next only after many steps.
    run(&js, "").await;
    let body = "for (let i = 0; i < 3; i++) try { await shrug(() => { for (;;); }) } catch {}";
    assert_eq!(run(&js, body).await, "a job failed");
    js.runtime().set_interrupt_handler(None).await;
    assert_eq!(run(&js, "return shrug(() => {})").await, "true");
}

#[tokio::test]
async fn dropping_the_runtime_frees_its_tasks() {
    let witness = Witness::default();
    let js = new(&witness).await;
    let body = "forever(() => 1); ask(() => forever(Tally.zero())); await after(0.001, 1)";
    run(&js, body).await;
    assert_eq!(Arc::strong_count(&witness.0), 4);
    drop(js);
    assert_eq!(Arc::strong_count(&witness.0), 1);
}

#[test]
fn a_runtime_that_cannot_wait_gives_an_error() {
    let js = bare();
    js.with(|ctx| primop_js::install(&ctx, &registry(library![mod own]))).unwrap();
    js.with(|ctx| {
        let failed = ctx.eval::<rquickjs::Promise<'_>, _>("refuse(false)").unwrap().finish::<()>();
        assert!(failed.catch(&ctx).unwrap_err().to_string().contains("needs an `AsyncRuntime`"));
    });
}
