//! The Variant types that primop has no kind of value for.

mod color;
mod color_names;
mod geometry;
mod node_path;
mod pools;
mod rotation;

pub use color::Color;
pub use geometry::{Aabb, Basis, Plane, Quat, Rect2, Transform, Transform2D, Vector2, Vector3};
pub use node_path::NodePath;
pub use pools::{PoolColorArray, PoolIntArray, PoolRealArray, PoolStringArray};
pub use pools::{PoolVector2Array, PoolVector3Array};

/// Converts a type to and from its components. The shape serves as a pattern and as an expression.
macro_rules! components {
    ($len:literal [$($part:ident),+] <=> $ty:ident $shape:tt) => {
        impl From<[f32; $len]> for $ty {
            fn from([$($part),+]: [f32; $len]) -> Self {
                $ty $shape
            }
        }

        impl From<$ty> for [f32; $len] {
            fn from($ty $shape: $ty) -> Self {
                [$($part),+]
            }
        }
    };
}
use components;

use primop::meta::Class;

/// Godot's value types, and the Object that is null.
pub(super) const CLASSES: &[&Class] = &[
    Class::of::<Aabb>(),
    Class::of::<Basis>(),
    Class::of::<Color>(),
    Class::of::<NodePath>(),
    Class::of::<NullObject>(),
    Class::of::<Plane>(),
    Class::of::<PoolColorArray>(),
    Class::of::<PoolIntArray>(),
    Class::of::<PoolRealArray>(),
    Class::of::<PoolStringArray>(),
    Class::of::<PoolVector2Array>(),
    Class::of::<PoolVector3Array>(),
    Class::of::<Quat>(),
    Class::of::<Rect2>(),
    Class::of::<Rid>(),
    Class::of::<Transform>(),
    Class::of::<Transform2D>(),
    Class::of::<Vector2>(),
    Class::of::<Vector3>(),
];

/// The handle of something inside one of the engine's servers. No encoding carries its number, so
/// the only one here is the empty handle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, primop::Object)]
#[primop(name = "RID", contents = [i64; 0])]
#[non_exhaustive]
pub struct Rid;

/// A value of type Object that refers to nothing, as `load` gives for a missing file. It is not null.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, primop::Object)]
#[primop(contents = [i64; 0])]
pub struct NullObject;

macro_rules! empty_contents {
    ($($ty:ident),+) => {$(
        impl From<[i64; 0]> for $ty {
            fn from([]: [i64; 0]) -> Self {
                Self
            }
        }

        impl From<$ty> for [i64; 0] {
            fn from(_: $ty) -> Self {
                []
            }
        }
    )+};
}

empty_contents!(Rid, NullObject);
