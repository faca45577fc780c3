//! Slices, which are bytes for `u8` and lists for all else.

use super::text::bytes;
use super::{Reads, by_part, out_of_range};
use crate::frame::{Part, Slot};
use crate::{FromValue, IntoValue, Peek, Result, Scope, Type, ValueView};
use alloc::boxed::Box;
use alloc::rc::Rc;
use alloc::sync::Arc;
use alloc::vec::Vec;

const fn slice_of<'a, T: FromValue<'a>>() -> Type {
    if T::__IS_BYTE { Type::Bytes } else { Vec::<T>::TYPE }
}

/// A list is a copy that the call keeps. `#[builtin]` holds one whose items borrow itself.
#[diagnostic::do_not_recommend]
impl<'a, T: FromValue<'a> + 'static> FromValue<'a> for &'a [T] {
    const TYPE: Type = slice_of::<T>();
    const __READS: Reads = if T::__IS_BYTE { Reads::Borrow } else { Reads::View };

    #[inline]
    fn from_value(value: ValueView<'a>) -> Result<Self> {
        if !T::__IS_BYTE {
            let scope = value.scope();
            return Ok(scope.keep(Vec::from_value(value)?));
        }
        let peek = value.coerce(&Type::Bytes)?.into_peek();
        bytes(peek).and_then(T::__from_bytes).ok_or_else(|| out_of_range(&Type::Bytes, peek))
    }

    #[inline]
    fn __argument(slot: &Slot<'a>, _: Scope<'a>) -> Option<Self> {
        T::__from_bytes(bytes(*slot.peek())?)
    }
}

macro_rules! owned {
    ($($pointer:ident $(where T: $bound:ident)?: |$items:ident| $list:expr;)*) => {$(
        impl<'a, T: FromValue<'a>> FromValue<'a> for $pointer<[T]> {
            const TYPE: Type = slice_of::<T>();
            const __READS: Reads = if T::__IS_BYTE { Reads::Copy } else { Reads::View };

            fn from_value(value: ValueView<'a>) -> Result<Self> {
                if !T::__IS_BYTE {
                    return Vec::from_value(value).map(Self::from);
                }
                let value = value.coerce(&Type::Bytes)?;
                let read = bytes(value.peek());
                value.scope().count_bytes(read.map_or(0, <[u8]>::len))?;
                read.and_then(T::__copy_bytes).ok_or_else(|| value.mismatch(Type::Bytes))
            }

            #[inline]
            fn __copy(peek: &Peek<'_>, scope: Scope<'a>) -> Option<Self> {
                let (Peek::Bytes(read), true) = (*peek, T::__IS_BYTE) else { return None };
                scope.count_bytes(read.len()).ok().and_then(|()| T::__copy_bytes(read))
            }

            #[inline]
            fn __argument(slot: &Slot<'a>, _: Scope<'a>) -> Option<Self> {
                T::__copy_bytes(bytes(*slot.peek())?)
            }
        }

        impl<T: IntoValue $(+ $bound)?> IntoValue for $pointer<[T]> {
            const TYPE: Type = T::__SLICE_TYPE;

            #[inline]
            fn __peek(&self) -> Option<Peek<'_>> {
                T::__bytes(self).map(Peek::Bytes)
            }

            by_part!(|self, scope, then| match self.__peek() {
                Some(bytes) => then(Part::Peek(bytes)),
                None => {
                    let $items = self;
                    $list.__part(scope, then)
                }
            });
        }
    )*};
}

owned! {
    Box: |items| items.into_vec();
    Rc where T: Clone: |items| &*items;
    Arc where T: Clone: |items| &*items;
}
