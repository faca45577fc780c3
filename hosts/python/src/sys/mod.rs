//! CPython's C API behind a safe interface. All of the crate's unsafe code is here.
//!
//! The objects made here hold their Rust data as frozen PyO3 classes, which PyO3 frees and shows to
//! the collector. A script may get hold of such an object before it is filled, as by calling
//! `object.__new__` on Python 3.9. It is then all zeros, which every layout here reads as empty.
#![allow(unsafe_code)]

mod descriptor;
mod entry;
mod function;
mod instance;
mod listing;
mod slots;
mod spec;
mod value;

pub(crate) use descriptor::{Attributes, Getter, Holder};
pub(crate) use entry::{Callable, Caller, Outcome, Raised, attached, raise};
pub(crate) use function::{function, is_function};
pub(crate) use instance::{Behaviour, Instance, InstanceType, Instances};
pub(crate) use slots::Special;
pub(crate) use value::Val;
