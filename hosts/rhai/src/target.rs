//! What a Rhai function runs, with what the adapter needs to know about it.

use crate::object::Use;
use primop::embed::Callee;
use primop::{Entry, EntryKind, Type};

#[derive(Clone)]
pub(crate) struct Target {
    pub(crate) callee: Callee,
    /// What it does to an object that is its first argument.
    pub(crate) receiver_use: Use,
    pub(crate) needs_state: bool,
}

fn changes(entry: &Entry, index: usize) -> bool {
    let is_set = index == 0 && entry.kind() == EntryKind::Setter;
    is_set || entry.signature().param_at(index).is_some_and(|param| param.is_mut())
}

impl Target {
    pub(crate) fn new(callee: &Callee) -> Self {
        let entries = callee.entries();
        let reads = |entry: &Entry| {
            let ty = entry.signature().param_at(0).map(|param| param.ty());
            !changes(entry, 0) && !ty.is_some_and(|ty| takes_objects(ty) && !is_class(ty))
        };
        let mut target = Self {
            callee: callee.clone(),
            receiver_use: Use::MayChange,
            needs_state: callee.function().is_some() || entries.iter().any(Entry::has_state),
        };
        if target.changes(0) {
            target.receiver_use = Use::Changes;
        } else if callee.function().is_none() && entries.iter().all(reads) {
            target.receiver_use = Use::Reads;
        }
        target
    }

    /// Whether it is sure to take an object at `index` in order to change it.
    pub(crate) fn changes(&self, index: usize) -> bool {
        let takes_object = |entry: &&Entry| {
            entry.signature().param_at(index).is_some_and(|param| takes_objects(param.ty()))
        };
        let mut entries = self.callee.entries().iter().filter(takes_object).peekable();
        entries.peek().is_some() && entries.all(|entry| changes(entry, index))
    }
}

fn is_class(ty: Type) -> bool {
    matches!(ty, Type::Object(_))
}

pub(crate) fn takes_objects(ty: Type) -> bool {
    match ty {
        Type::Optional(inner) => takes_objects(*inner),
        Type::Any | Type::Union(_) => true,
        _ => ty.kind() == Some(primop::Kind::Object),
    }
}
