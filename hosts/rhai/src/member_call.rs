//! Running a member of an object.

use crate::call::Call;
use crate::defaults::{GETTER, INDEX_GETTER, INDEX_SETTER, ITERATE, SETTER, by_default, mirror};
use crate::installed::Installed;
use crate::invoke::{LAST_COLLECTION, invoke, invoke_or};
use crate::members::{Dispatch, Members};
use crate::object::{Handle, Use};
use crate::register::{Manner, register};
use crate::state::State;
use crate::throw::runtime_error;
use crate::tree::is_tree;
use crate::value::Val;
use primop::embed::from_host;
use primop::meta::Class;
use primop::{Error, Shared, Value};
use rhai::plugin::RhaiResult;
use rhai::{Dynamic, EvalAltResult, Module, NativeCallContext, Position};
use std::ptr;

pub(crate) struct Member {
    state: Shared<State>,
    own: Dispatch,
    /// A setter's getter, or the comparison that answers with its operands swapped.
    partner: Option<Dispatch>,
}

fn getter_of(setter: &str) -> Option<String> {
    let property = setter.strip_prefix(SETTER).map(|name| format!("{GETTER}{name}"));
    property.or((setter == INDEX_SETTER).then(|| INDEX_GETTER.into()))
}

/// Registers all the members, in place of those of earlier installs.
pub(crate) fn register_members(module: &mut Module, state: &Shared<State>, members: &Members) {
    for dispatch in members.all().filter(|it| it.name != ITERATE) {
        let (name, signatures) = (&dispatch.name, dispatch.signatures());
        let Some(member) = Member::new(state, members, name) else { continue };
        if getter_of(name).is_some() {
            register(module, name, signatures, Manner::MEMBER, move |native, args| {
                member.set(native, args)
            });
        } else {
            register(module, name, signatures, Manner::MEMBER, move |native, args| {
                member.run_inline(Some(native), args)
            });
        }
    }
}

impl Member {
    pub(crate) fn new(state: &Shared<State>, members: &Members, name: &str) -> Option<Self> {
        let partner = getter_of(name).or(mirror(name).map(String::from));
        let partner = partner.and_then(|name| members.get(&name).cloned());
        Some(Self { state: state.clone(), own: members.get(name)?.clone(), partner })
    }

    fn knows(&self, class: &Class) -> bool {
        self.serves(class) || self.partner.as_ref().is_some_and(|it| it.of_class(class).is_some())
    }

    pub(crate) fn serves(&self, class: &Class) -> bool {
        self.own.of_class(class).is_some()
    }

    #[inline(always)]
    fn run_inline(
        &self,
        native: Option<&NativeCallContext<'_>>,
        args: &mut [&mut Dynamic],
    ) -> RhaiResult {
        invoke_or(&self.state, &self.own, native, args, |args| self.run_unanswered(native, args))
    }

    #[inline(never)]
    pub(crate) fn run(
        &self,
        native: Option<&NativeCallContext<'_>>,
        args: &mut [&mut Dynamic],
    ) -> RhaiResult {
        self.run_inline(native, args)
    }

    #[cold]
    fn run_unanswered(
        &self,
        native: Option<&NativeCallContext<'_>>,
        args: &mut [&mut Dynamic],
    ) -> RhaiResult {
        if let (Some(_), Some(partner), [a, b]) =
            (mirror(&self.own.name), &self.partner, &mut *args)
        {
            if let Some(answer) = invoke(&self.state, partner, native, &mut [b, a]) {
                return answer;
            }
        }
        let class = || args.iter().take(2).find_map(|arg| Handle::peek(arg)).map(|it| it.class());
        let native_if_needed = native.filter(|_| Installed::are_any_in_modules());
        match native_if_needed.and_then(|native| self.elsewhere(native, class()?)) {
            Some(other) => other.run(native, args),
            None => by_default(&self.own.name, native, args),
        }
    }

    /// The same member among those of a separate module, whose function this one hides.
    fn elsewhere(&self, native: &NativeCallContext<'_>, class: &Class) -> Option<Self> {
        let other = Installed::of_class(native, class)?;
        (!Shared::ptr_eq(&other.state, &self.state)).then_some(())?;
        let tables = other.tables.try_borrow().ok()?;
        Self::new(&other.state, &tables.members, &self.own.name).filter(|it| it.knows(class))
    }

    /// Runs a setter. Rhai also calls it after every method of a property, with what the getter gave.
    #[inline]
    fn set(&self, native: &NativeCallContext<'_>, args: &mut [&mut Dynamic]) -> RhaiResult {
        let is_plain = |value: &&mut Dynamic| !value.is_variant() && !is_tree(value);
        if args.last().is_some_and(is_plain) && !args[0].is_read_only() {
            return self.run_inline(Some(native), args);
        }
        self.set_or_write_back(native, args)
    }

    #[inline(never)]
    fn set_or_write_back(
        &self,
        native: &NativeCallContext<'_>,
        args: &mut [&mut Dynamic],
    ) -> RhaiResult {
        let (Some(owner), [receiver, .., value]) = (Handle::peek(args[0]), &*args) else {
            return self.run(Some(native), args);
        };
        let (class, is_constant) = (owner.class(), receiver.is_read_only());
        let has_setter = self.serves(class);
        if let Some(other) = (!has_setter).then(|| self.elsewhere(native, class)).flatten() {
            return other.set_or_write_back(native, args);
        }
        match Handle::written_back(value) {
            Some((object, used)) if used == Use::Reads || object.is_used_up() => {
                return Ok(Dynamic::UNIT);
            }
            Some(_) if has_setter && !is_constant => {}
            Some((object, Use::Changes)) if !object.is_shared() && object.class().has_copy() => {
                return Err(self.lost_change(class, is_constant));
            }
            Some(_) => return Ok(Dynamic::UNIT),
            None if is_tree(value) => {
                let was_read = LAST_COLLECTION.take() == ptr::from_ref::<Dynamic>(value).addr();
                if (was_read || is_constant) && self.has_already(native, args) {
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
        self.run(Some(native), args)
    }

    /// Whether the getter gives what the setter is about to be given.
    fn has_already(&self, native: &NativeCallContext<'_>, args: &mut [&mut Dynamic]) -> bool {
        let Some(((new, args), getter)) = args.split_last_mut().zip(self.partner.as_ref()) else {
            return false;
        };
        let Some(Ok(old)) = invoke(&self.state, getter, Some(native), args) else { return false };
        let copy = |value: Dynamic| -> Option<Value> {
            Call::run(&self.state, Some(native), false, |call| {
                let value = Val::own(value).ok()?;
                call.with_context(false, |context| from_host(&mut call.vm(), context, &value))
                    .ok()?
                    .ok()
            })
        };
        copy(old).is_some_and(|old| copy(new.clone()) == Some(old))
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
