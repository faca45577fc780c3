//! What an async builtin asks of its host while it runs, and how the answer gets back.

use crate::call::Pattern;
use crate::frame::{HostSide, Items};
use crate::view::Origin;
use crate::{Context, Error, ErrorKind, FromValue, Function, Host, IntoArgs, Locked, MaybeSend};
use crate::{Peek, Result, Scope, Shared, Step, Type, ValueView};
use alloc::boxed::Box;
use alloc::collections::VecDeque;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::future::poll_fn;
use core::task::{Poll, Waker};
use core::{fmt, mem};

pub(super) enum HostRequest {
    Call(CallRequest),
    Context(Box<dyn ContextWork>),
}

/// No borrow of the cell runs other code, so none can fail.
#[derive(Clone, Default)]
pub(super) struct RequestQueue(Shared<Locked<Queue>>);

#[derive(Default)]
struct Queue {
    requests: VecDeque<HostRequest>,
    /// The task's, for requests that are sent from outside its own future.
    waker: Option<Waker>,
    is_closed: bool,
}

impl RequestQueue {
    /// Sends the request that `write` makes, and waits for its answer.
    pub(super) async fn ask<R>(&self, write: impl FnOnce(Sender<R>) -> HostRequest) -> Result<R> {
        let answer = Shared::new(Locked::new(Awaited { result: None, waker: None }));
        self.post(write(Sender(Some(answer.clone()))));
        poll_fn(|task| {
            let waker = task.waker().clone();
            let mut awaited = answer.borrow_mut();
            let (result, _old) = (awaited.result.take(), awaited.waker.replace(waker));
            drop(awaited);
            result.map_or(Poll::Pending, Poll::Ready)
        })
        .await
    }

    fn post(&self, request: HostRequest) {
        let mut queue = self.0.borrow_mut();
        if queue.is_closed {
            return drop(queue);
        }
        queue.requests.push_back(request);
        let waker = queue.waker.take();
        drop(queue);
        waker.into_iter().for_each(Waker::wake);
    }

    pub(super) fn poll(&self, waker: &Waker) -> Poll<()> {
        let waker = waker.clone();
        let mut queue = self.0.borrow_mut();
        let is_empty = queue.requests.is_empty();
        let _old = mem::replace(&mut queue.waker, is_empty.then_some(waker));
        drop(queue);
        if is_empty { Poll::Pending } else { Poll::Ready(()) }
    }

    pub(super) fn take(&self) -> Option<HostRequest> {
        self.0.borrow_mut().requests.pop_front()
    }

    pub(super) fn close(&self) {
        drop(self.0.replace(Queue { is_closed: true, ..Queue::default() }));
    }
}

struct Awaited<R> {
    result: Option<Result<R>>,
    waker: Option<Waker>,
}

/// The way back to one `await`. Dropping it unused makes that fail.
pub(super) struct Sender<R>(Option<Shared<Locked<Awaited<R>>>>);

impl<R> Sender<R> {
    fn send(&mut self, result: impl FnOnce() -> Result<R>) {
        let Some(awaited) = self.0.as_ref().filter(|it| Shared::strong_count(it) > 1) else {
            return;
        };
        let waker = awaited.replace(Awaited { result: Some(result()), waker: None }).waker;
        self.0 = None;
        waker.into_iter().for_each(Waker::wake);
    }

    fn is_awaited(&self) -> bool {
        self.0.as_ref().is_some_and(|awaited| Shared::strong_count(awaited) > 1)
    }
}

impl<R> Drop for Sender<R> {
    fn drop(&mut self) {
        self.send(|| {
            Err(Error::new(ErrorKind::State, "the call ended before its host could answer"))
        });
    }
}

/// Work that needs the context.
pub(super) trait ContextWork: MaybeSend {
    fn run(self: Box<Self>, context: &mut Context);
}

impl<R: MaybeSend, F: FnOnce(&mut Context) -> Result<R> + MaybeSend> ContextWork
    for (F, Sender<R>)
{
    fn run(self: Box<Self>, context: &mut Context) {
        let (visit, mut sender) = *self;
        sender.send(|| visit(context));
    }
}

trait Arguments: MaybeSend {
    fn give(
        self: Box<Self>,
        scope: Scope<'_>,
        to: &mut dyn FnMut(Items<'_>) -> Result<()>,
    ) -> Result<()>;
}

impl<A: IntoArgs + MaybeSend> Arguments for A {
    fn give(
        self: Box<Self>,
        scope: Scope<'_>,
        to: &mut dyn FnMut(Items<'_>) -> Result<()>,
    ) -> Result<()> {
        self.__items(scope, to)
    }
}

trait Answer: MaybeSend {
    fn is_awaited(&self) -> bool;
    fn give(&mut self, result: Result<ValueView<'_>>, function: Origin);
}

impl<R: for<'a> FromValue<'a> + MaybeSend> Answer for Sender<R> {
    fn is_awaited(&self) -> bool {
        self.is_awaited()
    }

    fn give(&mut self, result: Result<ValueView<'_>>, function: Origin) {
        self.send(|| {
            let (scope, result) = result.map(|result| (result.scope(), result))?;
            let is_ignored = matches!(R::TYPE, Type::Nil);
            R::from_value(if is_ignored { scope.scalar(Peek::Nil) } else { result })
                .map_err(|error| function.blame(scope, error.within(Step::Result)))
        });
    }
}

/// A call of a script's function that the host has not seen yet.
pub(super) struct CallRequest {
    function: Function,
    origin: Origin,
    args: Box<dyn Arguments>,
    results: Option<usize>,
    answer: Box<dyn Answer>,
}

impl CallRequest {
    pub(super) fn new<R: for<'a> FromValue<'a> + MaybeSend + 'static>(
        (function, origin): (Function, Origin),
        args: impl IntoArgs + MaybeSend + 'static,
        answer: Sender<R>,
    ) -> Self {
        let results = if let Type::Multi(each) = R::TYPE { Some(each.len()) } else { None };
        Self { function, origin, args: Box::new(args), results, answer: Box::new(answer) }
    }

    /// Makes the host's values. `None` means that nobody waits any more, or has been told why not.
    pub(super) fn open<V: Host>(
        self,
        overload: &Arc<Pattern>,
        side: &mut HostSide<'_, V>,
        context: &mut Context,
    ) -> Option<ScriptCall<V>> {
        let Self { function, origin, args, results, mut answer } = self;
        answer.is_awaited().then_some(())?;
        let made = side.make_call(context, overload.target(), &function.into(), |frame, to| {
            args.give(Scope::new(frame), to)
        });
        let (function, args) = made.map_err(|error| answer.give(Err(error), origin)).ok()?;
        Some(ScriptCall {
            function,
            args,
            results,
            reply: Reply { overload: overload.clone(), origin, answer },
        })
    }
}

/// A script's function that an async builtin is waiting for. The host runs it as it runs any other,
/// so it may yield or wait in turn, and then [sends](Reply::send) its result.
#[derive(Debug)]
pub struct ScriptCall<V> {
    function: V,
    args: Vec<V>,
    results: Option<usize>,
    reply: Reply,
}

impl<V> ScriptCall<V> {
    /// The function, as [`Host::from_value`] made it.
    pub fn function(&self) -> &V {
        &self.function
    }

    /// Its arguments.
    pub fn args(&self) -> &[V] {
        &self.args
    }

    /// How many results are wanted as a list, if several are, as for [`Host::call_multi`].
    pub fn results(&self) -> Option<usize> {
        self.results
    }

    /// The way to answer.
    pub fn into_reply(self) -> Reply {
        self.reply
    }

    /// The function, its arguments and the way to answer.
    pub fn into_parts(self) -> (V, Vec<V>, Reply) {
        (self.function, self.args, self.reply)
    }
}

/// The way to answer a [`ScriptCall`]. Dropping it gives the builtin an error instead.
pub struct Reply {
    overload: Arc<Pattern>,
    origin: Origin,
    answer: Box<dyn Answer>,
}

impl Reply {
    /// Whether the builtin still wants it. If not, as after a timeout, the host may cancel the call.
    pub fn is_awaited(&self) -> bool {
        self.answer.is_awaited()
    }

    /// Converts the function's result for the builtin, and wakes its task.
    pub fn send<V: Host>(mut self, vm: &mut V::Vm, context: &mut Context, result: Result<V>) {
        let value = match result {
            Ok(value) => value,
            Err(error) => return self.answer.give(Err(error), self.origin),
        };
        HostSide::new(vm).with_node(context, self.overload.target(), &value, |result| {
            self.answer.give(result.map(ValueView::of), self.origin);
        });
    }
}

impl fmt::Debug for Reply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Reply({})", self.overload.target().name())
    }
}
