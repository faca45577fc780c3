//! Calls of `async fn` builtins, as promises.

use crate::error;
use crate::ffi::{self, Arg, Attempt, Body, Call, Js, Raised, Realm, Returned};
use crate::state::State;
use crate::value::{Shape, Val};
use crate::vm::Vm;
use primop::embed::{Args, Callee};
use primop::{
    Context, Entry, Error, ErrorKind, Progress, Reply, Result, ScriptCall, Started, Task, Type,
};
use rquickjs::atom::PredefinedAtom;
use std::cell::Cell;
use std::future::poll_fn;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::Pin;
use std::rc::Rc;
use std::task::{self, Poll, Waker};

/// Starts a call. As a script's `async` function does, it runs until it first waits, and rejects
/// where another function would throw.
pub(crate) fn start<'a>(vm: Vm<'a>, callee: &Rc<Callee>, args: &[Val<'a>]) -> Attempt<Js<'a>> {
    let (realm, mut has_begun) = (vm.realm, false);
    let run = || {
        let started = vm.state.context.with(|context| callee.start(&mut { vm }, context, args));
        let mut task = match started {
            Ok(Ok(Started::Waiting(task))) => task,
            Ok(Ok(Started::Done(result))) => return Ok(Returned::new(Ok(result.into_js(realm)))),
            Ok(Err(error)) => return Err(error),
            Err(in_use) => return Err(callee.raise(in_use)),
        };
        has_begun = true;
        Ok(Returned::new(Ok(match advance(vm, &mut task, Waker::noop())? {
            Poll::Ready(result) => vm.check(realm.settled(Ok(result)))?,
            Poll::Pending => spawn(vm, callee, task).map_err(|error| callee.raise(error))?,
        })))
    };
    match vm.serve(run, |panic| callee.panicked(panic)).open(realm) {
        Err(raised) if has_begun || callee.entries().iter().all(Entry::is_async) => {
            realm.settled(Err(error::catchable(realm, raised)?))
        }
        other => other,
    }
}

/// Leaves a task to the runtime, and gives its promise.
fn spawn<'a>(vm: Vm<'a>, callee: &Rc<Callee>, task: Task) -> Result<Js<'a>> {
    let [promise, resolve, reject] = vm.check(vm.realm.promise())?;
    let (state, callee, mut task) = (vm.state.clone(), callee.clone(), Some(task));
    let spawned = vm.realm.with_ctx(|ctx| {
        let (resolve, reject) = (resolve.into_value(ctx), reject.into_value(ctx));
        let future = poll_fn(move |poller| {
            let vm = Vm { realm: Realm::of(resolve.ctx()), state: &state };
            let Poll::Ready(result) = resume(vm, &callee, &mut task, poller.waker()) else {
                return Poll::Pending;
            };
            settle(vm.realm, [&resolve, &reject], result);
            Poll::Ready(())
        });
        // rquickjs has no other way to tell that a runtime cannot wait.
        catch_unwind(AssertUnwindSafe(|| ctx.spawn(future)))
    });
    let detail = "must wait, which needs an `AsyncRuntime` in place of a `Runtime`";
    spawned.map(|()| promise).map_err(|_| Error::new(ErrorKind::Unsupported, detail))
}

fn resume<'a>(
    vm: Vm<'a>,
    callee: &Callee,
    waiting: &mut Option<Task>,
    waker: &Waker,
) -> Poll<Attempt<Js<'a>>> {
    let run = || {
        // It is taken out so that an error or a panic drops it here, where a panic is caught.
        let Some(mut task) = waiting.take() else { return Err(error::stopped()) };
        Ok(Returned::new(Ok(match advance(vm, &mut task, waker)? {
            Poll::Ready(result) => result,
            Poll::Pending => {
                *waiting = Some(task);
                vm.realm.undefined()
            }
        })))
    };
    match vm.serve(run, |panic| callee.panicked(panic)).open(vm.realm) {
        Ok(_) if waiting.is_some() => Poll::Pending,
        result => Poll::Ready(result),
    }
}

/// An interrupt leaves the promise pending and fails a job, as it does in a script's function.
fn settle<'a>(realm: Realm<'a>, functions: [&rquickjs::Value<'_>; 2], result: Attempt<Js<'a>>) {
    let call = |function, value: Js<'a>| {
        realm.adopt(function).unwrap_or(realm.undefined()).call(Arg::UNDEFINED, &[value.arg()])
    };
    let settled = match result {
        Ok(value) => call(functions[0], value),
        Err(raised) => error::catchable(realm, raised).and_then(|it| call(functions[1], it)),
    };
    let Some(fatal) = settled.err().and_then(|raised| realm.catch(raised)) else { return };
    if let Err(raised) = realm.throw_later(&fatal) {
        realm.catch(raised);
    }
}

/// Runs a task and its callbacks for as long as they need not wait.
#[inline(always)]
fn advance<'a>(vm: Vm<'a>, task: &mut Task, waker: &Waker) -> Result<Poll<Js<'a>>> {
    while Pin::new(&mut *task).poll(&mut task::Context::from_waker(waker)).is_ready() {
        if let Some(result) = vm.state.context.with(|context| step(vm, task, context))?? {
            return Ok(Poll::Ready(result));
        }
    }
    Ok(Poll::Pending)
}

/// Takes what a task has for its host, and gives its result if that was it.
fn step<'a>(vm: Vm<'a>, task: &mut Task, context: &mut Context) -> Result<Option<Js<'a>>> {
    // As in any call, matching the result where it lies saves moving it.
    Ok(Some(match task.step(&mut { vm }, context) {
        Ok(Progress::Done(Val::Int(value))) => vm.realm.int(value),
        Ok(Progress::Done(Val::Null)) if task.entry().signature().returns() == Type::Nil => {
            vm.realm.undefined()
        }
        Ok(Progress::Done(result)) => result.into_js(vm.realm),
        Ok(Progress::Call(call)) => return call_back(vm, context, call).map(|()| None),
        other => return other.map(|_| None),
    }))
}

/// Runs a callback. If it gives a promise, the builtin gets what that comes to.
fn call_back<'a>(vm: Vm<'a>, context: &mut Context, call: ScriptCall<Val<'a>>) -> Result<()> {
    let (realm, (function, args, reply)) = (vm.realm, call.into_parts());
    let run = || {
        let args: Args<_> = args.iter().map(|arg| arg.arg(realm)).collect();
        let result = vm.read(function.into_js(realm).call(Arg::UNDEFINED, &args)?);
        Ok((promise_of(&result)?, result))
    };
    match vm.state.context.call_back(context, || vm.step(run)).and_then(|it| it) {
        Ok((Some(promise), _)) => vm.check(answer_later(vm, &promise, reply))?,
        result => {
            vm.check_not_stopped()?;
            reply.send(&mut { vm }, context, result.map(|(_, result)| result));
        }
    }
    Ok(())
}

/// The promise that `await` would wait for.
fn promise_of<'a>(value: &Val<'a>) -> Attempt<Option<Js<'a>>> {
    Ok(match value {
        Val::Opaque(value, _) if value.is_promise() => Some(value.clone()),
        Val::Held(value, Shape::Plain | Shape::LikePlain)
            if value.get(PredefinedAtom::Then.into())?.is_function() =>
        {
            Some(value.realm().settled(Ok(value.clone()))?)
        }
        _ => None,
    })
}

fn answer_later<'a>(vm: Vm<'a>, promise: &Js<'a>, reply: Reply) -> Attempt<()> {
    let reply = Rc::new(Cell::new(Some(reply)));
    let handler = |is_rejection| {
        let (state, reply) = (vm.state.clone(), reply.clone());
        ffi::new_function(vm.realm, Handler { state, reply, is_rejection })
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
    fn run(&self, call: Call<'_>) -> Returned {
        let (realm, state) = (call.realm, &self.state);
        let (vm, value) = (Vm { realm, state }, call.args.first().unwrap_or(&Arg::UNDEFINED));
        let run = || {
            let result = match self.is_rejection {
                true => vm.check(Err::<_, Raised>(realm.throw(value.to_js(realm)))),
                false => Ok(vm.read_arg(*value)),
            };
            if let Some(reply) = self.reply.take() {
                state.context.with(|context| reply.send(&mut { vm }, context, result))?;
            }
            Ok(Returned::new(Ok(realm.undefined())))
        };
        vm.serve(run, |panic| error::panicked("a callback's result", panic))
    }
}
