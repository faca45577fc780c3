//! The builtins that every VM is timed on. They are `#[inline]`, so that a peer in another crate
//! pays no more to call them than primop's wrappers do.

// Each group has a hidden constant of the same name, which nothing here uses.
#![allow(ambiguous_glob_reexports)]

mod collections;
mod dynamic;
mod objects;
mod scalars;
mod signatures;

pub use collections::{Rect, functions::*};
pub use dynamic::functions::*;
pub use objects::{Counter, Point, functions::*};
pub use scalars::functions::*;
pub use signatures::{Align, Dice, Key, functions::*};

use primop::{Library, Registry, library};

/// All of them, in the dialect `bench`.
pub const LIBRARY: Library = library![
    mod collections::functions,
    mod dynamic::functions,
    mod objects::functions,
    mod scalars::functions,
    mod signatures::functions,
    impl Counter,
    impl Point,
];

pub fn registry() -> Registry {
    Registry::builder().add(LIBRARY).build().expect("the shared builtins do not clash")
}
