//! The loop that runs an async builtin. Only parking and waking are left to the VM.

use super::ContextCell;
use crate::{Context, Host, Progress, Result, ScriptCall, Task};
use core::pin::Pin;
use core::task::{self, Poll, Waker};

/// How often one [`Task::drive`] serves its task before it lets others run.
const ROUNDS: usize = 64;

impl Task {
    /// Runs the task for as long as it need not wait. If that leaves it pending, `waker` is woken
    /// when it can go on. A task that never has to wait still gives way now and then.
    ///
    /// `serve` gets each call of a script's function. It may send the reply at once or later. An
    /// error, from it or from the builtin, ends the task.
    pub fn drive<V: Host>(
        &mut self,
        vm: &mut V::Vm,
        cell: &ContextCell,
        waker: &Waker,
        mut serve: impl FnMut(&mut V::Vm, &mut Context, ScriptCall<V>) -> Result<()>,
    ) -> Result<Poll<V>> {
        for _ in 0..ROUNDS {
            if Pin::new(&mut *self).poll(&mut task::Context::from_waker(waker)).is_pending() {
                return Ok(Poll::Pending);
            }
            let step = |context: &mut Context| match self.step(vm, context)? {
                Progress::Done(result) => Ok(Some(result)),
                Progress::Call(call) => serve(vm, context, call).map(|()| None),
                Progress::Waiting => Ok(None),
            };
            if let Some(result) = cell.with(step)?? {
                return Ok(Poll::Ready(result));
            }
        }
        waker.wake_by_ref();
        Ok(Poll::Pending)
    }
}
