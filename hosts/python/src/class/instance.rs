//! Rust objects on their way into and out of instances.
//!
//! An instance is listed, so that its object comes back as itself, only once Rust could have
//! another reference to the object. A result that no builtin is shown needs no entry.

use super::{ClassState, INSTANCES, Instance, find_or_add};
use crate::collector;
use crate::state::Vm;
use crate::sys::{InstanceType, Val};
use primop::Object;
use pyo3::prelude::*;

/// The instance for an object: the one that Python already has, or else a new one.
#[inline]
pub(crate) fn wrap<'a>(vm: &Vm<'a>, object: Object) -> PyResult<Val<'a>> {
    let known = object.is_shared().then(|| INSTANCES.find(vm.py, object.identity()));
    if let Some(known) = known.flatten() {
        return Ok(Val::new(known));
    }
    make(find_or_add(vm.state.bind(vm.py), object.class())?, object)
}

#[inline]
fn make(class: Bound<'_, ClassState>, object: Object) -> PyResult<Val<'_>> {
    let needs_entry = object.reference_count() > 1 || object.class().keeps_values();
    let made = class.get().python_type.make(class.clone(), object)?;
    if needs_entry {
        Instance::of(&made).inspect(Instance::list);
    }
    Ok(Val::new(made))
}

/// The instance is pinned, so that its class and attributes last while Rust holds the object.
pub(super) fn make_in_subclass<'a>(
    subclass: &InstanceType<ClassState>,
    base: Bound<'a, ClassState>,
    object: Object,
) -> PyResult<Val<'a>> {
    let made = subclass.make(base, object)?;
    Instance::of(&made).inspect(Instance::list).inspect(Instance::pin);
    Ok(Val::new(made))
}

/// The object of an instance, for Rust code that may keep or change it.
#[inline]
pub(crate) fn object_of<'v>(value: &'v Bound<'_, PyAny>) -> Option<&'v Object> {
    Instance::of(value).map(|instance| open(&instance))
}

/// Like [`object_of`] for the usual instance, which takes a few loads and no call.
#[inline]
pub(crate) fn ready_object_of<'v>(value: &'v Bound<'_, PyAny>) -> Option<&'v Object> {
    Instance::of_child(value).filter(|it| it.is_opened() && !it.has_links()).map(|it| it.object())
}

#[inline]
pub(super) fn open<'v>(instance: &Instance<'v, '_>) -> &'v Object {
    if !instance.is_opened() || instance.has_links() {
        prepare(instance);
    }
    instance.object()
}

#[cold]
fn prepare(instance: &Instance<'_, '_>) {
    if instance.has_links() {
        collector::forget(instance.object());
    }
    if !instance.is_opened() {
        instance.set_opened(true);
        instance.list();
        // It is not known to be a temporary, so it is the script's own.
        instance.object().unlock_copy();
    }
}

/// Runs a call that changes `temporary`, which nothing but the interpreter's stack holds. If it is
/// a fresh copy of a property it stays locked, so that the call is refused.
#[cold]
pub(crate) fn with_temporary<R>(temporary: &Val<'_>, call: impl FnOnce() -> R) -> R {
    // From 3.14 on, the stack holds no reference of its own to a variable's value.
    let is_sure = || temporary.any.py().version_info() < (3, 14);
    let instance = Instance::of(&temporary.any).filter(|it| !it.is_opened() && is_sure());
    let Some(instance) = instance else { return call() };
    instance.list();
    instance.set_opened(true);
    let result = call();
    instance.set_opened(false);
    result
}
