//! Containers and stand-ins for `std` that the rest of the crate builds on.

pub(crate) mod flat_drop;
pub(crate) mod inline_vec;
pub(crate) mod intern;
pub(crate) mod platform;
