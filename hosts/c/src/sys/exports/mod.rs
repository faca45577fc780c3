//! The functions that C calls. Their doc comments become those of the header.
//!
//! Each checks and reads its pointers, and leaves the work to the safe modules. What it may assume
//! of a pointer that is not NULL is at the top of the header.
#![allow(clippy::missing_safety_doc, reason = "the header states the rules once")]

mod call;
mod collection;
mod context;
mod error;
mod object;
mod registry;
mod value;
mod wrap;

pub use context::{lend, new_context};
pub use registry::new_registry;
