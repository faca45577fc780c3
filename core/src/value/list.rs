use super::{Value, dismantle};
use crate::{Locked, Shared, Trace, Tracer};
use alloc::vec::Vec;
use core::fmt;

/// The list inside a [`Value`]. Clones refer to the same list.
///
/// ```
/// use primop::{List, Value};
///
/// let list = List::from_iter([1, 2]);
/// list.clone().push("three");
/// assert_eq!(Value::from(list).to_string(), r#"[1, 2, "three"]"#);
/// ```
#[derive(Clone, Default)]
pub struct List(Shared<Items>);

/// No borrow of the cell outlasts a method or runs user code, so none can fail.
#[derive(Default)]
struct Items(Locked<Vec<Value>>);

impl List {
    /// An empty list.
    pub fn new() -> Self {
        Self::default()
    }

    /// Counts the items.
    pub fn len(&self) -> usize {
        self.0.0.borrow().len()
    }

    /// Whether there are no items.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The item at `index`, counted from 0.
    pub fn get(&self, index: usize) -> Option<Value> {
        self.0.0.borrow().get(index).cloned()
    }

    /// Replaces the item at `index` and returns it. Past the end, nothing changes.
    pub fn set(&self, index: usize, item: impl Into<Value>) -> Option<Value> {
        let item = item.into();
        let mut items = self.0.0.borrow_mut();
        Some(core::mem::replace(items.get_mut(index)?, item))
    }

    /// Adds an item at the end.
    pub fn push(&self, item: impl Into<Value>) {
        let item = item.into();
        self.0.0.borrow_mut().push(item);
    }

    /// Takes the item at `index` out.
    pub fn remove(&self, index: usize) -> Option<Value> {
        let mut items = self.0.0.borrow_mut();
        (index < items.len()).then(|| items.remove(index))
    }

    /// Walks the items by index, so the list may change meanwhile.
    pub fn iter(&self) -> impl Iterator<Item = Value> + '_ {
        (0..).map_while(|index| self.get(index))
    }

    /// The items as they are now.
    pub fn to_vec(&self) -> Vec<Value> {
        self.0.0.borrow().clone()
    }

    pub(super) fn insert(&self, index: usize, item: Value) {
        let mut items = self.0.0.borrow_mut();
        let index = index.min(items.len());
        items.insert(index, item);
    }

    pub(super) fn identity(&self) -> usize {
        Shared::as_ptr(&self.0).addr()
    }

    /// The address and the number of references.
    pub(crate) fn sharing(&self) -> (usize, usize) {
        (self.identity(), Shared::strong_count(&self.0))
    }

    pub(crate) fn trace_parts(&self, tracer: &mut Tracer) {
        self.0.0.borrow().trace(tracer);
    }

    /// Hands the items over if this is the last reference to them.
    pub(super) fn move_parts_to(self, pending: &mut Vec<Value>) {
        if let Some(mut items) = Shared::into_inner(self.0) {
            pending.append(items.0.get_mut());
        }
    }
}

impl Drop for Items {
    fn drop(&mut self) {
        dismantle(core::mem::take(self.0.get_mut()));
    }
}

impl From<Vec<Value>> for List {
    fn from(items: Vec<Value>) -> Self {
        Self(Shared::new(Items(Locked::new(items))))
    }
}

impl<T: Into<Value>> FromIterator<T> for List {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        items.into_iter().map(T::into).collect::<Vec<_>>().into()
    }
}

impl fmt::Debug for List {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&Value::List(self.clone()), f)
    }
}
