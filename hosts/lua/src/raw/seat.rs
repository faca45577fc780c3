//! Where a call of an async builtin stays while it waits.
//!
//! Each seat has a Lua function that resumes its call and owns it, so collecting a coroutine
//! cancels the call. Making all that costs more than the rest of a wait, so it is used again.

use super::relay::Relay;
use mlua::MultiValue;
use mlua::function::AsyncCallFuture;
use primop::embed::Callee;
use primop::{Entry, Reply, Task, Type};
use std::cell::{Cell, RefCell};
use std::pin::Pin;
use std::rc::Rc;

/// A builtin that has an async overload.
pub(crate) struct Waiter {
    pub(super) callee: Callee,
    /// The most results of any overload.
    pub(super) results: usize,
}

fn result_count(entry: &Entry) -> usize {
    if let Type::Multi(results) = entry.signature().returns() { results.len() } else { 1 }
}

impl Waiter {
    pub(super) fn new(callee: Callee) -> Rc<Self> {
        Rc::new(Self {
            results: callee.entries().iter().map(result_count).fold(1, usize::max),
            callee,
        })
    }

    /// How many results each overload gives.
    pub(super) fn counts(&self) -> impl Iterator<Item = usize> {
        self.callee.entries().iter().map(result_count)
    }
}

/// A script's function that a task awaits.
pub(super) struct Callback {
    pub(super) future: Pin<Box<AsyncCallFuture<MultiValue>>>,
    pub(super) results: Option<usize>,
    pub(super) reply: Reply,
}

#[derive(Default)]
pub(super) struct Awaited(pub(super) Vec<Callback>);

#[derive(Default)]
pub(super) struct Call {
    pub(super) task: Option<Task>,
    pub(super) awaited: Awaited,
    pub(super) relay: Relay,
}

#[derive(Default)]
pub(crate) struct Seat {
    /// It is taken out while it runs, so that an error or a panic drops it.
    pub(super) call: Cell<Option<Box<Call>>>,
    pub(super) waiter: RefCell<Option<Rc<Waiter>>>,
}

/// What the last call to end has left for the next.
#[derive(Default)]
pub(super) struct Spares {
    pub(super) call: Cell<Option<Box<Call>>>,
    /// Its function is on the shelf.
    pub(super) seat: Cell<Option<Rc<Seat>>>,
}
