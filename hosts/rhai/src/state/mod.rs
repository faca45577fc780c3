//! What the calls of one engine, or of one module that belongs to no engine, share.

mod installed;

pub(crate) use installed::{Installed, Owner, Tables};

use crate::function::KeptFunctions;
use primop::Shared;
use primop::embed::{ContextCell, Cycles};
use primop::meta::Class;
use rhai::{Locked, locked_read, locked_write};
use rustc_hash::FxHashSet;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub(crate) struct State {
    /// No other state of the process ever has it.
    pub(crate) id: u64,
    pub(crate) context: ContextCell,
    pub(crate) kept: KeptFunctions,
    /// Objects in a script's `Scope` may outlive the engine, so they share this.
    pub(crate) cycles: Shared<Cycles>,
    /// The classes that it has members for.
    classes: Locked<FxHashSet<&'static Class>>,
}

impl State {
    fn new() -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        Self {
            id: NEXT_ID.fetch_add(1, Relaxed),
            context: ContextCell::default(),
            kept: KeptFunctions::default(),
            cycles: Shared::default(),
            classes: Locked::default(),
        }
    }

    pub(crate) fn has_class(&self, class: &'static Class) -> bool {
        locked_read(&self.classes).is_some_and(|classes| classes.contains(class))
    }

    pub(crate) fn add_class(&self, class: &'static Class) {
        if let Some(mut classes) = locked_write(&self.classes) {
            classes.insert(class);
        }
    }

    /// Lets go of all that scripts have left. Rhai only counts references, and a kept function may
    /// lead back to its holder: to an object that it captured, or to this state by an import.
    fn close(&self) {
        self.kept.close();
        drop(self.context.with(std::mem::take));
        self.cycles.collect();
    }
}

impl Drop for State {
    fn drop(&mut self) {
        self.close();
    }
}
