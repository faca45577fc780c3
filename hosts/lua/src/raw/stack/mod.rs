//! The small steps on a stack that every call takes many of. None of them raises or allocates,
//! unless it says so.
//!
//! `portable` takes them through the C API, in any Lua. Each is a call into C that costs several
//! times the step itself, so for the Lua 5.4 that this crate builds, `lua54` takes them in place.
//!
//! # Safety
//!
//! For all of them: the thread is alive and its VM locked, each index is of a value on its stack
//! and is no pseudo-index, that value is of the type that the step is for, and the slots that a step
//! fills are free.

#[cfg(all(feature = "vendored-lua54", target_pointer_width = "64"))]
mod lua54;
#[allow(dead_code)]
mod portable;

#[cfg(all(feature = "vendored-lua54", target_pointer_width = "64"))]
pub(super) use lua54::*;
pub(super) use portable::Seen;
#[cfg(not(all(feature = "vendored-lua54", target_pointer_width = "64")))]
pub(super) use portable::*;
