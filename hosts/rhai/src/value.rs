//! A Rhai value in the form that builtins read.

use crate::object::Handle;
use crate::other::Other;
use crate::plain::{plain, plain_mut, plain_or_else};
use crate::tree::{Item, Keeper, Taken, Tree, is_tree};
use primop::{Error, ErrorKind, Function, Object, Peek, Result};
use rhai::{Dynamic, FnPtr, ImmutableString};
use std::rc::Rc;

/// Unlike a `Dynamic`, it is cheap to clone, and its clones are the same array or map.
#[derive(Clone)]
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
    Str(ImmutableString),
    Object(Object),
    /// It becomes a function pointer only if it reaches the script.
    Function(Function),
    Tree(Tree<'a>),
    Other(Rc<Other>),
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
            Self::LentObject(handle) => Peek::Object(&handle.object),
            Self::Object(object) => Peek::Object(object),
            Self::LentPointer(_) | Self::Function(_) => Peek::Function,
            Self::Tree(tree) => tree.peek(),
            Self::Other(other) => other.peek(),
        }
    }

    /// Reads a value that owns nothing, unless it has a tag.
    #[inline(always)]
    fn scalar(slot: &Dynamic) -> Option<Self> {
        let untagged = |value| (slot.tag() == 0).then_some(value);
        if let Some(int) = plain(slot) {
            untagged(Self::Int(*int))
        } else if let Some(float) = plain(slot) {
            untagged(Self::Float(*float))
        } else if let Some(flag) = plain(slot) {
            untagged(Self::Bool(*flag))
        } else {
            plain::<()>(slot).and_then(|()| untagged(Self::Nil))
        }
    }

    /// Borrows the argument at `index`.
    #[inline(always)]
    pub(crate) fn argument(
        slot: &'a mut Dynamic,
        index: usize,
        keeper: &'a Keeper,
        unusual: &mut Unusual,
    ) -> Result<Self> {
        if let Some(scalar) = Self::scalar(slot) {
            return Ok(scalar);
        }
        if is_tree(slot) {
            return Ok(Tree::argument(slot, keeper, index).map_or(Self::Nil, Self::Tree));
        }
        if slot.is_variant() && slot.tag() == 0 {
            return Self::custom_argument(slot, index, unusual);
        }
        if slot.is_shared() || slot.tag() != 0 || !(slot.is_string() || slot.is_fnptr()) {
            return Self::rare_argument(slot, index, unusual);
        }
        let pointer = || plain(slot).map_or(Self::Nil, Self::LentPointer);
        Ok(plain(slot).map_or_else(pointer, Self::LentStr))
    }

    #[inline(always)]
    fn custom_argument(slot: &'a mut Dynamic, index: usize, unusual: &mut Unusual) -> Result<Self> {
        match plain_or_else(slot, |handle: &Handle| !handle.is_constant()) {
            Ok(handle) => Ok(Self::LentObject(handle)),
            Err(slot) => Self::rare_argument(slot, index, unusual),
        }
    }

    #[inline(never)]
    fn rare_argument(slot: &mut Dynamic, index: usize, unusual: &mut Unusual) -> Result<Self> {
        if plain(slot).is_some_and(Handle::is_constant) && (index > 0 || slot.is_read_only()) {
            unusual.constants.push(index);
        }
        Self::leaf(slot, |slot| {
            let other = Other::take(slot, index == 0)?;
            unusual.moved.push((index, other.clone()));
            Ok(other)
        })
    }

    /// Takes over a value, such as the result of a callback.
    #[inline]
    pub(crate) fn own(value: Dynamic) -> Result<Self> {
        match Self::scalar(&value) {
            Some(scalar) => {
                // It owns nothing, and dropping it would take a call.
                std::mem::forget(value);
                Ok(scalar)
            }
            None => Self::own_large(value.flatten(), false),
        }
    }

    fn own_large(mut value: Dynamic, is_read_only: bool) -> Result<Self> {
        if is_tree(&value) {
            return Ok(Tree::own(value, is_read_only).map_or(Self::Nil, Self::Tree));
        }
        Self::leaf(&mut value, |value| Other::take(value, false))
    }

    #[inline(always)]
    pub(crate) fn item(item: Item<'_, 'a>) -> Result<Self> {
        match item {
            Item::Tree(tree) => Ok(Self::Tree(tree)),
            Item::Leaf(slot) => match Self::scalar(slot) {
                Some(scalar) => Ok(scalar),
                None => Self::leaf(slot, |slot| Other::take(&mut slot.clone(), false)),
            },
        }
    }

    pub(crate) fn taken(item: Taken<'a>) -> Result<Self> {
        match item {
            Taken::Free(item) => Self::own(item),
            Taken::Buried(tree) => Ok(Self::Tree(tree)),
        }
    }

    /// Copies a value that has no parts, or has `other` take it.
    fn leaf(
        slot: &mut Dynamic,
        other: impl FnOnce(&mut Dynamic) -> Result<Rc<Other>>,
    ) -> Result<Self> {
        if slot.is_shared() {
            return Self::shared(slot);
        }
        if slot.tag() != 0 {
            return other(slot).map(Self::Other);
        }
        #[cfg(feature = "decimal")]
        if let Some(decimal) = plain(slot) {
            return Ok(Self::Decimal(*decimal));
        }
        Ok(if let Some(text) = plain::<ImmutableString>(slot) {
            Self::Str(text.clone())
        } else if let Some(handle) = plain_mut::<Handle>(slot) {
            if handle.is_constant() {
                handle.thaw()?;
            }
            Self::Object(handle.object.clone())
        } else if let Some(character) = plain::<char>(slot) {
            let mut utf8 = [0; 4];
            let len = character.encode_utf8(&mut utf8).len();
            Self::Char(utf8, len as u8)
        } else if let Some(scalar) = Self::scalar(slot) {
            scalar
        } else {
            Self::Other(other(slot)?)
        })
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
