//! The C API. Its doc comments become those of the header.
//!
//! Every function trusts that a pointer is NULL or what the header says, and checks the rest.
#![allow(unsafe_code, non_camel_case_types, clippy::missing_safety_doc)]

mod call;
mod callbacks;
mod collection;
mod context;
mod describe;
mod error;
mod foreign;
mod home;
mod host;
mod native;
mod object;
mod pointer;
mod registry;
mod stack;
mod strings;
mod value;
mod word;
mod wrap;

pub use context::{lend, new_context};
pub use native::Native;
pub use registry::new_registry;
