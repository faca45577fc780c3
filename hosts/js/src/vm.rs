//! A running call's way to the VM, and the ways into one.

use crate::error;
use crate::ffi::{self, Attempt, Js, Raised, Realm, Returned, current};
use crate::state::State;
use primop::{Context, Error, ErrorKind, Result};
use rquickjs::Ctx;
use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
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
        self.check_not_stopped()?;
        if let Err(raised) = self.check_stack() {
            return Err(self.too_deep(raised));
        }
        self.check(step())
    }

    /// Refuses to run more script code once the runtime has been interrupted.
    #[inline(always)]
    pub(crate) fn check_not_stopped(self) -> Result<()> {
        if self.state.is_stopped.get() { Err(error::stopped()) } else { Ok(()) }
    }

    /// Keeps native code within QuickJS's limit on the stack.
    #[inline(always)]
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
        self.realm.function_prototype()?.call(ffi::Arg::UNDEFINED, &[])?;
        self.state.stack_floor.set(here.saturating_sub(STRIDE));
        Ok(())
    }

    #[cold]
    fn too_deep(self, raised: Raised) -> Error {
        let cause = error::caught(self.state, self.realm, raised);
        let detail = "more levels of nesting than the stack has room for, or a cycle";
        Error::value(detail).with_source(cause)
    }

    /// Runs Rust code for a script. An error or a panic becomes an exception.
    #[inline(always)]
    pub(crate) fn serve(
        self,
        body: impl FnOnce() -> Result<Returned>,
        panicked: impl FnOnce(&(dyn Any + Send)) -> Error,
    ) -> Returned {
        if let Err(raised) = self.check_stack() {
            return Returned::new(Err(raised));
        }
        let run = || current::during(self.state, self.realm, body);
        let outcome = match catch_unwind(AssertUnwindSafe(run)) {
            Ok(Ok(value)) if !self.state.is_stopped.get() => value,
            Ok(result) => self.fail(result),
            Err(panic) => self.fail(Err(panicked(&*panic))),
        };
        self.state.tidy(self.realm);
        outcome
    }

    #[cold]
    fn fail(self, result: Result<Returned>) -> Returned {
        let error = result.map(|value| drop(value.open(self.realm))).err();
        Returned::new(Err(error::throw(self.state, self.realm, error)))
    }
}

/// The state of a JavaScript context, for the application.
#[inline]
pub(crate) fn state_of(ctx: &Ctx<'_>) -> Result<Rc<State>> {
    let missing = || Error::new(ErrorKind::State, "no builtins are installed in this context");
    ffi::attached(Realm::of(ctx)).ok_or_else(missing)
}

/// Runs the application's code with the VM and the context.
#[inline]
pub(crate) fn enter<R>(
    ctx: &Ctx<'_>,
    user: impl for<'a> FnOnce(&mut Vm<'a>, &mut Context) -> Result<R>,
) -> Result<R> {
    let (realm, state) = (Realm::of(ctx), &state_of(ctx)?);
    let _leaving = Leaving(Vm { realm, state });
    let run = |context: &mut Context| user(&mut Vm { realm, state }, context);
    current::during(state, realm, || state.context.with(run))?
}

struct Leaving<'a>(Vm<'a>);

impl Drop for Leaving<'_> {
    #[inline]
    fn drop(&mut self) {
        let Vm { realm, state } = self.0;
        // With no builtin further out, an interrupt has reached the application.
        let is_own = |it: &Rc<State>| Rc::ptr_eq(it, state);
        if state.is_stopped.get() && current::find(is_own, |_, _| ()).is_none() {
            state.is_stopped.set(false);
            state.fatal.take();
        }
        state.tidy(realm);
    }
}
