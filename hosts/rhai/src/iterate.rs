//! `for` loops over iterators, and over objects that have one.

use crate::call::Call;
use crate::defaults::ITERATE;
use crate::installed::Installed;
use crate::invoke::to_dynamic;
use crate::member_call::Member;
use crate::members::Members;
use crate::object::Handle;
use crate::signatures::object;
use crate::state::State;
use crate::throw::runtime_error;
use crate::value::Val;
use primop::embed::{Iteration, panicked};
use primop::{Error, ErrorKind, Object, Result, Shared};
use rhai::plugin::RhaiResult;
use rhai::{Dynamic, EvalAltResult, Module, Position};
use std::iter;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// The module's iterator is also what keeps `installed` alive.
pub(crate) fn register_loops(
    module: &mut Module,
    installed: &Shared<Installed>,
    members: &Members,
) {
    let (installed, member) = (installed.clone(), Member::new(&installed.state, members, ITERATE));
    module.set_iter_result(object(), move |subject| {
        match start(&installed, member.as_ref(), subject) {
            Ok(source) => {
                let state = installed.state.clone();
                Box::new(iter::from_fn(move || next(&state, &source)))
            }
            Err(error) => Box::new(iter::once(Err(error))),
        }
    });
}

fn start(
    installed: &Installed,
    member: Option<&Member>,
    mut subject: Dynamic,
) -> Result<Object, Box<EvalAltResult>> {
    let cannot = || Box::new(EvalAltResult::ErrorFor(Position::NONE));
    let object = Handle::peek(&subject).ok_or_else(cannot)?;
    if Iteration::of(&object).is_some() {
        return Ok(object);
    }
    let (serves, args) = (|it: &Member| it.serves(object.class()), &mut [&mut subject]);
    // Rhai asks only one module to loop over objects, and does not say for which engine.
    let of = |other: Shared<Installed>| {
        Member::new(&other.state, &other.tables.try_borrow().ok()?.members, ITERATE).filter(serves)
    };
    let made = match member.filter(|it| serves(it)) {
        Some(member) => member.run(None, args)?,
        None => {
            installed.companions().into_iter().find_map(of).ok_or_else(cannot)?.run(None, args)?
        }
    };
    Handle::peek(&made).ok_or_else(cannot)
}

fn next(state: &Shared<State>, source: &Object) -> Option<RhaiResult> {
    let items = Iteration::of(source)?;
    let pull = |call: &Call<'_>| -> Result<Option<Dynamic>> {
        let item =
            call.with_context(false, |context| items.next::<Val<'_>>(&mut call.vm(), context))??;
        item.map(|item| to_dynamic(call, item)).transpose()
    };
    let pulled = catch_unwind(AssertUnwindSafe(|| Call::run(state, None, false, pull)));
    let pulled = pulled.unwrap_or_else(|payload| {
        // A loop with no body ignores errors, and would ask again forever.
        _ = catch_unwind(AssertUnwindSafe(|| items.close()));
        Err(Error::new(ErrorKind::State, format_args!("Iterator.next: {}", panicked(&*payload))))
    });
    pulled.map_err(|error| runtime_error(&error)).transpose()
}
