//! `async fn` builtins.
//!
//! One is a Lua function that starts the task, and then yields and resumes it until it has ended.
//! Both are calls like any other, and a task that is ready at once needs only the first.

use super::awaited::Awaited;
use super::bridge::refused;
use super::entry::{Action, Operands};
use super::frame::Frame;
use super::relay::Relay;
use super::stack;
use super::version::can_yield;
use super::vm::Vm;
use super::word::{Form, Word};
use mlua::{Function, Lua, Table, ffi};
use primop::embed::Callee;
use primop::{
    Context, Entry, Error, ErrorKind, Object, Peek, Progress, Result, Started, Task, Type,
};
use std::pin::Pin;
use std::task;

/// When its future is dropped, mlua resumes a coroutine once more if that waits in a chunk of this
/// name, to have the call cancelled.
const CHUNK_NAME: &str = "=__mlua_async_poll";

struct Call {
    task: Task,
    relay: Relay,
    awaited: Awaited,
}

/// A call that is waiting. Its coroutine owns it.
#[derive(Object)]
struct Parked(Option<Unshared>);

struct Unshared(Call);

// SAFETY: only a local variable of the function below refers to it, so it moves only with the VM.
// If that can move, a task and mlua's handles are `Send`.
unsafe impl Send for Unshared {}

impl Vm {
    /// Makes the Lua function for a callee that has an async overload.
    pub(super) fn async_function(
        &self,
        lua: &Lua,
        callee: Callee,
        operands: Operands,
    ) -> Result<mlua::Value> {
        let count = |entry: &Entry| match entry.signature().returns() {
            Type::Multi(results) => results.len(),
            _ => 1,
        };
        let count = callee.entries().iter().map(count).fold(1, usize::max);
        let results = (0..count).map(|it| format!("r{it}")).collect::<Vec<_>>().join(", ");
        let source = format!(
            "local start, resume, yield, pending = ...
            return function(...)
                local call, {results} = start(...)
                local is_waiting = call
                while is_waiting do
                    is_waiting, {results} = resume(call, yield(pending))
                end
                return {results}
            end"
        );
        let start = self.bound_function(lua, Action::Start(callee.clone()), operands)?;
        let resume = self.bound_function(lua, Action::Resume(callee), Operands::All)?;
        self.open(lua, |frame| frame.prepare_to_connect())?;
        let make = || {
            let r#yield =
                self.helper("yield", || lua.globals().get::<Table>("coroutine")?.get("yield"))?;
            self.runner(lua)?;
            lua.load(source).set_name(CHUNK_NAME).call::<Function>((
                start,
                resume,
                r#yield,
                Lua::poll_pending(),
            ))
        };
        make().map(mlua::Value::Function).map_err(refused)
    }
}

impl<'f> Frame<'f> {
    /// Gives a call to wait for, or else nil and the results.
    pub(super) fn start(
        &mut self,
        callee: &Callee,
        context: &mut Context,
        args: &[Word<'f>],
    ) -> Result<Word<'f>> {
        let task = match callee.start(self, context, args)? {
            Started::Done(result) => return Ok(self.after_nil(result)),
            Started::Waiting(task) => task,
        };
        // SAFETY: the frame's C function is the running one.
        if !unsafe { can_yield(self.state) } {
            let detail = "is async, and this call cannot wait; run the script with `exec_async` or \
                          `call_async`, and not as the callback of a function that is not async";
            return Err(Error::new(ErrorKind::Unsupported, detail));
        }
        let mut call = Call { task, relay: Relay::new(), awaited: Awaited::default() };
        match self.advance(&mut call, context)? {
            Some(result) => Ok(self.end(call, context, result)),
            None => self.make_object(Object::new(Parked(Some(Unshared(call))))),
        }
    }

    /// Gives `true` if the call has to wait again, or else nil and the results.
    pub(super) fn resume(&mut self, context: &mut Context, args: &[Word<'f>]) -> Result<Word<'f>> {
        let ended = || Error::new(ErrorKind::State, "this call has been cancelled");
        let Some(Peek::Object(parked)) = args.first().map(Word::look) else { return Err(ended()) };
        let mut parked = parked.borrow_mut::<Parked>()?;
        // While it is out here, an error or a panic drops it.
        let Unshared(mut call) = parked.0.take().ok_or_else(ended)?;
        if args.get(1).is_some_and(is_cancellation) {
            self.vm.context.lend(context, || drop(call));
            return Ok(Word::Bool(true));
        }
        call.relay.reset();
        if let Some(result) = self.advance(&mut call, context)? {
            return Ok(self.end(call, context, result));
        }
        parked.0 = Some(Unshared(call));
        Ok(Word::Bool(true))
    }

    /// Runs a call until it ends, or has to wait and will wake the executor.
    #[inline]
    fn advance(&mut self, call: &mut Call, context: &mut Context) -> Result<Option<Word<'f>>> {
        /// A task that always has something for its host must still let others run.
        const TURNS: usize = 64;
        let Call { task, relay, awaited } = call;
        let waker = &mut task::Context::from_waker(&relay.waker);
        for _ in 0..TURNS {
            if self.vm.context.lend(context, || Pin::new(&mut *task).poll(waker)).is_ready() {
                match task.step(self, context)? {
                    Progress::Done(result) => return Ok(Some(result)),
                    Progress::Call(call) => awaited.add(self, context, call),
                    _ => {}
                }
            } else if awaited.is_empty() || !awaited.poll(self, context, waker) {
                return self.connect(relay).map(|()| None);
            }
        }
        relay.waker.wake_by_ref();
        self.connect(relay).map(|()| None)
    }

    #[inline]
    fn end(
        &self,
        Call { task, relay, awaited }: Call,
        context: &mut Context,
        result: Word<'f>,
    ) -> Word<'f> {
        // Cancelling a callback may run its script's handlers.
        self.vm.context.lend(context, || drop((task, awaited)));
        relay.recycle();
        self.after_nil(result)
    }

    #[inline]
    fn after_nil(&self, result: Word<'f>) -> Word<'f> {
        Word::several(&self.vm.spare_words, |all| {
            all.push(Word::Nil);
            match &result {
                Word::Several(results, _) => all.extend_from_slice(results),
                _ => all.push(result),
            }
        })
    }
}

/// mlua cancels by resuming with a light userdata that no script has.
fn is_cancellation(word: &Word<'_>) -> bool {
    let Word::Held(Form::Other, slot) = word else { return false };
    // SAFETY: it only reads.
    unsafe {
        slot.inspect(|thread| {
            ffi::lua_type(thread, -1) == ffi::LUA_TLIGHTUSERDATA
                && stack::pointer(thread, -1) != Lua::poll_pending().0
        })
    }
}
