//! Wakers for tasks.
//!
//! mlua shows the executor's waker only to its own async functions. So a task is polled with a
//! relay, and if it has to wait, one such function that never ends gives the relay that waker.

use super::bridge::refused;
use super::frame::Frame;
use super::version::{State, clear_hook};
use mlua::{Thread, ffi};
use primop::{Error, ErrorKind, Result};
use std::cell::Cell;
use std::future::poll_fn;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Poll, Wake, Waker};
use std::{mem, ptr};

#[derive(Default)]
enum Line {
    #[default]
    Idle,
    Woken,
    To(Waker),
}

#[derive(Default)]
struct Exchange(Mutex<Line>);

impl Exchange {
    fn line(&self) -> MutexGuard<'_, Line> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn connect(&self, waker: &Waker) {
        let old = mem::replace(&mut *self.line(), Line::To(waker.clone()));
        if let Line::Woken = old {
            waker.wake_by_ref();
        }
    }
}

impl Wake for Exchange {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        let old = mem::replace(&mut *self.line(), Line::Woken);
        if let Line::To(waker) = old {
            waker.wake();
        }
    }
}

pub(super) struct Relay {
    exchange: Arc<Exchange>,
    pub(super) waker: Waker,
}

thread_local! {
    static SPARE: Cell<Option<Relay>> = const { Cell::new(None) };
    /// The exchange that the operator is to connect.
    static CALLER: Cell<*const Exchange> = const { Cell::new(ptr::null()) };
}

impl Relay {
    #[inline]
    pub(super) fn new() -> Self {
        SPARE.try_with(Cell::take).ok().flatten().unwrap_or_else(|| {
            let exchange = Arc::<Exchange>::default();
            Self { waker: exchange.clone().into(), exchange }
        })
    }

    /// Forgets what has happened since the last poll, before the next.
    pub(super) fn reset(&self) {
        let old = mem::take(&mut *self.exchange.line());
        drop(old);
    }

    /// Keeps it for the next task, unless something can still wake it.
    #[inline]
    pub(super) fn recycle(self) {
        if Arc::strong_count(&self.exchange) == 2 {
            _ = SPARE.try_with(|spare| spare.set(Some(self)));
        }
    }
}

impl Frame<'_> {
    /// Makes a relay wake whatever is polling the VM, at once if it has been woken already.
    pub(super) fn connect(&mut self, relay: &Relay) -> Result<()> {
        /// Luau's interrupt can make a coroutine yield before it gets anywhere.
        const TRIES: usize = 100;
        let (thread, operator) = self.vm.operator.take().map_or_else(|| self.new_operator(), Ok)?;
        let outer = CALLER.replace(Arc::as_ptr(&relay.exchange));
        let mut status = ffi::LUA_YIELD;
        for _ in 0..TRIES {
            if status != ffi::LUA_YIELD || CALLER.get().is_null() {
                break;
            }
            // SAFETY: it is new or suspended, and was taken so that nothing else resumes it.
            unsafe {
                let mut count = 0;
                status = ffi::lua_resume(operator, self.state, 0, &mut count);
                if status == ffi::LUA_YIELD {
                    ffi::lua_pop(operator, count);
                }
            }
        }
        let is_connected = CALLER.replace(outer).is_null();
        if status == ffi::LUA_YIELD {
            self.vm.operator.set(Some((thread, operator)));
        } else if self.make_room(1).is_ok() {
            // SAFETY: a coroutine that has failed has its error on top.
            return Err(unsafe {
                ffi::lua_xmove(operator, self.state, 1);
                self.take_error()
            });
        }
        is_connected.then_some(()).ok_or_else(|| Error::new(ErrorKind::State, "could not wait"))
    }

    /// A coroutine that connects the caller each time that it is resumed.
    #[cold]
    fn new_operator(&mut self) -> Result<(Thread, State)> {
        let serve = |_, ()| {
            poll_fn(|task| {
                // SAFETY: `connect` is running, and has a borrow of it.
                if let Some(caller) = unsafe { CALLER.replace(ptr::null()).as_ref() } {
                    caller.connect(task.waker());
                }
                Poll::<mlua::Result<()>>::Pending
            })
        };
        let lua = self.vm.lua()?;
        let serve = self.vm.helper("serve", || lua.create_async_function(serve));
        let thread = serve.and_then(|it| lua.create_thread(it)).map_err(refused)?;
        let state = thread.to_pointer().cast_mut().cast();
        // SAFETY: a thread's address is its state. No script runs there that a hook should see.
        unsafe { clear_hook(state) };
        Ok((thread, state))
    }

    /// Makes all that `connect` needs, while the `coroutine` library is surely there.
    pub(super) fn prepare_to_connect(&mut self) -> Result<()> {
        let operator = self.vm.operator.take().map_or_else(|| self.new_operator(), Ok)?;
        self.vm.operator.set(Some(operator));
        Ok(())
    }
}
