use super::VariantType;
use crate::gdscript::types::{Aabb, Basis, Color, Plane, Quat, Rect2, Transform, Transform2D};
use crate::gdscript::types::{Vector2, Vector3};
use primop::{Object, Result, Value};
use std::ops::Deref;

/// The components of a value of any compound type, or one 32-bit float.
#[derive(Clone, Copy)]
pub(crate) struct Floats {
    ty: VariantType,
    /// Zero past the type's width.
    padded: [f32; 12],
}

impl Floats {
    /// Takes as many components as `ty` has. Missing ones are zero.
    pub(crate) fn new(ty: VariantType, components: impl IntoIterator<Item = f32>) -> Self {
        let mut padded = [0.0; 12];
        padded[..ty.width()].iter_mut().zip(components).for_each(|(place, x)| *place = x);
        Self { ty, padded }
    }

    pub(crate) fn ty(&self) -> VariantType {
        self.ty
    }

    /// The first `N` components as a `T`. Missing ones are zero.
    pub(crate) fn to<T: From<[f32; N]>, const N: usize>(self) -> T {
        std::array::from_fn(|index| self.padded[index]).into()
    }
}

impl Deref for Floats {
    type Target = [f32];

    fn deref(&self) -> &[f32] {
        &self.padded[..self.ty.width()]
    }
}

impl From<f32> for Floats {
    fn from(float: f32) -> Self {
        Self::new(VariantType::Float, [float])
    }
}

macro_rules! compounds {
    ($($ty:ident $width:literal)+) => {
        $(impl From<$ty> for Floats {
            fn from(value: $ty) -> Self {
                Self::new(VariantType::$ty, <[f32; $width]>::from(value))
            }
        })+

        impl Floats {
            pub(super) fn of(object: &Object) -> Result<Option<Self>> {
                $(if object.is::<$ty>() {
                    return Ok(Some((*object.borrow::<$ty>()?).into()));
                })+
                Ok(None)
            }

            pub(crate) fn is_default(self) -> bool {
                match self.ty {
                    $(VariantType::$ty => self.to::<$ty, $width>() == $ty::default(),)+
                    _ => self[0] == 0.0,
                }
            }
        }

        impl From<Floats> for Value {
            fn from(floats: Floats) -> Self {
                match floats.ty {
                    $(VariantType::$ty => floats.to::<$ty, $width>().into(),)+
                    _ => floats[0].into(),
                }
            }
        }
    };
}

compounds! {
    Vector2 2 Vector3 3 Color 4 Rect2 4 Transform2D 6 Plane 4 Quat 4 Aabb 6 Basis 9 Transform 12
}
