//! Runs async builtins to their end, on the user's executor if the context carries one.

use primop::{Builtin, Context, Error, ErrorKind, Result, Started, Value};
use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::task::Poll;
use std::time::{Duration, Instant};

type BlockOn = dyn Fn(Pin<&mut dyn Future<Output = ()>>) + Send + Sync;

/// Kept in a context as state, so that it reaches every call made there.
#[derive(Clone)]
pub(crate) struct Executor(Arc<BlockOn>);

impl Default for Executor {
    fn default() -> Self {
        Self::new(|future| pollster::block_on(future))
    }
}

impl Executor {
    pub(crate) fn new(
        block_on: impl Fn(Pin<&mut dyn Future<Output = ()>>) + Send + Sync + 'static,
    ) -> Self {
        Self(Arc::new(block_on))
    }
}

/// Makes a call, and waits for it if it is async: for good, or for as long as `patience` says.
pub(crate) fn call(
    builtin: &Builtin,
    context: &mut Context,
    args: &[Value],
    keywords: &[(&str, Value)],
    patience: Option<Duration>,
) -> Result<Value> {
    let executor = context.get::<Executor>().cloned();
    let task = match builtin.start(&mut (), context, args, keywords)? {
        Started::Waiting(task) => task,
        Started::Done(result) => return Ok(result),
    };
    let mut outcome = None;
    // The task is dropped inside the executor, as its timers and sockets may need.
    executor.unwrap_or_default().0(pin!(async {
        let vm = &mut ();
        let call = task.complete(vm, context);
        outcome = Some(match patience {
            Some(patience) => within(patience, call).await,
            None => call.await,
        });
    }));
    outcome.unwrap_or_else(|| {
        let detail =
            format_args!("{}: the executor returned before the call ended", builtin.name());
        Err(Error::new(ErrorKind::State, detail))
    })
}

/// Cancels a call that still waits after `patience`. A thread keeps the time, since no executor's
/// timers can be counted on.
async fn within(patience: Duration, call: impl Future<Output = Result<Value>>) -> Result<Value> {
    let (mut call, start, mut alarm) = (pin!(call), Instant::now(), None);
    poll_fn(|task| {
        let poll = call.as_mut().poll(task);
        if poll.is_pending() && start.elapsed() >= patience {
            let detail = format_args!("it was cancelled after waiting for {patience:?}");
            return Poll::Ready(Err(Error::new(ErrorKind::State, detail)));
        }
        if poll.is_pending() && alarm.is_none() {
            let (waker, (cancel, cancelled)) = (task.waker().clone(), mpsc::channel::<()>());
            alarm = Some(cancel);
            std::thread::spawn(move || {
                if cancelled.recv_timeout(patience) == Err(RecvTimeoutError::Timeout) {
                    waker.wake();
                }
            });
        }
        poll
    })
    .await
}
