//! The drops that wait for the outermost one, on each thread.

use crate::Shared;
use core::any::Any;
use core::cell::{Cell, RefCell};
use core::mem::ManuallyDrop;

const MAX_DEPTH: usize = 32;

// Neither has a destructor, so both still work while the thread's other locals are dropped.
thread_local! {
    static DEPTH: Cell<usize> = const { Cell::new(0) };
    static WAITING: ManuallyDrop<RefCell<Vec<Box<dyn Any>>>> =
        const { ManuallyDrop::new(RefCell::new(Vec::new())) };
}

#[inline(never)]
pub(super) fn drop_last<T: ?Sized + 'static>(shared: Shared<T>) {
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
