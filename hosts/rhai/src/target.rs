//! What a Rhai function runs, with what the adapter needs to know about it.

use crate::object::Use;
use primop::embed::Callee;
use primop::{Entry, EntryKind, Kind, Type};

#[derive(Clone)]
pub(crate) struct Target {
    pub(crate) callee: Callee,
    /// What it does to an object that is its first argument.
    pub(crate) receiver_use: Use,
    /// Whether threads must take turns at it.
    pub(crate) needs_turn: bool,
}

fn changes(entry: &Entry, index: usize) -> bool {
    let is_set = index == 0 && entry.kind() == EntryKind::Setter;
    is_set || entry.signature().param_at(index).is_some_and(|param| param.is_mut())
}

/// Besides state, it is so for a builtin that may hold an object while it waits for something else.
/// Two threads could otherwise each have what the other needs.
fn needs_turn(entry: &Entry) -> bool {
    let (mut objects, mut calls_back) = (0, false);
    for param in entry.signature().params() {
        let is_single = !param.is_rest() && takes_objects(param.ty());
        param.ty().walk(&mut |ty| match ty {
            Type::Object(class) if is_single && !class.keeps_values() => objects += 1,
            Type::Object(_) | Type::AnyObject => objects += 2,
            _ => calls_back |= ty.kind() == Some(Kind::Function),
        });
    }
    entry.has_state() || objects + usize::from(calls_back) > 1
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
            needs_turn: callee.function().is_some() || entries.iter().any(needs_turn),
        };
        if target.changes(0) {
            target.receiver_use = Use::Changes;
        } else if callee.function().is_none() && entries.iter().all(reads) {
            target.receiver_use = Use::Reads;
        }
        target
    }

    /// Whether a change to a copy of the object at `index` would be lost, as it is not returned.
    #[cold]
    pub(crate) fn loses_change(&self, index: usize) -> bool {
        let returns_it = |entry: &Entry| {
            let signature = entry.signature();
            signature.param_at(index).is_some_and(|param| param.ty() == signature.returns())
        };
        let mut changers = self.callee.entries().iter().filter(|entry| changes(entry, index));
        self.changes(index) && !changers.all(returns_it)
    }

    /// Whether it is sure to take an object at `index` in order to change it.
    fn changes(&self, index: usize) -> bool {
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
        _ => ty.kind() == Some(Kind::Object),
    }
}
