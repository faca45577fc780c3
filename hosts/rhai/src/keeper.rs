//! What keeps the parts of an array or map alive while builtins refer to them.

use crate::apart::Apart;
use rhai::Dynamic;
use std::cell::{Cell, OnceCell, RefCell, RefMut};
use std::sync::atomic::{AtomicUsize, Ordering};

/// Watches over the parts of one root, or of all the arguments of a call.
#[derive(Default)]
pub(crate) struct Keeper {
    /// How many `Tree`s of parts there are.
    pub(crate) parts: Cell<usize>,
    /// A bit for each argument that has been changed. The last stands for all the rest.
    changed: Cell<u32>,
    rare: OnceCell<Apart<Box<Rare>>>,
}

struct Rare {
    buried: RefCell<Vec<Dynamic>>,
    /// Sets its identities apart from those of earlier values at the same addresses.
    salt: usize,
}

impl Keeper {
    #[inline]
    pub(crate) fn changed(&self) -> u32 {
        self.changed.get()
    }

    #[inline]
    pub(crate) fn note_change(&self, argument: u8) {
        self.changed.set(self.changed.get() | 1 << argument.min(31));
    }

    pub(crate) fn salt(&self) -> usize {
        self.rare().salt
    }

    pub(crate) fn buried(&self) -> RefMut<'_, Vec<Dynamic>> {
        self.rare().buried.borrow_mut()
    }

    #[inline]
    pub(crate) fn drop_buried(&self) {
        if let Some(rare) = self.rare.get() {
            drop(rare.buried.take());
        }
    }

    fn rare(&self) -> &Rare {
        static SALT: AtomicUsize = AtomicUsize::new(0);
        const STRIDE: usize = 0x9e37_79b9_7f4a_7c15_u64 as usize;
        self.rare.get_or_init(|| {
            let salt = SALT.fetch_add(STRIDE, Ordering::Relaxed);
            Box::new(Rare { buried: RefCell::default(), salt }).into()
        })
    }
}
