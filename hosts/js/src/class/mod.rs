//! The prototypes of Rust objects.
//!
//! An object inherits from its type's prototype, which has the members. After that come an object
//! that [looks up](index) any other key, if the type has `[]`, and a base with the
//! [protocols](protocol) of all objects.

mod index;
mod protocol;

use crate::call::{Bound, Role, Vm};
use crate::state::Intrinsic;
use crate::sys::{self, Access, Attempt, Js, Root, WrapperClass};
use crate::value::Val;
use index::Index;
use primop::Object;
use primop::embed::{Callee, ClassLayout, Iteration, Operator};
use primop::meta::Class;
use rquickjs::atom::PredefinedAtom;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::ptr;
use std::rc::Rc;

pub(crate) use protocol::refusing_setter;

/// The object types that a context has met.
#[derive(Default)]
pub(crate) struct Classes {
    all: RefCell<FxHashMap<&'static Class, Rc<WrapperClass>>>,
    /// The same by address, which is quicker to hash. Each dynamic library has its own for a class.
    by_address: RefCell<FxHashMap<usize, Rc<WrapperClass>>>,
    /// By the intrinsic that each inherits from.
    bases: RefCell<FxHashMap<Intrinsic, Root>>,
}

impl Classes {
    pub(crate) fn clear(&self) {
        drop((self.all.take(), self.by_address.take()));
    }
}

#[inline]
fn wrapper_class(vm: Vm<'_>, class: &'static Class) -> Attempt<Rc<WrapperClass>> {
    let known = vm.state.classes.by_address.borrow().get(&ptr::from_ref(class).addr()).cloned();
    known.map_or_else(|| add_class(vm, class), Ok)
}

#[cold]
fn add_class(vm: Vm<'_>, class: &'static Class) -> Attempt<Rc<WrapperClass>> {
    let Classes { all, by_address, .. } = &vm.state.classes;
    let known = all.borrow().get(class).cloned();
    let own = known.map_or_else(|| new_class(vm, class), Ok)?;
    all.borrow_mut().insert(class, own.clone());
    by_address.borrow_mut().insert(ptr::from_ref(class).addr(), own.clone());
    Ok(own)
}

fn new_class(vm: Vm<'_>, class: &Class) -> Attempt<Rc<WrapperClass>> {
    let Vm { realm, state } = vm;
    let is_iterator = class == Iteration::class();
    let parent =
        if is_iterator { Intrinsic::IteratorPrototype } else { Intrinsic::ObjectPrototype };
    let prototype = realm.object_from(&base(vm, parent)?)?;
    let tag = PredefinedAtom::SymbolToStringTag.into();
    prototype.define(tag, realm.string(class.name())?, Access::Constant)?;
    if is_iterator {
        protocol::add_iteration(vm, &prototype)?;
    }
    WrapperClass::new(&state.heap, state.clone(), prototype, class.keeps_values())
}

fn base(vm: Vm<'_>, parent: Intrinsic) -> Attempt<Js<'_>> {
    let Vm { realm, state } = vm;
    let known = state.classes.bases.borrow().get(&parent).map(|it| state.heap.get(realm, it));
    known.unwrap_or_else(|| {
        let base = realm.object_from(&state.intrinsic(realm, parent)?)?;
        protocol::add_conversions(vm, &base)?;
        let root = state.heap.keep(base.clone())?;
        state.classes.bases.borrow_mut().insert(parent, root);
        Ok(base)
    })
}

/// A class's prototype, which is made on first use.
pub(crate) fn prototype<'a>(vm: Vm<'a>, class: &'static Class) -> Attempt<Js<'a>> {
    wrapper_class(vm, class)?.prototype(vm.realm)
}

#[inline]
pub(crate) fn wrap(vm: Vm<'_>, object: Object) -> Attempt<Val<'_>> {
    if let Some(wrapper) = vm.state.heap.wrapper_of(vm.realm, &object) {
        return Ok(Val::Object(wrapper));
    }
    wrapper_class(vm, object.class())?.wrap(vm.realm, object).map(Val::Object)
}

/// Adds a type's members to those of earlier installs, and replaces any of the same name.
pub(crate) fn add_members(vm: Vm<'_>, layout: &ClassLayout) -> Attempt<()> {
    let Vm { realm, state } = vm;
    let class = wrapper_class(vm, layout.class())?;
    let prototype = class.prototype(realm)?;
    let bind = |name, callee| vm.bind(callee, Role::Member, realm.string(name)?);
    for member in layout.members() {
        let bind = |callee: Option<_>| callee.map(|it| bind(member.name(), it)).transpose();
        if let Some(method) = bind(member.method())? {
            let define = |name| prototype.define_named(name, method.clone(), Access::Library);
            member.names().try_for_each(define)?;
            continue;
        }
        let getter = bind(member.getter())?.unwrap_or(realm.undefined());
        let setter =
            bind(member.setter())?.map_or_else(|| refusing_setter(vm, member.name()), Ok)?;
        let define = |name| prototype.define_accessor(name, getter.clone(), setter.clone());
        member.names().try_for_each(define)?;
    }
    if let Some(callee) = layout.iter() {
        let function = bind("[Symbol.iterator]", callee)?;
        prototype.define(PredefinedAtom::SymbolIterator.into(), function, Access::Library)?;
    }

    let [call, get, set] =
        [Operator::Call, Operator::Get, Operator::Set].map(|it| layout.operator(it));
    if let Some(callee) = call {
        class.set_call(Bound::new(state, Callee::clone(callee), Role::Member));
    }
    if call.or(get).or(set).is_some() {
        let parent = call.map_or(Intrinsic::ObjectPrototype, |_| Intrinsic::FunctionPrototype);
        let mut parent = base(vm, parent)?;
        if get.or(set).is_some() {
            parent = sys::new_fallback(&parent, Index::new(state, get, set))?;
        }
        prototype.set_prototype(&parent)?;
    }
    Ok(())
}
