//! What several engines take from C's library, so that their dialects can share it.
#![allow(dead_code)] // Until the dialects that use it have landed.

#[cfg(any(feature = "gdscript", feature = "moo", feature = "povray", feature = "wren"))]
pub(crate) mod printf;
#[cfg(any(feature = "povray", feature = "wren"))]
pub(crate) mod strtod;
