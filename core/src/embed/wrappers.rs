use crate::Locked;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::{fmt, mem};

/// Remembers the VM's wrapper for each Rust object or function, so that one that crosses twice is
/// the same value to scripts.
///
/// `W` is a weak reference to a wrapper, and the key is the `identity` of what it wraps. A living
/// wrapper must hold that, so that nothing else can take its identity. The entries of dead wrappers
/// are cleared as new ones come.
///
/// ```
/// use primop::Object;
/// use primop::embed::Wrappers;
/// use std::rc::{Rc, Weak};
///
/// #[derive(Object)]
/// struct Door;
///
/// let wrappers = Wrappers::default();
/// let wrap = |object: &Object| {
///     wrappers.get(object.identity(), Weak::upgrade).unwrap_or_else(|| {
///         let wrapper = Rc::new(object.clone());
///         wrappers.insert(object.identity(), Rc::downgrade(&wrapper), |it| it.strong_count() > 0);
///         wrapper
///     })
/// };
/// let door = Object::new(Door);
/// assert!(Rc::ptr_eq(&wrap(&door), &wrap(&door)));
/// ```
pub struct Wrappers<W>(Locked<Table<W>>);

struct Table<W> {
    weak: BTreeMap<usize, W>,
    /// How many entries were left by the last clearing.
    survivors: usize,
}

impl<W> Wrappers<W> {
    /// An empty cache.
    pub const fn new() -> Self {
        Self(Locked::new(Table { weak: BTreeMap::new(), survivors: 0 }))
    }

    /// The wrapper of this identity, if `upgrade` finds it still alive.
    pub fn get<V>(&self, identity: usize, upgrade: impl FnOnce(&W) -> Option<V>) -> Option<V> {
        upgrade(self.0.try_borrow().ok()?.weak.get(&identity)?)
    }

    /// Remembers a new wrapper. Each time that the cache has doubled, it asks `is_alive` of all.
    ///
    /// Neither that closure nor the one of [`get`](Self::get) may change this cache.
    pub fn insert(&self, identity: usize, wrapper: W, mut is_alive: impl FnMut(&W) -> bool) {
        const FEW: usize = 32;
        // Dropping an entry may run code that comes back here, so these outlast the borrow.
        let (_replaced, mut dead);
        let mut table = self.0.borrow_mut();
        if table.weak.len() >= FEW.max(2 * table.survivors) {
            dead = Vec::new();
            let keep = |(identity, weak)| match is_alive(&weak) {
                true => Some((identity, weak)),
                false => {
                    dead.push(weak);
                    None
                }
            };
            table.weak = mem::take(&mut table.weak).into_iter().filter_map(keep).collect();
            table.survivors = table.weak.len();
        }
        _replaced = table.weak.insert(identity, wrapper);
    }

    /// Forgets a wrapper, for a VM that tells when one dies.
    pub fn remove(&self, identity: usize) -> Option<W> {
        self.0.try_borrow_mut().ok()?.weak.remove(&identity)
    }
}

impl<W> Default for Wrappers<W> {
    fn default() -> Self {
        Self::new()
    }
}

impl<W> fmt::Debug for Wrappers<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Wrappers").finish_non_exhaustive()
    }
}
