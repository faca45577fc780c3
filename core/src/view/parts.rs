use super::{Scope, ValueView};
use crate::frame::Parts;
use crate::{FromValue, Peek, Result, Step};

/// The items of a tuple, the fields of a record or an entry of a map, while they are converted.
#[derive(Clone, Copy)]
pub(crate) struct PartsView<'p, 'a>(Parts<'p, 'a>);

impl<'p, 'a> PartsView<'p, 'a> {
    #[inline]
    pub(super) fn new(parts: Parts<'p, 'a>) -> Self {
        Self(parts)
    }

    #[inline]
    pub(crate) fn scope(self) -> Scope<'a> {
        Scope::new(self.0.frame())
    }

    /// `None` for a field that the map lacks.
    #[inline]
    pub(crate) fn peek(self, index: usize) -> Option<&'p Peek<'p>> {
        self.0.peek(index)
    }

    pub(crate) fn view(self, index: usize) -> Result<ValueView<'a>> {
        self.0.node(index).map(ValueView::of)
    }

    /// Converts a part. One that is missing is nil.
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

    /// Like `read`, with the index in its error.
    #[inline]
    pub(crate) fn item<T: FromValue<'a>>(self, index: usize) -> Result<T> {
        self.read(index).map_err(|error| error.within(Step::Index(index)))
    }
}
