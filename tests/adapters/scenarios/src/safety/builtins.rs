//! Builtins that several scenarios use, and the generated scripts too.

use primop::{Function, Handle, Library, Object, Value, builtins, library};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Tells whose state a builtin has been given.
pub(crate) struct Tenant(pub(crate) &'static str);

/// Counts the values that are alive, also once their VM is gone.
#[derive(Clone, Default)]
pub(crate) struct Census(Arc<AtomicUsize>);

pub(crate) struct Member(Census);

impl Census {
    pub(crate) fn member(&self) -> Member {
        self.0.fetch_add(1, Relaxed);
        Member(self.clone())
    }

    pub(crate) fn alive(&self) -> usize {
        self.0.load(Relaxed)
    }
}

impl Drop for Member {
    fn drop(&mut self) {
        self.0.0.fetch_sub(1, Relaxed);
    }
}

#[derive(Object)]
pub(crate) struct Pawn {
    #[primop(get)]
    pub(crate) number: i64,
    #[primop(get, set)]
    nickname: String,
    #[primop(get, set)]
    partner: Option<Handle<Pawn>>,
    cargo: Vec<Value>,
    listener: Option<Function>,
    _member: Member,
}

#[builtins(dialect = "shared")]
impl Pawn {
    #[builtin]
    fn carry(&mut self, item: Value) {
        self.cargo.push(item);
    }

    #[builtin]
    fn listen(&mut self, listener: Function) {
        self.listener = Some(listener);
    }

    #[builtin]
    fn listener(&self) -> Option<Function> {
        self.listener.clone()
    }
}

#[derive(Default)]
pub(crate) struct Stash(pub(crate) Value);

#[builtins(dialect = "shared")]
mod functions {
    use super::{Census, Pawn, Stash, Tenant};
    use primop::{Callable, Map, Result, Value, ValueView};

    #[builtin]
    fn pawn(#[state] census: &Census, number: i64) -> Pawn {
        let (nickname, cargo) = Default::default();
        Pawn { number, nickname, partner: None, cargo, listener: None, _member: census.member() }
    }

    #[builtin]
    fn tenant(#[state] tenant: &Tenant) -> &'static str {
        tenant.0
    }

    /// Keeps a value for later scripts, and gives the one that it had.
    #[builtin]
    fn stash(#[state] stash: &mut Stash, value: Value) -> Value {
        std::mem::replace(&mut stash.0, value)
    }

    #[builtin]
    fn stashed(#[state] stash: &Stash) -> Value {
        stash.0.clone()
    }

    #[builtin]
    fn empty_map() -> Map {
        Map::new()
    }

    /// `f(f(..f(value)))`.
    #[builtin]
    fn iterated<'a>(f: Callable<'a>, value: ValueView<'a>, times: usize) -> Result<ValueView<'a>> {
        (0..times).try_fold(value, |value, _| f.call((value,)))
    }
}

pub(crate) const LIBRARY: Library = library![mod functions, impl Pawn];
