use crate::object::{Reach, Tracer, Watcher, collect_garbage};
use crate::support::platform::QuickMap;
use crate::{Locked, Object};
use core::{fmt, mem};

/// A search runs after this many suspects, or more if the last one took longer.
const FEWEST_SUSPECTS: usize = 256;

/// Frees the objects of one VM that only keep each other alive, as through two
/// [`Handle`](crate::Handle)s.
///
/// Tell it of each object that the VM lets go of, with [`release`](Self::release), or else of each
/// that the VM gets, with [`watch`](Self::watch). It searches now and then within those two, at a
/// constant cost on average, and once more when it is dropped. So drop it after the VM's values and
/// its context.
///
/// It sees what [`Trace`](crate::Trace) shows, and frees nothing that anything else holds.
///
/// ```
/// use primop::embed::Cycles;
/// use primop::{Handle, Object};
///
/// #[derive(Object)]
/// struct Unit { target: Option<Handle<Unit>> }
///
/// let unit = Handle::new(Unit { target: None });
/// unit.borrow_mut()?.target = Some(unit.clone());
/// let (cycles, weak) = (Cycles::default(), unit.as_object().downgrade());
/// cycles.release(unit.as_object());
/// drop((unit, cycles));
/// assert!(weak.upgrade().is_none());
/// # Ok::<(), primop::Error>(())
/// ```
#[derive(Default)]
pub struct Cycles(Locked<Suspects>);

/// No borrow of the cell runs a user's code, so none can fail.
#[derive(Default)]
struct Suspects {
    by_identity: QuickMap<usize, Watcher>,
    /// How often one was added since the last search, and the steps that it spent in vain.
    added: usize,
    wasted_steps: usize,
}

impl Cycles {
    /// Notes that the VM is about to drop this reference. It may run other objects' destructors.
    #[inline]
    pub fn release(&self, object: &Object) {
        if object.class().keeps_values() {
            self.release_keeper(object);
        }
    }

    fn release_keeper(&self, object: &Object) {
        if object.is_shared() {
            return self.add(object);
        }
        // It will be dropped with all that it owns. What it shares may be left in a cycle.
        let mut tracer = Tracer::new(Reach::Owned);
        tracer.open(object);
        tracer.run(&mut |_| {});
        tracer.shared_objects().for_each(|(shared, _)| self.watch(&shared));
    }

    /// Notes an object that may come to be part of a cycle. It may run other objects' destructors.
    #[inline]
    pub fn watch(&self, object: &Object) {
        if object.class().keeps_values() {
            self.add(object);
        }
    }

    fn add(&self, object: &Object) {
        let mut suspects = self.0.borrow_mut();
        suspects.add(object);
        suspects.added += 1;
        if suspects.added >= suspects.wasted_steps.max(FEWEST_SUSPECTS) {
            drop(suspects);
            self.collect();
        }
    }

    /// Searches now, and tells how many objects that can keep others were freed. A panic in one of
    /// their destructors ends there.
    pub fn collect(&self) -> usize {
        let watchers = mem::take(&mut *self.0.borrow_mut()).by_identity;
        let collected = collect_garbage(watchers.values().filter_map(Watcher::object).collect());
        // Rust may let go of the others later, and tell nobody.
        for object in watchers.values().filter_map(Watcher::object) {
            self.0.borrow_mut().add(&object);
        }
        self.0.borrow_mut().wasted_steps = collected.wasted_steps;
        collected.freed
    }
}

impl Suspects {
    /// A watcher keeps the allocation, so no other object can take its identity.
    fn add(&mut self, object: &Object) {
        self.by_identity.entry(object.identity()).or_insert_with(|| Watcher::new(object));
    }
}

impl Drop for Cycles {
    /// What was freed may have held another cycle in a way that cannot be traced.
    fn drop(&mut self) {
        let mut watched = usize::MAX;
        while self.0.get_mut().by_identity.len() < watched {
            watched = self.0.get_mut().by_identity.len();
            self.collect();
        }
    }
}

impl fmt::Debug for Cycles {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cycles").finish_non_exhaustive()
    }
}
