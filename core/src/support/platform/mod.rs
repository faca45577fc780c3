//! The parts of `std` that the crate needs, and what stands in for them without it.

#[cfg(not(feature = "std"))]
mod map;
#[cfg(not(feature = "std"))]
mod once;

#[cfg(feature = "std")]
pub(crate) use std::{collections::HashMap, sync::OnceLock};
#[cfg(not(feature = "std"))]
pub(crate) use {map::HashMap, once::OnceLock};

/// A map with a quick hash, for keys that scripts cannot choose, such as builtins' names and
/// addresses.
pub(crate) type QuickMap<K, V> = HashMap<K, V, rustc_hash::FxBuildHasher>;
