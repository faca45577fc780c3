//! Calls of `async fn` builtins. No runtime is named here: the host polls them on its own.

mod request;
mod scope;
mod work;

pub use request::{Reply, ScriptCall};
pub use scope::{AsyncCallback, AsyncScope};

use crate::call::Pattern;
use crate::frame::{Call, HostSide, Outcome, Target};
use crate::{Builtin, Context, Entry, Error, ErrorKind, Host, MaybeSend, Result, Scope, Value};
use alloc::sync::Arc;
use core::cell::{Cell, OnceCell};
use core::future::Future;
use core::pin::Pin;
use core::task::Poll;
use core::{fmt, ptr, task};
use request::{HostRequest, RequestQueue};
use work::Running;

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
    /// `None` once its result has been taken.
    work: Option<Running>,
    requests: Option<RequestQueue>,
    overload: Arc<Pattern>,
}

/// Where the wrapper of an async builtin leaves its work for a caller that can wait.
#[derive(Default)]
pub(crate) struct Starting {
    /// With the address of its overload's target.
    work: Cell<Option<(Running, usize)>>,
    requests: OnceCell<RequestQueue>,
}

impl Starting {
    #[inline]
    pub(crate) fn of(scope: Scope<'_>) -> Option<&Self> {
        scope.frame().attachment()?.downcast_ref()
    }

    #[inline]
    pub(crate) fn begin<F>(
        &self,
        target: &Target,
        future: F,
        finish: fn(F::Output, Call<'_>) -> Outcome,
    ) where
        F: Future<Output: MaybeSend> + MaybeSend + 'static,
    {
        self.work.set(Some((work::new(future, finish), ptr::from_ref(target).addr())));
    }

    fn requests(&self) -> RequestQueue {
        self.requests.get_or_init(RequestQueue::default).clone()
    }

    /// Makes a call of `builtin` that may begin a task.
    #[inline]
    pub(crate) fn during<V>(
        builtin: &Builtin,
        call: impl FnOnce(&Self) -> Result<V>,
    ) -> Result<Started<V>> {
        let starting = Self::default();
        let result = call(&starting)?;
        let task = starting.work.into_inner().and_then(|(work, target)| {
            let is_it = |it: &&Arc<Pattern>| ptr::from_ref(it.target()).addr() == target;
            let overload = builtin.overloads().patterns().iter().find(is_it)?.clone();
            let requests = starting.requests.into_inner();
            Some(Task { work: Some(work), requests, overload })
        });
        Ok(task.map_or(Started::Done(result), Started::Waiting))
    }
}

impl Builtin {
    /// Like [`call_named`](Self::call_named), for a host that can wait. If the overload is an
    /// `async fn`, this checks and converts the arguments and gives the [`Task`] to run. Every
    /// other way of calling refuses such an overload.
    #[inline]
    pub fn start<V: Host>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        args: &[V],
        keywords: &[(&str, V)],
    ) -> Result<Started<V>> {
        Starting::during(self, |it| self.call_or_start(vm, context, (args, keywords), Some(it)))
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
            Some(starting) if keywords.is_empty() => {
                self.overloads().match_any(vm, context, args, Some(starting))
            }
            Some(starting) => self.overloads().bind(vm, context, args, keywords, Some(starting)),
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
    #[inline]
    pub fn step<V: Host>(&mut self, vm: &mut V::Vm, context: &mut Context) -> Result<Progress<V>> {
        if self.work.as_ref().is_some_and(|work| work.is_waiting()) {
            return Ok(self.serve_requests(vm, context).map_or(Progress::Waiting, Progress::Call));
        }
        let target = self.overload.target();
        let Some(mut work) = self.work.take() else {
            return Err(target.raise(Error::new(ErrorKind::State, "this call has ended already")));
        };
        HostSide::new(vm)
            .run(context, target, |call| work.as_mut().finish(call))
            .map(Progress::Done)
    }

    /// Serves what needs only the context, up to the first call of a script's function.
    #[inline(never)]
    fn serve_requests<V: Host>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
    ) -> Option<ScriptCall<V>> {
        loop {
            match self.requests.as_ref()?.take()? {
                HostRequest::Context(visit) => visit.run(context),
                HostRequest::Call(call) => {
                    if let Some(call) = call.open(&self.overload, &mut HostSide::new(vm), context) {
                        return Some(call);
                    }
                }
            }
        }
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
    #[inline]
    pub fn entry(&self) -> &Entry {
        self.overload.entry()
    }
}

impl Future for Task {
    type Output = ();

    #[inline]
    fn poll(mut self: Pin<&mut Self>, waker: &mut task::Context<'_>) -> Poll<()> {
        if self.work.as_mut().is_none_or(|work| work.as_mut().poll(waker).is_ready()) {
            self.requests.take().inspect(RequestQueue::close);
            return Poll::Ready(());
        }
        self.requests.as_ref().map_or(Poll::Pending, |requests| requests.poll(waker.waker()))
    }
}

impl Drop for Task {
    #[inline]
    fn drop(&mut self) {
        self.requests.as_ref().inspect(|requests| requests.close());
    }
}

impl fmt::Debug for Task {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Task({})", self.overload.target().name())
    }
}
