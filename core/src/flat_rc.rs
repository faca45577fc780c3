//! An `Rc` whose chains are dropped without deep recursion.
//!
//! A script can make an object hold another, which holds another, further than any stack allows.
//! Their types are opaque, so they cannot be taken apart as lists and maps are. Instead the drops
//! that lie too deep wait until the outermost one is done.
#![allow(unsafe_code)]

use crate::Shared;
use std::any::Any;
use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;
use std::ops::Deref;

const MAX_DEPTH: usize = 32;

// Neither has a destructor, so both still work while the thread's other locals are dropped.
thread_local! {
    static DEPTH: Cell<usize> = const { Cell::new(0) };
    static WAITING: ManuallyDrop<RefCell<Vec<Box<dyn Any>>>> =
        const { ManuallyDrop::new(RefCell::new(Vec::new())) };
}

pub(crate) struct FlatRc<T: ?Sized + 'static>(ManuallyDrop<Shared<T>>);

impl<T: ?Sized> FlatRc<T> {
    #[inline]
    pub(crate) fn new(shared: Shared<T>) -> Self {
        Self(ManuallyDrop::new(shared))
    }
}

impl<T: ?Sized> Clone for FlatRc<T> {
    #[inline]
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: ?Sized> Deref for FlatRc<T> {
    type Target = Shared<T>;

    #[inline]
    fn deref(&self) -> &Shared<T> {
        &self.0
    }
}

impl<T: ?Sized> Drop for FlatRc<T> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: this is the field's last use.
        let shared = unsafe { ManuallyDrop::take(&mut self.0) };
        if Shared::strong_count(&shared) == 1 {
            drop_last(shared);
        }
    }
}

#[inline(never)]
fn drop_last<T: ?Sized + 'static>(shared: Shared<T>) {
    let depth = DEPTH.get();
    if depth == MAX_DEPTH {
        return WAITING.with(|waiting| waiting.borrow_mut().push(Box::new(shared)));
    }
    DEPTH.set(depth + 1);
    let _level = Level(depth);
    drop(shared);
    while depth == 0 && WAITING.with(|waiting| !waiting.borrow().is_empty()) {
        drop(WAITING.with(|waiting| waiting.take()));
    }
}

/// Restores the depth, also through a panic.
struct Level(usize);

impl Drop for Level {
    fn drop(&mut self) {
        DEPTH.set(self.0);
    }
}
