//! Dropping long chains without deep recursion.
//!
//! A script can make an object hold another, which holds another, further than any stack allows.
//! Their types are opaque, so they cannot be taken apart as lists and maps are. Instead the drops
//! that lie too deep wait until the outermost one is done. That needs thread-locals, so without
//! `std` a value is dropped as usual.

/// What may be a link in such a chain. It is empty once its value has been taken.
pub struct FlatDrop<T: 'static>(pub(crate) Option<T>);

impl<T> FlatDrop<T> {
    #[inline]
    pub(crate) const fn new(value: T) -> Self {
        Self(Some(value))
    }
}

#[cfg(feature = "std")]
mod queue {
    use super::FlatDrop;
    use core::any::Any;
    use core::cell::{Cell, RefCell};
    use core::mem::{ManuallyDrop, needs_drop};

    const MAX_DEPTH: usize = 32;

    // Neither has a destructor, so both still work while the thread's other locals are dropped.
    thread_local! {
        static DEPTH: Cell<usize> = const { Cell::new(0) };
        static WAITING: ManuallyDrop<RefCell<Vec<Box<dyn Any>>>> =
            const { ManuallyDrop::new(RefCell::new(Vec::new())) };
    }

    trait Link {
        fn clear(&mut self);
        fn take_boxed(&mut self) -> Box<dyn Any>;
    }

    impl<T: 'static> Link for Option<T> {
        fn clear(&mut self) {
            *self = None;
        }

        fn take_boxed(&mut self) -> Box<dyn Any> {
            Box::new(self.take())
        }
    }

    impl<T> Drop for FlatDrop<T> {
        #[inline]
        fn drop(&mut self) {
            if needs_drop::<T>() {
                drop_link(&mut self.0);
            }
        }
    }

    fn drop_link(link: &mut dyn Link) {
        let depth = DEPTH.get();
        if depth == MAX_DEPTH {
            return WAITING.with(|waiting| waiting.borrow_mut().push(link.take_boxed()));
        }
        DEPTH.set(depth + 1);
        let _restore = RestoreDepth(depth);
        link.clear();
        while depth == 0 && WAITING.with(|waiting| !waiting.borrow().is_empty()) {
            drop(WAITING.with(|waiting| waiting.take()));
        }
    }

    struct RestoreDepth(usize);

    impl Drop for RestoreDepth {
        fn drop(&mut self) {
            DEPTH.set(self.0);
        }
    }
}
