//! What several dialects have in common, most of it from C's library.

pub(crate) mod maths;
#[cfg(any(feature = "gdscript", feature = "moo", feature = "povray", feature = "wren"))]
pub(crate) mod printf;
#[cfg(any(feature = "gdscript", feature = "moo", feature = "povray"))]
pub(crate) mod saved;
#[cfg(any(feature = "povray", feature = "wren"))]
pub(crate) mod strtod;
