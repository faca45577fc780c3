use super::{Object, ObjectType};
use crate::__private::from_boxed;
use crate::frame::{Outcome, Part};
use crate::meta::Class;
use crate::raw::ClassOf;
use crate::{Dialect, Error, IntoValue, MaybeSend, Result, Scope, Type, ValueView};
use alloc::boxed::Box;
use core::error::Error as StdError;
use core::fmt;

/// A result that scripts loop over lazily: each item is made and converted only when it is asked
/// for. It may be endless.
///
/// ```
/// use primop::{Iter, builtin};
///
/// /// The squares, without end.
/// #[builtin]
/// fn squares() -> Iter<u64> {
///     Iter::new((1..).map(|n| n * n))
/// }
///
/// assert_eq!(squares().nth(2).transpose()?, Some(9));
/// # Ok::<(), primop::Error>(())
/// ```
///
/// The iterator outlives the call, so it cannot borrow, and with the `send` feature it must be
/// `Send`. To walk an object without copying its
/// items, move a [`Handle`](crate::Handle) into it. A host pulls the items through
/// [`Iteration`](crate::embed::Iteration).
pub struct Iter<T>(Box<dyn Items<T>>);

trait Items<T>: Iterator<Item = Result<T>> + MaybeSend {}

impl<T, I: Iterator<Item = Result<T>> + MaybeSend> Items<T> for I {}

impl<T> Iter<T> {
    /// Wraps an iterator or a collection.
    pub fn new(items: impl IntoIterator<Item = T, IntoIter: MaybeSend + 'static>) -> Self
    where
        T: 'static,
    {
        Self(Box::new(items.into_iter().map(Ok)))
    }

    /// Wraps an iterator whose steps can fail. The script gets the error where its loop stands,
    /// and the iterator ends. A [`primop::Error`](Error) keeps its kind and code.
    pub fn try_new<E>(
        items: impl IntoIterator<Item = Result<T, E>, IntoIter: MaybeSend + 'static>,
    ) -> Self
    where
        E: Into<Box<dyn StdError + Send + Sync>>,
    {
        Self(Box::new(items.into_iter().map(|item| item.map_err(|error| from_boxed(error.into())))))
    }
}

impl<T> Iterator for Iter<T> {
    type Item = Result<T>;

    #[inline]
    fn next(&mut self) -> Option<Result<T>> {
        self.0.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl<T> fmt::Debug for Iter<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Iter").finish_non_exhaustive()
    }
}

impl<T: IntoValue + 'static> IntoValue for Iter<T> {
    const TYPE: Type = Type::Iter(&T::TYPE);

    fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
        let iterator = IteratorObject { source: Some(Box::new(self)), rules: scope.rules() };
        scope.make(Part::Object(Object::new(iterator)))
    }
}

/// An [`Iter`] of any item type.
pub(crate) trait Source: MaybeSend {
    fn pull(&mut self, scope: Scope<'_>) -> Option<Outcome>;
}

impl<T: IntoValue> Source for Iter<T> {
    fn pull(&mut self, scope: Scope<'_>) -> Option<Outcome> {
        let finish = |item: T| item.__part(scope, |part| Ok(scope.finish(part)));
        Some(self.next()?.and_then(finish).unwrap_or_else(Outcome::Failed))
    }
}

/// What scripts hold.
pub(crate) struct IteratorObject {
    /// `None` once it has ended, failed or been closed.
    pub(crate) source: Option<Box<dyn Source>>,
    /// Those of the builtin that made it, for its errors.
    pub(crate) rules: &'static Dialect,
}

impl IteratorObject {
    #[cold]
    pub(crate) fn end(&mut self, failure: Option<Error>) -> Result<()> {
        self.source = None;
        failure.map_or(Ok(()), |error| Err(error.raised_by("Iterator.next", None, self.rules)))
    }
}

static CLASS: ClassOf<IteratorObject> =
    ClassOf::new(Class::__new("Iterator", "Gives its items one at a time, once."));

impl ObjectType for IteratorObject {
    const __CLASS: &'static ClassOf<Self> = &CLASS;
}
