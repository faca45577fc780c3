//! A host's value as Godot would see it, and what Godot does with any value.

mod argument;
pub(super) mod convert;
mod floats;
pub(super) mod hash;
pub(super) mod order;
mod pool;
mod type_id;
mod walk;

pub(super) use argument::{AnyVariant, Countable};
pub(super) use floats::Floats;
pub(super) use pool::{Item, Pool};
pub(super) use type_id::VariantType;
pub(super) use walk::Walk;

use super::types::{NodePath, Rid};
use primop::{Error, ErrorKind, ListView, MapView, Object, Peek, ReadGuard, Result, ValueView};

/// Borrows from a view `'v` of the call `'a`. Nothing large is copied.
pub(super) enum Variant<'v, 'a> {
    Nil,
    Bool(bool),
    Int(i64),
    Float(f64),
    String(&'v str),
    /// One of the types from Vector2 to Color.
    Compound(Floats),
    NodePath(ReadGuard<'v, NodePath>),
    Rid,
    Object(&'v Object),
    Dictionary(MapView<'a>),
    Array(ListView<'a>),
    Pool(Pool<'v>),
}

impl<'v, 'a> Variant<'v, 'a> {
    /// Fails for what GDScript has no type for, such as a function.
    pub(super) fn of(view: &'v ValueView<'a>) -> Result<Self> {
        Ok(match view.peek() {
            Peek::Nil => Self::Nil,
            Peek::Bool(flag) => Self::Bool(flag),
            Peek::Int(int) => Self::Int(int),
            Peek::Float(float) => Self::Float(float),
            // Lua has one type for both. No String of Godot's holds a NUL, and every packet does.
            Peek::Str(text) if text.contains('\0') && view.get::<&[u8]>().is_ok() => {
                Self::Pool(Pool::Bytes(text.as_bytes()))
            }
            Peek::Str(text) => Self::String(text),
            Peek::Bytes(bytes) => Self::Pool(Pool::Bytes(bytes)),
            Peek::List => Self::of_list(view.get()?)?,
            Peek::Map => Self::Dictionary(view.get()?),
            Peek::Object(object) => Self::of_object(object)?,
            _ => {
                let name = view.type_name();
                let is_vowel = |first: char| "aeiou".contains(first.to_ascii_lowercase());
                let article = if name.starts_with(is_vowel) { "an" } else { "a" };
                let detail = format!("GDScript has no type for {article} {name}");
                return Err(Error::new(ErrorKind::Type, detail));
            }
        })
    }

    /// A Lua table with named fields besides its items is a Dictionary, so that none is lost.
    fn of_list(list: ListView<'a>) -> Result<Self> {
        Ok(if list.has_extras()? {
            Self::Dictionary(list.as_value().get()?)
        } else {
            Self::Array(list)
        })
    }

    fn of_object(object: &'v Object) -> Result<Self> {
        Ok(if let Some(floats) = Floats::of(object)? {
            Self::Compound(floats)
        } else if let Some(pool) = Pool::of(object)? {
            Self::Pool(pool)
        } else if object.is::<NodePath>() {
            Self::NodePath(object.borrow()?)
        } else if object.is::<Rid>() {
            Self::Rid
        } else {
            Self::Object(object)
        })
    }

    pub(super) fn ty(&self) -> VariantType {
        match self {
            Self::Nil => VariantType::Nil,
            Self::Bool(_) => VariantType::Bool,
            Self::Int(_) => VariantType::Int,
            Self::Float(_) => VariantType::Float,
            Self::String(_) => VariantType::String,
            Self::Compound(floats) => floats.ty(),
            Self::NodePath(_) => VariantType::NodePath,
            Self::Rid => VariantType::Rid,
            Self::Object(_) => VariantType::Object,
            Self::Dictionary(_) => VariantType::Dictionary,
            Self::Array(_) => VariantType::Array,
            Self::Pool(pool) => pool.ty(),
        }
    }
}
