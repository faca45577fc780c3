//! A promise inside a [`Value`](primop::Value), so that an `async` function can be kept and called
//! like any other.

use super::Val;
use crate::call::Vm;
use crate::function;
use crate::sys::{Attempt, Js};
use primop::{Function, Object};

/// It is kept in the way of a function, which the collector can trace. Nothing calls it.
#[derive(Object)]
struct Promise(Function);

pub(crate) fn keep(vm: Vm<'_>, promise: &Js<'_>) -> Attempt<Object> {
    Ok(Object::new(Promise(function::keep(vm, promise)?)))
}

/// The promise that an object stands for, if it is one of this context's.
#[inline]
pub(crate) fn restore<'a>(vm: Vm<'a>, object: &Object) -> Option<Attempt<Val<'a>>> {
    let kept = object.is::<Promise>().then(|| object.borrow::<Promise>().ok())??;
    let is_ours = vm.state.heap.holds(function::root_of(&kept.0)?);
    is_ours.then(|| Ok(vm.read(function::expose(vm, &kept.0)?)))
}
