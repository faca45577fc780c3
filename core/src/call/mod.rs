//! Calling. Scalars and strings take the direct path, by a `plan`; everything else, and every call
//! that will fail, takes the general path in `select`. Both end in the same generated wrapper.

pub(crate) mod ambiguity;
mod builtin;
pub(crate) mod fit;
pub(crate) mod lanes;
pub(crate) mod outcome;
mod overloads;
mod plan;
mod resolve;
mod route;
mod select;
pub(crate) mod slots;

pub use builtin::Builtin;
pub use resolve::Resolution;
