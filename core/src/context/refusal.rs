//! Why a state cannot be borrowed.

use super::Context;
use crate::{Error, ErrorKind};
use alloc::format;
use core::any::{Any, type_name};

impl Context {
    /// The error for a state that this context has just refused.
    #[cold]
    pub(crate) fn refusal<T: Any>(&self) -> Error {
        let name = type_name::<T>();
        match (self.contains::<T>(), self.is_read_only::<T>()) {
            (false, _) => missing(name),
            (true, true) => {
                Error::new(ErrorKind::State, format_args!("`{name}` was lent only for reading"))
            }
            (true, false) => in_use(name),
        }
    }
}

#[cold]
pub(crate) fn missing(name: &str) -> Error {
    let detail = format!("the context has no `{name}`; add one with `Context::insert`");
    Error::new(ErrorKind::State, detail)
}

#[cold]
pub(crate) fn in_use(name: &str) -> Error {
    let detail = format!("`{name}` is already in use by this or an outer call");
    Error::new(ErrorKind::State, detail)
}
