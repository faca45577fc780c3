//! `async fn` builtins, as mlua's async functions.
//!
//! mlua would wrap their errors in a userdata. So each returns its outcome to a small Lua function,
//! which raises an error as any other builtin does.

use crate::call::{Action, Call, Operands};
use crate::error::{boxed, unboxed};
use crate::state::State;
use crate::sys::{
    Frame, HAS_INTEGERS, Hooks, Raised, Table, ThreadBound, Value, closed, contain, refused,
};
use mlua::function::AsyncCallFuture;
use mlua::{Function, Lua, MultiValue};
use primop::embed::{Args, Callee};
use primop::{
    Context, Error, ErrorKind, Host, Peek, Reply, Result, ScriptCall, Shared, Started, Task,
};
use std::mem;
use std::pin::Pin;
use std::task::{self, Poll, Waker};

const CHUNK_NAME: &str = "=primop";

/// Gives the two functions of [`Helpers`]. Lua 5.1 cannot yield across `pcall`, so there only the
/// text of a callback's error comes back.
const HELPERS: &str = "
    local end_task, inherit_hook = ...
    local pcall, coroutine = pcall, coroutine
    local function try_to_yield() return pcall(coroutine.yield, 'yielded') end
    local _, answer = coroutine.resume(coroutine.create(try_to_yield))
    if answer ~= 'yielded' then
        pcall = function(f, ...) return true, f(...) end
    end
    local function wrap(call)
        return function(...)
            local value, has_succeeded = call(...)
            if has_succeeded == nil then return value end
            if has_succeeded then return end_task(value, true) end
            end_task(value, false) -- A tail call would lose the script's position.
        end
    end
    local function run_callback(f, ...)
        inherit_hook()
        return pcall(f, ...)
    end
    return wrap, run_callback";

/// How many callbacks in a row may end in one poll, before other tasks get their turn.
const ROUNDS: usize = 64;

/// What any Lua's stack can take.
const MOST_RESULTS: usize = 4000;

pub(crate) struct Helpers {
    /// Makes the function that scripts call from mlua's.
    wrap: Function,
    /// Runs a callback on a coroutine of its own, where it can wait in turn.
    run_callback: Function,
    hooks: Hooks,
}

/// A single result alone, a list of results with `true`, or an error with `false`.
type Outcome = (mlua::Value, Option<bool>);

/// All calls of one builtin share it.
struct AsyncFunction {
    state: Shared<State>,
    callee: Callee,
    operands: Operands,
}

/// One call, as mlua's future.
struct PendingCall {
    function: Shared<ThreadBound<AsyncFunction>>,
    stage: Stage,
}

#[derive(Default)]
enum Stage {
    Called(MultiValue),
    Waiting(Task, Vec<Callback>),
    #[default]
    Ended,
}

/// A script's function that a task awaits.
struct Callback {
    future: Pin<Box<AsyncCallFuture<MultiValue>>>,
    results: Option<usize>,
    reply: Reply,
}

impl Future for PendingCall {
    type Output = mlua::Result<Outcome>;

    fn poll(self: Pin<&mut Self>, context: &mut task::Context<'_>) -> Poll<Self::Output> {
        let Self { function, stage } = self.get_mut();
        let polled = function.get().ok_or_else(closed).and_then(|function| {
            function.state.enter(|call| {
                let callee = &function.callee;
                let polled = callee.catch_panic(|| {
                    match call.advance(function, stage, context.waker())? {
                        Poll::Ready(result) => call.success(&result).map(Poll::Ready),
                        Poll::Pending => Ok(Poll::Pending),
                    }
                });
                if !matches!(polled, Ok(Poll::Pending)) {
                    contain(|| *stage = Stage::Ended);
                }
                polled.or_else(|error| call.failure(callee.raise(error)).map(Poll::Ready))
            })
        });
        polled.map_or_else(|error| Poll::Ready(Err(mlua::Error::external(error))), |it| it.map(Ok))
    }
}

impl Drop for PendingCall {
    fn drop(&mut self) {
        // mlua aborts on a panic while it collects.
        if !matches!(self.stage, Stage::Ended) {
            contain(|| drop(mem::take(&mut self.stage)));
        }
    }
}

/// How many calls up the script is, unless a tail call has taken it away with its variables.
fn script_level(lua: &Lua) -> Option<u8> {
    let is_ours = |it: &mlua::debug::Debug<'_>| {
        (it.source().source.as_deref() == Some(CHUNK_NAME)).then(|| it.names().name.is_some())
    };
    let (level, has_caller) =
        (1..8).find_map(|it| Some((it, lua.inspect_stack(it.into(), is_ours)??)))?;
    has_caller.then_some(level + 1)
}

impl<'f> Call<'f> {
    pub(crate) fn make_async_function(
        &mut self,
        callee: &Callee,
        operands: Operands,
    ) -> Result<Value<'f>> {
        let (lua, state) = (self.state.vm.lua()?, self.state.this.upgrade().ok_or_else(closed)?);
        let function = AsyncFunction { state, callee: callee.clone(), operands };
        let function = Shared::new(ThreadBound::new(function));
        // This loads the `coroutine` library if it is missing, which the helpers need.
        let own = lua.create_async_function(move |_, args| PendingCall {
            function: function.clone(),
            stage: Stage::Called(args),
        });
        let own = own.map_err(refused)?;
        let wrapped: Function = self.helpers()?.wrap.call(own).map_err(refused)?;
        self.frame.import(wrapped)
    }

    fn helpers(&mut self) -> Result<&'f Helpers> {
        if let Some(helpers) = self.state.task_helpers.get() {
            return Ok(helpers);
        }
        let (lua, end_task) = (self.state.vm.lua()?, self.make_action(Action::EndTask)?);
        let end_task: Function = self.frame.export(&end_task)?;
        let hooks = Hooks::new(&lua).map_err(refused)?;
        let made = lua.load(HELPERS).set_name(CHUNK_NAME).call((end_task, &hooks.inherit));
        let (wrap, run_callback) = made.map_err(refused)?;
        Ok(self.state.task_helpers.get_or_init(|| Helpers { wrap, run_callback, hooks }))
    }

    /// Runs a call until it has to wait.
    fn advance(
        &mut self,
        function: &AsyncFunction,
        stage: &mut Stage,
        waker: &Waker,
    ) -> Result<Poll<Value<'f>>> {
        let state = self.state;
        if let Stage::Called(given) = stage {
            let mut args = Args::new();
            given.drain(..).try_for_each(|arg| self.import(arg).map(|it| args.push(it)))?;
            let level = || script_level(&state.vm.lua().ok()?);
            match self.start(
                &function.callee,
                function.operands.select(&args, &mut None),
                &level,
            )? {
                Started::Done(result) => return Ok(Poll::Ready(result)),
                Started::Waiting(_) if !self.frame.can_yield() => return Err(cannot_wait()),
                Started::Waiting(task) => *stage = Stage::Waiting(task, Vec::new()),
            }
        }
        let Stage::Waiting(task, callbacks) = stage else {
            return Err(Error::new(ErrorKind::State, "this call has ended already"));
        };
        for _ in 0..ROUNDS {
            let polled =
                task.drive::<Value<'f>>(self, &state.context, waker, |call, context, wanted| {
                    callbacks.extend(call.spawn(context, wanted));
                    Ok(())
                })?;
            if polled.is_ready()
                || callbacks.is_empty()
                || !state
                    .context
                    .with(|context| self.poll_callbacks(context, callbacks, waker))??
            {
                return Ok(polled);
            }
        }
        waker.wake_by_ref();
        Ok(Poll::Pending)
    }

    /// Makes a coroutine for a callback, or else replies with the error.
    fn spawn(&mut self, context: &mut Context, wanted: ScriptCall<Value<'f>>) -> Option<Callback> {
        let results = wanted.results();
        let (function, args, reply) = wanted.into_parts();
        let future = Value::with_context(self, context, |call| {
            let all =
                [&function].into_iter().chain(&args).map(|it| call.frame.export::<mlua::Value>(it));
            let all: MultiValue = all.collect::<Result<_>>()?;
            Ok(Box::pin(call.helpers()?.run_callback.call_async(all)))
        });
        match future {
            Ok(future) => return Some(Callback { future, results, reply }),
            Err(error) => reply.send::<Value<'f>>(self, context, Err(error)),
        }
        None
    }

    /// Cancels those that are no longer awaited and runs the rest. It tells whether any has ended.
    fn poll_callbacks(
        &mut self,
        context: &mut Context,
        callbacks: &mut Vec<Callback>,
        waker: &Waker,
    ) -> Result<bool> {
        let (cell, hooks, mut index) = (&self.state.context, &self.helpers()?.hooks, 0);
        cell.lend(context, || callbacks.retain(|callback| callback.reply.is_awaited()));
        let before = callbacks.len();
        while let Some(Callback { future, .. }) = callbacks.get_mut(index) {
            let poll = || {
                Frame::with_c_stack(|| future.as_mut().poll(&mut task::Context::from_waker(waker)))
            };
            let outcome = match cell.call_back(context, || hooks.share(&mut self.frame, poll)) {
                Ok(Ok(Poll::Pending)) => {
                    index += 1;
                    continue;
                }
                Ok(Ok(Poll::Ready(outcome))) => outcome.map_err(refused),
                Ok(Err(error)) | Err(error) => Err(error),
            };
            let Callback { results, reply, .. } = callbacks.remove(index);
            let result =
                Value::with_context(self, context, |call| call.result_of(outcome?, results));
            reply.send(self, context, result);
        }
        Ok(callbacks.len() < before)
    }

    /// Reads what `pcall` gave for a callback of which `count` results are wanted, or else one.
    fn result_of(&mut self, mut outcome: MultiValue, count: Option<usize>) -> Result<Value<'f>> {
        let has_succeeded = outcome.pop_front().and_then(|it| it.as_boolean()) == Some(true);
        let mut next = || self.frame.import(outcome.pop_front().unwrap_or_default());
        match count {
            _ if !has_succeeded => next().and_then(|it| Err(self.state.catch(&mut self.frame, it))),
            None => next(),
            Some(count) => Ok(Value::several(
                (0..count).map(|_| next()).collect::<Result<Vec<_>>>()?.into_iter(),
            )),
        }
    }

    /// A number needs no trip through Lua's stack.
    fn import(&mut self, value: mlua::Value) -> Result<Value<'f>> {
        match value {
            mlua::Value::Integer(int) if HAS_INTEGERS => Ok(Value::Int(int as _)),
            mlua::Value::Number(float) => Ok(Value::Float(float)),
            other => self.frame.import(other),
        }
    }

    fn export(&mut self, value: &Value<'f>) -> Result<mlua::Value> {
        match *value {
            Value::Nil => Ok(mlua::Nil),
            Value::Int(int) => Ok(mlua::Value::Integer(int as _)),
            Value::Float(float) => Ok(mlua::Value::Number(float)),
            _ => self.frame.export(value),
        }
    }

    fn success(&mut self, result: &Value<'f>) -> Result<Outcome> {
        let is_several = matches!(result, Value::Several(_));
        Ok((self.export(result)?, is_several.then_some(true)))
    }

    #[cold]
    fn failure(&mut self, error: Error) -> Result<Outcome> {
        let error = match self.raise(error, 0) {
            Raised::Value(thrown) => boxed(&mut self.frame, &thrown)?,
            Raised::Message(message, _) => self.frame.make_str(&message)?,
        };
        Ok((self.frame.export(&error)?, Some(false)))
    }

    /// Gives the results in an [`Outcome`], or fails with its error.
    pub(crate) fn end_task(&mut self, args: &[Value<'f>]) -> Result<Value<'f>> {
        let frame = &mut self.frame;
        match args {
            [list, Value::Bool(true)] => {
                let list = Table::of(list)?;
                let results =
                    (0..list.len(frame)?.min(MOST_RESULTS)).map(|it| list.item(frame, it));
                Ok(Value::several(results.collect::<Result<Vec<_>>>()?.into_iter()))
            }
            [error, ..] => Err(match error.peek() {
                Peek::Str(message) => Error::new(ErrorKind::Script, message),
                _ => unboxed(frame, error).map(|thrown| self.state.catch(frame, thrown))?,
            }),
            [] => Ok(Value::Nil),
        }
    }
}

#[cold]
fn cannot_wait() -> Error {
    let detail = "is async, and this call cannot wait; run the script with `exec_async` or \
                  `call_async`, and not as the callback of a function that is not async";
    Error::new(ErrorKind::Unsupported, detail)
}
