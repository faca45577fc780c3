//! Calls from C: of a builtin, of a function value, and of an iterator.

use crate::state::StateRef;
use crate::value::{Val, wrong_kind};
use crate::{function, stack};
use primop::embed::{Callee, Iteration, catch_panic};
use primop::{Builtin, Error, Peek, Result};

/// Runs all of a call, the reading of its arguments too, so that any error names the builtin.
#[inline]
pub(crate) fn on_behalf_of<R>(builtin: &Builtin, call: impl FnOnce() -> Result<R>) -> Result<R> {
    catch_panic(call).map_err(|error| Callee::new(builtin).raise(error))
}

pub(crate) fn check_names(args: usize, names: usize) -> Result<()> {
    if names <= args { Ok(()) } else { Err(Error::value("there are more names than arguments")) }
}

/// The last of the arguments have the `names`, which have passed `check_names`.
#[inline]
pub(crate) fn call<'a>(
    state: &StateRef,
    builtin: &Builtin,
    all: &[Val<'a>],
    names: &[&str],
) -> Result<Val<'a>> {
    let (args, named) = all.split_at(all.len() - names.len());
    let keywords: Vec<_> = names.iter().copied().zip(named.iter().cloned()).collect();
    watch(state, all);
    state.with(|context| {
        let vm = &mut Some(state.clone());
        stack::for_walk(all, context, |context| builtin.call_named(vm, context, args, &keywords))
    })
}

pub(crate) fn invoke<'a>(state: &StateRef, callee: &Val<'a>, args: &[Val<'a>]) -> Result<Val<'a>> {
    let Peek::Function = callee.peek() else {
        return Err(wrong_kind("function", "function", callee));
    };
    watch(state, args);
    state.with(|context| function::call(&mut Some(state.clone()), context, callee, args))
}

pub(crate) fn next<'a>(state: &StateRef, iterator: &Val<'a>) -> Result<Option<Val<'a>>> {
    let items = if let Peek::Object(it) = iterator.peek() { Iteration::of(it) } else { None };
    let items = items.ok_or_else(|| wrong_kind("iterator", "an iterator", iterator))?;
    state.with(|context| items.next(&mut Some(state.clone()), context))
}

/// An object from `primop_construct` or from another context is new to this one.
#[inline]
fn watch(state: &StateRef, args: &[Val<'_>]) {
    for arg in args {
        if let Peek::Object(object) = arg.peek() {
            state.watch(object);
        }
    }
}
