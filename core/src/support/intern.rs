//! Values that are made at run time but must be `'static`. Equal ones are made only once, so a
//! program that builds its registry again leaks nothing more.

use crate::support::platform::OnceLock;
use alloc::boxed::Box;

/// A tree that only grows, and so needs no lock.
pub(crate) struct Interner<T: Send + Sync>(OnceLock<Box<Node<T>>>);

struct Node<T: Send + Sync> {
    value: T,
    children: [Interner<T>; 2],
}

impl<T: Send + Sync> Interner<T> {
    pub(crate) const fn new() -> Self {
        Self(OnceLock::new())
    }

    /// The value that `is_it` accepts, which must be true of what `make` gives. The bits of `hash`
    /// choose the way to it.
    pub(crate) fn get(
        &self,
        mut hash: u64,
        is_it: impl Fn(&T) -> bool,
        make: impl Fn() -> T,
    ) -> &T {
        let leaf = || Box::new(Node { value: make(), children: [Self::new(), Self::new()] });
        let mut place = self;
        loop {
            let node = place.0.get_or_init(leaf);
            if is_it(&node.value) {
                return &node.value;
            }
            hash = hash.rotate_left(1);
            place = &node.children[usize::from(hash & 1 == 1)];
        }
    }
}
