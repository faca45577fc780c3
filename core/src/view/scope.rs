use super::erased::{Erased, Root};
use super::frame::{Frame, Walked};
use super::{HostFrame, ValueView, measure};
use crate::dialect::DEFAULT_RULES;
use crate::meta::Class;
use crate::{Context, Dialect, IntoValue, Limits, Object, ObjectType, Result, Value};
use std::fmt;

/// The call in progress, as a maker of the host's values and a keeper of its [`Limits`].
///
/// [`IntoValue::into_value`] is given one, and [`ValueView::scope`] returns one.
///
/// ```
/// use primop::{Kind, ListView, Result, ValueView, builtin};
///
/// /// Counts the values in nested lists. A list that contains itself is an error.
/// #[builtin]
/// fn leaves(value: ValueView<'_>) -> Result<usize> {
///     if value.kind() != Kind::List {
///         return Ok(1);
///     }
///     let list: ListView = value.get()?;
///     value.scope().nest(list.len()?, || list.iter().map(|item| leaves(item?)).sum())
/// }
/// ```
#[derive(Clone, Copy)]
pub struct Scope<'a>(&'a dyn Frame);

/// Runs a conversion outside any call, with `Value` as the host.
pub(crate) fn with_scope<R>(run: impl FnOnce(Scope<'_>) -> R) -> R {
    let (mut vm, mut context) = ((), Context::new());
    run(Scope(&HostFrame::<Value>::new(&DEFAULT_RULES, &mut vm, &mut context, &[], &[])))
}

impl<'a> Scope<'a> {
    #[inline]
    pub(crate) fn new(frame: &'a dyn Frame) -> Self {
        Self(frame)
    }

    /// Makes a list of the host's from any items. It refuses more than the limits allow.
    pub fn list<T: IntoValue>(self, items: impl IntoIterator<Item = T>) -> Result<ValueView<'a>> {
        let mut items = items.into_iter().map(|item| item.into_value(self));
        self.nest(0, || self.0.make_list(&mut items))
    }

    /// Makes a map of the host's from any keys and values, in order, within the limits too.
    pub fn map<K: IntoValue, V: IntoValue>(
        self,
        entries: impl IntoIterator<Item = (K, V)>,
    ) -> Result<ValueView<'a>> {
        let convert = |(key, value): (K, V)| Ok((key.into_value(self)?, value.into_value(self)?));
        let mut entries = entries.into_iter().map(convert);
        self.nest(0, || self.0.make_map(&mut entries))
    }

    /// The context's limits.
    pub fn limits(self) -> Limits {
        self.0.context().map(|context| context.limits()).unwrap_or_default()
    }

    /// Runs `walk` one level deeper inside a value, in a collection of this many `items`.
    ///
    /// Wrap each step of a recursive walk in it. It refuses too much depth, and too many items
    /// under the outermost step, so cycles and heavily shared structures end in an error.
    pub fn nest<R>(self, items: usize, walk: impl FnOnce() -> Result<R>) -> Result<R> {
        let _level = self.enter(items)?;
        walk()
    }

    fn enter(self, items: usize) -> Result<Level<'a>> {
        let mut walked = self.0.common().walked.get();
        walked.depth += 1;
        walked.deepest = walked.deepest.max(walked.depth);
        walked.items = walked.items.saturating_add(items);
        let limits = self.limits();
        limits.check_depth(walked.depth)?;
        limits.check_items(walked.items)?;
        // Measuring goes only as deep as the copy has, since views below that are not copied. It
        // is repeated as the copy goes deeper, but only each time that its size doubles.
        let (levels, size) = walked.measured;
        if walked.deepest > levels.max(1)
            && walked.items > measure::THRESHOLD.max(size.saturating_mul(2))
            && let Some(root) = Root::take(self.0)
        {
            Root::set(&root);
            walked.measured = (walked.deepest, walked.items);
            measure::check(ValueView::new(root), walked.deepest, limits)?;
        }
        self.0.common().walked.set(walked);
        Ok(Level(self))
    }

    /// Like `nest`, for copying the parts of a collection.
    pub(crate) fn copy<R>(
        collection: &ValueView<'_>,
        items: usize,
        walk: impl FnOnce() -> Result<R>,
    ) -> Result<R> {
        let scope = collection.scope();
        let _level = scope.enter(items)?;
        if scope.0.common().walked.get().depth == 1 {
            Root::set(collection.erased());
        }
        walk()
    }

    /// Counts bytes copied out of a collection, which may hold one long string many times.
    pub(crate) fn count_bytes(self, bytes: usize) -> Result<()> {
        let mut walked = self.0.common().walked.get();
        if walked.depth == 0 {
            return Ok(());
        }
        walked.bytes = walked.bytes.saturating_add(bytes);
        self.0.common().walked.set(walked);
        self.limits().check_bytes(walked.bytes)
    }

    #[inline]
    pub(crate) fn value(self, value: Value) -> ValueView<'a> {
        ValueView::new(Erased::plain(self.0, value))
    }

    pub(crate) fn str(self, text: &str) -> Result<ValueView<'a>> {
        self.0.make_str(text)
    }

    pub(crate) fn bytes(self, bytes: &[u8]) -> Result<ValueView<'a>> {
        self.0.make_bytes(bytes)
    }

    /// Takes over a view: in place if it is this call's, and otherwise as a copy.
    pub(crate) fn adopt(self, view: ValueView<'_>) -> Result<ValueView<'a>> {
        match view.into_erased().rebind(self.0) {
            Ok(own) => Ok(ValueView::new(own)),
            Err(other) => Ok(self.value(ValueView::new(other).to_value()?)),
        }
    }

    /// Keeps a value until the call ends.
    pub(crate) fn keep<T: 'static>(self, value: T) -> &'a T {
        self.0.common().kept.keep(value)
    }

    /// Borrows an object until the call ends.
    pub(crate) fn borrow<T: ObjectType>(self, object: &Object) -> Result<&'a T> {
        self.0.common().kept.borrow(object)
    }

    pub(crate) fn borrow_mut<T: ObjectType>(self, object: &Object) -> Result<&'a mut T> {
        self.0.common().kept.borrow_mut(object)
    }

    /// The object that this call borrowed `value` from.
    pub(crate) fn lender_of<T>(self, value: &T, class: &Class) -> Option<Object> {
        self.0.common().kept.object_at(std::ptr::from_ref(value).addr(), class)
    }

    pub(crate) fn rules(self) -> &'static Dialect {
        self.0.common().rules
    }

    /// Whether the host's numbers are [all floats](crate::Host::FLOATS_ONLY), so that what peeks
    /// as an integer may have been written as a float.
    pub fn floats_only(self) -> bool {
        self.0.common().floats_only
    }

    #[inline]
    pub(super) fn frame(self) -> &'a dyn Frame {
        self.0
    }
}

struct Level<'a>(Scope<'a>);

impl Drop for Level<'_> {
    fn drop(&mut self) {
        self.0.0.common().walked.update(|walked| match walked.depth {
            ..=1 => {
                Root::take(self.0.0);
                Walked::default()
            }
            depth => Walked { depth: depth - 1, ..walked },
        });
    }
}

impl fmt::Debug for Scope<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scope").finish_non_exhaustive()
    }
}
