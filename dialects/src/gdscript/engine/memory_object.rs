//! The objects of a `MemoryEngine`, and how long they live.

use super::{Blueprint, ScriptState};
use primop::{Locked, Object, Shared, Value, WeakObject};
use std::collections::HashMap;

/// An object of the in-memory engine.
#[derive(Object)]
pub(super) struct MemoryObject {
    pub(super) id: u64,
    pub(super) class: Shared<Blueprint>,
    pub(super) properties: Vec<(String, Value)>,
    /// The file that it was loaded from.
    pub(super) path: Option<String>,
    pub(super) script: Option<Script>,
    pub(super) census: Shared<Census>,
}

pub(super) struct Script {
    pub(super) resource: Object,
    /// The whole file, of which the state's subpath may name a part.
    pub(super) file: Shared<Blueprint>,
    pub(super) state: ScriptState,
}

/// Which objects are alive.
#[derive(Default)]
pub(super) struct Census {
    last_id: Locked<u64>,
    live: Locked<HashMap<u64, WeakObject>>,
}

impl Census {
    pub(super) fn admit(
        self: &Shared<Self>,
        class: Shared<Blueprint>,
        properties: Vec<(String, Value)>,
    ) -> Object {
        let id = {
            let mut last_id = self.last_id.borrow_mut();
            *last_id += 1;
            *last_id
        };
        let census = self.clone();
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

impl Drop for MemoryObject {
    fn drop(&mut self) {
        self.census.live.borrow_mut().remove(&self.id);
    }
}
