//! The script's functions that a task awaits, each on a coroutine of its own.

use super::bridge::{self, refused};
use super::call::with_stack;
use super::frame::Frame;
use super::seat::{Awaited, Callback};
use super::version::{State, copy_hook};
use super::vm::Vm;
use super::word::Word;
use mlua::function::AsyncCallFuture;
use mlua::{Function, Lua, MultiValue, ffi};
use primop::{Context, Result, ScriptCall};
use std::ffi::c_int;
use std::task::{self, Poll};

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
        caller = nil -- It owns this coroutine by way of Rust, which no collector could see through.
        return pcall(f, ...)
    end";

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

impl Vm {
    /// The function that runs a callback.
    pub(super) fn runner(&self, lua: &Lua) -> mlua::Result<Function> {
        self.helper("run", || {
            // SAFETY: it is sound whatever it is given.
            let inherit = unsafe { lua.create_c_function(inherit_hook) }?;
            lua.load(RUNNER).set_name("=primop").call(inherit)
        })
    }
}

impl Awaited {
    /// Makes a coroutine for a callback, which runs when this is next polled.
    pub(super) fn add<'f>(
        &mut self,
        frame: &mut Frame<'f>,
        context: &mut Context,
        call: ScriptCall<Word<'f>>,
    ) {
        let results = call.results();
        let (function, args, reply) = call.into_parts();
        match frame.vm.context.lend(context, || frame.spawn(&function, &args)) {
            Ok(future) => self.0.push(Callback { future: Box::pin(future), results, reply }),
            Err(error) => reply.send::<Word<'f>>(frame, context, Err(error)),
        }
    }

    /// Cancels those that are no longer awaited and runs the rest. Returns whether any has ended.
    pub(super) fn poll(
        &mut self,
        frame: &mut Frame<'_>,
        context: &mut Context,
        waker: &mut task::Context<'_>,
    ) -> bool {
        let (cell, mut index) = (&frame.vm.context, 0);
        cell.lend(context, || self.0.retain(|callback| callback.reply.is_awaited()));
        let before = self.0.len();
        while let Some(callback) = self.0.get_mut(index) {
            let poll =
                cell.call_back(context, || with_stack(|| callback.future.as_mut().poll(waker)));
            let outcome = match poll {
                Ok(Poll::Pending) => {
                    index += 1;
                    continue;
                }
                Ok(Poll::Ready(outcome)) => outcome.map_err(refused),
                Err(too_deep) => Err(too_deep),
            };
            let Callback { results, reply, .. } = self.0.remove(index);
            let result = outcome.and_then(|it| cell.lend(context, || frame.result_of(it, results)));
            reply.send(frame, context, result);
        }
        self.0.len() < before
    }

    #[inline]
    pub(super) fn cancel(&mut self) {
        self.0.clear();
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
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
        Ok(self.vm.runner(&lua).map_err(refused)?.call_async(all))
    }

    /// Reads what `pcall` gave for a callback of which `count` results are wanted, or else one.
    fn result_of(&mut self, outcome: MultiValue, count: Option<usize>) -> Result<Word<'f>> {
        let (lua, mut values) = (self.vm.lua()?, outcome.into_iter());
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
