//! The parts of `std` that the crate needs, and what stands in for them without it.

#[cfg(not(feature = "std"))]
mod map;
#[cfg(not(feature = "std"))]
mod once;

#[cfg(feature = "std")]
pub(crate) use std::{collections::HashMap, sync::OnceLock};
#[cfg(not(feature = "std"))]
pub(crate) use {map::HashMap, once::OnceLock};
