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

impl LimitsCopy {
    pub(super) fn new() -> Self {
        Self { own: Limits::new().to_parts().map(AtomicUsize::new), is_unsettled: false.into() }
    }

    #[inline]
    pub(super) fn is_unsettled(&self) -> bool {
        self.is_unsettled.load(Relaxed)
    }

    #[inline]
    pub(super) fn own(&self) -> Limits {
        Limits::from_parts(self.own.each_ref().map(|part| part.load(Relaxed)))
    }

    #[inline]
    pub(super) fn is_copy_of(&self, context: &Context) -> bool {
        !self.is_unsettled() && context.settled_limits().is_some_and(|limits| limits == self.own())
    }

    pub(super) fn update(&self, context: &Context) {
        let settled = context.settled_limits();
        for (part, value) in self.own.iter().zip(settled.iter().flat_map(Limits::to_parts)) {
            part.store(value, Relaxed);
        }
        self.is_unsettled.store(settled.is_none(), Relaxed);
    }
}
