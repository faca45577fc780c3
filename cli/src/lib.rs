//! Tests, docs and a command line for [primop](https://docs.rs/primop) builtins.
//!
//! | to | use | feature |
//! | --- | --- | --- |
//! | run the examples in doc comments | [`Examples`] | none |
//! | check that no argument makes a builtin panic | [`Sweep`] | none |
//! | evaluate a call written as text | [`eval`] | none |
//! | get the `primop` command over your own builtins | `main`, `Command` | `command` |
//!
//! The default features also build the `primop` binary with the shipped dialects. This library
//! never links those, so they do not appear in your `Registry::collect()`. Set
//! `default-features = false` to skip building them.

#[cfg(feature = "command")]
mod command;
mod contexts;
mod examples;
mod executor;
mod iterate;
mod panics;
mod report;
mod sweep;
mod syntax;
mod text;
mod types;

#[cfg(feature = "command")]
pub use command::{Command, main};
pub use examples::Examples;
pub use report::{Problem, Report};
pub use sweep::Sweep;
pub use syntax::eval;
