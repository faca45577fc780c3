//! The unsafe code of core, apart from that of a call's frame. Each module has a safe interface.
#![allow(unsafe_code, missing_docs)]

mod interpreter;
mod is_sync;
mod loan;
#[cfg(feature = "send")]
pub(crate) mod locked;
mod object;
mod owned_ref;
mod request;
mod state;
#[cfg(feature = "std")]
mod thread_bound;

pub use interpreter::Interpreter;
pub use is_sync::{IsSync, LacksSync};
pub(crate) use loan::{Held, LoanCell};
pub use object::{ClassOf, ObjectCell};
pub(crate) use owned_ref::OwnedRef;
pub(crate) use request::Request;
pub(crate) use state::{Reference, StateCell, StateRef, with_loan};
#[cfg(feature = "std")]
pub(crate) use thread_bound::ThreadBound;
