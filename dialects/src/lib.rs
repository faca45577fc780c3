//! The builtins of five languages, true to their engines. Each is a feature of this crate.
//!
//! On x86-64 Linux `sin`, `exp` and the like are glibc's, as they were for the engines. Elsewhere they
//! are portable ones that give the same bits everywhere. The feature `portable-maths` picks those on
//! x86-64 Linux too.

#[cfg(feature = "gdscript")]
pub mod gdscript;
#[cfg(feature = "moo")]
pub mod moo;
#[cfg(feature = "povray")]
pub mod povray;
#[cfg(feature = "rhai")]
pub mod rhai;
mod shared;
#[cfg(feature = "wren")]
pub mod wren;

use primop::Library;

/// Every dialect whose feature is on.
pub const LIBRARY: Library = Library::join(&[
    #[cfg(feature = "gdscript")]
    gdscript::LIBRARY,
    #[cfg(feature = "moo")]
    moo::LIBRARY,
    #[cfg(feature = "povray")]
    povray::LIBRARY,
    #[cfg(feature = "rhai")]
    rhai::LIBRARY,
    #[cfg(feature = "wren")]
    wren::LIBRARY,
]);
