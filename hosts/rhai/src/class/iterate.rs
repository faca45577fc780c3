//! `for` loops over iterators, and over objects that have one.

use crate::call::{Call, Caller, invoke};
use crate::error::runtime_error;
use crate::state::{Installed, Owner, State};
use crate::sys::plain;
use crate::value::{Instance, Val};
use primop::embed::{Iteration, catch_panic};
use primop::{Error, ErrorKind, Object, Result, Shared};
use rhai::{Dynamic, EvalAltResult, Module, Position, locked_read};
use std::any::TypeId;
use std::iter;

/// The module's iterator is also what keeps `installed` alive.
pub(crate) fn register_loops(module: &mut Module, installed: &Shared<Installed>) {
    let installed = installed.clone();
    module.set_iter_result(TypeId::of::<Instance>(), move |subject| {
        let mut running = match start(&installed, subject) {
            Ok(running) => Some(running),
            Err(error) => return Box::new(iter::once(Err(error))),
        };
        Box::new(iter::from_fn(move || {
            let (state, iterator) = running.as_ref()?;
            let item = next(state, iterator).transpose()?;
            // A loop with no body ignores errors, and would ask again forever.
            Some(item.inspect_err(|_| running = None).map_err(|error| runtime_error(&error)))
        }))
    });
}

/// Gives the iterator, and the state in which it runs.
///
/// Rhai asks only one install of an engine to loop over objects, and does not say which engine that
/// is. So the only other install that may serve is the object's origin.
fn start(
    asked: &Shared<Installed>,
    mut subject: Dynamic,
) -> Result<(Shared<State>, Object), Box<EvalAltResult>> {
    let cannot = || Box::new(EvalAltResult::ErrorFor(Position::NONE));
    let instance = plain::<Instance>(&subject).ok_or_else(cannot)?;
    // An engine has one install of its own, so a second is another engine's.
    let may_serve = |it: &Shared<Installed>| [it.owner, asked.owner].contains(&Owner::Module);
    let is_own = instance.origin == asked.state.id;
    let origin = (!is_own).then(|| Installed::with_id(instance.origin)).flatten().filter(may_serve);
    let mut installs = origin.iter().chain([asked]);
    if Iteration::of(&instance.object).is_some() {
        return Ok((installs.next().unwrap_or(asked).state.clone(), instance.object.clone()));
    }
    let method = |installed: &Shared<Installed>| {
        let target =
            locked_read(&installed.tables)?.members.loops.get(instance.object.class())?.clone();
        Some((installed.state.clone(), target))
    };
    let (state, target) = installs.find_map(method).ok_or_else(cannot)?;
    let made = invoke(&state, &target, Caller::Unknown, &mut [&mut subject])?;
    Ok((state, Instance::peek(&made).ok_or_else(cannot)?))
}

fn next(state: &Shared<State>, iterator: &Object) -> Result<Option<Dynamic>> {
    let Some(items) = Iteration::of(iterator) else { return Ok(None) };
    let pull = |call: &Call<'_>| {
        let item = state
            .context
            .enter(false, |context| items.next::<Val<'_>>(&mut call.vm(), context))??;
        item.map(|item| item.into_dynamic(call)).transpose()
    };
    catch_panic(|| Ok(Call::run(state, Caller::Unknown, pull))).unwrap_or_else(|panic| {
        _ = catch_panic(|| items.close());
        Err(Error::new(ErrorKind::State, format_args!("Iterator.next: {panic}")))
    })
}
