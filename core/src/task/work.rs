//! An async builtin's future and then its result, in one allocation.

use crate::MaybeSend;
use crate::frame::{Call, Outcome};
use alloc::boxed::Box;
use core::future::Future;
use core::pin::Pin;
use core::task::{Context, Poll, ready};
use pin_project_lite::pin_project;

pub(super) type Running = Pin<Box<dyn Work>>;

pub(super) trait Work: MaybeSend {
    /// Once it is ready, the future has been dropped, and with it all that it had borrowed.
    fn poll(self: Pin<&mut Self>, waker: &mut Context<'_>) -> Poll<()>;

    fn is_waiting(&self) -> bool;

    /// Makes the host's value from the result.
    fn finish(self: Pin<&mut Self>, call: Call<'_>) -> Outcome;
}

pin_project! {
    #[project = StageProjection]
    enum Stage<F, R> {
        Waiting { #[pin] future: F },
        Finished { result: Option<R> },
    }
}

pin_project! {
    struct Job<F, R> {
        #[pin]
        stage: Stage<F, R>,
        finish: fn(R, Call<'_>) -> Outcome,
    }
}

#[inline]
pub(super) fn new<F>(future: F, finish: fn(F::Output, Call<'_>) -> Outcome) -> Running
where
    F: Future<Output: MaybeSend> + MaybeSend + 'static,
{
    Box::pin(Job { stage: Stage::Waiting { future }, finish })
}

impl<F: Future<Output = R> + MaybeSend, R: MaybeSend> Work for Job<F, R> {
    fn poll(self: Pin<&mut Self>, waker: &mut Context<'_>) -> Poll<()> {
        let mut stage = self.project().stage;
        if let StageProjection::Waiting { future } = stage.as_mut().project() {
            let result = Some(ready!(future.poll(waker)));
            stage.set(Stage::Finished { result });
        }
        Poll::Ready(())
    }

    fn is_waiting(&self) -> bool {
        matches!(self.stage, Stage::Waiting { .. })
    }

    fn finish(self: Pin<&mut Self>, call: Call<'_>) -> Outcome {
        let job = self.project();
        let result = match job.stage.project() {
            StageProjection::Finished { result } => result.take(),
            StageProjection::Waiting { .. } => None,
        };
        result.map_or(Outcome::Nil, |result| (job.finish)(result, call))
    }
}
