//! How deep in one VM's callbacks this thread is.
//!
//! A context carries its depth along. This hands it across a script, to a call that runs on another
//! context: a stand-in, or a new one with which Rust code calls a kept function.

#[cfg(feature = "send")]
pub(super) use many::OuterDepth;
#[cfg(not(feature = "send"))]
pub(super) use one::OuterDepth;

impl OuterDepth {
    #[inline]
    pub(super) fn during<R>(&self, depth: usize, script: impl FnOnce() -> R) -> R {
        struct Restore<'a>(&'a OuterDepth, usize);

        impl Drop for Restore<'_> {
            #[inline]
            fn drop(&mut self) {
                self.0.replace(self.1);
            }
        }

        let _restore = Restore(self, self.replace(depth));
        script()
    }
}

#[cfg(not(feature = "send"))]
mod one {
    #[derive(Default)]
    pub(crate) struct OuterDepth(core::cell::Cell<usize>);

    impl OuterDepth {
        #[inline]
        pub(crate) fn get(&self) -> usize {
            self.0.get()
        }

        #[inline]
        pub(super) fn replace(&self, depth: usize) -> usize {
            self.0.replace(depth)
        }
    }
}

#[cfg(feature = "send")]
mod many {
    use core::cell::RefCell;
    use core::{mem, ptr};

    thread_local! {
        /// The depths above zero, each by the address of its `OuterDepth`.
        static DEPTHS: RefCell<Vec<(usize, usize)>> = const { RefCell::new(Vec::new()) };
    }

    /// The byte gives it an address of its own.
    #[derive(Default)]
    pub(crate) struct OuterDepth(u8);

    impl OuterDepth {
        fn address(&self) -> usize {
            ptr::from_ref(&self.0).addr()
        }

        #[inline]
        pub(crate) fn get(&self) -> usize {
            let find = |all: &RefCell<Vec<(usize, usize)>>| {
                all.borrow().iter().find(|(vm, _)| *vm == self.address()).map(|(_, depth)| *depth)
            };
            DEPTHS.try_with(find).ok().flatten().unwrap_or(0)
        }

        pub(super) fn replace(&self, depth: usize) -> usize {
            let replace = |all: &RefCell<Vec<(usize, usize)>>| {
                let mut all = all.borrow_mut();
                match all.iter().position(|(vm, _)| *vm == self.address()) {
                    Some(index) if depth == 0 => all.swap_remove(index).1,
                    Some(index) => mem::replace(&mut all[index].1, depth),
                    None => {
                        all.extend((depth > 0).then_some((self.address(), depth)));
                        0
                    }
                }
            };
            DEPTHS.try_with(replace).unwrap_or(0)
        }
    }
}
