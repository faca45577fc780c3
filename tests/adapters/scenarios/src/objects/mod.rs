//! Scenarios for objects as scripts expect them: properties, indexing, length, calling, printing
//! and loops, each in the language's own syntax. Also several results, and callbacks.
//!
//! They run like the others, in a VM with this module's [`registry`].

mod builtins;
mod table;

use crate::Scenario;
use builtins::{Door, Ledger, Order, Row, Scale};
use primop::{Library, Registry, library};

pub use table::scenarios;

/// The builtins that these scenarios call, besides those of [`crate::LIBRARY`].
pub const LIBRARY: Library =
    library![mod builtins::functions, impl Door, impl Ledger, impl Order, impl Row, impl Scale];

/// A registry of both libraries.
pub fn registry() -> Registry {
    let builder = Registry::builder().add(crate::LIBRARY).add(LIBRARY);
    builder.build().expect("the shared builtins do not clash")
}

/// Like [`crate::run_all`], for these scenarios.
pub fn run_all(skipped: &[&str], run: impl FnMut(&Scenario) -> Result<String, String>) {
    crate::run_each(scenarios(), skipped, run);
}
