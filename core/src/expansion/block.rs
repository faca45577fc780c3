//! How `library![impl T]` finds a `#[builtins]` block.

use crate::Library;
use core::marker::PhantomData;

/// Tells a type's blocks apart: by the names of their items, or by that of their trait.
pub struct Id<const HASH: u64>;

/// Implemented once for each block. `Local` is `()` for an inherent one. For a trait's it is a type
/// of the user's crate, since the orphan rule may need one.
#[diagnostic::on_unimplemented(message = "`{Self}` has no `#[builtins]` block")]
pub trait Block<Id, Local> {
    const LIBRARY: Library;
}

/// Look-up tries this type's own `LIBRARY` first, and then that of `TraitBlock`.
pub struct Blocks<T, Id>(PhantomData<(T, Id)>);

impl<T: Block<Id, ()>, Id> Blocks<T, Id> {
    pub const LIBRARY: Library = T::LIBRARY;
}

pub trait TraitBlock<Local> {
    const LIBRARY: Library;
}

impl<T: Block<Id, Local>, Id, Local> TraitBlock<Local> for Blocks<T, Id> {
    const LIBRARY: Library = T::LIBRARY;
}
