use crate::{Error, List, Value};
use alloc::boxed::Box;

/// A wrapper's result. Every payload is one word, so that it returns in registers.
pub enum Outcome {
    Int(i64),
    /// The bits of an `f64`.
    Float(u64),
    Bool(u64),
    Nil,
    /// The host's side holds the result.
    Made,
    /// Made while the builtin held the VM, and so left for the host to take over afterwards.
    Plain(Box<Value>),
    /// Likewise, a list of several results.
    Several(List),
    Failed(Error),
}

impl From<Error> for Outcome {
    #[inline]
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}
