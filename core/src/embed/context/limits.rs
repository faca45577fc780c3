//! A copy of a context's limits, for the calls that do without the context.

use crate::{Context, Limits};
use core::sync::atomic::Ordering::Relaxed;
use core::sync::atomic::{AtomicBool, AtomicUsize};

pub(super) struct LimitsCopy {
    /// The context's own limits, never lent ones. While they change, a reader may get some of the
    /// old values and some of the new.
    own: [AtomicUsize; 4],
    /// Whether some thread has lent others, so that only the context knows which hold.
    is_unsettled: AtomicBool,
}

#[inline]
fn parts(limits: &Limits) -> [usize; 4] {
    [limits.max_items(), limits.max_bytes(), limits.max_depth(), limits.max_call_depth()]
}

impl LimitsCopy {
    pub(super) fn new() -> Self {
        Self { own: parts(&Limits::new()).map(AtomicUsize::new), is_unsettled: false.into() }
    }

    #[inline]
    pub(super) fn is_unsettled(&self) -> bool {
        self.is_unsettled.load(Relaxed)
    }

    #[inline]
    pub(super) fn own(&self) -> Limits {
        let [items, bytes, depth, calls] = self.own.each_ref().map(|part| part.load(Relaxed));
        let limits = Limits::new().with_max_items(items).with_max_bytes(bytes);
        limits.with_max_depth(depth).with_max_call_depth(calls)
    }

    /// It writes only what has changed, so that threads which read it keep it in their caches.
    #[inline]
    pub(super) fn update(&self, context: &Context) {
        let settled = context.settled_limits();
        if settled.is_none_or(|limits| self.is_unsettled() || *limits != self.own()) {
            self.write(settled);
        }
    }

    #[cold]
    fn write(&self, settled: Option<&Limits>) {
        for (part, value) in self.own.iter().zip(settled.into_iter().flat_map(parts)) {
            part.store(value, Relaxed);
        }
        self.is_unsettled.store(settled.is_none(), Relaxed);
    }
}
