//! What the benchmarks of all VMs share: the [`builtins`], the [`cases`] that call them, and the
//! harness that measures a [`Row`] and prints it.
//!
//! A VM's crate runs each case twice: on [`registry`], and on its peer, which binds the same names
//! as an expert in that VM would.

pub mod builtins;
mod cases;
pub mod extras;
mod harness;

pub use builtins::registry;
pub use cases::{Call, Case, Data, Language, Script, cases};
pub use harness::{Kind, Report, Row, Side, digits, main, quartiles};
