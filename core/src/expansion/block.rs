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

/// Prefers a type's inherent block to that of a trait: look-up tries this type's own `CHOICE`
/// first, and then that of `TraitBlock`.
pub struct Blocks<T, Id>(PhantomData<(T, Id)>);

impl<T: Block<Id, ()>, Id> Blocks<T, Id> {
    pub const CHOICE: PhantomData<(Id, ())> = PhantomData;
}

pub trait TraitBlock<Id, Local> {
    const CHOICE: PhantomData<(Id, Local)> = PhantomData;
}

impl<T, Id, Local> TraitBlock<Id, Local> for Blocks<T, Id> {}

pub const fn library_of<T: Block<Id, Local>, Id, Local>(_: PhantomData<(Id, Local)>) -> Library {
    T::LIBRARY
}
