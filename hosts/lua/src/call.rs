//! What a Lua function of ours does when it is called.

use crate::class::Protocol;
use crate::function::Steps;
use crate::state::State;
use crate::sys::{Frame, Handler, Raised, Value, closed};
use primop::embed::Callee;
use primop::{Context, Error, ErrorKind, Kind, Result, Shared};
use std::cell::OnceCell;

/// A VM while Rust uses it.
pub(crate) struct Call<'f> {
    pub(crate) frame: Frame<'f>,
    pub(crate) state: &'f State,
}

pub(crate) enum Action {
    Call(Callee, Operands),
    /// A metamethod that is more than the call of a builtin.
    Protocol(Box<Protocol>),
    /// Gives an iterator's next item.
    Step(Steps),
    /// Ends a call of an async builtin, with its several results or its error.
    #[cfg(feature = "async")]
    EndTask,
    /// Runs an overload that is not async, and says what the others need.
    #[cfg(not(feature = "async"))]
    StartTask(Callee, Operands),
}

/// Which of Lua's arguments a callee gets.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Operands {
    All,
    /// Lua gives a unary operator its operand twice.
    First,
    /// Lua gives the metamethods of an owner's table that table first.
    AfterFirst,
    /// Lua turns `a > b` into `b < a`.
    Swapped,
}

impl Operands {
    #[inline(always)]
    pub(crate) fn select<'a, 'f>(
        self,
        args: &'a [Value<'f>],
        swapped: &'a mut Option<Box<[Value<'f>]>>,
    ) -> &'a [Value<'f>] {
        match self {
            Self::All => args,
            Self::First => args.get(..1).unwrap_or(args),
            Self::AfterFirst => args.get(1..).unwrap_or(args),
            Self::Swapped => swapped.insert(args.iter().rev().cloned().collect()),
        }
    }
}

/// The Rust part of a Lua function, getter or setter.
pub(crate) struct Binding {
    state: Shared<State>,
    pub(crate) action: Action,
    /// They are found when first needed, so that an install does little for each builtin.
    facts: OnceCell<Facts>,
    most_args: usize,
}

#[derive(Clone, Copy, Default)]
struct Facts {
    /// A bit for each of the first arguments that all overloads want as bytes.
    bytes: u16,
    is_self_contained: bool,
}

impl Binding {
    #[inline(always)]
    fn facts(&self) -> Facts {
        *self.facts.get_or_init(|| {
            let Action::Call(callee, Operands::All) = &self.action else { return Facts::default() };
            let bytes = (0..16).filter(|index| callee.usual_kind(*index) == Some(Kind::Bytes));
            let bytes = bytes.map(|index| 1 << index).sum();
            Facts { bytes, is_self_contained: callee.is_self_contained() }
        })
    }

    /// What its errors name.
    fn callee(&self) -> Option<&Callee> {
        match &self.action {
            Action::Call(callee, _) => Some(callee),
            Action::Protocol(protocol) => protocol.callee(),
            #[cfg(not(feature = "async"))]
            Action::StartTask(callee, _) => Some(callee),
            _ => None,
        }
    }
}

impl Handler for Binding {
    #[inline(always)]
    fn call<'f>(&'f self, frame: Frame<'f>, args: &[Value<'f>]) -> Result<Value<'f>> {
        let call = &mut Call { frame, state: &self.state };
        match &self.action {
            Action::Call(callee, Operands::All | Operands::First) => call.run(callee, args),
            other => call.act(other, args),
        }
    }

    #[inline(always)]
    fn finish(&self) {
        self.state.thrown.sweep();
    }

    fn raise<'f>(&'f self, frame: Frame<'f>, error: Error) -> Raised<'f> {
        let level = match self.action {
            // A Lua function of ours lies between it and the script.
            #[cfg(feature = "async")]
            Action::EndTask => 2,
            _ => 1,
        };
        let error = self.callee().into_iter().fold(error, |error, callee| callee.raise(error));
        Call { frame, state: &self.state }.raise(error, level)
    }

    #[inline]
    fn most_args(&self) -> usize {
        self.most_args
    }

    #[inline(always)]
    fn wants_bytes(&self, index: usize) -> bool {
        index < 16 && self.facts().bytes >> index & 1 != 0
    }

    fn is_self_contained(&self) -> bool {
        self.facts().is_self_contained
    }
}

impl<'f> Call<'f> {
    pub(crate) fn bind(&self, action: Action) -> Result<Binding> {
        let state = self.state.this.upgrade().ok_or_else(closed)?;
        let most_args = match action {
            Action::Call(_, Operands::First) => 1,
            // A `for` loop passes two that are of no use.
            Action::Step(_) => 0,
            _ => usize::MAX,
        };
        Ok(Binding { state, action, facts: OnceCell::new(), most_args })
    }

    pub(crate) fn make_action(&mut self, action: Action) -> Result<Value<'f>> {
        let binding = self.bind(action)?;
        self.frame.make_function(&self.state.vm, binding)
    }

    /// Makes the Lua function for a callee, which may be async.
    pub(crate) fn make_callee(&mut self, callee: &Callee, operands: Operands) -> Result<Value<'f>> {
        match callee.is_async() {
            #[cfg(feature = "async")]
            true => self.make_async_function(callee, operands),
            #[cfg(not(feature = "async"))]
            true => self.make_action(Action::StartTask(callee.clone(), operands)),
            false => self.make_action(Action::Call(callee.clone(), operands)),
        }
    }

    #[inline(always)]
    fn run(&mut self, callee: &Callee, args: &[Value<'f>]) -> Result<Value<'f>> {
        let cell = &self.state.context;
        callee.call_in(self, cell, args).or_else(|error| self.recover(callee, args, error))
    }

    /// One more copy of core's dispatch serves all calls but the plain one.
    #[inline(never)]
    pub(crate) fn run_callee(&mut self, callee: &Callee, args: &[Value<'f>]) -> Result<Value<'f>> {
        self.run(callee, args)
    }

    /// Makes a call again that was refused for changing a copy, if the script has stored that.
    #[cold]
    fn recover(&mut self, callee: &Callee, args: &[Value<'f>], error: Error) -> Result<Value<'f>> {
        // If it was refused for want of the context, this says who has that.
        self.with_context(callee.needs_context(), |_, _| Ok(()))?;
        match self.unlock_stored_copy(callee, args, &error, &|| Some(1)) {
            true => self.run_callee(callee, args),
            false => Err(error),
        }
    }

    /// Runs `body` on the context. If it needs only the limits, the context may be in use.
    pub(crate) fn with_context<R>(
        &mut self,
        needs_state: bool,
        body: impl FnOnce(&mut Self, &mut Context) -> Result<R>,
    ) -> Result<R> {
        let in_use = "the context is in use by the Rust code that ran this";
        let result = self.state.context.enter(needs_state, |context| body(self, context));
        result.map_err(|_| Error::new(ErrorKind::State, in_use))?
    }

    #[inline(never)]
    fn act(&mut self, action: &Action, args: &[Value<'f>]) -> Result<Value<'f>> {
        match action {
            Action::Call(callee, operands) => {
                self.run_callee(callee, operands.select(args, &mut None))
            }
            Action::Protocol(protocol) => self.follow(protocol, args),
            Action::Step(steps) => self.step(steps),
            #[cfg(feature = "async")]
            Action::EndTask => self.end_task(args),
            #[cfg(not(feature = "async"))]
            Action::StartTask(callee, operands) => {
                match self.start(callee, operands.select(args, &mut None), &|| Some(1))? {
                    primop::Started::Done(result) => Ok(result),
                    primop::Started::Waiting(_) => {
                        let detail = "is async; turn on the `async` feature of primop-lua";
                        Err(Error::new(ErrorKind::Unsupported, detail))
                    }
                }
            }
        }
    }

    /// Begins a call that may be async. `level` tells how many calls up the script is.
    pub(crate) fn start(
        &mut self,
        callee: &Callee,
        args: &[Value<'f>],
        level: &dyn Fn() -> Option<u8>,
    ) -> Result<primop::Started<Value<'f>>> {
        loop {
            match self.with_context(true, |call, context| callee.start(call, context, args)) {
                Err(error) if self.unlock_stored_copy(callee, args, &error, level) => {}
                started => return started,
            }
        }
    }
}
