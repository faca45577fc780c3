//! What an adapter may want to know of a callee when it installs it.

use super::Callee;
use super::callee::constructor_args;
use crate::meta::Param;
use crate::{Entry, EntryKind, Kind, Type};

impl Callee {
    /// The fewest arguments that a call can have, a receiver included.
    pub fn min_args(&self) -> usize {
        self.entries().iter().map(|entry| entry.signature().min_args()).min().unwrap_or(0)
    }

    /// The most positional arguments that a call can use, unless that is any number.
    pub fn max_args(&self) -> Option<usize> {
        if let Some(class) = self.class() {
            return if self.is_constructor() { constructor_args(class) } else { Some(1) };
        }
        let mut limits = self.builtin()?.entries().iter().map(|it| it.signature().max_args());
        limits.try_fold(0, |most, limit| Some(most.max(limit?)))
    }

    /// Whether some overload takes a value of the type `given` at `index`, without a coercion.
    pub fn may_take(&self, index: usize, given: Type) -> bool {
        self.builtin().is_none() || self.params(index).any(|param| param.ty().admits(given))
    }

    /// The one kind that all overloads want at `index`, apart from nil. A final map of keywords
    /// counts as a map. A VM that is slow to classify its values can try this kind first.
    pub fn usual_kind(&self, index: usize) -> Option<Kind> {
        let kind = |entry: &Entry| match entry.signature().param_at(index).map(Param::ty) {
            Some(ty) => match ty.without_nil() {
                Type::Union(union) => union.tag().map(|_| Kind::Map),
                other => other.kind(),
            },
            None => self.takes_keywords().then_some(Kind::Map),
        };
        self.entries().iter().map(kind).reduce(|a, b| a.filter(|_| a == b))?
    }

    /// Whether no overload needs an argument at `index`, and some would use one. A language with a
    /// value for "not given", such as `undefined`, can then drop that from the end of a call.
    pub fn can_omit(&self, index: usize) -> bool {
        (self.params(index).next().is_some() || self.takes_keywords())
            && self.params(index).all(|param| !param.is_required() && !param.is_rest())
    }

    /// Whether a call may change an object at `index`, itself or through a handle that it keeps.
    pub fn may_change(&self, index: usize) -> bool {
        let may_change = |entry: &Entry| {
            let ty = entry.signature().param_at(index).map(Param::ty);
            let is_open = |ty: Type| !matches!(ty, Type::Object(_)) && ty.admits(Type::AnyObject);
            changes(entry, index) || ty.is_some_and(is_open)
        };
        self.function().is_some() || self.entries().iter().any(may_change)
    }

    /// Whether every overload that takes an object at `index` changes it, and there is one.
    pub fn changes(&self, index: usize) -> bool {
        let takes_object = |entry: &&Entry| {
            entry.signature().param_at(index).is_some_and(|it| it.ty().admits(Type::AnyObject))
        };
        let mut entries = self.entries().iter().filter(takes_object).peekable();
        entries.peek().is_some() && entries.all(|entry| changes(entry, index))
    }

    /// Whether the change to a temporary at `index` would be lost, since the call does not return
    /// the object, as it does in `ship.at = ship.at.scale(2)`.
    pub fn loses_change(&self, index: usize) -> bool {
        let returns_it = |entry: &Entry| {
            let signature = entry.signature();
            signature.param_at(index).is_some_and(|param| param.ty() == signature.returns())
        };
        let mut changers = self.entries().iter().filter(|entry| changes(entry, index));
        self.changes(index) && !changers.all(returns_it)
    }

    /// Whether some overload may return a value of the type `wanted`.
    pub fn may_return(&self, wanted: Type) -> bool {
        let may = |entry: &Entry| entry.signature().returns().admits(wanted);
        self.builtin().is_none() || self.entries().iter().any(may)
    }

    /// Whether every overload returns just this type. With [`Type::Nil`], it has no result at all.
    pub fn always_returns(&self, ty: Type) -> bool {
        self.builtin().is_some() && self.entries().iter().all(|it| it.signature().returns() == ty)
    }

    /// Whether a compiler may run a call on constants ahead of time: each overload is pure or a
    /// constant, and takes and returns only plain data.
    pub fn is_foldable(&self) -> bool {
        self.builtin().is_some() && self.entries().iter().all(is_foldable)
    }

    /// Whether a call has no way to the VM but a static: each overload has neither state nor
    /// captures, and takes and returns only plain data.
    pub fn is_self_contained(&self) -> bool {
        let is_it = |it: &Entry| !it.has_state() && it.closure().is_none() && has_plain_data(it);
        self.builtin().is_some() && self.entries().iter().all(is_it)
    }

    /// Whether a call may use the context's state. One that does not still obeys its limits.
    pub fn needs_context(&self) -> bool {
        self.function().is_some() || self.entries().iter().any(Entry::has_state)
    }

    /// Whether a call may hold one object while it waits for another, or for a callback. Two threads
    /// that make such calls at once could each have what the other needs.
    pub fn may_hold_several(&self) -> bool {
        self.function().is_some() || self.entries().iter().any(may_hold_several)
    }

    fn params(&self, index: usize) -> impl Iterator<Item = &Param> {
        self.entries().iter().filter_map(move |entry| entry.signature().param_at(index))
    }
}

pub(super) fn changes(entry: &Entry, index: usize) -> bool {
    let is_set = index == 0 && entry.kind() == EntryKind::Setter;
    is_set || entry.signature().param_at(index).is_some_and(Param::is_mut)
}

fn is_foldable(entry: &Entry) -> bool {
    (entry.is_pure() || entry.kind() == EntryKind::Constant) && has_plain_data(entry)
}

fn has_plain_data(entry: &Entry) -> bool {
    let mut is_plain = true;
    let params = entry.signature().params().iter().map(Param::ty);
    for ty in params.chain([entry.signature().returns()]) {
        ty.walk(&mut |part| {
            is_plain &= *part != Type::Any
                && !matches!(part.kind(), Some(Kind::Object | Kind::Function | Kind::Opaque));
        });
    }
    is_plain
}

pub(super) fn runs_apart(entry: &Entry) -> bool {
    let is_plain = |param: &Param| matches!(param.ty(), Type::Int(_) | Type::Float | Type::Str);
    !entry.has_state()
        && (entry.signature().params().iter().all(is_plain)
            || !entry.calls_back() && !may_hold_several(entry))
}

fn may_hold_several(entry: &Entry) -> bool {
    let (mut objects, mut calls_back) = (0, false);
    for param in entry.signature().params() {
        let is_single = !param.is_rest() && param.ty().kind().is_none_or(|it| it == Kind::Object);
        param.ty().walk(&mut |ty| match ty {
            Type::Object(class) if is_single && !class.keeps_values() => objects += 1,
            Type::Object(_) | Type::AnyObject => objects += 2,
            _ => calls_back |= ty.kind() == Some(Kind::Function),
        });
    }
    objects + usize::from(calls_back) > 1
}
