//! References to what the host does not hold in that form. Each is a copy that the call keeps.

use crate::{FromValue, Result, Type, Value, ValueView};

macro_rules! borrowed {
    ($($borrowed:ty: $owned:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<'a> FromValue<'a> for &'a $borrowed {
            const TYPE: Type = <$owned>::TYPE;

            #[inline]
            fn from_value(value: ValueView<'a>) -> Result<Self> {
                let scope = value.scope();
                Ok(scope.keep(<$owned>::from_value(value)?))
            }
        }
    )*};
}

// `&[u8]` is bytes, which rules out one implementation for all slices.
macro_rules! slices {
    ($($item:ty),*) => {
        borrowed!($([$item]: Vec<$item>),*);
    };
}

borrowed!(Value: Value, String: String);
slices!(i8, i16, i32, i64, i128, isize, u16, u32, u64, u128, usize);
slices!(f32, f64, bool, char, String, Value);
