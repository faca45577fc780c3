//! Setters. Rhai also calls one after every method of a property, with what the getter gave.

use super::{Member, SETTER};
use crate::call::{Call, Caller, was_last_receiver};
use crate::error::runtime_error;
use crate::state::State;
use crate::sys::is_tree;
use crate::value::{Instance, Val};
use primop::embed::{catch_panic, from_host};
use primop::meta::Class;
use primop::{Error, Shared, Value};
use rhai::plugin::RhaiResult;
use rhai::{Dynamic, EvalAltResult, NativeCallContext, Position};

impl Member {
    /// Runs a setter, unless it is handed back what nothing has changed.
    pub(super) fn set(
        &self,
        state: &Shared<State>,
        native: &NativeCallContext<'_>,
        args: &mut [&mut Dynamic],
    ) -> RhaiResult {
        let [owner, .., value] = &*args else { return self.call(state, native, args) };
        let is_constant = owner.is_read_only();
        let may_be_refused = is_constant || value.is_variant() || is_tree(value);
        let Some(class) = may_be_refused.then(|| Instance::class_of(owner)).flatten() else {
            return self.call(state, native, args);
        };
        let has_setter = self.own.by_class.contains_key(class);
        if let Some((state, other)) =
            (!has_setter).then(|| self.elsewhere(state, native, class)).flatten()
        {
            return other.set(&state, native, args);
        }
        match Instance::written_back(value) {
            Some(it) if !it.is_changed() || it.object.is_used_up() => return Ok(Dynamic::UNIT),
            Some(_) if has_setter && !is_constant => {}
            Some(it) if !it.object.is_shared() && it.object.class().has_copy() => {
                return Err(self.lost_change(class, is_constant));
            }
            // Others hold the same object, and see the change.
            Some(_) => return Ok(Dynamic::UNIT),
            None if is_tree(value) => {
                let may_be_unchanged = was_last_receiver(value) || is_constant;
                if may_be_unchanged && self.has_already(state, native, args) {
                    return Ok(Dynamic::UNIT);
                }
            }
            None => {}
        }
        if is_constant {
            let name = self.own.name.clone();
            return Err(
                EvalAltResult::ErrorNonPureMethodCallOnConstant(name, Position::NONE).into()
            );
        }
        self.call(state, native, args)
    }

    /// Whether the getter gives what the setter is about to be given.
    fn has_already(
        &self,
        state: &Shared<State>,
        native: &NativeCallContext<'_>,
        args: &mut [&mut Dynamic],
    ) -> bool {
        let Some(((new, args), getter)) = args.split_last_mut().zip(self.partner.as_ref()) else {
            return false;
        };
        let Some(Ok(old)) = getter.answer(state, native, args) else { return false };
        let compare = |call: &Call<'_>| {
            state.context.enter(false, |context| {
                let mut copy = |value| from_host(&mut call.vm(), context, &Val::own(value)?);
                let (old, new): (Value, Value) = (copy(old)?, copy(new.clone())?);
                Ok(old == new)
            })?
        };
        catch_panic(|| Call::run(state, Caller::Script(native), compare)).unwrap_or(false)
    }

    #[cold]
    fn lost_change(&self, class: &Class, is_constant: bool) -> Box<EvalAltResult> {
        let (class, name) = (class.name(), self.own.name.strip_prefix(SETTER));
        let place = name.map_or(format!("{class}[..]"), |name| format!("{class}.{name}"));
        let reason = if is_constant { "its owner is a constant" } else { "it has no setter" };
        runtime_error(&Error::value(format_args!(
            "{place} is a copy, and a change to it is lost since {reason}"
        )))
    }
}
