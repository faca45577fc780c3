use super::{PartsView, ValueView};
use crate::convert::{Reads, is_scalar};
use crate::fit;
use crate::frame::{Got, Node, Part, Parts};
use crate::{Error, ErrorKind, FromValue, IntoValue, Result, Step, Type};
use alloc::vec::Vec;
use core::iter;

/// A copy reserves at most this much before it has seen that the items are there and fit.
const TRUSTED_BYTES: usize = 1 << 20;

/// A list of the host's, read and changed in place. Indices count from 0 in every host.
///
/// Each method asks the host afresh, so a list that a callback changes is never misread.
///
/// ```
/// use primop::{Context, ListView, Registry, Result, Value, builtin};
///
/// /// Doubles each item.
/// #[builtin]
/// fn double_all(numbers: ListView<'_>) -> Result<()> {
///     for index in 0..numbers.len()? {
///         numbers.set(index, numbers.get::<f64>(index)? * 2.0)?;
///     }
///     Ok(())
/// }
///
/// let list = Value::from(vec![1.5, 2.0]);
/// let registry = Registry::collect()?;
/// registry.lookup("default", "double_all")?.call(&mut Context::new(), &[list.clone()])?;
/// assert_eq!(list.to_string(), "[3.0, 4.0]");
/// # Ok::<(), primop::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ListView<'a>(pub(crate) ValueView<'a>);

impl<'a> ListView<'a> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn new(list: ValueView<'a>) -> Result<Self> {
        list.in_host().map(Self)
    }

    #[inline]
    fn node(&self) -> &Node<'a> {
        &self.0.node
    }

    /// Counts the items.
    #[inline]
    pub fn len(&self) -> Result<usize> {
        self.node().bridge().list_len(self.node())
    }

    /// Whether there are no items.
    #[inline]
    pub fn is_empty(&self) -> Result<bool> {
        Ok(self.len()? == 0)
    }

    /// Reads and converts an item. An index past the end is an error.
    #[inline]
    pub fn get<T: FromValue<'a>>(&self, index: usize) -> Result<T> {
        self.read(index).unwrap_or_else(|| Err(self.past_the_end(index)))
    }

    /// Reads and converts each item, up to the length at the start. It ends early if the list
    /// shrinks meanwhile.
    #[inline]
    pub fn iter<T: FromValue<'a>>(&self) -> impl Iterator<Item = Result<T>> + use<'_, 'a, T> {
        let (mut indices, mut failure) = match self.len() {
            Ok(len) => (0..len, None),
            Err(error) => (0..0, Some(error)),
        };
        iter::from_fn(move || match indices.next() {
            Some(index) => self.read(index),
            None => failure.take().map(Err),
        })
    }

    /// Copies and converts all items, within the context's limits.
    #[inline]
    pub fn to_vec<T: FromValue<'a>>(&self) -> Result<Vec<T>> {
        let list = self.node();
        let mut items = Vec::new();
        let filled = T::__numbers(&mut items).map(|all| list.bridge().fill_whole(list, all));
        if !filled.unwrap_or(Ok(false)).map_err(|error| self.0.blame(error))? {
            self.read_rest(&mut items)?;
        }
        Ok(items)
    }

    #[inline(never)]
    fn read_rest<T: FromValue<'a>>(&self, items: &mut Vec<T>) -> Result<()> {
        let (list, len) = (self.node(), self.whole_len()?);
        list.frame().nest(Some(list), len, || {
            if items.capacity() == 0 {
                *items = Vec::with_capacity(len.min(TRUSTED_BYTES / size_of::<T>().max(1)));
            }
            self.read_into(items, len).map_err(|error| self.under(items.len(), error))
        })
    }

    /// The length, unless a copy of the items would leave other entries behind.
    #[inline]
    pub(crate) fn whole_len(&self) -> Result<usize> {
        self.node().bridge().whole_len(self.node())?.ok_or_else(|| self.not_whole())
    }

    /// Plain items cross in bulk. Each other one is read alone, to be coerced or refused.
    #[inline]
    fn read_into<T: FromValue<'a>>(&self, items: &mut Vec<T>, len: usize) -> Result<()> {
        let (list, bridge, scope) = (self.node(), self.node().bridge(), self.0.scope());
        if let Reads::Borrow = T::__READS {
            return bridge.keep_each(list, len, &mut |slot, alone| {
                let plainly = fit::is(*slot.peek(), &T::TYPE).then(|| T::__argument(slot, scope));
                items.push(plainly.flatten().map_or_else(|| PartsView::new(alone).read(0), Ok)?);
                Ok(())
            });
        }
        while items.len() < len {
            if let Some(numbers) = T::__numbers(items) {
                bridge.fill(list, len, numbers)?;
            } else if let Reads::Copy = T::__READS {
                bridge.peek_each(list, items.len()..len, &mut |peek| {
                    T::__copy(peek, scope).map(|item| items.push(item)).is_some()
                })?;
            }
            if items.len() >= len {
                break;
            }
            let Some(item) = self.fetch::<T>(items.len()).into_node(list.frame())? else { break };
            if items.len() == items.capacity() {
                items.reserve_exact(len - items.len());
            }
            items.push(T::from_value(ValueView::of(item))?);
        }
        Ok(())
    }

    /// Converts a list of just `len` items, for a type that reports itself as `ty`.
    #[inline]
    pub(crate) fn unpack<R>(
        &self,
        (ty, len): (&Type, usize),
        are_scalars: bool,
        convert: impl Fn(PartsView<'_, 'a>) -> Result<R>,
    ) -> Result<R> {
        let (list, mut converted) = (self.node(), None);
        let mut visit = |parts: Parts<'_, 'a>| {
            converted = Some(convert(PartsView::new(parts))?);
            Ok(())
        };
        let mut read = || {
            Ok((are_scalars && list.bridge().with_scalars(list, len, &mut visit)?)
                || list.bridge().with_items(list, len, &mut visit)?)
        };
        read().map_err(|error| self.0.blame(error))?;
        converted.ok_or_else(|| self.wrong_len(ty, len))
    }

    #[cold]
    fn wrong_len(&self, ty: &Type, len: usize) -> Error {
        match self.len() {
            Ok(found) if found == len => self.not_whole(),
            Ok(found) => {
                let items = if len == 1 { "item" } else { "items" };
                Error::predicate(
                    ErrorKind::Type,
                    format_args!("must have {len} {items}, not {found}"),
                )
                .expecting(*ty)
            }
            Err(error) => error,
        }
    }

    /// Whether the list is also a map with entries besides its items, as a Lua table can be. Ask
    /// before you walk a list that must be taken whole, and if so get it as a
    /// [`MapView`](crate::MapView). The answer may take time in proportion to the length.
    pub fn has_extras(&self) -> Result<bool> {
        Ok(self.node().bridge().whole_len(self.node())?.is_none())
    }

    /// Replaces an item. An index past the end is an error.
    #[inline]
    pub fn set(&self, index: usize, item: impl IntoValue) -> Result<()> {
        let list = self.node();
        let is_set = item.__part(self.0.scope(), |item| match item {
            Part::Peek(item) => list.bridge().list_set_plain(list, index, &item),
            item => list.bridge().list_set(list, index, item),
        })?;
        if is_set { Ok(()) } else { Err(self.past_the_end(index)) }
    }

    /// Inserts an item before `index`, which may be the length.
    pub fn insert(&self, index: usize, item: impl IntoValue) -> Result<()> {
        if self.insert_at(Some(index), item)? { Ok(()) } else { Err(self.past_the_end(index)) }
    }

    /// Adds an item at the end.
    #[inline]
    pub fn push(&self, item: impl IntoValue) -> Result<()> {
        self.insert_at(None, item).map(drop)
    }

    #[inline]
    fn insert_at(&self, index: Option<usize>, item: impl IntoValue) -> Result<bool> {
        let list = self.node();
        item.__part(self.0.scope(), |item| list.bridge().list_insert(list, index, item))
    }

    /// Takes an item out. An index past the end is an error.
    pub fn remove(&self, index: usize) -> Result<ValueView<'a>> {
        let list = self.node();
        let removed = list.bridge().list_remove(list, index).into_node(list.frame())?;
        removed.map(ValueView::of).ok_or_else(|| self.past_the_end(index))
    }

    /// Takes the last item out, if there is one.
    pub fn pop(&self) -> Result<Option<ValueView<'a>>> {
        self.len()?.checked_sub(1).map(|last| self.remove(last)).transpose()
    }

    /// The list as any value.
    #[inline]
    pub fn as_value(&self) -> &ValueView<'a> {
        &self.0
    }

    #[inline]
    fn fetch<T: FromValue<'a>>(&self, index: usize) -> Got<'a> {
        self.node().bridge().list_get(self.node(), index, T::__READS.needs_hosts_scalar())
    }

    #[inline]
    fn read<T: FromValue<'a>>(&self, index: usize) -> Option<Result<T>> {
        let got = match const { is_scalar::<T>() } {
            true => self.node().bridge().list_scalar(self.node(), index),
            false => self.fetch::<T>(index),
        };
        match got.scalar().and_then(|peek| T::__copy(&peek, self.0.scope())) {
            Some(item) => Some(Ok(item)),
            None => self.convert(index, got),
        }
    }

    fn convert<T: FromValue<'a>>(&self, index: usize, got: Got<'a>) -> Option<Result<T>> {
        let is_unread = is_scalar::<T>() && matches!(got, Got::Missing);
        let got = if is_unread { self.fetch::<T>(index) } else { got };
        let item = got.into_node(self.node().frame()).transpose()?.map(ValueView::of);
        Some(item.and_then(T::from_value).map_err(|error| self.under(index, error)))
    }

    #[cold]
    fn under(&self, index: usize, error: Error) -> Error {
        self.0.blame(error.within(Step::Index(index)))
    }

    #[cold]
    fn not_whole(&self) -> Error {
        self.0.blame(Error::predicate(
            ErrorKind::Type,
            format_args!("must be a list with no keys besides its indices"),
        ))
    }

    #[cold]
    fn past_the_end(&self, index: usize) -> Error {
        self.0.blame(Error::value(format_args!("index {index} is past the end of the list")))
    }
}
