//! What a function that is registered with Rhai runs.

use super::{Caller, Target, invoke};
use crate::class::Member;
use crate::state::State;
use primop::Shared;
use rhai::plugin::RhaiResult;
use rhai::{Dynamic, Locked, NativeCallContext, locked_read, locked_write};
use std::mem;

/// Rhai cannot take a function out of an engine, so a later install replaces the handler in here.
pub(crate) struct Binding {
    state: Shared<State>,
    handler: Locked<Handler>,
}

#[derive(Clone)]
pub(crate) enum Handler {
    Builtin(Target),
    /// A `print` or `debug` that writes its own text. Rhai still wants a string from it.
    Printer(Target),
    Member(Member),
}

impl Binding {
    pub(crate) fn new(state: &Shared<State>, handler: Handler) -> Shared<Self> {
        Shared::new(Self { state: state.clone(), handler: handler.into() })
    }

    pub(crate) fn handler(&self) -> Option<Handler> {
        locked_read(&self.handler).map(|handler| handler.clone())
    }

    /// An install has the engine to itself, so no call holds the old handler.
    pub(crate) fn replace(&self, new: Handler) -> Option<Handler> {
        locked_write(&self.handler).map(|mut old| mem::replace(&mut *old, new))
    }

    #[inline]
    pub(crate) fn run(
        &self,
        native: &NativeCallContext<'_>,
        args: &mut [&mut Dynamic],
    ) -> RhaiResult {
        let (state, caller) = (&self.state, Caller::Script(native));
        match &*locked_read(&self.handler).ok_or("this builtin is being replaced")? {
            Handler::Builtin(target) => Ok(invoke(state, target, caller, args)?),
            Handler::Printer(target) => Ok(invoke(state, target, caller, args).map(|_| "".into())?),
            Handler::Member(member) => member.run(state, native, args),
        }
    }
}
