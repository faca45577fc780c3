//! Calling. Scalars and strings take the direct path in `plan`; everything else, and every call
//! that will fail, takes the general path in `select`. Both end in the same generated wrapper.

pub(crate) mod ambiguity;
mod builtin;
pub(crate) mod fit;
mod plan;
mod resolve;
mod select;
pub(crate) mod slots;

pub use builtin::Builtin;
pub use resolve::Resolution;
