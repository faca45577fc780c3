use super::{Scope, ValueView};
use crate::{Error, ErrorKind, FromValue, IntoValue, Result, Step};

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
pub struct ListView<'a>(ValueView<'a>);

impl<'a> ListView<'a> {
    pub(crate) fn new(list: ValueView<'a>) -> Result<Self> {
        list.in_host().map(Self)
    }

    /// Counts the items.
    pub fn len(&self) -> Result<usize> {
        self.0.scope().frame().list_len(&self.0)
    }

    /// Whether there are no items.
    pub fn is_empty(&self) -> Result<bool> {
        Ok(self.len()? == 0)
    }

    /// Reads and converts an item. An index past the end is an error.
    pub fn get<T: FromValue<'a>>(&self, index: usize) -> Result<T> {
        self.read(index).unwrap_or_else(|| Err(self.past_the_end(index)))
    }

    /// Reads and converts each item, up to the length at the start. It ends early if the list
    /// shrinks meanwhile.
    pub fn iter<T: FromValue<'a>>(&self) -> impl Iterator<Item = Result<T>> + use<'_, 'a, T> {
        let (len, failure) = match self.len() {
            Ok(len) => (len, None),
            Err(error) => (0, Some(Err(error))),
        };
        failure.into_iter().chain((0..len).map_while(|index| self.read(index)))
    }

    /// Copies and converts all items, within the context's limits.
    pub fn to_vec<T: FromValue<'a>>(&self) -> Result<Vec<T>> {
        self.refuse_extras()?;
        Scope::copy(&self.0, self.len()?, || self.iter().collect())
    }

    /// Whether the list is also a map with entries besides its items, as a Lua table can be. Ask
    /// before you walk a list that must be taken whole, and if so get it as a
    /// [`MapView`](crate::MapView). The answer may take time in proportion to the length.
    pub fn has_extras(&self) -> Result<bool> {
        self.0.scope().frame().list_has_extras(&self.0)
    }

    /// Fails if a copy of the items would leave other entries behind.
    pub(crate) fn refuse_extras(&self) -> Result<()> {
        if !self.has_extras()? {
            return Ok(());
        }
        let detail = format_args!("must be a list with no keys besides its indices");
        Err(self.0.blame(Error::predicate(ErrorKind::Type, detail)))
    }

    /// Replaces an item. An index past the end is an error.
    pub fn set(&self, index: usize, item: impl IntoValue) -> Result<()> {
        let scope = self.0.scope();
        let is_set = scope.frame().list_set(&self.0, index, item.into_value(scope)?)?;
        if is_set { Ok(()) } else { Err(self.past_the_end(index)) }
    }

    /// Inserts an item before `index`, which may be the length.
    pub fn insert(&self, index: usize, item: impl IntoValue) -> Result<()> {
        let scope = self.0.scope();
        let is_inserted = scope.frame().list_insert(&self.0, index, item.into_value(scope)?)?;
        if is_inserted { Ok(()) } else { Err(self.past_the_end(index)) }
    }

    /// Adds an item at the end.
    pub fn push(&self, item: impl IntoValue) -> Result<()> {
        self.insert(self.len()?, item)
    }

    /// Takes an item out. An index past the end is an error.
    pub fn remove(&self, index: usize) -> Result<ValueView<'a>> {
        self.0.scope().frame().list_remove(&self.0, index)?.ok_or_else(|| self.past_the_end(index))
    }

    /// Takes the last item out, if there is one.
    pub fn pop(&self) -> Result<Option<ValueView<'a>>> {
        self.len()?.checked_sub(1).map(|last| self.remove(last)).transpose()
    }

    /// The list as any value.
    pub fn as_value(&self) -> &ValueView<'a> {
        &self.0
    }

    fn read<T: FromValue<'a>>(&self, index: usize) -> Option<Result<T>> {
        let item = self.0.scope().frame().list_get(&self.0, index).transpose()?;
        Some(item.and_then(T::from_value).map_err(|e| self.0.blame(e.within(Step::Index(index)))))
    }

    #[cold]
    fn past_the_end(&self, index: usize) -> Error {
        self.0.blame(Error::value(format_args!("index {index} is past the end of the list")))
    }
}
