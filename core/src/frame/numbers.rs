//! Lists of the commonest scalars cross as slices, with the whole loop on the host's side.

use crate::host::look_at;
use crate::{Host, Peek, Result};
use alloc::string::String;
use alloc::vec::Vec;

/// A Rust type that a script's scalar may fit.
pub(crate) trait Number: Copy {
    /// `None` means that the value needs a closer look: it is of another kind or out of range.
    fn from_peek(peek: &Peek<'_>, widens: bool) -> Option<Self>;

    /// `None` means that no script's integer holds it.
    fn to_peek(self) -> Option<Peek<'static>>;
}

macro_rules! integers {
    ($($ty:ty),*) => {$(
        impl Number for $ty {
            #[inline(always)]
            fn from_peek(peek: &Peek<'_>, _: bool) -> Option<Self> {
                if let Peek::Int(value) = *peek { Self::try_from(value).ok() } else { None }
            }

            #[inline(always)]
            fn to_peek(self) -> Option<Peek<'static>> {
                i64::try_from(self).ok().map(Peek::Int)
            }
        }
    )*};
}

integers!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);

impl Number for f64 {
    #[inline(always)]
    fn from_peek(peek: &Peek<'_>, widens: bool) -> Option<Self> {
        match *peek {
            Peek::Float(value) => Some(value),
            // From 2^53 on, the dialect may round or refuse.
            Peek::Int(value) if widens && (-1 << 53..1 << 53).contains(&value) => {
                Some(value as f64)
            }
            _ => None,
        }
    }

    #[inline(always)]
    fn to_peek(self) -> Option<Peek<'static>> {
        Some(Peek::Float(self))
    }
}

impl Number for f32 {
    #[inline(always)]
    fn from_peek(peek: &Peek<'_>, widens: bool) -> Option<Self> {
        let value = f64::from_peek(peek, widens)?;
        Some(value as f32).filter(|narrow| narrow.is_finite() || !value.is_finite())
    }

    #[inline(always)]
    fn to_peek(self) -> Option<Peek<'static>> {
        Some(Peek::Float(self.into()))
    }
}

impl Number for bool {
    #[inline(always)]
    fn from_peek(peek: &Peek<'_>, _: bool) -> Option<Self> {
        if let Peek::Bool(value) = *peek { Some(value) } else { None }
    }

    #[inline(always)]
    fn to_peek(self) -> Option<Peek<'static>> {
        Some(Peek::Bool(self))
    }
}

macro_rules! runs {
    ($($variant:ident($ty:ty),)*) => {
        /// The items of a list that is to be made.
        #[derive(Clone, Copy)]
        pub enum Run<'p> {
            $($variant(&'p [$ty]),)*
            Strings(&'p [String]),
            /// A length, and the item at each index.
            Other(usize, &'p dyn Fn(usize) -> Peek<'p>),
        }

        /// A vector that is to be filled from a list.
        pub enum Numbers<'v> {
            $($variant(&'v mut Vec<$ty>),)*
        }

        impl<'p> Run<'p> {
            #[inline]
            pub(crate) fn len(self) -> usize {
                match self {
                    $(Self::$variant(items) => items.len(),)*
                    Self::Strings(items) => items.len(),
                    Self::Other(len, _) => len,
                }
            }

            pub(crate) fn get(self, index: usize) -> Peek<'p> {
                match self {
                    $(Self::$variant(items) => fitting(&items[index]),)*
                    Self::Strings(items) => Peek::Str(&items[index]),
                    Self::Other(_, item) => item(index),
                }
            }

            #[inline]
            pub(super) fn make<V: Host>(self, vm: &mut V::Vm) -> Result<V> {
                match self {
                    $(Self::$variant(items) => V::make_flat_list(vm, items.iter().map(fitting)),)*
                    Self::Strings(items) => {
                        V::make_flat_list(vm, items.iter().map(|text| Peek::Str(text)))
                    }
                    Self::Other(len, item) => V::make_flat_list(vm, (0..len).map(item)),
                }
            }
        }

        impl Numbers<'_> {
            /// How many are given room before they are seen to be there.
            pub(super) const TRUSTED: usize = 1 << 17;

            /// Adds items until the list ends or one needs a closer look, and tells whether there
            /// are now `len`.
            #[inline]
            pub(super) fn fill<V: Host>(
                self,
                list: &V,
                vm: &mut V::Vm,
                len: usize,
                widens: bool,
            ) -> Result<bool> {
                match self {
                    $(Self::$variant(items) => fill(items, list, vm, len, widens),)*
                }
            }
        }
    };
}

runs! {
    I64(i64), I32(i32), U8(u8), U32(u32), Usize(usize), F64(f64), F32(f32), Bool(bool),
}

/// A run is made only of numbers that all fit.
#[inline(always)]
fn fitting<T: Number>(item: &T) -> Peek<'static> {
    item.to_peek().unwrap_or(Peek::Int(i64::MAX))
}

#[inline(never)]
fn fill<V: Host, T: Number>(
    items: &mut Vec<T>,
    list: &V,
    vm: &mut V::Vm,
    len: usize,
    widens: bool,
) -> Result<bool> {
    if items.capacity() == 0 {
        *items = Vec::with_capacity(len.min(Numbers::TRUSTED));
    }
    let (start, mut filled) = (items.len(), 0);
    let room = items.spare_capacity_mut();
    let result = list.list_each(vm, start..len, |peek| {
        // Only an integer's type needs a host of floats to turn a whole one into an integer.
        let number = T::from_peek(&peek, widens)
            .or_else(|| V::FLOATS_ONLY.then(|| T::from_peek(&look_at::<V>(peek), widens))?);
        let (Some(number), Some(place)) = (number, room.get_mut(filled)) else { return false };
        place.write(number);
        filled += 1;
        true
    });
    // SAFETY: that many places after the old end have been written.
    unsafe { items.set_len(start + filled) };
    result.map(|()| items.len() == len)
}
