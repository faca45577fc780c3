//! Arrays, maps and blobs that builtins make.

use crate::sys::Tree;
use primop::{Peek, Result};
use rhai::Dynamic;
use std::cell::{Cell, OnceCell};

/// Most go straight to the script, so one becomes a [`Tree`] only when it is read or cloned.
pub(crate) struct Fresh {
    value: Cell<Dynamic>,
    tree: OnceCell<Box<Tree<'static>>>,
}

impl Fresh {
    /// `value` must be an array, a map or a blob.
    #[inline]
    pub(crate) fn new(value: Dynamic) -> Self {
        Self { value: value.into(), tree: OnceCell::new() }
    }

    pub(crate) fn tree(&self) -> &Tree<'static> {
        self.tree.get_or_init(|| Box::new(Tree::own(self.value.take(), false)))
    }

    pub(crate) fn peek(&self) -> Peek<'_> {
        let value = self.value.take();
        let (is_list, is_map) = (value.is_array(), value.is_map());
        self.value.set(value);
        match (is_list, is_map) {
            (true, _) => Peek::List,
            (_, true) => Peek::Map,
            _ => self.tree().peek(),
        }
    }

    #[inline]
    pub(crate) fn into_dynamic(self) -> Result<Dynamic> {
        match self.tree.into_inner() {
            None => Ok(self.value.into_inner()),
            Some(tree) => tree.into_dynamic(),
        }
    }

    /// Gives the value away if nothing has read or cloned it, and leaves it empty.
    pub(crate) fn give_away(&self) -> Option<Dynamic> {
        self.tree.get().is_none().then(|| self.value.take())
    }
}

impl Clone for Fresh {
    fn clone(&self) -> Self {
        Self { value: Cell::default(), tree: Box::new(self.tree().clone()).into() }
    }
}
