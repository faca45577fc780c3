//! Scenarios for what holds whatever a script does: limits on every route, a cost in proportion to
//! the work, values and writes that arrive, memory that is freed, and VMs that stay apart.

pub(crate) mod builtins;
mod cost;
mod crossing;
mod freeing;
mod isolation;
mod limits;
mod samples;

use crate::table::{Draft, scenario};
use crate::{Vm, objects, rules};
use builtins::{Census, Tenant};
use primop::{Context, Library, Limits, Registry, closure, library};
use std::panic::catch_unwind;

/// What went wrong, if anything.
type Outcome = Result<(), String>;

type Case = (&'static str, fn() -> Outcome);

/// Runs every scenario but those named in `skipped`, and panics with a list of all that failed.
pub fn run_all<V: Vm>(skipped: &[&str]) {
    let all = [
        limits::cases::<V>(),
        cost::cases::<V>(),
        crossing::cases::<V>(),
        freeing::cases::<V>(),
        isolation::cases::<V>(),
    ];
    let (left_out, chosen): (Vec<Case>, Vec<Case>) =
        all.into_iter().flatten().partition(|(name, _)| skipped.contains(name));
    assert_eq!(left_out.len(), skipped.len(), "one of {skipped:?} is not a scenario");
    let failure = |(name, run): Case| {
        let outcome = catch_unwind(run).unwrap_or_else(|_| Err("it panicked".into()));
        outcome.err().map(|what| format!("{name}: {what}"))
    };
    let failures: Vec<_> = chosen.into_iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{} scenarios failed:\n{}", failures.len(), failures.join("\n"));
}

/// Lists functions of this module's own as scenarios.
macro_rules! cases {
    ($($name:ident),* $(,)?) => {
        pub(super) fn cases<V: crate::Vm>() -> Vec<super::Case> {
            vec![$((stringify!($name), $name::<V>)),*]
        }
    };
}
use cases;

/// The builtins of the other scenarios, which are each VM's first install.
pub(crate) fn first_registry() -> Registry {
    let builder = Registry::builder().add(crate::LIBRARY).add(rules::LIBRARY).add(objects::LIBRARY);
    builder.build().expect("the shared builtins do not clash")
}

const LIBRARY: Library = Library::join(&[
    builtins::LIBRARY,
    library![mod limits::functions, mod cost::functions, mod samples::functions],
    library![mod crossing::functions, type crossing::Crane, type crossing::Hook],
    library![mod freeing::functions, mod isolation::functions, impl isolation::Inbox],
]);

/// A library, with an `edition()` that gives `number` and counts as one member of the `census`.
pub(crate) fn edition(library: Library, number: i64, census: &Census) -> Registry {
    let member = census.member();
    let edition = closure! {
        #[builtin(dialect = "shared")]
        fn edition() -> i64 {
            let _ = &member;
            number
        }
    };
    let builder = Registry::builder().add(library).add_closure(edition);
    builder.build().expect("the shared builtins do not clash")
}

fn second_registry() -> Registry {
    edition(LIBRARY, 1, &Census::default())
}

/// A context whose `tenant()` has this name.
fn context(tenant: &'static str) -> Context {
    // In a debug build, a VM's own limit on the stack could come before the default one.
    Context::new().with(Tenant(tenant)).with(Limits::new().with_max_call_depth(16))
}

fn equip<V: Vm>(mut vm: V, context: Context) -> V {
    vm.install(&first_registry(), Some(context));
    vm.install(&second_registry(), None);
    vm
}

fn new_vm<V: Vm>() -> V {
    equip(V::new(), context("first"))
}

fn script() -> Draft {
    scenario("")
}

impl Draft {
    /// Runs the script, all of whose checks must pass.
    fn run(self, vm: &impl Vm) -> Outcome {
        let scenario = self.finish();
        let verdict = vm.run(&scenario.steps).map_err(|error| format!("uncaught: {error}"))?;
        ensure(verdict == scenario.verdict, verdict)
    }
}

fn ensure(holds: bool, otherwise: impl ToString) -> Outcome {
    if holds { Ok(()) } else { Err(otherwise.to_string()) }
}
