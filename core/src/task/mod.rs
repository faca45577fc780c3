//! Calls of `async fn` builtins. No runtime is named here: the host polls them on its own.

mod mail;
mod scope;

pub use mail::{Reply, ScriptCall};
pub use scope::{AsyncCallback, AsyncScope};

use crate::frame::{Call, HostSide, Outcome, Slots, Target};
use crate::{Builtin, Context, Entry, Error, ErrorKind, Host, MaybeSend, Result, Scope, Value};
use alloc::boxed::Box;
use alloc::sync::Arc;
use core::cell::{Cell, OnceCell};
use core::future::Future;
use core::pin::Pin;
use core::task::Poll;
use core::{fmt, mem, task};
use mail::{Mail, Mailbox};

/// How a call has begun. See [`Builtin::start`].
#[derive(Debug)]
#[allow(clippy::exhaustive_enums)]
pub enum Started<V> {
    /// The overload was not async, and this is its result.
    Done(V),
    /// The arguments were accepted, and the work is yet to be polled.
    Waiting(Task),
}

/// What a [`Task`] has for its host.
#[derive(Debug)]
#[non_exhaustive]
pub enum Progress<V> {
    /// The result. The task has ended.
    Done(V),
    /// Nothing yet. Await the task again.
    Waiting,
    /// The builtin is waiting for the host to run a script's function.
    Call(ScriptCall<V>),
}

/// A running call of an `async fn` builtin. Dropping it cancels the call and frees what it holds.
///
/// It borrows neither the VM nor the context, so other calls can run while it waits. As a future it
/// is ready when it has something for the host, which then takes that with [`step`](Self::step).
///
/// ```
/// use primop::{AsyncCallback, Context, Function, Progress, Registry, Result, Started, Value, builtin};
/// use std::pin::Pin;
/// use std::task::{self, Waker};
///
/// #[builtin]
/// async fn twice_async(f: AsyncCallback<(i64,), i64>, start: i64) -> Result<i64> {
///     let once = f.call((start,)).await?;
///     f.call((once,)).await
/// }
///
/// let (registry, mut context) = (Registry::collect()?, Context::new());
/// let args = [Value::from(Function::new(|_, _| Ok(Value::Nil))), 1.into()];
/// let started = registry.lookup("default", "twice_async")?.start(&mut (), &mut context, &args, &[])?;
/// let Started::Waiting(mut task) = started else { panic!("it is async") };
/// let result = loop {
///     // A real host would run its other tasks until the waker is woken.
///     _ = Pin::new(&mut task).poll(&mut task::Context::from_waker(Waker::noop()));
///     match task.step::<Value>(&mut (), &mut context)? {
///         Progress::Done(result) => break result,
///         Progress::Call(call) => {
///             // Here the host runs `call.function()` in its own loop.
///             let result = Value::from(call.args()[0].to::<i64>()? * 10);
///             call.into_reply().send(&mut (), &mut context, Ok(result));
///         }
///         _ => {}
///     }
/// };
/// assert_eq!(result, Value::from(100));
/// # Ok::<(), primop::Error>(())
/// ```
#[must_use = "dropping a task cancels it"]
pub struct Task {
    stage: Stage,
    mailbox: Option<Mailbox>,
    target: Arc<Target>,
    entry: Entry,
}

enum Stage {
    Waiting(Running),
    Finished(Box<dyn Finish>),
    Ended,
}

type Running = Pin<Box<dyn Work>>;

trait Work: Future<Output = Box<dyn Finish>> + MaybeSend {}

impl<F: Future<Output = Box<dyn Finish>> + MaybeSend> Work for F {}

/// Makes the host's value from the function's result.
trait Finish: MaybeSend {
    fn run(self: Box<Self>, call: Call<'_>) -> Outcome;
}

impl<R: MaybeSend> Finish for (R, fn(R, Call<'_>) -> Outcome) {
    fn run(self: Box<Self>, call: Call<'_>) -> Outcome {
        (self.1)(self.0, call)
    }
}

/// Where the wrapper of an async builtin leaves its work for a caller that can wait.
#[derive(Default)]
pub(crate) struct Starting {
    work: Cell<Option<(Running, Arc<Target>)>>,
    mailbox: OnceCell<Mailbox>,
}

impl Starting {
    pub(crate) fn of(scope: Scope<'_>) -> Option<&Self> {
        scope.frame().attachment()?.downcast_ref()
    }

    pub(crate) fn begin<F>(
        &self,
        target: &Target,
        future: F,
        finish: fn(F::Output, Call<'_>) -> Outcome,
    ) where
        F: Future<Output: MaybeSend> + MaybeSend + 'static,
    {
        let work = async move { Box::new((future.await, finish)) as Box<dyn Finish> };
        self.work.set(Some((Box::pin(work), Arc::new(target.clone()))));
    }

    fn mailbox(&self) -> Mailbox {
        self.mailbox.get_or_init(Mailbox::default).clone()
    }

    /// What has come of a call that gave `result`.
    pub(crate) fn end<V>(self, result: V) -> Started<V> {
        let Some((work, target)) = self.work.into_inner() else { return Started::Done(result) };
        let Some(entry) = target.entry().cloned() else { return Started::Done(result) };
        Started::Waiting(Task {
            stage: Stage::Waiting(work),
            mailbox: self.mailbox.into_inner(),
            target,
            entry,
        })
    }
}

impl Builtin {
    /// Like [`call_named`](Self::call_named), for a host that can wait. If the overload is an
    /// `async fn`, this checks and converts the arguments and gives the [`Task`] to run. Every
    /// other way of calling refuses such an overload.
    pub fn start<V: Host>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        args: &[V],
        keywords: &[(&str, V)],
    ) -> Result<Started<V>> {
        let starting = Starting::default();
        let result = self.call_or_start(vm, context, (args, keywords), Some(&starting))?;
        Ok(starting.end(result))
    }

    #[inline]
    pub(crate) fn call_or_start<V: Host>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        (args, keywords): (&[V], &[(&str, V)]),
        starting: Option<&Starting>,
    ) -> Result<V> {
        match starting {
            Some(starting) => {
                self.overloads().call_named(vm, context, args, keywords, Some(starting))
            }
            None => self.call_named(vm, context, args, keywords),
        }
    }

    /// Like [`call`](Self::call), and waits if the overload is an `async fn`.
    ///
    /// ```
    /// use primop::{Context, Registry, Result, Value, builtin};
    ///
    /// #[builtin]
    /// async fn greet(name: &str) -> String {
    ///     format!("hello, {name}")
    /// }
    ///
    /// async fn run() -> Result<Value> {
    ///     let registry = Registry::collect()?;
    ///     let greet = registry.lookup("default", "greet")?;
    ///     greet.call_async(&mut Context::new(), &["you".into()]).await
    /// }
    /// # let waker = &mut std::task::Context::from_waker(std::task::Waker::noop());
    /// # assert_eq!(std::pin::pin!(run()).poll(waker).map(Result::unwrap), Value::from("hello, you").into());
    /// ```
    pub async fn call_async(&self, context: &mut Context, args: &[Value]) -> Result<Value> {
        match self.start(&mut (), context, args, &[])? {
            Started::Done(result) => Ok(result),
            Started::Waiting(task) => task.complete(&mut (), context).await,
        }
    }
}

impl Task {
    /// Takes what the task has for its host. An error is the builtin's, and ends the task.
    pub fn step<V: Host>(&mut self, vm: &mut V::Vm, context: &mut Context) -> Result<Progress<V>> {
        let mut side = HostSide::new(vm);
        if let Stage::Waiting(_) = self.stage {
            while let Some(mail) = self.mailbox.as_ref().and_then(Mailbox::take) {
                match mail {
                    Mail::Visit(visit) => visit.run(context),
                    Mail::Call(call) => match call.open(&self.target, &mut side, context) {
                        Some(call) => return Ok(Progress::Call(call)),
                        None => continue,
                    },
                }
            }
            return Ok(Progress::Waiting);
        }
        let Stage::Finished(finish) = mem::replace(&mut self.stage, Stage::Ended) else {
            return Err(self
                .target
                .raise(Error::new(ErrorKind::State, "this call has ended already")));
        };
        let run = |slots: Slots<'_>, _: &dyn Fn(_)| slots.run(|call| finish.run(call), 0);
        side.call(context, &self.target, (&[], &[]), run).map(Progress::Done)
    }

    /// Runs the task to its end, and its callbacks by [`Host::call`]. It keeps the VM and the
    /// context all that time, so it suits a host that has nothing else to run.
    pub async fn complete<V: Host>(mut self, vm: &mut V::Vm, context: &mut Context) -> Result<V> {
        loop {
            (&mut self).await;
            match self.step::<V>(vm, context)? {
                Progress::Done(result) => return Ok(result),
                Progress::Waiting => {}
                Progress::Call(call) => {
                    let result = context.nest_call(|context| match call.results() {
                        Some(count) => call.function().call_multi(vm, context, call.args(), count),
                        None => call.function().call(vm, context, call.args()),
                    });
                    call.into_reply().send(vm, context, result);
                }
            }
        }
    }

    /// The overload that is running.
    pub fn entry(&self) -> &Entry {
        &self.entry
    }
}

impl Future for Task {
    type Output = ();

    fn poll(mut self: Pin<&mut Self>, waker: &mut task::Context<'_>) -> Poll<()> {
        let Stage::Waiting(work) = &mut self.stage else { return Poll::Ready(()) };
        if let Poll::Ready(finish) = work.as_mut().poll(waker) {
            self.stage = Stage::Finished(finish);
            self.mailbox.take().inspect(Mailbox::close);
            return Poll::Ready(());
        }
        self.mailbox.as_ref().map_or(Poll::Pending, |mailbox| mailbox.poll(waker.waker()))
    }
}

impl Drop for Task {
    fn drop(&mut self) {
        self.mailbox.as_ref().inspect(|mailbox| mailbox.close());
    }
}

impl fmt::Debug for Task {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Task({})", self.target.name())
    }
}
