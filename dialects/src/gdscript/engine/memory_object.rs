//! The objects of a `MemoryEngine`, and how long they live.

use super::{Blueprint, ScriptState};
use primop::{Object, Value, WeakObject};
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

/// An object of the in-memory engine.
#[derive(Object)]
pub(super) struct MemoryObject {
    pub(super) id: u64,
    pub(super) class: Rc<Blueprint>,
    pub(super) properties: Vec<(String, Value)>,
    /// The file that it was loaded from.
    pub(super) path: Option<String>,
    pub(super) script: Option<Script>,
    pub(super) census: Rc<Census>,
}

pub(super) struct Script {
    pub(super) resource: Object,
    /// The whole file, of which the state's subpath may name a part.
    pub(super) file: Rc<Blueprint>,
    pub(super) state: ScriptState,
}

/// Which objects are alive.
#[derive(Default)]
pub(super) struct Census {
    last_id: Cell<u64>,
    live: RefCell<HashMap<u64, WeakObject>>,
    /// What dropped objects held, while the outermost drop is still working through it.
    orphans: RefCell<Vec<Value>>,
    is_dropping: Cell<bool>,
}

impl Census {
    pub(super) fn admit(
        self: &Rc<Self>,
        class: Rc<Blueprint>,
        properties: Vec<(String, Value)>,
    ) -> Object {
        self.last_id.set(self.last_id.get() + 1);
        let (id, census) = (self.last_id.get(), self.clone());
        let made = MemoryObject { id, class, properties, path: None, script: None, census };
        let object = Object::new(made);
        self.live.borrow_mut().insert(id, object.downgrade());
        object
    }

    pub(super) fn find(&self, id: u64) -> Option<Object> {
        self.live.borrow().get(&id)?.upgrade()
    }
}

impl MemoryObject {
    /// The script's variables and then the class's properties, since the former hide the latter.
    pub(super) fn variable(&mut self, name: &str) -> Option<&mut Value> {
        let variables = self.script.iter_mut().flat_map(|script| &mut script.state.variables);
        let mut all = variables.chain(&mut self.properties);
        all.find(|(known, _)| known == name).map(|(_, value)| value)
    }

    /// Ends the object's life, and hands over what it held.
    pub(super) fn retire(&mut self) -> Vec<Value> {
        self.census.live.borrow_mut().remove(&self.id);
        let variables = self.script.take().into_iter().flat_map(|script| script.state.variables);
        self.properties.drain(..).chain(variables).map(|(_, value)| value).collect()
    }
}

// Scripts can chain objects deeper than the stack allows, so dropping one must not recurse.
impl Drop for MemoryObject {
    fn drop(&mut self) {
        let mut held = self.retire();
        let census = &self.census;
        census.orphans.borrow_mut().append(&mut held);
        if !census.is_dropping.replace(true) {
            std::iter::from_fn(|| census.orphans.borrow_mut().pop()).for_each(drop);
            census.is_dropping.set(false);
        }
    }
}
