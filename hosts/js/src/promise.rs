//! A promise inside a [`Value`](primop::Value), so that an `async` function can be kept and called
//! like any other.

use crate::ffi::{Attempt, Js, Root};
use crate::value::Val;
use crate::vm::Vm;
use primop::Object;

#[derive(Object)]
struct Promise(Root);

pub(crate) fn keep(vm: Vm<'_>, promise: &Js<'_>) -> Attempt<Object> {
    Ok(Object::new(Promise(vm.state.roots.keep(promise.clone())?)))
}

/// The promise that an object stands for, if it is one of this context's.
#[inline]
pub(crate) fn restore<'a>(vm: Vm<'a>, object: &Object) -> Option<Attempt<Val<'a>>> {
    let kept = object.is::<Promise>().then(|| object.borrow::<Promise>().ok())??;
    let roots = &vm.state.roots;
    roots.holds(&kept.0).then(|| Ok(vm.read(roots.get(vm.realm, &kept.0)?)))
}
