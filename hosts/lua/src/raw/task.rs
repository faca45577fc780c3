//! `async fn` builtins.
//!
//! One is a Lua function that starts the task, waits for it if it must, and takes its result. The
//! first and last are calls like any other. A task that is ready at once needs only the first.

use super::bridge::refused;
use super::entry::{Action, Operands};
use super::frame::Frame;
use super::version::can_yield;
use super::vm::Vm;
use super::waiting::{Parcel, Waiting};
use super::word::Word;
use mlua::{AnyUserData, Function, Lua};
use primop::embed::Callee;
use primop::{Context, Entry, Error, ErrorKind, Progress, Result, Started, Type};
use std::cell::Cell;
use std::pin::Pin;
use std::sync::{Arc, Mutex, PoisonError};
use std::task::{self, Poll, Wake, Waker};

/// mlua gives a waker only to its own async functions. So a task is first polled with this, which
/// passes a wake-up on once the task has reached one of those.
#[derive(Default)]
struct Relay(Mutex<(bool, Option<Waker>)>);

thread_local!(static SPARE_RELAY: Cell<Option<(Arc<Relay>, Waker)>> = const { Cell::new(None) });

impl Relay {
    fn change(&self, is_woken: bool, waker: Option<&Waker>) {
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        state.0 |= is_woken;
        state.1 = waker.cloned().or(state.1.take());
        let due = state.1.clone().filter(|_| state.0);
        drop(state);
        due.into_iter().for_each(Waker::wake);
    }

    fn new() -> (Arc<Self>, Waker) {
        let relay = Arc::<Self>::default();
        (relay.clone(), relay.into())
    }
}

impl Wake for Relay {
    fn wake(self: Arc<Self>) {
        self.change(true, None);
    }
}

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
        let names =
            (0..callee.entries().iter().map(count).fold(1, usize::max)).map(|it| format!("r{it}"));
        let results = names.collect::<Vec<_>>().join(", ");
        let source = format!(
            "local start, wait, finish = ...
            return function(...)
                local task, {results} = start(...)
                if task then
                    wait(task)
                    {results} = finish(task)
                end
                return {results}
            end"
        );
        let start = self.bound_function(lua, Action::Start(callee.clone()), operands)?;
        let finish = self.bound_function(lua, Action::Finish(callee), Operands::All)?;
        let wait = self.wait_function(lua).map_err(refused)?;
        let made = lua.load(source).set_name("=primop").call::<Function>((start, wait, finish));
        made.map(mlua::Value::Function).map_err(refused)
    }
}

impl<'f> Frame<'f> {
    /// Gives a task to wait for, or else nil and the results.
    pub(super) fn start(
        &mut self,
        callee: &Callee,
        context: &mut Context,
        args: &[Word<'f>],
    ) -> Result<Word<'f>> {
        let mut task = match callee.start(self, context, args)? {
            Started::Done(result) => return Ok(self.after_nil(result)),
            Started::Waiting(task) => task,
        };
        // SAFETY: the frame's C function is the running one.
        if !unsafe { can_yield(self.state) } {
            let detail = "is async, and this call cannot wait; run the script with `exec_async` or \
                          `call_async`, and not as the callback of a function that is not async";
            return Err(Error::new(ErrorKind::Unsupported, detail));
        }
        let (relay, waker) =
            SPARE_RELAY.try_with(Cell::take).ok().flatten().unwrap_or_else(Relay::new);
        let call = loop {
            let poll = || Pin::new(&mut task).poll(&mut task::Context::from_waker(&waker));
            if self.vm.context.lend(context, poll) == Poll::Pending {
                break None;
            }
            match task.step(self, context)? {
                Progress::Done(result) => {
                    // Unless the task has kept a clone, nothing else can wake it.
                    if Arc::strong_count(&relay) == 2 {
                        _ = SPARE_RELAY.try_with(|spare| spare.set(Some((relay, waker))));
                    }
                    return Ok(self.after_nil(result));
                }
                Progress::Call(call) => break Some(call),
                _ => {}
            }
        };
        let has_call = call.is_some();
        let mut waiting =
            Waiting::new(task, callee.clone(), move |waker| relay.change(has_call, Some(waker)));
        call.into_iter().for_each(|call| waiting.begin(self, context, call));
        let lua = self.vm.lua()?;
        self.vm.context.lend(context, || {
            let parcel = lua.create_any_userdata(Parcel::of(waiting)).map_err(refused)?;
            self.import(&lua, parcel)
        })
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

    /// Gives the results of a task that has been waited for.
    pub(super) fn finish(&mut self, context: &mut Context, args: &[Word<'f>]) -> Result<Word<'f>> {
        let unfinished = || Error::new(ErrorKind::State, "this call has not ended");
        let parcel: AnyUserData =
            self.export(&self.vm.lua()?, args.first().ok_or_else(unfinished)?)?;
        let waiting = parcel.borrow_mut::<Parcel>().map_err(refused)?.take();
        match waiting.ok_or_else(unfinished)?.into_task()?.step(self, context)? {
            Progress::Done(result) => Ok(result),
            _ => Err(unfinished()),
        }
    }
}
