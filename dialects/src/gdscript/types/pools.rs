//! Arrays whose items have one type. A PoolByteArray is primop's own bytes.

use super::{Color, Vector2, Vector3};
use primop::Object;

/// An array of 32-bit ints.
#[derive(Clone, Debug, Default, PartialEq, Eq, Object)]
#[primop(contents)]
pub struct PoolIntArray(pub Vec<i32>);

/// An array of 32-bit floats.
#[derive(Clone, Debug, Default, PartialEq, Object)]
#[primop(contents)]
pub struct PoolRealArray(pub Vec<f32>);

/// An array of Strings.
#[derive(Clone, Debug, Default, PartialEq, Eq, Object)]
#[primop(contents)]
pub struct PoolStringArray(pub Vec<String>);

macro_rules! compound_pools {
    ($($(#[$doc:meta])* $pool:ident($item:ident; $width:literal)),+) => {$(
        $(#[$doc])*
        #[derive(Clone, Debug, Default, PartialEq, Object)]
        #[primop(contents = Vec<[f32; $width]>)]
        pub struct $pool(pub Vec<$item>);

        impl From<Vec<[f32; $width]>> for $pool {
            fn from(items: Vec<[f32; $width]>) -> Self {
                Self(items.into_iter().map($item::from).collect())
            }
        }

        impl From<$pool> for Vec<[f32; $width]> {
            fn from(pool: $pool) -> Self {
                pool.0.into_iter().map($item::into).collect()
            }
        }
    )+};
}

compound_pools! {
    /// An array of Vector2s. Its contents show each as a list of two floats.
    PoolVector2Array(Vector2; 2),
    /// An array of Vector3s. Its contents show each as a list of three floats.
    PoolVector3Array(Vector3; 3),
    /// An array of Colors. Its contents show each as a list of four floats.
    PoolColorArray(Color; 4)
}
