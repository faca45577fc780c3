//! Defines the names of a [`Layout`] as properties.

use crate::call::{Role, Vm};
use crate::sys::{Access, Arg, Attempt, Js, Key, Property};
use crate::{class, error};
use primop::embed::{Callee, Item, Layout};
use primop::meta::Class;
use rquickjs::atom::PredefinedAtom;

pub(super) fn add_all<'a>(vm: Vm<'a>, holder: &Js<'a>, layout: &Layout) -> Attempt<()> {
    layout.classes().iter().try_for_each(|layout| class::add_members(vm, layout))?;
    layout.globals().iter().try_for_each(|item| add_item(vm, holder, item))
}

fn add_item<'a>(vm: Vm<'a>, holder: &Js<'a>, item: &Item) -> Attempt<()> {
    let (realm, name) = (vm.realm, vm.realm.atom(item.name())?);
    let identifier = item.names().nth(1);
    let mut gets_name = identifier.is_none() || !is_fixed_global(holder, item.name())?;
    let mut function = item.function();
    if item.is_member() && gets_name && is_taken(vm, holder, name.key())? {
        match item.statics() {
            [] => gets_name = false,
            _ => function = None,
        }
    }
    if let Some(callee) = item.value() {
        let mut names = item.names().skip(usize::from(!gets_name));
        return names.try_for_each(|name| add_value(vm, holder, name, callee, item.is_made_once()));
    }
    let object = match function {
        Some(callee) => vm.bind(callee, Role::Function, name.key().to_js(realm)?)?,
        None => existing_or_new(holder, identifier.unwrap_or(item.name()))?,
    };
    if let Some(class) = function.and(item.class()) {
        make_constructor(vm, &object, class)?;
    }
    item.statics().iter().try_for_each(|own| add_item(vm, &object, own))?;
    if let Some(identifier) = identifier {
        holder.define_named(identifier, object.clone(), Access::Library)?;
    }
    if gets_name { holder.define(name.key(), object, Access::Library) } else { Ok(()) }
}

/// Whether a reserved name is one of JavaScript's own globals, which must stay as they are.
fn is_fixed_global(holder: &Js<'_>, name: &str) -> Attempt<bool> {
    Ok(matches!(name, "Infinity" | "NaN" | "eval" | "globalThis" | "undefined")
        && holder.address() == holder.realm().globals()?.address())
}

/// The object that has this name already, such as `String` or an earlier install's, or a new one.
fn existing_or_new<'a>(holder: &Js<'a>, name: &str) -> Attempt<Js<'a>> {
    let name = holder.realm().atom(name)?;
    let old = holder.has_own(name.key())?.then(|| holder.get(name.key())).transpose()?;
    old.filter(Js::is_object).map_or_else(|| holder.realm().object(), Ok)
}

/// Whether the language, the application or a script has given this name a meaning.
fn is_taken(vm: Vm<'_>, holder: &Js<'_>, name: Key<'_>) -> Attempt<bool> {
    match holder.own_property(name)? {
        Some(Property::Data { value: old, .. } | Property::Accessor { getter: old, .. }) => {
            Ok(vm.state.functions.body_of(&old).is_none())
        }
        None => holder.has(name),
    }
}

fn add_value<'a>(
    vm: Vm<'a>,
    holder: &Js<'a>,
    name: &str,
    callee: &Callee,
    is_made_once: bool,
) -> Attempt<()> {
    let getter = vm.bind(callee, Role::Function, vm.realm.string(name)?)?;
    if is_made_once {
        match getter.call(Arg::UNDEFINED, &[]) {
            Ok(value) => return holder.define_named(name, value, Access::Constant),
            // If the value cannot be made, its getter says why.
            Err(raised) => drop(error::catchable(vm.realm, raised)?),
        }
    }
    holder.define_accessor(name, getter, class::refusing_setter(vm, name)?)
}

/// A function that is named as a class also works with `new`, `extends` and `instanceof`.
fn make_constructor<'a>(vm: Vm<'a>, function: &Js<'a>, class: &'static Class) -> Attempt<()> {
    let (prototype, key) = (class::prototype(vm, class)?, PredefinedAtom::Constructor.into());
    // An earlier install's constructor gives way, and a member of that name does not.
    let is_free = match prototype.own_property(key)? {
        Some(Property::Data { value, .. }) => {
            vm.state.functions.body_of(&value).is_some_and(|old| old.role() == Role::Function)
        }
        other => other.is_none(),
    };
    if is_free {
        prototype.define(key, function.clone(), Access::Library)?;
    }
    function.allow_new();
    function.define(PredefinedAtom::Prototype.into(), prototype, Access::Library)
}
