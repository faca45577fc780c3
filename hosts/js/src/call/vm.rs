//! A running call's way to the VM, and the ways into one.

use crate::error;
use crate::state::State;
use crate::sys::{Arg, Attempt, Js, Raised, Realm};
use primop::embed::{Callee, catch_panic};
use primop::{Context, Error, ErrorKind, Result};
use rquickjs::Ctx;
use std::ptr;
use std::rc::Rc;

/// How far the stack may grow between two checks.
const STRIDE: usize = 32 << 10;

#[derive(Clone, Copy)]
pub(crate) struct Vm<'a> {
    pub(crate) realm: Realm<'a>,
    pub(crate) state: &'a Rc<State>,
}

impl<'a> Vm<'a> {
    /// Turns an exception into an error.
    #[inline(always)]
    pub(crate) fn check<T>(self, attempt: Attempt<T>) -> Result<T> {
        attempt.map_err(|raised| error::caught(self.state, self.realm, raised))
    }

    pub(crate) fn adopt(self, value: &rquickjs::Value<'_>) -> Result<Js<'a>> {
        let foreign = || Error::new(ErrorKind::State, "the value belongs to another runtime");
        self.realm.adopt(value).ok_or_else(foreign)
    }

    /// Takes a step that may run script code, or lead deeper into a value.
    #[inline(always)]
    pub(crate) fn step<T>(self, step: impl FnOnce() -> Attempt<T>) -> Result<T> {
        self.check_not_interrupted()?;
        self.check_stack().map_err(|raised| self.too_deep(raised))?;
        self.check(step())
    }

    /// Refuses to run more script code once the runtime has been interrupted.
    #[inline]
    pub(crate) fn check_not_interrupted(self) -> Result<()> {
        if self.state.is_interrupted.get() { Err(error::interrupted()) } else { Ok(()) }
    }

    /// Keeps native code within QuickJS's limit on the stack.
    #[inline]
    pub(crate) fn check_stack(self) -> Attempt<()> {
        let marker = 0_u8;
        let here = ptr::from_ref(&marker).addr();
        if here.wrapping_sub(self.state.stack_floor.get()) < 2 * STRIDE {
            Ok(())
        } else {
            self.ask_for_room(here)
        }
    }

    /// QuickJS does not tell its limit, but checks it when it calls one of its own functions.
    #[cold]
    fn ask_for_room(self, here: usize) -> Attempt<()> {
        self.realm.function_prototype()?.call(Arg::UNDEFINED, &[])?;
        self.state.stack_floor.set(here.saturating_sub(STRIDE));
        Ok(())
    }

    #[cold]
    fn too_deep(self, raised: Raised) -> Error {
        let cause = error::caught(self.state, self.realm, raised);
        let detail = "more levels of nesting than the stack has room for, or a cycle";
        Error::value(detail).with_source(cause)
    }

    /// Runs Rust code for a script. An error or a panic becomes an exception, and that for a panic
    /// names the callee.
    #[inline(always)]
    pub(crate) fn serve<T>(
        self,
        callee: Option<&Callee>,
        body: impl FnOnce() -> Result<T>,
    ) -> Attempt<T> {
        let Self { realm, state } = self;
        self.check_stack()?;
        let run = || match callee {
            Some(callee) => callee.catch_panic(body),
            None => catch_panic(body),
        };
        let outcome = match state.heap.during(realm, run) {
            Ok(value) if !state.is_interrupted.get() => Ok(value),
            other => Err(error::throw(state, realm, other.err())),
        };
        state.sweep(realm);
        outcome
    }
}

/// Runs the application's code with the VM and the context.
#[inline]
pub(crate) fn enter<R>(
    ctx: &Ctx<'_>,
    user: impl for<'a> FnOnce(&mut Vm<'a>, &mut Context) -> Result<R>,
) -> Result<R> {
    let (realm, state) = (Realm::of(ctx), &State::of(ctx)?);
    let _leaving = Leaving(Vm { realm, state });
    let run = |context: &mut Context| user(&mut Vm { realm, state }, context);
    state.heap.during(realm, || state.context.with(run))?
}

struct Leaving<'a>(Vm<'a>);

impl Drop for Leaving<'_> {
    #[inline]
    fn drop(&mut self) {
        let Vm { realm, state } = self.0;
        // With no builtin further out, an interrupt has reached the application.
        if state.is_interrupted.get() && !state.heap.is_running() {
            state.is_interrupted.set(false);
            state.interrupt.take();
        }
        state.sweep(realm);
    }
}
