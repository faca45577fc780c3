//! What the macros' output calls. It is not public API: `primop` pins `primop-macros` exactly.
#![allow(missing_docs)]

mod asynchronous;
mod block;
mod captured;
mod contents;
mod definition;
mod derive;
mod foreign;
mod object;
mod param;
mod record;
mod result;
mod state;
mod tagged;

pub use crate::convert::{
    FromPointee, IntoPointee, Makes, Reads, own, put, read_exact, read_union,
};
pub use crate::frame::{Argument, Call, Guard, Outcome, Part, Wrapper};
pub use crate::own::derived::{Holder, Keeper, KeepsNone, KeepsOf, Opaque, Variants, has_kind};
pub use crate::raw::{ClassOf, IsSync, LacksSync};
pub use alloc::boxed::Box;
pub use alloc::string::String;
pub use alloc::sync::Arc;
pub use alloc::vec::Vec;
pub use asynchronous::{AsyncState, KeeperOf, Waiting, keep_mut};
pub use block::{Block, Blocks, Id, TraitBlock, library_of};
pub use captured::{AsyncBody, AsyncCaptured, Captured, Pending};
pub use contents::{Content, IsContent, Verdict, contents_via};
pub use definition::{Annotated, Definition, ParamDefinition, Presence, Returns};
pub(crate) use definition::{FIELD_END, ITEM_END};
pub use derive::{clone_of, cloned, kept, make, object, object_part, read_choice};
pub use foreign::{Foreign, ForeignOwn, Inbound, Outbound};
pub use inventory::submit;
pub use object::{ByValue, Lacks, Probe, Receive, display, is_iter};
pub use param::{DefaultOf, Param};
pub use primop_macros::library;
pub use record::{RecordField, RecordReader, record_part};
pub(crate) use result::from_boxed;
pub use result::{ErrorOf, Return};
pub use state::State;
pub use tagged::{in_variant, read_tag};

/// What inventory gathers.
pub struct Linked(pub crate::Library);

inventory::collect!(Linked);

/// The type of an `impl` block, which gives its name to the static members.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no name in scripts for its static members to go under",
    note = "derive `Object` for it, or give the group `owner = \"Name\"`"
)]
pub trait Owner {
    const TYPE: crate::Type;
}

#[diagnostic::do_not_recommend]
impl<T: crate::IntoValue> Owner for T {
    const TYPE: crate::Type = T::TYPE;
}

/// Names the result of a function pointer type.
pub trait Pointer {
    type Output;
}

impl<A, R> Pointer for fn(A) -> R {
    type Output = R;
}

/// For a glob import that counts as a use of the user's own import of these attributes.
pub mod attributes {
    pub use primop_macros::{builtin, builtins};

    /// Keeps the glob import itself from being unused.
    pub enum __PrimopAlwaysUsed {}
}
