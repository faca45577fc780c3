//! What an object keeps, for a VM's garbage collector.

use super::Object;
use crate::{Error, ErrorKind, Result, Value};
use alloc::collections::BTreeMap;
use alloc::vec::Vec;

/// A type that may keep a script's functions and objects, and shows them to a collector.
///
/// [`#[derive(Object)]`](derive@crate::Object) traces each field that has this trait, which covers
/// functions, objects, handles, values and the standard containers of them. Implement it for a
/// struct of your own that such a field holds, or for the object type itself.
///
/// ```
/// use primop::{Function, Object, Trace, Tracer, Value};
///
/// struct Timer {
///     due: u64,
///     action: Function,
/// }
///
/// impl Trace for Timer {
///     fn trace(&self, tracer: &mut Tracer) {
///         self.action.trace(tracer);
///     }
/// }
///
/// #[derive(Object)]
/// struct Clock(Vec<Timer>);
///
/// let action = Function::new(|_, _| Ok(Value::Nil));
/// let mut found = 0;
/// Object::new(Clock(vec![Timer { due: 5, action }])).for_each_owned(|_| found += 1);
/// assert_eq!(found, 1);
/// ```
pub trait Trace {
    /// Calls `trace` once on each part that `self` owns and that may keep something.
    fn trace(&self, tracer: &mut Tracer);

    /// Whether `trace` can find anything.
    #[doc(hidden)]
    const __KEEPS_VALUES: bool = true;
}

/// One search through an object. [`Trace::trace`] passes it on.
#[derive(Debug)]
pub struct Tracer {
    /// Whether to stop at what something else refers to as well.
    is_owned_only: bool,
    /// How often each shared allocation has been met, by its address.
    met: BTreeMap<usize, usize>,
    /// A work list, since a script can chain values deeper than the stack allows.
    pending: Vec<Value>,
    is_complete: bool,
}

impl Tracer {
    /// Counts a reference to an allocation, and tells whether to go inside it now. That is so once:
    /// at the first reference or, for what is owned, when all of them have been met.
    pub(super) fn enters(&mut self, (address, references): (usize, usize)) -> bool {
        if self.is_owned_only && references == 1 {
            return true;
        }
        let met = self.met.entry(address).or_default();
        *met += 1;
        *met == if self.is_owned_only { references } else { 1 }
    }

    /// The clone is made after the last count that matters, so it does not disturb that.
    pub(super) fn meet(&mut self, sharing: (usize, usize), clone: impl FnOnce() -> Value) {
        if self.enters(sharing) {
            self.pending.push(clone());
        }
    }

    /// Notes that a part is being changed, and so cannot be read.
    pub(super) fn miss(&mut self) {
        self.is_complete = false;
    }

    fn search(root: &Object, is_owned_only: bool, visit: &mut dyn FnMut(&Value)) -> bool {
        let (met, pending) = (BTreeMap::new(), Vec::new());
        let mut tracer = Self { is_owned_only, met, pending, is_complete: true };
        if tracer.enters(root.sharing()) {
            tracer.open(root);
        }
        while let Some(value) = tracer.pending.pop() {
            match &value {
                Value::List(list) => list.trace_parts(&mut tracer),
                Value::Map(map) => map.trace_parts(&mut tracer),
                Value::Object(object) => {
                    tracer.open(object);
                    visit(&value);
                }
                _ => visit(&value),
            }
        }
        tracer.is_complete
    }

    fn open(&mut self, object: &Object) {
        let Some(trace) = object.class().trace() else { return };
        if !object.0.inspect(|value| trace(value, self)) {
            self.miss();
        }
    }
}

impl Object {
    /// Shows each function and object that this one leads to, once, for a collector that marks
    /// what is reachable. It fails, after showing the rest, if one of the objects is being changed.
    pub fn for_each_kept(&self, mut visit: impl FnMut(&Value)) -> Result<()> {
        if Tracer::search(self, false, &mut visit) {
            return Ok(());
        }
        let name = self.class().name();
        Err(Error::new(ErrorKind::State, format_args!("a part of this {name} is being changed")))
    }

    /// Shows each function and object that only this very reference keeps alive, once, for a
    /// collector that counts references to find cycles. If the object has other clones, there are
    /// none. It leaves out what is being changed, and never waits for another thread's object.
    pub fn for_each_owned(&self, mut visit: impl FnMut(&Value)) {
        Tracer::search(self, true, &mut visit);
    }

    pub(super) fn sharing(&self) -> (usize, usize) {
        (self.identity(), self.clone_count())
    }
}
