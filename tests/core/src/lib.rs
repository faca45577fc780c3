//! Shared parts of the tests in `tests/`.

pub mod heap_vm;
pub mod tools;
pub mod tree_vm;
