#![allow(missing_docs)]

use crate::{Error, Host, Result};
use std::hint::{black_box, cold_path};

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
        match self {
            Self::Int(value) => V::make_int(vm, value),
            Self::Float(bits) => V::make_float(vm, f64::from_bits(bits)),
            // Hiding the rest keeps numbers out of a jump table, which costs more than two tests.
            other => match black_box(other) {
                Self::Bool(value) => V::make_bool(vm, value != 0),
                Self::Failed(error) => {
                    cold_path();
                    Err(error)
                }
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
