//! The C API. Its doc comments become those of the header.
//!
//! Every function trusts that a pointer is NULL or what the header says, and checks the rest.
#![allow(unsafe_code, non_camel_case_types, clippy::missing_safety_doc)]

mod call;
mod collection;
mod context;
mod describe;
mod error;
mod foreign;
mod host;
mod object;
mod pointer;
mod registry;
mod value;

pub use context::new_context;
pub use registry::new_registry;
