#![allow(missing_docs)]

use super::route::unmerged;
use crate::{Error, Host, Result};
use std::hint::cold_path;

/// A wrapper's result. Every payload is one word, so that it returns in registers.
pub enum Outcome {
    Int(i64),
    /// The bits of an `f64`.
    Float(u64),
    Bool(u64),
    Nil,
    /// The frame holds the result.
    Made,
    Failed(Error),
}

impl Outcome {
    #[inline(always)]
    pub(crate) fn into_host<V: Host>(self, vm: &mut V::Vm) -> Result<V> {
        if let Self::Int(value) = self {
            return V::make_int(vm, value);
        }
        // Testing one kind at a time keeps numbers out of a jump table, which costs more.
        cold_path();
        match unmerged(self) {
            Self::Float(bits) => V::make_float(vm, f64::from_bits(bits)),
            other => match unmerged(other) {
                Self::Bool(value) => V::make_bool(vm, value != 0),
                Self::Failed(error) => Err(error),
                _ => V::make_nil(vm),
            },
        }
    }
}

impl From<Error> for Outcome {
    #[inline]
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}
