//! Running a member of an object.

use super::defaults::{by_default, has_default};
use super::{Dispatch, Syntax};
use crate::call::{Caller, invoke};
use crate::state::{Installed, State};
use crate::value::Instance;
use primop::meta::Class;
use primop::{Error, Shared};
use rhai::plugin::RhaiResult;
use rhai::{Dynamic, NativeCallContext, locked_read};

/// What one of Rhai's functions does for objects.
#[derive(Clone)]
pub(crate) struct Member {
    pub(super) own: Shared<Dispatch>,
    /// A setter's getter, or the comparison that answers with its operands swapped.
    pub(super) partner: Option<Shared<Dispatch>>,
}

impl Member {
    pub(super) fn new(own: Shared<Dispatch>, partner: Option<Shared<Dispatch>>) -> Self {
        Self { own, partner }
    }

    pub(crate) fn dispatch(&self) -> &Dispatch {
        &self.own
    }

    #[inline]
    pub(crate) fn run(
        &self,
        state: &Shared<State>,
        native: &NativeCallContext<'_>,
        args: &mut [&mut Dynamic],
    ) -> RhaiResult {
        match self.own.syntax {
            Syntax::Setter | Syntax::IndexSetter => self.set(state, native, args),
            _ => self.call(state, native, args),
        }
    }

    pub(super) fn call(
        &self,
        state: &Shared<State>,
        native: &NativeCallContext<'_>,
        args: &mut [&mut Dynamic],
    ) -> RhaiResult {
        self.own.answer(state, native, args).unwrap_or_else(|| self.fall_back(state, native, args))
    }

    #[cold]
    fn fall_back(
        &self,
        state: &Shared<State>,
        native: &NativeCallContext<'_>,
        args: &mut [&mut Dynamic],
    ) -> RhaiResult {
        if let (Syntax::Operator, Some(mirror), [a, b]) =
            (self.own.syntax, &self.partner, &mut *args)
        {
            if let Some(answer) = mirror.answer(state, native, &mut [b, a]) {
                return answer;
            }
        }
        let mut classes = args.iter().take(2).filter_map(|arg| Instance::class_of(arg));
        match classes.next().and_then(|class| self.elsewhere(state, native, class)) {
            Some((state, other)) => other.call(&state, native, args),
            None => by_default(&self.own, state, native, args),
        }
    }

    /// The same member in another install that the script can reach, whose function this one hides.
    pub(super) fn elsewhere(
        &self,
        state: &State,
        native: &NativeCallContext<'_>,
        class: &'static Class,
    ) -> Option<(Shared<State>, Self)> {
        Installed::are_any_in_modules().then_some(())?;
        let other = Installed::of_class(native, class).filter(|it| it.state.id != state.id)?;
        let member = locked_read(&other.tables)?.members.get(&self.own.name)?;
        let knows_class = |dispatch: &Dispatch| dispatch.by_class.contains_key(class);
        let is_known =
            knows_class(&member.own) || member.partner.as_deref().is_some_and(knows_class);
        is_known.then(|| (other.state.clone(), member))
    }
}

impl Dispatch {
    /// Runs the builtin for these arguments. `None` leaves the call to what Rhai would do.
    #[inline]
    pub(super) fn answer(
        &self,
        state: &Shared<State>,
        native: &NativeCallContext<'_>,
        args: &mut [&mut Dynamic],
    ) -> Option<RhaiResult> {
        match invoke(state, self.choose(args)?, Caller::Script(native), args) {
            Ok(value) => Some(Ok(value)),
            Err(failure) if failure.refusal.as_ref().is_some_and(|it| self.leaves(args, it)) => {
                None
            }
            Err(failure) => Some(Err(failure.into())),
        }
    }

    /// Whether a call that the builtin has refused means something else to Rhai.
    fn leaves(&self, args: &[&mut Dynamic], refusal: &Error) -> bool {
        let has_text = args.get(1).is_some_and(|arg| arg.is_string() || arg.is_char());
        match self.syntax {
            // Rhai tries a property that it cannot find as an index.
            Syntax::IndexGetter | Syntax::IndexSetter => has_text && refusal.position() != Some(3),
            Syntax::Operator if self.name == "+" => has_text,
            _ => has_default(&self.name, args.len()),
        }
    }
}
