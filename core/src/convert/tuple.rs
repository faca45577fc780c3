use super::collection::with_list;
use super::items::{each_item, once, put};
use super::{Multi, by_part};
use crate::frame::{Form, Items, Part, Passed};
use crate::{FromValue, IntoValue, Rest, Result, Scope, Type, ValueView};
use alloc::vec::Vec;

/// The arguments of a callback: a tuple, an array, a `Vec` or a [`Rest`] of [`IntoValue`] types.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a list of arguments",
    note = "pass a tuple, such as `(x,)` for one argument, or a `Vec`"
)]
pub trait IntoArgs: sealed::Sealed {
    #[doc(hidden)]
    fn __items<R>(self, scope: Scope<'_>, then: impl FnOnce(Items<'_>) -> R) -> R;

    #[doc(hidden)]
    #[inline]
    fn __passed<R>(self, scope: Scope<'_>, then: impl FnOnce(Passed<'_>) -> R) -> R
    where
        Self: Sized,
    {
        self.__items(scope, |items| then(Passed::Items(items)))
    }
}

mod sealed {
    pub trait Sealed {}
}

macro_rules! sequences {
    ($($ty:ty $([$($generics:tt)*])?),*) => {$(
        impl<T: IntoValue, $($($generics)*)?> sealed::Sealed for $ty {}

        impl<T: IntoValue, $($($generics)*)?> IntoArgs for $ty {
            #[inline]
            fn __items<R>(self, scope: Scope<'_>, then: impl FnOnce(Items<'_>) -> R) -> R {
                each_item(self, scope, then)
            }
        }
    )*};
}

sequences!(Vec<T>, Rest<T>, [T; N] [const N: usize]);

impl sealed::Sealed for () {}

impl IntoArgs for () {
    #[inline]
    fn __items<R>(self, _: Scope<'_>, then: impl FnOnce(Items<'_>) -> R) -> R {
        then(Items::Peeks(&[]))
    }
}

macro_rules! tuple {
    ($($item:ident $index:tt)+) => {
        impl<'a, $($item: FromValue<'a>),+> FromValue<'a> for ($($item,)+) {
            const TYPE: Type = Type::Tuple(&[$($item::TYPE),+]);

            #[inline]
            fn from_value(value: ValueView<'a>) -> Result<Self> {
                let shape = (&Self::TYPE, [$($index),+].len());
                with_list(value, &Self::TYPE, |list| {
                    list.unpack(shape, |elements| Ok(($(elements.item($index)?,)+)))
                })
            }
        }

        impl<$($item: IntoValue),+> IntoValue for ($($item,)+) {
            const TYPE: Type = Type::Tuple(&[$($item::TYPE),+]);

            by_part!(|self, scope, then| {
                self.__items(scope, |items| then(Part::Compound(Form::Tuple, items)))
            });
        }

        impl<'a, $($item: FromValue<'a>),+> FromValue<'a> for Multi<($($item,)+)> {
            const TYPE: Type = Type::Multi(&[$($item::TYPE),+]);

            #[inline]
            fn from_value(value: ValueView<'a>) -> Result<Self> {
                FromValue::from_value(value).map(Self)
            }
        }

        impl<$($item: IntoValue),+> IntoValue for Multi<($($item,)+)> {
            const TYPE: Type = Type::Multi(&[$($item::TYPE),+]);

            by_part!(|self, scope, then| {
                self.0.__items(scope, |items| then(Part::Compound(Form::Multi, items)))
            });
        }

        impl<$($item: IntoValue),+> sealed::Sealed for ($($item,)+) {}

        impl<$($item: IntoValue),+> IntoArgs for ($($item,)+) {
            #[inline]
            #[allow(non_snake_case)]
            fn __items<R>(self, scope: Scope<'_>, then: impl FnOnce(Items<'_>) -> R) -> R {
                if let ($(Some($item),)+) = ($(self.$index.__peek(),)+) {
                    return then(Items::Peeks(&[$($item),+]));
                }
                once([$($index),+].len(), then, |sink| {
                    $(put(self.$index, scope, sink)?;)+
                    Ok(())
                })
            }

            #[inline]
            #[allow(non_snake_case)]
            fn __passed<R>(self, scope: Scope<'_>, then: impl FnOnce(Passed<'_>) -> R) -> R {
                if let ($(Some($item),)+) = ($(self.$index.__lent(),)+) {
                    return then(Passed::Own(&[$($item),+]));
                }
                self.__items(scope, |items| then(Passed::Items(items)))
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
