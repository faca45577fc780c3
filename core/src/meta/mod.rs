//! Descriptions of builtins and their types, for documentation tools, compilers and host adapters.
//!
//! Start at an [`Entry`](crate::Entry): its [`Signature`] holds [`Param`]s, each with a
//! [`Type`](crate::Type), and the types defined by derives point to the descriptions here.

mod class;
mod derived;
pub(crate) mod effects;
pub(crate) mod entry;
pub(crate) mod id;
mod native;
mod signature;
pub(crate) mod types;

use alloc::borrow::ToOwned;
use alloc::string::String;
use alloc::vec::Vec;

pub use crate::dialect::{Coercion, FloatToInt, IntToFloat};
pub use crate::error::{ArgCounts, Step};
pub use class::Class;
pub use derived::{ChoiceType, Field, RecordType, UnionType};
pub use effects::Effects;
pub use entry::{EntryKind, Location};
pub use id::BuiltinId;
pub use native::NativeType;
pub(crate) use native::short_name;
pub use signature::{Param, Signature};
pub use types::{IntRange, Kind};

/// Turns doc comments into Markdown as rustdoc does: without their common indentation.
fn unindent(comments: &str) -> String {
    let indent_of = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let written = comments.lines().filter(|line| !line.trim().is_empty());
    let indent = written.map(indent_of).min().unwrap_or(0);
    let lines: Vec<_> = comments.lines().map(|line| &line[indent.min(indent_of(line))..]).collect();
    lines.join("\n").trim_start_matches('\n').trim_end().to_owned()
}
