//! The `moo` dialect.

/// The dialect's builtins and rules.
pub const LIBRARY: primop::Library = primop::library![];
