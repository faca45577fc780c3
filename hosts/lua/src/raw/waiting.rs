//! A task while its coroutine is suspended, and the script's functions that it awaits.

use super::bridge::{self, refused};
use super::call::with_stack;
use super::frame::Frame;
use super::owned::contain;
use super::version::{State, copy_hook};
use super::vm::{Vm, closed};
use super::word::Word;
use mlua::function::AsyncCallFuture;
use mlua::{AnyUserData, Function, Lua, MultiValue, ffi};
use primop::embed::Callee;
use primop::{Context, Error, Progress, Reply, Result, ScriptCall, Task, WeakShared};
use std::cell::Cell;
use std::ffi::c_int;
use std::future::poll_fn;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::Pin;
use std::task::{self, Poll, Waker};

/// Gives the function that runs a callback on a coroutine of its own, where it can wait in turn.
/// Lua 5.1 cannot yield across `pcall`, so there only the text of an error comes back.
const RUNNER: &str = "
    local inherit, pcall, coroutine = ..., pcall, coroutine
    local function try_to_yield() return pcall(coroutine.yield, 'yielded') end
    local _, answer = coroutine.resume(coroutine.create(try_to_yield))
    if answer ~= 'yielded' then
        pcall = function(f, ...) return true, f(...) end
    end
    return function(caller, f, ...)
        inherit(caller)
        return pcall(f, ...)
    end";

thread_local! {
    /// How many callbacks are being polled, one inside another.
    static DEPTH: Cell<usize> = const { Cell::new(0) };
}

/// Puts the running coroutine under the hook of the one that it is given, if that has its own.
unsafe extern "C-unwind" fn inherit_hook(state: State) -> c_int {
    // SAFETY: there is nothing to drop, and the table is mlua's, of callbacks by coroutine.
    unsafe {
        let caller = ffi::lua_tothread(state, 1);
        if !caller.is_null()
            && ffi::lua_getfield(state, ffi::LUA_REGISTRYINDEX, c"__mlua_hooks".as_ptr())
                == ffi::LUA_TTABLE
        {
            ffi::lua_pushthread(state);
            ffi::lua_pushvalue(state, 1);
            if ffi::lua_rawget(state, -3) != ffi::LUA_TNIL {
                ffi::lua_rawset(state, -3);
                copy_hook(caller, state);
            }
        }
    }
    0
}

struct Callback {
    future: Pin<Box<AsyncCallFuture<MultiValue>>>,
    results: Option<usize>,
    reply: Reply,
}

/// Gives the first poll's waker the real one.
type Forward = Box<dyn FnOnce(&Waker) + Send>;

pub(super) struct Waiting {
    task: Task,
    callee: Callee,
    forward: Option<Forward>,
    callbacks: Vec<Callback>,
    failure: Option<Error>,
}

/// Carries a task between the calls that make up an async one. Lua may drop it anywhere.
pub(super) struct Parcel(Option<Waiting>);

// SAFETY: only the VM reaches it, under its lock. A task is `Send` whenever the VM is.
unsafe impl Send for Parcel {}
// SAFETY: as above.
unsafe impl Sync for Parcel {}

impl Parcel {
    pub(super) fn of(waiting: Waiting) -> Self {
        Self(Some(waiting))
    }

    pub(super) fn take(&mut self) -> Option<Waiting> {
        self.0.take()
    }
}

impl Drop for Parcel {
    fn drop(&mut self) {
        contain(|| drop(self.take()));
    }
}

impl Vm {
    fn helper(
        &self,
        name: &str,
        make: impl FnOnce() -> mlua::Result<Function>,
    ) -> mlua::Result<Function> {
        if let Some(known) = self.helpers.raw_get(name)? {
            return Ok(known);
        }
        let made = make()?;
        self.helpers.raw_set(name, &made).map(|()| made)
    }

    /// The function that suspends its coroutine until the task in a parcel has ended.
    pub(super) fn wait_function(&self, lua: &Lua) -> mlua::Result<Function> {
        let vm = self.this.clone();
        // The future owns the task, so that cancelling drops it at once. It must not own the `Lua`.
        let wait = move |_, parcel: AnyUserData| wait(vm.clone(), parcel);
        let wait = self.helper("wait", || lua.create_async_function(wait))?;
        self.helper("run", || {
            // SAFETY: it is sound whatever it is given.
            let inherit = unsafe { lua.create_c_function(inherit_hook) }?;
            lua.load(RUNNER).set_name("=primop").call(inherit)
        })?;
        Ok(wait)
    }
}

async fn wait(vm: WeakShared<Vm>, parcel: AnyUserData) -> mlua::Result<()> {
    let mut own = Parcel(parcel.borrow_mut::<Parcel>()?.take());
    poll_fn(|waker| {
        let own = &mut own;
        own.0.as_mut().map_or(Poll::Ready(()), |waiting| waiting.poll(&vm, waker))
    })
    .await;
    parcel.borrow_mut::<Parcel>()?.0 = own.take();
    Ok(())
}

impl Waiting {
    pub(super) fn new(
        task: Task,
        callee: Callee,
        forward: impl FnOnce(&Waker) + Send + 'static,
    ) -> Self {
        Self {
            task,
            callee,
            forward: Some(Box::new(forward)),
            callbacks: Vec::new(),
            failure: None,
        }
    }

    pub(super) fn into_task(self) -> Result<Task> {
        self.failure.map_or(Ok(self.task), Err)
    }

    fn poll(&mut self, vm: &WeakShared<Vm>, waker: &mut task::Context<'_>) -> Poll<()> {
        if let Some(forward) = self.forward.take() {
            forward(waker.waker());
            return Poll::Pending;
        }
        let outcome = catch_unwind(AssertUnwindSafe(|| self.advance(vm, waker)));
        match outcome.unwrap_or_else(|payload| Err(self.callee.panicked(&*payload))) {
            Ok(Poll::Pending) => return Poll::Pending,
            Ok(Poll::Ready(())) => {}
            Err(error) => self.failure = Some(error),
        }
        // Those that the task no longer awaits are cancelled.
        self.callbacks.clear();
        Poll::Ready(())
    }

    fn advance(&mut self, vm: &WeakShared<Vm>, waker: &mut task::Context<'_>) -> Result<Poll<()>> {
        /// A task that always has something for its host must still let others run.
        const TURNS: usize = 64;
        let vm = || vm.upgrade().ok_or_else(closed);
        for _ in 0..TURNS {
            if Pin::new(&mut self.task).poll(waker).is_ready() {
                if self.task.is_finished() {
                    return Ok(Poll::Ready(()));
                }
                in_frame(&*vm()?, |frame, context| {
                    while let Progress::Call(call) = self.task.step(frame, context)? {
                        self.begin(frame, context, call);
                    }
                    Ok(())
                })?;
            } else if self.callbacks.is_empty() || !self.poll_callbacks(&*vm()?, waker)? {
                return Ok(Poll::Pending);
            }
        }
        waker.waker().wake_by_ref();
        Ok(Poll::Pending)
    }

    /// Returns whether any has ended.
    fn poll_callbacks(&mut self, vm: &Vm, waker: &mut task::Context<'_>) -> Result<bool> {
        struct Nested;
        impl Drop for Nested {
            fn drop(&mut self) {
                DEPTH.set(DEPTH.get() - 1);
            }
        }
        let (mut index, mut has_ended) = (0, false);
        self.callbacks.retain(|callback| callback.reply.is_awaited());
        while let Some(callback) = self.callbacks.get_mut(index) {
            DEPTH.set(DEPTH.get() + 1);
            let nested = Nested;
            let poll = with_stack(|| callback.future.as_mut().poll(waker));
            drop(nested);
            let Poll::Ready(outcome) = poll else {
                index += 1;
                continue;
            };
            let Callback { results, reply, .. } = self.callbacks.remove(index);
            in_frame(vm, |frame, context| {
                let result = frame.vm.context.lend(context, || frame.result_of(outcome, results));
                reply.send(frame, context, result);
                Ok(())
            })?;
            has_ended = true;
        }
        Ok(has_ended)
    }

    /// Makes a coroutine for a callback, which runs when the task is next polled.
    pub(super) fn begin<'f>(
        &mut self,
        frame: &mut Frame<'f>,
        context: &mut Context,
        call: ScriptCall<Word<'f>>,
    ) {
        let results = call.results();
        let (function, args, reply) = call.into_parts();
        let future = context
            .limits()
            .check_call_depth(DEPTH.get() + 1)
            .and_then(|()| frame.vm.context.lend(context, || frame.spawn(&function, &args)));
        match future {
            Ok(future) => {
                self.callbacks.push(Callback { future: Box::pin(future), results, reply })
            }
            Err(error) => reply.send::<Word<'f>>(frame, context, Err(error)),
        }
    }
}

fn in_frame(vm: &Vm, body: impl FnOnce(&mut Frame<'_>, &mut Context) -> Result<()>) -> Result<()> {
    vm.lock(|lua| vm.open(lua, |frame| vm.with_context(|context| body(frame, context))?))
}

impl<'f> Frame<'f> {
    fn spawn(
        &mut self,
        function: &Word<'f>,
        args: &[Word<'f>],
    ) -> Result<AsyncCallFuture<MultiValue>> {
        let (lua, mut all) = (self.vm.lua()?, MultiValue::new());
        self.make_room(1)?;
        // SAFETY: there is room. mlua's `current_thread` would give an outer coroutine.
        let caller = unsafe {
            ffi::lua_pushthread(self.state);
            bridge::pop(&lua, self.state)
        };
        all.push_back(caller.map_err(refused)?);
        for word in [function].into_iter().chain(args) {
            all.push_back(self.export(&lua, word)?);
        }
        Ok(self.vm.helpers.raw_get::<Function>("run").map_err(refused)?.call_async(all))
    }

    /// Reads what `pcall` gave for a callback of which `count` results are wanted, or else one.
    fn result_of(
        &mut self,
        outcome: mlua::Result<MultiValue>,
        count: Option<usize>,
    ) -> Result<Word<'f>> {
        let (lua, mut values) = (self.vm.lua()?, outcome.map_err(refused)?.into_iter());
        let has_succeeded = values.next().and_then(|it| it.as_boolean()) == Some(true);
        let mut next = |frame: &mut Self| frame.import(&lua, values.next().unwrap_or_default());
        if !has_succeeded {
            let thrown = next(self)?;
            self.push(&thrown)?;
            // SAFETY: it was just pushed.
            return Err(unsafe { self.take_error() });
        }
        let Some(count) = count else { return next(self) };
        let results = (0..count).map(|_| next(self)).collect::<Result<Vec<_>>>()?;
        Ok(Word::several(&self.vm.spare_words, |all| all.extend(results)))
    }
}
