use super::collection::list_of_len;
use crate::{FromValue, IntoValue, Rest, Result, Scope, Type, ValueView};

/// The arguments of a callback: a tuple, an array, a `Vec` or a [`Rest`] of [`IntoValue`] types.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a list of arguments",
    note = "pass a tuple, such as `(x,)` for one argument, or a `Vec`"
)]
pub trait IntoArgs: sealed::Sealed {
    #[doc(hidden)]
    fn into_args(self, scope: Scope<'_>) -> impl Iterator<Item = Result<ValueView<'_>>>;
}

mod sealed {
    pub trait Sealed {}
}

macro_rules! sequences {
    ($($ty:ty $([$($generics:tt)*])?),*) => {$(
        impl<T: IntoValue, $($($generics)*)?> sealed::Sealed for $ty {}

        impl<T: IntoValue, $($($generics)*)?> IntoArgs for $ty {
            fn into_args(self, scope: Scope<'_>) -> impl Iterator<Item = Result<ValueView<'_>>> {
                self.into_iter().map(move |arg| arg.into_value(scope))
            }
        }
    )*};
}

sequences!(Vec<T>, Rest<T>, [T; N] [const N: usize]);

impl sealed::Sealed for () {}

impl IntoArgs for () {
    fn into_args(self, _: Scope<'_>) -> impl Iterator<Item = Result<ValueView<'_>>> {
        std::iter::empty()
    }
}

macro_rules! tuple {
    ($($item:ident $index:tt)+) => {
        impl<'a, $($item: FromValue<'a>),+> FromValue<'a> for ($($item,)+) {
            const TYPE: Type = Type::Tuple(&[$($item::TYPE),+]);

            fn from_value(value: ValueView<'a>) -> Result<Self> {
                let (scope, len) = (value.scope(), [$($index),+].len());
                let list = list_of_len(value, &Self::TYPE, len)?;
                scope.nest(len, || Ok(($(list.get($index)?,)+)))
            }
        }

        impl<$($item: IntoValue),+> IntoValue for ($($item,)+) {
            const TYPE: Type = Type::Tuple(&[$($item::TYPE),+]);

            fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
                scope.list([$(self.$index.into_value(scope)?),+])
            }
        }

        impl<$($item: IntoValue),+> sealed::Sealed for ($($item,)+) {}

        impl<$($item: IntoValue),+> IntoArgs for ($($item,)+) {
            fn into_args(self, scope: Scope<'_>) -> impl Iterator<Item = Result<ValueView<'_>>> {
                [$(self.$index.into_value(scope)),+].into_iter()
            }
        }
    };
}

tuple!(A 0);
tuple!(A 0 B 1);
tuple!(A 0 B 1 C 2);
tuple!(A 0 B 1 C 2 D 3);
tuple!(A 0 B 1 C 2 D 3 E 4);
tuple!(A 0 B 1 C 2 D 3 E 4 F 5);
tuple!(A 0 B 1 C 2 D 3 E 4 F 5 G 6);
tuple!(A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7);
tuple!(A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8);
tuple!(A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9);
tuple!(A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10);
tuple!(A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10 L 11);
