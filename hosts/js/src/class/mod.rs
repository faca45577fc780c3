//! The prototypes of Rust objects.
//!
//! An object inherits from its type's prototype, which has the members. That inherits from a base
//! with the [protocols](protocol) of all objects, which [looks up](index) any other key.

mod index;
mod protocol;

use crate::ffi::{self, Access, Attempt, Family, Js};
use crate::function;
use crate::invoke::{Bound, Role};
use crate::state::Intrinsic;
use crate::value::Val;
use crate::vm::Vm;
use index::Index;
use primop::Object;
use primop::embed::{Callee, ClassLayout, Iteration, Member};
use primop::meta::Class;
use rquickjs::atom::PredefinedAtom;
use std::ptr;
use std::rc::Rc;

pub(crate) use protocol::refusing_setter;

#[inline]
fn family(vm: Vm<'_>, class: &'static Class) -> Attempt<Rc<Family>> {
    let address = ptr::from_ref(class).addr();
    let known = vm.state.families.borrow().get(&address).map(|(_, family)| family.clone());
    known.map_or_else(|| add_family(vm, class), Ok)
}

#[cold]
fn add_family(vm: Vm<'_>, class: &'static Class) -> Attempt<Rc<Family>> {
    let Vm { realm, state } = vm;
    let known = state.families.borrow().values().find(|it| it.0 == class).map(|it| it.1.clone());
    let family = known.map(Ok).unwrap_or_else(|| {
        let is_iterator = class == Iteration::class();
        let parent = match is_iterator {
            true => Intrinsic::IteratorPrototype,
            false => Intrinsic::ObjectPrototype,
        };
        let prototype =
            realm.object_from(&base(vm, &state.intrinsic(realm, parent)?, [None; 2])?)?;
        let tag = PredefinedAtom::SymbolToStringTag.into();
        prototype.define(tag, realm.string(class.name())?, Access::Constant)?;
        if is_iterator {
            protocol::add_iteration(vm, &prototype)?;
        }
        new_family(vm, class, prototype, None)
    })?;
    state.families.borrow_mut().insert(ptr::from_ref(class).addr(), (class, family.clone()));
    Ok(family)
}

fn new_family<'a>(
    vm: Vm<'a>,
    class: &Class,
    prototype: Js<'a>,
    call: Option<&Callee>,
) -> Attempt<Rc<Family>> {
    Ok(Rc::new(Family {
        prototype: vm.state.roots.keep(prototype)?,
        call: call.map(|call| Box::new(Bound::new(vm.state, call, Role::Member)) as _),
        find_root: class.keeps_values().then_some(function::find_root),
        wrappers: vm.state.wrappers.clone(),
    }))
}

fn base<'a>(vm: Vm<'a>, parent: &Js<'a>, indexers: [Option<&Callee>; 2]) -> Attempt<Js<'a>> {
    let base = ffi::new_fallback(parent, Index::new(vm.state, indexers))?;
    protocol::add_conversions(vm, &base).map(|()| base)
}

/// A class's prototype, which is made on first use.
pub(crate) fn prototype<'a>(vm: Vm<'a>, class: &'static Class) -> Attempt<Js<'a>> {
    vm.state.roots.get(vm.realm, &family(vm, class)?.prototype)
}

#[inline]
pub(crate) fn wrap(vm: Vm<'_>, object: Object) -> Attempt<Val<'_>> {
    let wrappers = &vm.state.wrappers;
    if let Some(wrapper) = wrappers.find(vm.realm, &object) {
        return Ok(Val::Object(wrapper));
    }
    family(vm, object.class())?.wrap(wrappers, vm.realm, object).map(Val::Object)
}

pub(crate) fn add_members(vm: Vm<'_>, layout: &ClassLayout) -> Attempt<()> {
    let Vm { realm, state } = vm;
    let prototype = prototype(vm, layout.class())?;
    let bind = |name, callee| Bound::new(state, callee, Role::Member).into_function(realm, name);
    for member in layout.members() {
        let name = member.name();
        let bind = |callee: Option<_>| callee.map(|it| bind(name, it)).transpose();
        let method = bind(member.method().or(member.operator()))?;
        let getter = bind(member.getter())?.unwrap_or(realm.undefined());
        let setter = bind(member.setter())?;
        for name in [name].into_iter().chain(member.identifier()) {
            if let Some(method) = &method {
                prototype.define_named(name, method.clone(), Access::Library)?;
                continue;
            }
            let setter = setter.clone().map_or_else(|| refusing_setter(vm, name), Ok)?;
            prototype.define_accessor(name, getter.clone(), setter)?;
        }
    }

    let member = |name: &str| layout.members().iter().find(|it| it.name() == name);
    let operator = |symbol| member(symbol).and_then(Member::operator);
    if let Some(callee) = operator("#").filter(|_| member("length").is_none()) {
        let setter = refusing_setter(vm, "length")?;
        prototype.define_accessor("length", bind("length", callee)?, setter)?;
    }
    if let Some(callee) = layout.iter() {
        let function = bind("[Symbol.iterator]", callee)?;
        prototype.define(PredefinedAtom::SymbolIterator.into(), function, Access::Library)?;
    }
    let (call, indexers) = (operator("()"), ["[]", "[]="].map(operator));
    if call.is_some() || indexers.iter().any(Option::is_some) {
        let parent = match call {
            Some(_) => realm.function_prototype()?,
            None => state.intrinsic(realm, Intrinsic::ObjectPrototype)?,
        };
        prototype.set_prototype(&base(vm, &parent, indexers)?)?;
    }
    if call.is_some() {
        let family = new_family(vm, layout.class(), prototype, call)?;
        // The old ones are dropped afterwards, since that may run finalizers.
        let mut families = state.families.borrow_mut();
        let own = families.values_mut().filter(|it| it.0 == layout.class());
        let old: Vec<_> = own.map(|it| std::mem::replace(&mut it.1, family.clone())).collect();
        drop((families, old));
    }
    Ok(())
}
