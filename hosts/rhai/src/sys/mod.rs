//! All of the adapter's unsafe code, behind a safe interface.
#![allow(unsafe_code)]

mod borrow;
mod stack;
mod tree;

pub(crate) use borrow::{plain, plain_mut};
pub(crate) use stack::{Entries, Stack};
pub(crate) use tree::{Item, Removed, Tracker, Tree, is_tree};
