//! All that touches C: its structs, its pointers, its callbacks and the exported functions.
//!
//! The rest of the crate is safe code, and sees C only through what this module exports.
#![allow(unsafe_code, non_camel_case_types)]

mod callbacks;
mod context;
mod convert;
mod describe;
mod error;
mod exports;
mod foreign;
mod pointer;
mod strings;
mod thread;
mod value;

pub(crate) use describe::Described;
pub(crate) use error::dispose;
pub use exports::{lend, new_context, new_registry};
pub(crate) use foreign::Foreign;
pub(crate) use thread::{has_callbacks, without_callbacks};
