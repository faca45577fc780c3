//! A loop that awaits an async builtin, beside the same function bound by rquickjs.

use crate::driver::{CALLER, PEER};
use primop::{Registry, builtins, library};
use primop_bench_shared::{Kind, Row, Side};
use rquickjs::function::{Async, Func};
use rquickjs::{AsyncContext, AsyncRuntime, Ctx, Function, Promise};
use std::task::{Context, Poll, Waker};

#[builtins(dialect = "bench")]
mod own {
    use super::Poll;

    /// Adds one, after letting other work run this many times.
    #[builtin]
    #[inline]
    pub async fn next_after(value: i64, mut pauses: u8) -> i64 {
        std::future::poll_fn(|task| {
            let Some(left) = pauses.checked_sub(1) else { return Poll::Ready(value + 1) };
            pauses = left;
            task.waker().wake_by_ref();
            Poll::Pending
        })
        .await
    }
}

fn by_primop(ctx: Ctx<'_>) {
    primop_js::install(&ctx, &Registry::builder().add(library![mod own]).build().unwrap()).unwrap();
}

fn by_rquickjs(ctx: Ctx<'_>) {
    ctx.globals().set("next_after", Func::from(Async(own::next_after))).unwrap();
}

/// Nothing here waits for the outside, so there is no need to sleep.
fn block_on<F: Future>(future: F) -> F::Output {
    let mut future = std::pin::pin!(future);
    loop {
        if let Poll::Ready(output) = future.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            return output;
        }
    }
}

fn side(bind: fn(Ctx<'_>), pauses: u8) -> Side {
    let context = block_on(AsyncContext::full(&AsyncRuntime::new().unwrap())).unwrap();
    block_on(context.with(bind));
    let source = format!(
        "globalThis.run = async count => {{
            const f = next_after;
            let n = 0;
            for (let i = 0; i < count; i++) n = await f(n, {pauses});
            return n
        }}"
    );
    block_on(context.with(|ctx| ctx.eval::<(), _>(source).unwrap()));
    Box::new(move |count| {
        let reached = context.async_with(async |ctx| {
            let run: Function<'_> = ctx.globals().get("run").unwrap();
            run.call::<_, Promise<'_>>((count,)).unwrap().into_future::<u64>().await.unwrap()
        });
        assert_eq!(block_on(reached).unwrap(), count);
    })
}

pub fn rows() -> [Row; 2] {
    [("an async call that is ready", 0), ("an async call that waits", 1)].map(|(what, pauses)| {
        let sides = move || [side(by_primop, pauses), side(by_rquickjs, pauses)];
        Row::new(CALLER, what, PEER, sides).kind(Kind::Async)
    })
}
