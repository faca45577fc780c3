//! A list of values that functions further up a thread's stack have borrowed.
//!
//! Invariant: every node in the list is a local of a `push` that has not ended. On stackful
//! coroutines those can end in any order, so a node unlinks itself from wherever it is.

use std::cell::Cell;
use std::marker::PhantomData;
use std::{process, ptr};

/// Names the type of a [`Stack`]'s entries, whatever they borrow.
pub(crate) trait Entries {
    type Entry<'a>;
}

pub(crate) struct Stack<E> {
    top: Cell<*const Node>,
    entries: PhantomData<fn(E) -> E>,
}

struct Node {
    entry: *const (),
    below: Cell<*const Node>,
    readers: Cell<usize>,
}

impl<E: Entries> Stack<E> {
    pub(crate) const fn new() -> Self {
        Self { top: Cell::new(ptr::null()), entries: PhantomData }
    }

    /// Runs `body` with `entry` on top.
    #[inline]
    pub(crate) fn push<R>(&self, entry: &E::Entry<'_>, body: impl FnOnce() -> R) -> R {
        let entry = ptr::from_ref(entry).cast();
        let node = Node { entry, below: self.top.clone(), readers: Cell::new(0) };
        let _linked = Linked { top: &self.top, node: &node };
        self.top.set(&node);
        body()
    }

    /// Runs `user` on the topmost entry that `is_wanted` accepts.
    pub(crate) fn find<R>(
        &self,
        is_wanted: impl Fn(&E::Entry<'_>) -> bool,
        user: impl FnOnce(&E::Entry<'_>) -> R,
    ) -> Option<R> {
        let mut next = self.top.get();
        // SAFETY: `next` has just been read from the list, so by the invariant it is alive. It
        // stays so while it has a reader, since its `push` aborts rather than end then.
        while let Some(node) = unsafe { next.as_ref() } {
            let _reader = Reader::new(node);
            // SAFETY: `push` made this pointer from an entry that outlives the node. Both closures
            // take entries of any lifetime, so they can neither keep nor shorten what it borrows.
            let entry = unsafe { &*node.entry.cast::<E::Entry<'_>>() };
            if is_wanted(entry) {
                return Some(user(entry));
            }
            next = node.below.get();
        }
        None
    }
}

struct Linked<'a> {
    top: &'a Cell<*const Node>,
    node: &'a Node,
}

impl Drop for Linked<'_> {
    #[inline]
    fn drop(&mut self) {
        if self.node.readers.get() != 0 {
            // Another coroutine is using the entry, and would be left with a dangling reference.
            process::abort();
        }
        let mut link = self.top;
        while !ptr::eq(link.get(), self.node) {
            // SAFETY: this node is still in the list, so the links before it are not null, and by
            // the invariant they lead to nodes that are alive.
            link = unsafe { &(*link.get()).below };
        }
        link.set(self.node.below.get());
    }
}

struct Reader<'a>(&'a Node);

impl<'a> Reader<'a> {
    fn new(node: &'a Node) -> Self {
        node.readers.set(node.readers.get() + 1);
        Self(node)
    }
}

impl Drop for Reader<'_> {
    fn drop(&mut self) {
        self.0.readers.set(self.0.readers.get() - 1);
    }
}
