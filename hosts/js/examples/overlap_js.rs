//! Serves three requests whose waits overlap, on one thread.
//!
//! ```sh
//! cargo run -p primop-js --features async --example overlap_js
//! ```

use primop::{AsyncCallback, Registry, Result, builtin};
use primop_js::rquickjs::{AsyncContext, AsyncRuntime, CatchResultExt, Promise};
use std::time::{Duration, Instant};

/// Stands for a request to a slow service.
#[builtin]
async fn fetch(path: String, delay: Duration) -> String {
    tokio::time::sleep(delay).await;
    format!("contents of {path}")
}

/// Calls `attempt` until it succeeds, with a pause after each failure.
#[builtin]
async fn retry(attempt: AsyncCallback<(u8,), String>, #[default(3)] most: u8) -> Result<String> {
    for count in 1..most {
        match attempt.call((count,)).await {
            Err(_) => tokio::time::sleep(Duration::from_millis(10)).await,
            done => return done,
        }
    }
    attempt.call((most,)).await
}

const SCRIPT: &str = "
    const arrived = [];
    const flaky = retry(async count => {
        if (count < 2) throw new Error('busy');
        return await fetch('/flaky', 0.2);
    });
    const requests = [fetch('/slow', 0.3), flaky, fetch('/quick', 0.1)];
    Promise.all(requests.map(async it => arrived.push(await it))).then(() => arrived)";

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (registry, start) = (Registry::collect()?, Instant::now());
    let context = AsyncContext::full(&AsyncRuntime::new()?).await?;
    let arrived = context.async_with(async |ctx| {
        primop_js::install(&ctx, &registry).map_err(|error| error.to_string())?;
        let all = async { ctx.eval::<Promise<'_>, _>(SCRIPT)?.into_future::<Vec<String>>().await };
        all.await.catch(&ctx).map_err(|error| error.to_string())
    });
    println!("{}", arrived.await??.join("\n"));
    println!("0.6 s of waiting took {:.1} s", start.elapsed().as_secs_f64());
    Ok(())
}
