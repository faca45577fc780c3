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
    use core::cell::{Cell, RefCell};
    use core::ptr;

    // Each depth goes with the address of its `OuterDepth`.
    thread_local! {
        /// That of the VM that this thread used last.
        static CURRENT: Cell<(usize, usize)> = const { Cell::new((0, 0)) };
        /// Those of the others, if they are above zero.
        static OTHERS: RefCell<Vec<(usize, usize)>> = const { RefCell::new(Vec::new()) };
    }

    /// The byte gives it an address of its own.
    #[derive(Default)]
    pub(crate) struct OuterDepth(u8);

    impl OuterDepth {
        #[inline]
        fn address(&self) -> usize {
            ptr::from_ref(&self.0).addr()
        }

        #[inline]
        pub(crate) fn get(&self) -> usize {
            match CURRENT.get() {
                (vm, depth) if vm == self.address() => depth,
                _ => self.make_current(),
            }
        }

        #[inline]
        pub(super) fn replace(&self, depth: usize) -> usize {
            let old = self.get();
            CURRENT.set((self.address(), depth));
            old
        }

        #[cold]
        fn make_current(&self) -> usize {
            let swap = |others: &RefCell<Vec<(usize, usize)>>| {
                let mut others = others.borrow_mut();
                others.extend(Some(CURRENT.get()).filter(|(_, depth)| *depth > 0));
                let index = others.iter().position(|(vm, _)| *vm == self.address())?;
                Some(others.swap_remove(index).1)
            };
            let depth = OTHERS.try_with(swap).ok().flatten().unwrap_or(0);
            CURRENT.set((self.address(), depth));
            depth
        }
    }
}
