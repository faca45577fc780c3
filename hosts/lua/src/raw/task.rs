//! `async fn` builtins.
//!
//! One is a Lua function that starts the task, and then yields and resumes it until it has ended.
//! Both are calls like any other, and a task that is ready at once needs only the first.

use super::bridge::refused;
use super::entry::{Action, Operands, Wait, give};
use super::frame::Frame;
use super::push::Use;
use super::relay::{self, Relay};
use super::seat::{Call, Seat, Waiter};
use super::shelf::{Place, Shelf};
use super::stack::{self, Seen};
use super::version::{State, can_yield};
use super::vm::Vm;
use super::word::Word;
use mlua::{Function, Lua, Table, ffi};
use primop::embed::Callee;
use primop::{Context, Error, ErrorKind, Progress, Result, Started};
use std::ffi::c_int;
use std::pin::Pin;
use std::rc::Rc;
use std::task;

/// When its future is dropped, mlua resumes a coroutine once more if that waits in a chunk of this
/// name, to have the call cancelled.
const CHUNK_NAME: &str = "=__mlua_async_poll";

/// The Lua function around a builtin. A C function that gives fewer results than the most also gives
/// their count.
fn source(waiter: &Waiter) -> String {
    let results = |count| (0..count).map(|it| format!("r{it}")).collect::<Vec<_>>().join(", ");
    let fewer = waiter.counts().filter(|count| *count < waiter.results);
    let fewer: String =
        fewer.map(|it| format!("if count == {it} then return {} end ", results(it))).collect();
    let (all, count) = (results(waiter.results), if fewer.is_empty() { "" } else { ", count" });
    format!(
        "local start, yield, pending = ...
        return function(...)
            local {all}, resume{count} = start(...)
            while resume do
                {all}, resume{count} = resume(resume, yield(pending))
            end
            {fewer}return {all}
        end"
    )
}

impl Vm {
    /// Makes the Lua function for a callee that has an async overload.
    pub(super) fn async_function(
        &self,
        lua: &Lua,
        callee: Callee,
        operands: Operands,
    ) -> Result<mlua::Value> {
        let waiter = Waiter::new(callee);
        let source = source(&waiter);
        let start = self.bound_function(lua, Action::Start(waiter), operands)?;
        let make = || {
            if self.shelf.get().is_none() {
                _ = self.shelf.set(Shelf::new(lua, relay::operator(lua)?)?);
            }
            let r#yield =
                self.helper("yield", || lua.globals().get::<Table>("coroutine")?.get("yield"))?;
            self.runner(lua)?;
            lua.load(source).set_name(CHUNK_NAME).call::<Function>((
                start,
                r#yield,
                Lua::poll_pending(),
            ))
        };
        make().map(mlua::Value::Function).map_err(refused)
    }
}

impl<'f> Wait<'f> for Frame<'f> {
    #[inline(never)]
    fn start(&mut self, waiter: &Rc<Waiter>, args: &[Word<'f>]) -> Result<c_int> {
        let vm = self.vm;
        let mut call = vm.spares.call.take().unwrap_or_default();
        let given = vm.context.with(
            #[inline(always)]
            |context| {
                match waiter.callee.start(self, context, args) {
                    Ok(Started::Waiting(task)) => call.task = Some(task),
                    Ok(Started::Done(result)) => return self.end(context, args, result),
                    Err(error) => return Err(error),
                }
                // SAFETY: the frame's C function is the running one.
                if unsafe { can_yield(self.state) } { Ok(None) } else { Err(cannot_wait()) }
            },
        )??;
        let given = if given.is_some() { given } else { self.advance(&mut call, args)? };
        if let Some(count) = given {
            vm.spares.call.set(Some(call));
            return self.fill_up(count, waiter);
        }
        self.remember_args()?;
        self.connect(&call.relay)?;
        self.push_nils(waiter.results)?;
        let seat = self.push_seat()?;
        seat.call.set(Some(call));
        seat.waiter.replace(Some(waiter.clone()));
        Ok(waiter.results as c_int + 1)
    }

    #[inline(always)]
    unsafe fn resume(&mut self, seat: &Rc<Seat>) -> Result<c_int> {
        let (vm, state) = (self.vm, self.state);
        let mut call = seat.call.take().ok_or_else(cancelled)?;
        // SAFETY: as the caller promises.
        if unsafe { is_cancellation(state) } {
            drop(call);
        } else {
            call.relay.reset();
            if let Some(count) = self.advance(&mut call, &[])? {
                vm.spares.call.set(Some(call));
                let waiter = seat.waiter.take().ok_or_else(cancelled)?;
                vm.spares.seat.set(Some(seat.clone()));
                // SAFETY: the first argument is the seat's function.
                unsafe { vm.shelf()?.set(Place::Resume, state, 1) };
                return self.fill_up(count, &waiter);
            }
            self.connect(&call.relay)?;
            seat.call.set(Some(call));
        }
        let results = seat.waiter.borrow().as_ref().ok_or_else(cancelled)?.results;
        self.push_nils(results)?;
        // SAFETY: there is room, and the first argument is the seat's function.
        unsafe { stack::push_copy(state, 1, state) };
        Ok(results as c_int + 1)
    }
}

impl<'f> Frame<'f> {
    /// Runs a call until it has to wait, or else pushes its results, counts them and leaves it empty.
    #[inline(always)]
    fn advance(&mut self, call: &mut Call, args: &[Word<'f>]) -> Result<Option<c_int>> {
        /// A task that always has something for its host must still let others run.
        const TURNS: usize = 64;
        let Call { task: Some(task), awaited, relay } = call else { return Err(cancelled()) };
        let (cell, waker) = (&self.vm.context, &mut task::Context::from_waker(&relay.waker));
        for _ in 0..TURNS {
            if Pin::new(&mut *task).poll(waker).is_pending() {
                if awaited.is_empty() || !cell.with(|it| awaited.poll(self, it, waker))? {
                    return Ok(None);
                }
                continue;
            }
            let given = cell.with(
                #[inline(always)]
                |context| match task.step(self, context) {
                    Ok(Progress::Done(result)) => self.end(context, args, result),
                    Ok(Progress::Call(call)) => {
                        awaited.add(self, context, call);
                        Ok(None)
                    }
                    other => other.map(|_| None),
                },
            )??;
            if given.is_some() {
                call.task = None;
                awaited.cancel();
                return Ok(given);
            }
        }
        relay.waker.wake_by_ref();
        Ok(None)
    }

    /// Pushes the results from where they lie, since moving them costs as much.
    #[inline(always)]
    fn end(
        &mut self,
        context: &mut Context,
        args: &[Word<'f>],
        result: Word<'f>,
    ) -> Result<Option<c_int>> {
        // Finalizers may run.
        self.vm.context.lend(
            context,
            #[inline(always)]
            || give(self, args, Ok(result)).map(Some),
        )
    }

    /// Follows `count` results with what the Lua function expects.
    #[inline(always)]
    fn fill_up(&mut self, count: c_int, waiter: &Waiter) -> Result<c_int> {
        let missing = waiter.results.saturating_sub(count as usize);
        if missing == 0 {
            return Ok(count);
        }
        self.push_nils(missing + 1)?;
        // SAFETY: there is room.
        unsafe { stack::push_float(self.state, count.into()) };
        Ok(waiter.results as c_int + 2)
    }

    /// It also makes room for one more value.
    #[inline(always)]
    fn push_nils(&mut self, count: usize) -> Result<()> {
        self.make_room(count + 1)?;
        // SAFETY: there is room.
        (0..count).for_each(|_| unsafe { stack::push_nil(self.state) });
        Ok(())
    }

    /// Makes a relay wake whatever is polling the VM, at once if it has been woken already.
    #[inline]
    fn connect(&mut self, relay: &Relay) -> Result<()> {
        let failed = || Error::new(ErrorKind::State, "could not wait");
        let (state, shelf) = (self.state, self.vm.shelf()?);
        self.make_room(2)?;
        // SAFETY: there is room, and the call is protected.
        let call = || unsafe {
            shelf.push(Place::Operator, state);
            shelf.push(Place::Argument, state);
            ffi::lua_pcall(state, 1, 0, 0)
        };
        match relay.calling(call) {
            (ffi::LUA_OK, is_connected) => is_connected.then_some(()).ok_or_else(failed),
            // SAFETY: the error is on top.
            _ => Err(unsafe { self.take_error() }),
        }
    }

    /// Gives an empty seat, and pushes its function into a slot that must be free.
    #[inline(always)]
    fn push_seat(&mut self) -> Result<Rc<Seat>> {
        let Some(seat) = self.vm.spares.seat.take() else { return self.push_new_seat() };
        // SAFETY: a slot is free.
        unsafe { self.vm.shelf()?.take(Place::Resume, self.state) };
        Ok(seat)
    }

    #[inline(never)]
    fn push_new_seat(&mut self) -> Result<Rc<Seat>> {
        let seat = Rc::<Seat>::default();
        let resume = self.bind(Action::Resume(seat.clone()), Operands::Seat)?;
        self.push_all(Some(&resume), &[], Use::Last).map(|()| seat)
    }
}

#[cold]
fn cannot_wait() -> Error {
    let detail = "is async, and this call cannot wait; run the script with `exec_async` or \
                  `call_async`, and not as the callback of a function that is not async";
    Error::new(ErrorKind::Unsupported, detail)
}

#[cold]
fn cancelled() -> Error {
    Error::new(ErrorKind::State, "this call has been cancelled")
}

/// mlua cancels by resuming with a light userdata that no script has.
///
/// # Safety
///
/// The running function must be a seat's.
#[inline(always)]
unsafe fn is_cancellation(state: State) -> bool {
    // SAFETY: it only reads what is there.
    unsafe {
        stack::top(state) > 1
            && stack::see(state, 2) == Seen::Other(ffi::LUA_TLIGHTUSERDATA)
            && stack::pointer(state, 2) != Lua::poll_pending().0
    }
}
