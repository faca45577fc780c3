//! Scenarios for what every adapter owes its VM and its language: what passes through a builtin
//! comes back the same, what is let go is freed, and no write or cause is lost.
//!
//! They run like the others, in a VM with this module's [`registry`].

mod builtins;
mod table;

use crate::Scenario;
use builtins::{Reader, Ship, Spot};
use primop::{Library, Registry, library};

pub use table::scenarios;

/// The builtins that these scenarios call, besides those of [`crate::LIBRARY`].
pub const LIBRARY: Library = library![mod builtins::functions, impl Reader, impl Ship, impl Spot];

/// A registry of both libraries.
pub fn registry() -> Registry {
    let builder = Registry::builder().add(crate::LIBRARY).add(LIBRARY);
    builder.build().expect("the shared builtins do not clash")
}

/// Like [`crate::run_all`], for these scenarios.
pub fn run_all(skipped: &[&str], run: impl FnMut(&Scenario) -> Result<String, String>) {
    crate::run_each(scenarios(), skipped, run);
}
