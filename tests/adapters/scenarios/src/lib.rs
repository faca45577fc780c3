//! One set of builtins and one table of scenarios that every host adapter must pass.
//!
//! A scenario is a small program, as data. An adapter's test renders [`Scenario::steps`] in its
//! language, runs them in a fresh VM with [`registry`] installed as globals, and hands back the
//! string that the last step returns. The checks are builtins, so a runner needs nothing else.
//!
//! The [`safety`] scenarios and the [`generated`] scripts use several VMs and installs, so for
//! those the test implements [`Vm`].

mod builtins;
mod checks;
mod program;
#[macro_use]
mod table;
mod vm;

pub mod generated;
pub mod objects;
pub mod rules;
pub mod safety;
pub mod stored;

pub use builtins::{Account, Count, Vec2};
pub use program::{Expr, Step};
pub use table::scenarios;
pub use vm::Vm;

use primop::{Library, Registry, library};

/// The dialect of all the builtins.
pub const DIALECT: &str = "shared";

/// The builtins that scenarios call.
pub const LIBRARY: Library =
    library![mod builtins::functions, impl Vec2, impl Account, mod checks::functions];

/// A registry of [`LIBRARY`] alone.
pub fn registry() -> Registry {
    Registry::builder().add(LIBRARY).build().expect("the shared builtins do not clash")
}

/// A program that checks one thing.
#[derive(Clone, Debug)]
pub struct Scenario {
    /// An identifier that says what it checks.
    pub name: &'static str,
    /// The program. The last step is a [`Step::Return`].
    pub steps: Vec<Step>,
    /// The string that the program returns if all its checks ran and passed.
    pub verdict: String,
}

/// Runs every scenario but those named in `skipped`, and panics with a list of all that failed.
/// `run` returns the program's result, or the text of an error that it did not catch.
pub fn run_all(skipped: &[&str], run: impl FnMut(&Scenario) -> Result<String, String>) {
    run_each(scenarios(), skipped, run);
}

fn run_each(
    scenarios: Vec<Scenario>,
    skipped: &[&str],
    mut run: impl FnMut(&Scenario) -> Result<String, String>,
) {
    let (left_out, chosen): (Vec<_>, Vec<_>) =
        scenarios.into_iter().partition(|scenario| skipped.contains(&scenario.name));
    assert_eq!(left_out.len(), skipped.len(), "one of {skipped:?} is not a scenario");
    let failure = |scenario: &Scenario| match run(scenario) {
        Ok(verdict) if verdict == scenario.verdict => None,
        Ok(verdict) => Some(format!("{}: {verdict} (wanted: {})", scenario.name, scenario.verdict)),
        Err(error) => Some(format!("{}: uncaught: {error}", scenario.name)),
    };
    let failures: Vec<_> = chosen.iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{} scenarios failed:\n{}", failures.len(), failures.join("\n"));
}

/// Renders each item, with commas between them.
pub fn join<T>(items: &[T], one: impl Fn(&T) -> String) -> String {
    items.iter().map(one).collect::<Vec<_>>().join(", ")
}
