//! Calls of `async fn` builtins, as promises.

use crate::call::Vm;
use crate::state::State;
use crate::sys::{self, Arg, Attempt, Body, Call, Js, ObjectKind, Raised, Realm, Root};
use crate::value::{Shape, Val};
use crate::{error, function};
use primop::embed::{Callee, catch_panic};
use primop::{Context, Entry, Error, ErrorKind, Reply, Result, ScriptCall, Started, Task, Type};
use rquickjs::atom::PredefinedAtom;
use std::cell::Cell;
use std::future::poll_fn;
use std::rc::Rc;
use std::task::{Poll, Waker};

/// rquickjs runs no jobs while a task keeps waking itself. So after this many polls a task waits
/// for the jobs that are queued.
const POLLS_BETWEEN_JOBS: usize = 8;

/// Starts a call. As a script's `async` function does, it runs until it first waits, and rejects
/// where another function would throw.
#[inline(never)]
pub(crate) fn start<'a>(vm: Vm<'a>, callee: &Callee, args: &[Val<'a>]) -> Attempt<Js<'a>> {
    let (realm, mut has_begun) = (vm.realm, false);
    let run = || {
        let started = vm.state.context.with(|context| callee.start(&mut { vm }, context, args));
        let mut task = match started.map_err(|in_use| callee.raise(in_use))?? {
            Started::Waiting(task) => task,
            Started::Done(result) => return Ok(result.into_js(realm)),
        };
        has_begun = true;
        match drive(vm, &mut task, Waker::noop())? {
            Poll::Ready(result) => vm.check(realm.settled(Ok(result))),
            Poll::Pending => spawn(vm, callee, task).map_err(|error| callee.raise(error)),
        }
    };
    match vm.serve(Some(callee), run) {
        Err(raised) if has_begun || callee.entries().iter().all(Entry::is_async) => {
            realm.settled(Err(error::catchable(realm, raised)?))
        }
        other => other,
    }
}

#[inline]
fn drive<'a>(vm: Vm<'a>, task: &mut Task, waker: &Waker) -> Result<Poll<Js<'a>>> {
    let serve = |&mut vm: &mut _, context: &mut _, call| call_back(vm, context, call);
    Ok(task.drive(&mut { vm }, &vm.state.context, waker, serve)?.map(|result| match result {
        Val::Null if task.entry().signature().returns() == Type::Nil => vm.realm.undefined(),
        result => result.into_js(vm.realm),
    }))
}

/// Leaves a task to the runtime, and gives its promise.
fn spawn<'a>(vm: Vm<'a>, callee: &Callee, task: Task) -> Result<Js<'a>> {
    vm.realm.with_ctx(|ctx| {
        let (promise, resolve, reject) = vm.check(ctx.promise().map_err(|_| Raised))?;
        let state = vm.state.clone();
        let mut call =
            PendingCall { callee: callee.clone(), task: Some(task), polls: 0, is_paused: None };
        let future = poll_fn(move |poller| {
            let vm = Vm { realm: Realm::of(resolve.ctx()), state: &state };
            call.poll(vm, poller.waker()).map(|result| settle(vm, &resolve, &reject, result))
        });
        // rquickjs has no other way to tell that a runtime cannot wait.
        let spawned = catch_panic(|| {
            ctx.spawn(future);
            Ok(())
        });
        let detail = "must wait, which needs an `AsyncRuntime` in place of a `Runtime`";
        spawned.map_err(|_| Error::new(ErrorKind::Unsupported, detail))?;
        vm.adopt(&promise)
    })
}

struct PendingCall {
    callee: Callee,
    task: Option<Task>,
    polls: usize,
    /// True from when it begins to wait for the queued jobs until they have run.
    is_paused: Option<Rc<Cell<bool>>>,
}

impl PendingCall {
    fn poll<'a>(&mut self, vm: Vm<'a>, waker: &Waker) -> Poll<Attempt<Js<'a>>> {
        if self.is_paused.as_ref().is_some_and(|it| it.get()) {
            return Poll::Pending;
        }
        self.polls = (self.polls + 1) % POLLS_BETWEEN_JOBS;
        let run = || {
            // It is taken out so that an error or a panic drops it here, where a panic is caught.
            let mut task = self.task.take().ok_or_else(error::interrupted)?;
            let result = drive(vm, &mut task, waker)?;
            if result.is_pending() && self.polls == 0 {
                let is_paused = self.is_paused.insert(Rc::new(Cell::new(true))).clone();
                let job = sys::new_function(vm.realm, Resume { is_paused, waker: waker.clone() });
                vm.check(job.and_then(|job| vm.realm.enqueue(&job)))?;
            }
            self.task = result.is_pending().then_some(task);
            Ok(result)
        };
        match vm.serve(Some(&self.callee), run) {
            Ok(result) => result.map(Ok),
            Err(raised) => Poll::Ready(Err(raised)),
        }
    }
}

/// The job that ends a pause.
struct Resume {
    is_paused: Rc<Cell<bool>>,
    waker: Waker,
}

impl Body for Resume {
    fn run<'a>(&'a self, call: Call<'a>) -> Attempt<Js<'a>> {
        self.is_paused.set(false);
        self.waker.wake_by_ref();
        Ok(call.realm.undefined())
    }
}

/// An interrupt leaves the promise pending and fails a job, as it does in a script's function.
fn settle<'a>(
    vm: Vm<'a>,
    resolve: &rquickjs::Function<'_>,
    reject: &rquickjs::Function<'_>,
    result: Attempt<Js<'a>>,
) {
    let Vm { realm, state } = vm;
    let call = |function: &rquickjs::Function<'_>, value: Js<'a>| {
        realm.adopt(function).unwrap_or(realm.undefined()).call(Arg::UNDEFINED, &[value.arg()])
    };
    let settled = match result {
        Ok(value) => call(resolve, value),
        Err(raised) => error::catchable(realm, raised).and_then(|it| call(reject, it)),
    };
    let Some(interrupt) = settled.err().and_then(|raised| realm.catch(raised)) else { return };
    let job = state.heap.keep(interrupt).map(|thrown| Rethrow { state: state.clone(), thrown });
    if let Err(raised) = job.and_then(|job| realm.enqueue(&sys::new_function(realm, job)?)) {
        realm.catch(raised);
    }
}

/// The job that fails with an interrupt, for the application to see.
struct Rethrow {
    state: Rc<State>,
    thrown: Root,
}

impl Body for Rethrow {
    fn run<'a>(&'a self, call: Call<'a>) -> Attempt<Js<'a>> {
        Err(call.realm.throw(self.state.heap.get(call.realm, &self.thrown)?))
    }
}

/// Runs a callback. If it gives a promise, the builtin gets what that comes to.
fn call_back<'a>(mut vm: Vm<'a>, context: &mut Context, call: ScriptCall<Val<'a>>) -> Result<()> {
    let (function, args, reply) = call.into_parts();
    let run = || {
        let result = function::call(vm, &function.into_js(vm.realm), &args)?;
        Ok((vm.step(|| promise_of(vm, &result))?, result))
    };
    match vm.state.context.call_back(context, run).and_then(|result| result) {
        Ok((Some(promise), _)) => vm.check(answer_later(vm, &promise, reply))?,
        result => {
            vm.check_not_interrupted()?;
            reply.send(&mut vm, context, result.map(|(_, result)| result));
        }
    }
    Ok(())
}

/// The promise that `await` would wait for.
fn promise_of<'a>(vm: Vm<'a>, value: &Val<'a>) -> Attempt<Option<Js<'a>>> {
    Ok(match value {
        Val::Opaque(it, _) if vm.state.heap.kind_of(it) == ObjectKind::Promise => Some(it.clone()),
        Val::Held(value, Shape::Plain | Shape::LikePlain)
            if value.get(PredefinedAtom::Then.into())?.is_function() =>
        {
            Some(vm.realm.settled(Ok(value.clone()))?)
        }
        _ => None,
    })
}

fn answer_later<'a>(vm: Vm<'a>, promise: &Js<'a>, reply: Reply) -> Attempt<()> {
    let reply = Rc::new(Cell::new(Some(reply)));
    let handler = |is_rejection| {
        let (state, reply) = (vm.state.clone(), reply.clone());
        sys::new_function(vm.realm, Handler { state, reply, is_rejection })
    };
    promise.then(&handler(false)?, &handler(true)?).map(drop)
}

/// Passes on what a callback's promise has come to. If the promise is collected first, dropping
/// the reply fails the builtin.
struct Handler {
    state: Rc<State>,
    reply: Rc<Cell<Option<Reply>>>,
    is_rejection: bool,
}

impl Body for Handler {
    fn run<'a>(&'a self, call: Call<'a>) -> Attempt<Js<'a>> {
        let (realm, state) = (call.realm, &self.state);
        let (vm, value) = (Vm { realm, state }, call.args.first().unwrap_or(&Arg::UNDEFINED));
        vm.serve(None, || {
            let result = match self.is_rejection {
                true => vm.check(Err(realm.throw(value.to_js(realm)))),
                false => Ok(vm.read(value.to_js(realm))),
            };
            if let Some(reply) = self.reply.take() {
                state.context.with(|context| reply.send(&mut { vm }, context, result))?;
            }
            Ok(realm.undefined())
        })
    }
}
