//! What the calls of one engine share.

use primop::embed::ContextCell;

#[derive(Default)]
pub(crate) struct State {
    pub(crate) context: ContextCell,
    #[cfg(feature = "send")]
    pub(crate) limits: threads::SharedLimits,
}

#[cfg(feature = "send")]
mod threads {
    use primop::{Context, Limits};
    use std::cell::Cell;
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    /// A copy of the context's limits, so that a builtin without state need not wait for it.
    pub(crate) struct SharedLimits([AtomicUsize; 4]);

    const fn parts(limits: &Limits) -> [usize; 4] {
        [limits.max_items(), limits.max_bytes(), limits.max_depth(), limits.max_call_depth()]
    }

    thread_local! {
        /// Saves the allocations of a context with limits.
        static SPARE: Cell<Context> = const { Cell::new(Context::new()) };
    }

    impl Default for SharedLimits {
        fn default() -> Self {
            Self(parts(&Limits::new()).map(AtomicUsize::new))
        }
    }

    impl SharedLimits {
        #[inline]
        fn load(&self) -> [usize; 4] {
            self.0.each_ref().map(|part| part.load(Relaxed))
        }

        #[inline]
        pub(crate) fn copy_from(&self, context: &Context) {
            let new = parts(&context.limits());
            if new != self.load() {
                self.0.iter().zip(new).for_each(|(part, new)| part.store(new, Relaxed));
            }
        }

        /// A context with these limits and nothing else.
        #[inline]
        pub(crate) fn context(&self) -> Bare {
            let is_default = self.load() == parts(&Limits::new());
            Bare(if is_default { Context::new() } else { self.spare() }, !is_default)
        }

        fn spare(&self) -> Context {
            let mut context = SPARE.try_with(Cell::take).unwrap_or_default();
            let wanted @ [items, bytes, depth, calls] = self.load();
            if parts(&context.limits()) != wanted {
                let limits = Limits::new().with_max_items(items).with_max_bytes(bytes);
                context.insert(limits.with_max_depth(depth).with_max_call_depth(calls));
            }
            context
        }
    }

    /// With whether it is worth keeping.
    pub(crate) struct Bare(pub(crate) Context, bool);

    impl Drop for Bare {
        #[inline]
        fn drop(&mut self) {
            if self.1 {
                _ = SPARE.try_with(|spare| spare.set(std::mem::take(&mut self.0)));
            }
        }
    }
}
