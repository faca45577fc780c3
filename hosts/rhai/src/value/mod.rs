//! A Rhai value in the form that builtins read, and the way back.

mod arguments;
mod copies;
mod fresh;
mod instance;
mod other;

pub(crate) use arguments::Taken;
pub(crate) use copies::Copies;
pub(crate) use fresh::Fresh;
pub(crate) use instance::Instance;
pub(crate) use other::{Other, is_other_integer, scalar};

use crate::call::Call;
use crate::function::to_pointer;
use crate::sys::{Item, Removed, Tree, is_tree, plain, plain_mut};
use primop::{Error, ErrorKind, Function, Object, Peek, Result};
use rhai::{Dynamic, FnPtr, Identifier, ImmutableString};
use std::mem::ManuallyDrop;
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
    BorrowedStr(&'a ImmutableString),
    BorrowedObject(&'a Instance),
    BorrowedPointer(&'a FnPtr),
    Str(ImmutableString),
    /// New text. If it is short and becomes a key, it never needs the heap.
    Text(Identifier),
    Object(Object),
    /// It becomes a function pointer only if it reaches the script.
    Function(Function),
    Tree(Tree<'a>),
    Fresh(Fresh),
    Other(Rc<Other>),
}

impl<'a> Val<'a> {
    #[inline(always)] // Most callers want one kind, and then only a test of the tag is left.
    pub(crate) fn peek(&self) -> Peek<'_> {
        match self {
            Self::Nil => Peek::Nil,
            Self::Bool(value) => Peek::Bool(*value),
            Self::Int(value) => Peek::Int(*value),
            Self::Float(value) => Peek::Float(*value),
            #[cfg(feature = "decimal")]
            Self::Decimal(value) => Peek::Decimal(*value),
            Self::Char(utf8, len) => Peek::Str(char_text(utf8, *len)),
            Self::BorrowedStr(text) => Peek::Str(text),
            Self::Str(text) => Peek::Str(text),
            Self::Text(text) => Peek::Str(text),
            Self::BorrowedObject(instance) => Peek::Object(&instance.object),
            Self::Object(object) => Peek::Object(object),
            Self::BorrowedPointer(_) | Self::Function(_) => Peek::Function,
            Self::Tree(tree) => tree.peek(),
            Self::Fresh(fresh) => fresh.peek(),
            Self::Other(other) => other.peek(),
        }
    }

    /// Reads a value that owns nothing, unless it has a tag.
    #[inline(always)]
    fn scalar(value: &Dynamic) -> Option<Self> {
        let is_untagged = || value.tag() == 0;
        if let Some(int) = plain(value) {
            is_untagged().then(|| Self::Int(*int))
        } else if let Some(float) = plain(value) {
            is_untagged().then(|| Self::Float(*float))
        } else if let Some(flag) = plain(value) {
            is_untagged().then(|| Self::Bool(*flag))
        } else {
            (plain::<()>(value).is_some() && is_untagged()).then(|| Self::Nil)
        }
    }

    /// Takes over a value, such as the result of a callback.
    #[inline]
    pub(crate) fn own(value: Dynamic) -> Result<Self> {
        Self::scalar(&value).map_or_else(|| Self::own_large(value, false), Ok)
    }

    fn own_large(value: Dynamic, is_read_only: bool) -> Result<Self> {
        let mut value = value.flatten();
        if is_tree(&value) {
            return Ok(Self::Tree(Tree::own(value, is_read_only)));
        }
        Self::leaf(&mut value, |value| Other::take(value, false))
    }

    #[inline(always)]
    pub(crate) fn item(item: Item<'_, 'a>) -> Result<Self> {
        if let Some(scalar) = Self::scalar(item.value()) {
            return Ok(scalar);
        }
        Self::large_item(item)
    }

    fn large_item(item: Item<'_, 'a>) -> Result<Self> {
        match item.into_tree() {
            Ok(tree) => Ok(Self::Tree(tree)),
            Err(leaf) => Self::leaf(leaf, |leaf| Other::take(&mut leaf.clone(), false)),
        }
    }

    pub(crate) fn removed(item: Removed<'a>) -> Result<Self> {
        match item {
            Removed::Owned(item) => Self::own(item),
            Removed::Tracked(tree) => Ok(Self::Tree(tree)),
        }
    }

    /// Copies a value that has no parts, or has `other` take it.
    fn leaf(
        value: &mut Dynamic,
        other: impl FnOnce(&mut Dynamic) -> Result<Rc<Other>>,
    ) -> Result<Self> {
        if value.is_shared() {
            return Self::shared(value);
        }
        if value.tag() != 0 {
            return other(value).map(Self::Other);
        }
        #[cfg(feature = "decimal")]
        if let Some(decimal) = plain(value) {
            return Ok(Self::Decimal(*decimal));
        }
        if let Some(text) = plain::<ImmutableString>(value) {
            Ok(Self::Str(text.clone()))
        } else if let Some(instance) = plain_mut::<Instance>(value) {
            instance.thaw().map(|()| Self::Object(instance.object.clone()))
        } else if let Some(character) = plain::<char>(value) {
            let mut utf8 = [0; 4];
            let len = character.encode_utf8(&mut utf8).len();
            Ok(Self::Char(utf8, len as u8))
        } else {
            Self::scalar(value).map_or_else(|| other(value).map(Self::Other), Ok)
        }
    }

    /// Rhai unlocks what closures share before it passes it, except where Rust code made the call
    /// or the container. A callback could reach such a value, so builtins get a copy to read.
    #[cold]
    fn shared(value: &Dynamic) -> Result<Self> {
        let in_use = || Error::new(ErrorKind::State, "a value that a closure shares is in use");
        let copy = value.read_lock::<Dynamic>().ok_or_else(in_use)?.clone();
        Self::own_large(copy, true)
    }

    /// Makes the value that a script gets.
    #[inline(always)]
    pub(crate) fn into_dynamic(self, call: &Call<'_>) -> Result<Dynamic> {
        // A number needs no dropping, and that would take a call.
        let value = ManuallyDrop::new(self);
        match *value {
            Self::Int(value) => Ok(Dynamic::from_int(value)),
            Self::Float(value) => Ok(Dynamic::from_float(value)),
            _ => ManuallyDrop::into_inner(value).convert(call),
        }
    }

    fn convert(self, call: &Call<'_>) -> Result<Dynamic> {
        Ok(match self {
            Self::Nil => Dynamic::UNIT,
            Self::Bool(value) => Dynamic::from_bool(value),
            Self::Int(value) => Dynamic::from_int(value),
            Self::Float(value) => Dynamic::from_float(value),
            #[cfg(feature = "decimal")]
            Self::Decimal(value) => Dynamic::from_decimal(value),
            Self::Char(utf8, len) => char_text(&utf8, len).chars().next().unwrap_or('\0').into(),
            Self::BorrowedStr(text) => text.clone().into(),
            Self::BorrowedObject(instance) => Dynamic::from(instance.clone()),
            Self::BorrowedPointer(pointer) => pointer.clone().into(),
            Self::Str(text) => text.into(),
            Self::Text(text) => ImmutableString::from(text).into(),
            Self::Object(object) => Instance::wrap(call, object),
            Self::Function(function) => to_pointer(call, function)?.into(),
            Self::Tree(tree) => tree.into_dynamic()?,
            Self::Fresh(fresh) => fresh.into_dynamic()?,
            Self::Other(other) => other.into_dynamic()?,
        })
    }
}

fn char_text(utf8: &[u8; 4], len: u8) -> &str {
    std::str::from_utf8(&utf8[..len.into()]).unwrap_or_default()
}
