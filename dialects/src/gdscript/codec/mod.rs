//! Values as text and as bytes. Writers read the host's collections in place.

pub(super) mod binary_reader;
pub(super) mod binary_writer;
mod budget;
pub(super) mod display;
pub(super) mod json_reader;
pub(super) mod json_writer;
pub(super) mod literal_reader;
pub(super) mod literal_writer;
mod quote;
mod scanner;

/// In the header of an encoded value: a 64-bit number, or an Object by its id.
const WIDE: u32 = 1 << 16;
/// In an encoded count: set for a NodePath, and of no meaning for an Array or Dictionary.
const TOP_BIT: u32 = 1 << 31;
