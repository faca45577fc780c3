//! Wakers for tasks.
//!
//! mlua shows the executor's waker only to its own async functions. So a task is polled with a
//! relay, and if it has to wait, one such function, the operator, gives the relay that waker.

use mlua::{Function, Lua, MultiValue, Value, ffi};
use std::cell::Cell;
use std::ffi::c_int;
use std::future::poll_fn;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;
use std::sync::Arc;
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::{AcqRel, Acquire};
use std::task::{Poll, Wake, Waker};

/// Null, [`WOKEN`], or a `Box` of the waker to wake, which belongs to whoever swaps it out.
#[derive(Default)]
struct Exchange(AtomicPtr<Waker>);

/// No box lies at an odd address.
const WOKEN: *mut Waker = ptr::without_provenance_mut(1);

impl Exchange {
    /// Gives the waker that was there.
    #[inline]
    fn mark(&self, mark: *mut Waker) -> Option<Box<Waker>> {
        let old = self.0.swap(mark, AcqRel);
        // SAFETY: by the invariant.
        (!old.is_null() && old != WOKEN).then(|| unsafe { Box::from_raw(old) })
    }

    /// Only the VM connects and resets, and it resets between two connections.
    fn connect(&self, waker: &Waker) {
        if self.0.load(Acquire).is_null() {
            let new = Box::into_raw(Box::new(waker.clone()));
            if self.0.compare_exchange(ptr::null_mut(), new, AcqRel, Acquire).is_ok() {
                return;
            }
            // SAFETY: it has not been shared.
            drop(unsafe { Box::from_raw(new) });
        }
        waker.wake_by_ref();
    }
}

impl Wake for Exchange {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        self.mark(WOKEN).into_iter().for_each(|waker| waker.wake());
    }
}

impl Drop for Exchange {
    fn drop(&mut self) {
        self.mark(ptr::null_mut());
    }
}

pub(super) struct Relay {
    exchange: Arc<Exchange>,
    pub(super) waker: Waker,
}

thread_local! {
    /// The exchange that the operator is to connect.
    static CALLER: Cell<*const Exchange> = const { Cell::new(ptr::null()) };
}

impl Default for Relay {
    fn default() -> Self {
        let exchange = Arc::<Exchange>::default();
        Self { waker: exchange.clone().into(), exchange }
    }
}

impl Relay {
    /// Forgets what has happened since the last poll, before the next.
    #[inline]
    pub(super) fn reset(&self) {
        self.exchange.mark(ptr::null_mut());
    }

    /// Tells whether the operator connected this while `call` ran, which must not panic or raise.
    #[inline]
    pub(super) fn calling<R>(&self, call: impl FnOnce() -> R) -> (R, bool) {
        let outer = CALLER.replace(Arc::as_ptr(&self.exchange));
        (call(), CALLER.replace(outer).is_null())
    }
}

/// Makes the operator and its argument, and with them the `coroutine` library if that is missing.
pub(super) fn operator(lua: &Lua) -> mlua::Result<(Function, Value)> {
    let operator = plain_operator(lua)?;
    Ok(shortcut(lua, &operator).unwrap_or((operator, Value::Boolean(false))))
}

fn plain_operator(lua: &Lua) -> mlua::Result<Function> {
    lua.create_async_function(|_, is_endless: bool| {
        poll_fn(move |task| {
            // SAFETY: `calling` is running, and has a borrow of it.
            if let Some(caller) = unsafe { CALLER.replace(ptr::null()).as_ref() } {
                caller.connect(task.waker());
            }
            if is_endless { Poll::Pending } else { Poll::Ready(Ok(())) }
        })
    })
}

/// Each call of the operator makes a future. To spare that, this finds the C function with which
/// mlua polls one, and an endless future for it. If a later mlua works otherwise, there is none.
fn shortcut(lua: &Lua, operator: &Function) -> Option<(Function, Value)> {
    let helpers: Vec<_> =
        upvalues(lua, operator).into_iter().filter_map(|it| it.as_function().cloned()).collect();
    let helper = |is_its_upvalue: fn(&Value) -> bool| {
        helpers.iter().find(|it| matches!(&upvalues(lua, it)[..], [only] if is_its_upvalue(only)))
    };
    let (begin, poll) = (helper(Value::is_userdata)?, helper(Value::is_table)?);
    let future: Value = begin.call(true).ok()?;
    let trial = || catch_unwind(AssertUnwindSafe(|| poll.call::<()>(&future)));
    matches!(Relay::default().calling(trial), (Ok(Ok(())), true)).then(|| (poll.clone(), future))
}

/// The first few upvalues of a function.
fn upvalues(lua: &Lua, function: &Function) -> Vec<Value> {
    const MOST: c_int = 8;
    // SAFETY: mlua protects the call, which starts with more free slots than this uses.
    let all = unsafe {
        lua.exec_raw(function, |state| {
            _ = (1..=MOST).all(|nth| !ffi::lua_getupvalue(state, 1, nth).is_null());
            ffi::lua_remove(state, 1);
        })
    };
    all.map(MultiValue::into_vec).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_operator_connects_with_the_shortcut_and_without() {
        let lua = Lua::new();
        let plain = plain_operator(&lua).unwrap();
        let short = shortcut(&lua, &plain).expect("this mlua has no shortcut, so waits are slower");
        for (function, argument) in [short, (plain, Value::Boolean(false))] {
            let (outcome, is_connected) =
                Relay::default().calling(|| function.call::<()>(argument));
            assert!(outcome.is_ok() && is_connected, "{outcome:?}");
        }
    }
}
