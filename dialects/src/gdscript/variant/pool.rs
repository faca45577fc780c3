use super::{Floats, VariantType};
use crate::gdscript::types::{PoolColorArray, PoolIntArray, PoolRealArray, PoolStringArray};
use crate::gdscript::types::{PoolVector2Array, PoolVector3Array};
use primop::meta::Class;
use primop::{Object, ReadGuard, Result, Value};

/// One item of a pool.
#[derive(Clone, Copy)]
pub(crate) enum Item<'p> {
    Int(i32),
    String(&'p str),
    Floats(Floats),
}

impl From<Item<'_>> for Value {
    fn from(item: Item<'_>) -> Self {
        match item {
            Item::Int(int) => int.into(),
            Item::String(text) => text.into(),
            Item::Floats(floats) => floats.into(),
        }
    }
}

macro_rules! pools {
    ($($variant:ident($pool:ident): $ty:ident, $item:ident => $read:expr;)+) => {
        /// A borrowed pool of any type.
        pub(crate) enum Pool<'v> {
            Bytes(&'v [u8]),
            $($variant(ReadGuard<'v, $pool>),)+
        }

        impl<'v> Pool<'v> {
            pub(super) fn of(object: &'v Object) -> Result<Option<Self>> {
                $(if object.is::<$pool>() {
                    return Ok(Some(Self::$variant(object.borrow()?)));
                })+
                Ok(None)
            }

            pub(super) fn has_class(class: &Class) -> bool {
                [$(Class::of::<$pool>()),+].contains(&class)
            }

            pub(crate) fn ty(&self) -> VariantType {
                match self {
                    Self::Bytes(_) => VariantType::BytePool,
                    $(Self::$variant(_) => VariantType::$ty,)+
                }
            }

            pub(crate) fn len(&self) -> usize {
                match self {
                    Self::Bytes(bytes) => bytes.len(),
                    $(Self::$variant(pool) => pool.0.len(),)+
                }
            }

            pub(crate) fn items(&self) -> impl Iterator<Item = Item<'_>> {
                (0..self.len()).map(move |index| match self {
                    Self::Bytes(bytes) => Item::Int(bytes[index].into()),
                    $(Self::$variant(pool) => {
                        let $item = &pool.0[index];
                        $read
                    })+
                })
            }
        }
    };
}

pools! {
    Ints(PoolIntArray): IntPool, int => Item::Int(*int);
    Reals(PoolRealArray): RealPool, float => Item::Floats((*float).into());
    Strings(PoolStringArray): StringPool, text => Item::String(text);
    Vector2s(PoolVector2Array): Vector2Pool, vector => Item::Floats((*vector).into());
    Vector3s(PoolVector3Array): Vector3Pool, vector => Item::Floats((*vector).into());
    Colors(PoolColorArray): ColorPool, color => Item::Floats((*color).into());
}

impl Pool<'_> {
    /// Makes a pool of bytes or ints from the low bits of each number.
    pub(crate) fn from_ints(ty: VariantType, ints: Vec<i32>) -> Value {
        match ty {
            VariantType::BytePool => Value::Bytes(ints.into_iter().map(|int| int as u8).collect()),
            _ => PoolIntArray(ints).into(),
        }
    }

    /// Makes a pool of floats, vectors or colours. Components left over at the end are dropped.
    pub(crate) fn from_components(ty: VariantType, components: Vec<f32>) -> Value {
        fn grouped<T: From<[f32; N]>, const N: usize>(components: &[f32]) -> Vec<T> {
            components.chunks_exact(N).flat_map(<[f32; N]>::try_from).map(T::from).collect()
        }
        match ty {
            VariantType::Vector2Pool => PoolVector2Array(grouped(&components)).into(),
            VariantType::Vector3Pool => PoolVector3Array(grouped(&components)).into(),
            VariantType::ColorPool => PoolColorArray(grouped(&components)).into(),
            _ => PoolRealArray(components).into(),
        }
    }
}
