//! An async builtin's future and then its result, in one allocation.
#![allow(unsafe_code)]

use crate::MaybeSend;
use crate::frame::{Call, Outcome};
use alloc::boxed::Box;
use core::future::Future;
use core::pin::Pin;
use core::task::{Context, Poll, ready};

pub(super) type Running = Pin<Box<dyn Work>>;

pub(super) trait Work: MaybeSend {
    /// Once it is ready, the future has been dropped, and with it all that it had borrowed.
    fn poll(self: Pin<&mut Self>, waker: &mut Context<'_>) -> Poll<()>;

    fn is_waiting(&self) -> bool;

    /// Makes the host's value from the result.
    fn finish(self: Pin<&mut Self>, call: Call<'_>) -> Outcome;
}

/// Invariant: the future is pinned with the rest, so it is never moved out. The result is not.
enum Stage<F: Future> {
    Waiting(F),
    Finished(Option<F::Output>),
}

struct Job<F: Future> {
    stage: Stage<F>,
    finish: fn(F::Output, Call<'_>) -> Outcome,
}

#[inline]
pub(super) fn new<F>(future: F, finish: fn(F::Output, Call<'_>) -> Outcome) -> Running
where
    F: Future<Output: MaybeSend> + MaybeSend + 'static,
{
    Box::pin(Job { stage: Stage::Waiting(future), finish })
}

impl<F: Future<Output: MaybeSend> + MaybeSend> Work for Job<F> {
    fn poll(self: Pin<&mut Self>, waker: &mut Context<'_>) -> Poll<()> {
        // SAFETY: the future is only polled, and dropped where it lies by the assignment.
        let stage = unsafe { &mut self.get_unchecked_mut().stage };
        if let Stage::Waiting(future) = stage {
            // SAFETY: by the invariant.
            let result = ready!(unsafe { Pin::new_unchecked(future) }.poll(waker));
            *stage = Stage::Finished(Some(result));
        }
        Poll::Ready(())
    }

    fn is_waiting(&self) -> bool {
        matches!(self.stage, Stage::Waiting(_))
    }

    fn finish(self: Pin<&mut Self>, call: Call<'_>) -> Outcome {
        // SAFETY: only the result is moved.
        let Self { stage, finish } = unsafe { self.get_unchecked_mut() };
        let result = if let Stage::Finished(result) = stage { result.take() } else { None };
        result.map_or(Outcome::Nil, |result| finish(result, call))
    }
}
