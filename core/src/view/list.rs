use super::ValueView;
use crate::convert::{Reads, may_copy};
use crate::fit;
use crate::frame::{Elements, Node, Position, Scan, Wanted};
use crate::{Error, ErrorKind, FromValue, IntoValue, Peek, Result, Step, Type};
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
        Ok(self.node().bridge().list_len(self.node(), false)?.unwrap_or(0))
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
    /// shrinks meanwhile. The list and all that is copied from it count as one value towards the
    /// context's limits.
    #[inline]
    pub fn iter<T: FromValue<'a>>(&self) -> impl Iterator<Item = Result<T>> + use<'_, 'a, T> {
        let (mut indices, mut failure) = match self.len_within_limits() {
            Ok(len) => (0..len, None),
            Err(error) => (0..0, Some(error)),
        };
        let mut so_far = None;
        iter::from_fn(move || match indices.next() {
            Some(index) if const { may_copy::<T>() } => {
                self.node().frame().turn(self.node(), &mut so_far, || self.read(index))
            }
            Some(index) => self.read(index),
            None => failure.take().map(Err),
        })
    }

    fn len_within_limits(&self) -> Result<usize> {
        let len = self.len()?;
        self.0.scope().limits().check_items(len).map_err(|error| self.0.blame(error))?;
        Ok(len)
    }

    /// Copies and converts all items, within the context's limits.
    #[inline]
    pub fn to_vec<T: FromValue<'a>>(&self) -> Result<Vec<T>> {
        let (list, len) = (self.node(), self.whole_len()?);
        let blame = |error| self.0.blame(error);
        if let Some(own) = T::__OWN {
            return list
                .frame()
                .count_list(len)
                .and_then(|()| (own.items)(list, len))
                .map_err(blame);
        }
        let capacity = len.min(TRUSTED_BYTES / size_of::<T>().max(1));
        let mut items = Vec::new();
        // A list of nothing but numbers needs no walk.
        if let Some(bulk) = T::__BULK {
            list.frame().check_list(len).map_err(blame)?;
            items = Vec::with_capacity(capacity);
            list.bridge().list_scan(list, 0..len, (bulk.scan)(&mut items)).map_err(blame)?;
            if items.len() == len {
                return list.frame().count_list(len).map(|()| items).map_err(blame);
            }
        }
        self.0.nest(len, || {
            if items.capacity() == 0 {
                items = Vec::with_capacity(capacity);
            }
            self.read_into(&mut items, len).map_err(|error| self.under(items.len(), error))
        })?;
        Ok(items)
    }

    /// The length, unless a copy of the items would leave other entries behind.
    #[inline]
    pub(crate) fn whole_len(&self) -> Result<usize> {
        self.node().bridge().list_len(self.node(), true)?.ok_or_else(|| self.not_whole())
    }

    /// Plain items cross in bulk. Each other one is read alone, to be coerced or refused.
    #[inline]
    fn read_into<T: FromValue<'a>>(&self, items: &mut Vec<T>, len: usize) -> Result<()> {
        let (list, bridge, scope) = (self.node(), self.node().bridge(), self.0.scope());
        if let Reads::Borrow | Reads::BorrowMut = T::__READS {
            return bridge.list_keep(list, len, &mut |item| {
                let exact = fit::is(*item.peek(), &T::TYPE).then(|| T::__argument(item, None));
                let by_view = || T::from_value(ValueView::of(item.node()?));
                items.push(exact.flatten().map_or_else(by_view, Ok)?);
                Ok(())
            });
        }
        while items.len() < len {
            let left = items.len()..len;
            if let Some(bulk) = T::__BULK {
                bridge.list_scan(list, left, (bulk.scan)(items))?;
            } else if let Reads::Copy = T::__READS {
                let mut copy =
                    |it: &Peek<'_>| T::__copy(it, scope).map(|it| items.push(it)).is_some();
                bridge.list_scan(list, left, Scan::Other(&mut copy))?;
            }
            if items.len() >= len {
                break;
            }
            let Some(item) = self.fetch::<T>(items.len())? else { break };
            if items.len() == items.capacity() {
                items.reserve_exact(len - items.len());
            }
            items.push(T::from_value(ValueView::of(item.loaded()?))?);
        }
        Ok(())
    }

    /// Converts a list of just `len` items, for a type that reports itself as `ty`.
    #[inline]
    pub(crate) fn unpack<R>(
        &self,
        (ty, len): (&Type, usize),
        convert: impl Fn(Elements<'_, 'a>) -> Result<R>,
    ) -> Result<R> {
        let (list, mut converted) = (self.node(), None);
        let read = list.bridge().list_unpack(list, len, &mut |items| {
            converted = Some(convert(items)?);
            Ok(())
        });
        read.map_err(|error| self.0.blame(error))?;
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
        Ok(self.node().bridge().list_len(self.node(), true)?.is_none())
    }

    /// Replaces an item. An index past the end is an error.
    #[inline]
    pub fn set(&self, index: usize, item: impl IntoValue) -> Result<()> {
        if self.put(Position::At(index), item)? { Ok(()) } else { Err(self.past_the_end(index)) }
    }

    /// Inserts an item before `index`, which may be the length.
    pub fn insert(&self, index: usize, item: impl IntoValue) -> Result<()> {
        if self.put(Position::Before(index), item)? {
            Ok(())
        } else {
            Err(self.past_the_end(index))
        }
    }

    /// Adds an item at the end.
    #[inline]
    pub fn push(&self, item: impl IntoValue) -> Result<()> {
        self.put(Position::End, item).map(drop)
    }

    #[inline]
    fn put(&self, position: Position, item: impl IntoValue) -> Result<bool> {
        let list = self.node();
        item.__part(self.0.scope(), |item| list.bridge().list_put(list, position, item))
    }

    /// Takes an item out. An index past the end is an error.
    pub fn remove(&self, index: usize) -> Result<ValueView<'a>> {
        let list = self.node();
        let removed = list.bridge().list_remove(list, index)?;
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
    fn fetch<T: FromValue<'a>>(&self, index: usize) -> Result<Option<Node<'a>>> {
        let wanted = const {
            match (T::__READS, T::TYPE) {
                (Reads::Copy, Type::Int(_) | Type::Float | Type::Bool) => Wanted::Scalar,
                (reads, _) if reads.needs_hosts_scalar() => Wanted::Itself,
                _ => Wanted::Contents,
            }
        };
        self.node().bridge().list_get(self.node(), index, wanted)
    }

    #[inline]
    fn read<T: FromValue<'a>>(&self, index: usize) -> Option<Result<T>> {
        let item = self.fetch::<T>(index).transpose()?;
        Some(item.and_then(ValueView::read).map_err(|error| self.under(index, error)))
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
