//! Lists of the commonest scalars cross as slices, with the whole loop on the host's side.

use crate::host::look_at;
use crate::{Host, Peek, Result};
use alloc::string::String;
use alloc::vec::Vec;
use core::mem;
use core::ops::Range;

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
            #[inline]
            fn from_peek(peek: &Peek<'_>, _: bool) -> Option<Self> {
                if let Peek::Int(value) = *peek { Self::try_from(value).ok() } else { None }
            }

            #[inline]
            fn to_peek(self) -> Option<Peek<'static>> {
                i64::try_from(self).ok().map(Peek::Int)
            }
        }
    )*};
}

integers!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);

impl Number for f64 {
    #[inline]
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

    #[inline]
    fn to_peek(self) -> Option<Peek<'static>> {
        Some(Peek::Float(self))
    }
}

impl Number for f32 {
    #[inline]
    fn from_peek(peek: &Peek<'_>, widens: bool) -> Option<Self> {
        let value = f64::from_peek(peek, widens)?;
        Some(value as f32).filter(|narrow| narrow.is_finite() || !value.is_finite())
    }

    #[inline]
    fn to_peek(self) -> Option<Peek<'static>> {
        Some(Peek::Float(self.into()))
    }
}

impl Number for bool {
    #[inline]
    fn from_peek(peek: &Peek<'_>, _: bool) -> Option<Self> {
        if let Peek::Bool(value) = *peek { Some(value) } else { None }
    }

    #[inline]
    fn to_peek(self) -> Option<Peek<'static>> {
        Some(Peek::Bool(self))
    }
}

macro_rules! lists {
    ($($variant:ident($ty:ty),)*) => {
        /// The items of a list of scalars, strings or bytes that is to be made.
        #[derive(Clone, Copy)]
        pub enum FlatList<'p> {
            $($variant(&'p [$ty]),)*
            Strings(&'p [String]),
            /// A length, and the item at each index.
            Other(usize, &'p dyn Fn(usize) -> Peek<'p>),
        }

        /// Takes a list's items in order, up to the first that needs a closer look.
        pub enum Scan<'v> {
            // A vector takes only as many as it has the capacity for.
            $($variant(&'v mut Vec<$ty>),)*
            Other(&'v mut dyn FnMut(&Peek<'_>) -> bool),
        }

        impl<'p> FlatList<'p> {
            #[inline]
            pub(crate) fn len(self) -> usize {
                match self {
                    $(Self::$variant(items) => items.len(),)*
                    Self::Strings(items) => items.len(),
                    Self::Other(len, _) => len,
                }
            }

            #[inline]
            pub(crate) fn make<V: Host>(self, vm: &mut V::Vm) -> Result<V> {
                match self {
                    $(Self::$variant(items) => V::make_flat_list(vm, items.iter().map(fitting)),)*
                    Self::Strings(items) => {
                        V::make_flat_list(vm, items.iter().map(|text| Peek::Str(text)))
                    }
                    Self::Other(len, item) => V::make_flat_list(vm, (0..len).map(item)),
                }
            }
        }

        impl Scan<'_> {
            #[inline]
            pub(super) fn run<V: Host>(
                self,
                list: &V,
                vm: &mut V::Vm,
                range: Range<usize>,
                widens: bool,
            ) -> Result<()> {
                match self {
                    $(Self::$variant(items) => fill(items, list, vm, range, widens),)*
                    Self::Other(take) => list.list_each(vm, range, |it| take(&look_at::<V>(it))),
                }
            }
        }
    };
}

lists! {
    I64(i64), I32(i32), U8(u8), U32(u32), Usize(usize), F64(f64), F32(f32), Bool(bool),
}

impl FlatList<'_> {
    /// How many bytes of text or binary data the items have.
    #[inline]
    pub(crate) fn bytes(self) -> usize {
        match self {
            Self::Strings(items) => items.iter().map(String::len).fold(0, usize::saturating_add),
            Self::Other(len, item) => {
                (0..len).map(|index| item(index).bytes()).fold(0, usize::saturating_add)
            }
            _ => 0,
        }
    }
}

/// A flat list is made only of numbers that all fit.
#[inline]
fn fitting<T: Number>(item: &T) -> Peek<'static> {
    item.to_peek().unwrap_or(Peek::Int(i64::MAX))
}

#[inline(never)]
fn fill<V: Host, T: Number>(
    items: &mut Vec<T>,
    list: &V,
    vm: &mut V::Vm,
    range: Range<usize>,
    widens: bool,
) -> Result<()> {
    // As a local that never grows, the vector stays in registers.
    let mut filled = mem::take(items);
    let result = list.list_each(vm, range, |peek| {
        // Only an integer's type needs a host of floats to turn a whole one into an integer.
        let number = T::from_peek(&peek, widens)
            .or_else(|| V::FLOATS_ONLY.then(|| T::from_peek(&look_at::<V>(peek), widens))?);
        number.filter(|_| filled.len() != filled.capacity()).map(|it| filled.push(it)).is_some()
    });
    *items = filled;
    result
}
