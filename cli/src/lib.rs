//! The `primop` command, as a library.

#[cfg(feature = "command")]
mod command;
#[cfg(feature = "command")]
mod panics;
#[cfg(feature = "command")]
mod text;

#[cfg(feature = "command")]
pub use command::{Command, main};
