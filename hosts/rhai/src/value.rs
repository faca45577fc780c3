//! A Rhai value in the form that builtins read.

use crate::apart::Apart;
use crate::fresh::Fresh;
use crate::keeper::Keeper;
use crate::object::Handle;
use crate::other::Other;
use crate::plain::{plain, plain_mut};
use crate::tree::{Item, Taken, Tree, is_tree};
use primop::{Error, ErrorKind, Function, Object, Peek, Result};
use rhai::{Dynamic, FnPtr, Identifier, ImmutableString};
use std::rc::Rc;

/// Unlike a `Dynamic`, it is cheap to clone, and its clones are the same array or map.
#[derive(Clone)]
#[repr(u64)] // A tag of its own is quicker to read than one hidden in a field.
pub(crate) enum Val<'a> {
    Nil,
    Bool(bool),
    Int(i64),
    Float(f64),
    #[cfg(feature = "decimal")]
    Decimal(primop::Decimal),
    /// A character in UTF-8, with its length, so that it can be borrowed as a string.
    Char([u8; 4], u8),
    LentStr(&'a ImmutableString),
    LentObject(&'a Handle),
    LentPointer(&'a FnPtr),
    Str(Apart<ImmutableString>),
    /// New text. If it is short and becomes a key, it never needs the heap.
    Text(Apart<Identifier>),
    Object(Apart<Object>),
    /// It becomes a function pointer only if it reaches the script.
    Function(Apart<Function>),
    Tree(Apart<Tree<'a>>),
    Fresh(Apart<Fresh>),
    Other(Apart<Rc<Other>>),
}

/// What the reading of a call's arguments leaves to be seen to.
#[derive(Default)]
pub(crate) struct Unusual {
    /// Arguments that were moved out, and go back after the call.
    pub(crate) moved: smallvec::SmallVec<[(usize, Rc<Other>); 2]>,
    /// The index of each argument that is a passing copy of a constant's object.
    pub(crate) constants: Vec<usize>,
}

impl<'a> Val<'a> {
    #[inline(always)]
    pub(crate) fn peek(&self) -> Peek<'_> {
        match self {
            Self::Nil => Peek::Nil,
            Self::Bool(value) => Peek::Bool(*value),
            Self::Int(value) => Peek::Int(*value),
            Self::Float(value) => Peek::Float(*value),
            #[cfg(feature = "decimal")]
            Self::Decimal(value) => Peek::Decimal(*value),
            Self::Char(utf8, len) => Peek::Str(char_text(utf8, *len)),
            Self::LentStr(text) => Peek::Str(text),
            Self::Str(text) => Peek::Str(text),
            Self::Text(text) => Peek::Str(text),
            Self::LentObject(handle) => Peek::Object(&handle.object),
            Self::Object(object) => Peek::Object(object),
            Self::LentPointer(_) | Self::Function(_) => Peek::Function,
            Self::Tree(tree) => tree.peek(),
            Self::Fresh(fresh) => fresh.peek(),
            Self::Other(other) => other.peek(),
        }
    }

    /// Reads a value that owns nothing, unless it has a tag.
    #[inline(always)]
    fn scalar(slot: &Dynamic) -> Option<Self> {
        let is_untagged = || slot.tag() == 0;
        if let Some(int) = plain(slot) {
            is_untagged().then(|| Self::Int(*int))
        } else if let Some(float) = plain(slot) {
            is_untagged().then(|| Self::Float(*float))
        } else if let Some(flag) = plain(slot) {
            is_untagged().then(|| Self::Bool(*flag))
        } else {
            (plain::<()>(slot).is_some() && is_untagged()).then(|| Self::Nil)
        }
    }

    /// Borrows the argument at `index`, if it is of a usual sort. The result needs no dropping.
    #[inline(always)]
    pub(crate) fn lent(slot: &'a mut Dynamic, index: usize, keeper: &'a Keeper) -> Option<Self> {
        if let Some(scalar) = Self::scalar(slot) {
            return Some(scalar);
        }
        if is_tree(slot) {
            return Some(Self::Tree(Tree::argument(slot, keeper, index)?.into()));
        }
        let slot = &*slot;
        let is_untagged = || slot.tag() == 0;
        if slot.is_variant() {
            let handle = plain::<Handle>(slot).filter(|it| !it.is_constant() && is_untagged())?;
            Some(Self::LentObject(handle))
        } else if let Some(text) = plain(slot) {
            is_untagged().then(|| Self::LentStr(text))
        } else {
            plain(slot).filter(|_| is_untagged()).map(Self::LentPointer)
        }
    }

    /// Reads any argument.
    #[inline]
    pub(crate) fn argument(
        slot: &'a mut Dynamic,
        index: usize,
        keeper: &'a Keeper,
        unusual: &mut Unusual,
    ) -> Result<Self> {
        if let Some(scalar) = Self::scalar(slot) {
            return Ok(scalar);
        }
        let handle = plain::<Handle>(slot);
        if is_tree(slot) || handle.is_some_and(|it| !it.is_constant()) && slot.tag() == 0 {
            return Ok(Self::lent(slot, index, keeper).unwrap_or(Self::Nil));
        }
        if handle.is_some_and(Handle::is_constant) && (index > 0 || slot.is_read_only()) {
            unusual.constants.push(index);
        }
        Self::leaf(slot, |slot| {
            let other = Other::take(slot, index == 0)?;
            unusual.moved.push((index, other.clone()));
            Ok(other)
        })
    }

    /// Takes over a value, such as the result of a callback.
    #[inline(always)]
    pub(crate) fn own(value: Dynamic) -> Result<Self> {
        match Self::scalar(&value) {
            Some(scalar) => {
                // It owns nothing, and dropping it would take a call.
                std::mem::forget(value);
                Ok(scalar)
            }
            None => Self::own_large(value, false),
        }
    }

    #[inline(never)]
    fn own_large(value: Dynamic, is_read_only: bool) -> Result<Self> {
        let mut value = if value.is_shared() { value.flatten() } else { value };
        if is_tree(&value) {
            return Ok(Self::Tree(Tree::own(value, is_read_only).into()));
        }
        Self::leaf(&mut value, |value| Other::take(value, false))
    }

    #[inline(always)]
    pub(crate) fn item(item: Item<'_, 'a>) -> Result<Self> {
        if let Some(scalar) = Self::scalar(item.slot()) {
            return Ok(scalar);
        }
        match item.into_tree() {
            Ok(tree) => Ok(Self::Tree(tree.into())),
            Err(leaf) => Self::copied(leaf),
        }
    }

    #[inline(never)]
    fn copied(leaf: &mut Dynamic) -> Result<Self> {
        Self::leaf(leaf, |leaf| Other::take(&mut leaf.clone(), false))
    }

    pub(crate) fn taken(item: Taken<'a>) -> Result<Self> {
        match item {
            Taken::Free(item) => Self::own(item),
            Taken::Buried(tree) => Ok(Self::Tree(tree.into())),
        }
    }

    /// Copies a value that has no parts, or has `other` take it.
    #[inline(always)]
    fn leaf(
        slot: &mut Dynamic,
        other: impl FnOnce(&mut Dynamic) -> Result<Rc<Other>>,
    ) -> Result<Self> {
        if slot.is_shared() {
            return Self::shared(slot);
        }
        match Self::untagged_leaf(slot) {
            Some(leaf) => leaf,
            None => Ok(Self::Other(other(slot)?.into())),
        }
    }

    #[inline(always)]
    fn untagged_leaf(slot: &mut Dynamic) -> Option<Result<Self>> {
        if slot.tag() != 0 {
            return None;
        }
        #[cfg(feature = "decimal")]
        if let Some(decimal) = plain(slot) {
            return Some(Ok(Self::Decimal(*decimal)));
        }
        if let Some(text) = plain::<ImmutableString>(slot) {
            Some(Ok(Self::Str(text.clone().into())))
        } else if let Some(handle) = plain_mut::<Handle>(slot) {
            let thawed = if handle.is_constant() { handle.thaw() } else { Ok(()) };
            Some(thawed.map(|()| Self::Object(handle.object.clone().into())))
        } else if let Some(character) = plain::<char>(slot) {
            let mut utf8 = [0; 4];
            let len = character.encode_utf8(&mut utf8).len();
            Some(Ok(Self::Char(utf8, len as u8)))
        } else {
            Self::scalar(slot).map(Ok)
        }
    }

    /// Rhai unlocks what closures share before it passes it, except where Rust code made the call
    /// or the container. A callback could reach such a value, so builtins get a copy to read.
    #[cold]
    fn shared(slot: &Dynamic) -> Result<Self> {
        let in_use = || Error::new(ErrorKind::State, "a value that a closure shares is in use");
        let copy = slot.read_lock::<Dynamic>().ok_or_else(in_use)?.clone();
        Self::own_large(copy, true)
    }
}

#[inline(never)]
pub(crate) fn char_text(utf8: &[u8; 4], len: u8) -> &str {
    std::str::from_utf8(&utf8[..len.into()]).unwrap_or_default()
}
