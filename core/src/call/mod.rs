//! Calling. A call tags its arguments into slots, finds the overload whose `pattern` takes them as
//! they are, and runs its wrapper. If none does, `bind` ranks, coerces or explains, and then runs
//! the same wrapper. Only plain functions of numbers skip all that, by way of `direct`.

pub(crate) mod ambiguity;
mod bind;
mod builtin;
mod direct;
mod overloads;
mod pattern;
mod resolve;
mod select;

pub use builtin::Builtin;
pub(crate) use pattern::Pattern;
pub use resolve::Resolution;
