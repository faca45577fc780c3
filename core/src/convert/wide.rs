//! Integers beyond 64 signed bits, for a host that has them.
//!
//! Such a host gives and takes them as an `i128` or `u128` in [`Host::to_native`](crate::Host) and
//! `from_native`. No [`Peek`] holds one, so an argument reaches its parameter inside an object.

use super::too_large;
use crate::meta::Class;
use crate::raw::ClassOf;
use crate::{Error, Object, ObjectType, Peek, Result, Scope, Type, Value, ValueView};

struct WideInt {
    signed: Option<i128>,
    unsigned: Option<u128>,
}

static CLASS: ClassOf<WideInt> = ClassOf::new(Class::__new("big int", ""));

impl ObjectType for WideInt {
    const __CLASS: &'static ClassOf<Self> = &CLASS;
}

/// Takes an integer that the host's own coercion to `ty` has refused, if `ty` may be a wider type.
#[cold]
pub(crate) fn from_host(value: &ValueView<'_>, ty: &Type) -> Option<Value> {
    matches!(ty, Type::Int(range) if range.max() == i64::MAX).then_some(())?;
    let wide = WideInt { signed: value.native().ok()?, unsigned: value.native().ok()? };
    (wide.signed.is_some() || wide.unsigned.is_some()).then(|| Object::new(wide).into())
}

/// Whether it is what `from_host` made, which then counts as an integer.
pub(crate) fn is(peek: Peek<'_>) -> bool {
    matches!(peek, Peek::Object(object) if object.is::<WideInt>())
}

#[cold]
pub(super) fn refusal(bytes: usize) -> Error {
    Error::value(format_args!("it is too large for an integer of {} bits", bytes * 8))
}

/// A number type, with what it does beyond the range of `i64`.
pub(super) trait Wide: Sized + core::fmt::Display {
    #[inline]
    fn from_wide(_: &Peek<'_>) -> Option<Self> {
        None
    }

    #[cold]
    fn into_wide(self, _: Scope<'_>) -> Result<ValueView<'_>> {
        Err(too_large(&self))
    }
}

macro_rules! wide {
    ($($narrow:ty),*; $($ty:ty: $field:ident as $widest:ty),*) => {
        $(impl Wide for $narrow {})*

        $(impl Wide for $ty {
            #[cold]
            fn from_wide(peek: &Peek<'_>) -> Option<Self> {
                let Peek::Object(object) = peek else { return None };
                object.try_borrow::<WideInt>()?.$field?.try_into().ok()
            }

            #[cold]
            fn into_wide(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
                scope.native(self as $widest).map_err(|_| too_large(&self))
            }
        })*
    };
}

wide! {
    bool, f32, f64, i8, i16, i32, i64, isize, u8, u16, u32, usize;
    u64: unsigned as u128, u128: unsigned as u128, i128: signed as i128
}
