//! Slices, which are bytes for `u8` and lists for all else.

use super::text::bytes;
use super::{AsBytes, Bulk, Reads, as_bytes, by_part, out_of_range, slice_type};
use crate::frame::{Argument, Guard, Part};
use crate::{FromValue, IntoValue, Peek, Result, Scope, Type, ValueView};
use alloc::boxed::Box;
use alloc::rc::Rc;
use alloc::sync::Arc;
use alloc::vec::Vec;

/// How to make `T`s of bytes, if they are `u8`s.
#[inline]
const fn from_bytes<'a, T: FromValue<'a>>() -> Option<AsBytes<T>> {
    if let Some(Bulk { bytes, .. }) = T::__BULK { bytes } else { None }
}

const fn is_byte<'a, T: FromValue<'a>>() -> bool {
    from_bytes::<T>().is_some()
}

#[inline]
fn borrow<'a, T: FromValue<'a>>(peek: Peek<'a>) -> Option<&'a [T]> {
    Some((from_bytes()?.borrow)(bytes(peek)?))
}

/// `None` means that the value is not bytes, or that the type is not `u8`.
#[inline]
fn copy<'a, T: FromValue<'a>>(peek: Peek<'_>, scope: Scope<'_>) -> Option<Result<Vec<T>>> {
    let (to, bytes) = (from_bytes()?, bytes(peek)?);
    Some(scope.count_bytes(bytes.len()).map(|()| (to.copy)(bytes)))
}

const fn slice_of<'a, T: FromValue<'a>>() -> Type {
    if is_byte::<T>() { Type::Bytes } else { Vec::<T>::TYPE }
}

/// A list is a copy that the call keeps, unless its host lends it.
/// `#[builtin]` holds one whose items borrow itself.
#[diagnostic::do_not_recommend]
impl<'a, T: FromValue<'a> + 'static> FromValue<'a> for &'a [T] {
    const TYPE: Type = slice_of::<T>();
    const __READS: Reads = if is_byte::<T>() { Reads::Borrow } else { Reads::View };

    #[inline]
    fn from_value(value: ValueView<'a>) -> Result<Self> {
        if !is_byte::<T>() {
            if let Some(items) = super::own::collection(&value, &Self::TYPE) {
                return Ok(items);
            }
            let scope = value.scope();
            return Ok(scope.keep(Vec::from_value(value)?));
        }
        let peek = value.coerce(&Type::Bytes)?.into_peek();
        borrow(peek).ok_or_else(|| out_of_range(&Type::Bytes, peek))
    }

    #[inline]
    fn __argument<'c: 'a>(it: Argument<'_, 'c>, _: Option<&'a mut Guard<'c>>) -> Option<Self> {
        borrow(*it.peek())
    }
}

macro_rules! owned {
    ($($pointer:ident $(where T: $bound:ident)?: |$items:ident| $list:expr;)*) => {$(
        impl<'a, T: FromValue<'a>> FromValue<'a> for $pointer<[T]> {
            const TYPE: Type = slice_of::<T>();
            const __READS: Reads = if is_byte::<T>() { Reads::Copy } else { Reads::View };

            fn from_value(value: ValueView<'a>) -> Result<Self> {
                if !is_byte::<T>() {
                    return Vec::from_value(value).map(Self::from);
                }
                let value = value.coerce(&Type::Bytes)?;
                let copied = copy(value.peek(), value.scope());
                copied.ok_or_else(|| value.mismatch(Type::Bytes))?.map(Self::from)
            }

            #[inline]
            fn __copy(peek: &Peek<'_>, scope: Scope<'a>) -> Option<Self> {
                let Peek::Bytes(_) = peek else { return None };
                copy(*peek, scope)?.ok().map(Self::from)
            }

            #[inline]
            fn __argument<'c: 'a>(it: Argument<'_, 'c>, _: Option<&'a mut Guard<'c>>) -> Option<Self> {
                copy(*it.peek(), Scope::new(it.frame()))?.ok().map(Self::from)
            }
        }

        impl<T: IntoValue $(+ $bound)?> IntoValue for $pointer<[T]> {
            const TYPE: Type = slice_type::<T>();

            #[inline]
            fn __peek(&self) -> Option<Peek<'_>> {
                as_bytes(self)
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
