//! Converts the items of a tuple, the fields of a record or an entry of a map.

use super::{Scope, ValueView};
use crate::frame::Elements;
use crate::{FromValue, Result, Step};

impl<'a> Elements<'_, 'a> {
    #[inline]
    pub(crate) fn scope(self) -> Scope<'a> {
        Scope::new(self.frame())
    }

    pub(crate) fn view(self, index: usize) -> Result<ValueView<'a>> {
        self.node(index).map(ValueView::of)
    }

    /// Converts an element. One that is missing is nil.
    #[inline]
    pub(crate) fn read<T: FromValue<'a>>(self, index: usize) -> Result<T> {
        match self.peek(index).and_then(|peek| T::__copy(peek, self.scope())) {
            Some(copy) => Ok(copy),
            None => self.read_view(index),
        }
    }

    fn read_view<T: FromValue<'a>>(self, index: usize) -> Result<T> {
        T::from_value(self.view(index)?)
    }

    /// Converts an item, with its index in any error.
    #[inline]
    pub(crate) fn item<T: FromValue<'a>>(self, index: usize) -> Result<T> {
        self.read(index).map_err(|error| error.within(Step::Index(index)))
    }
}
