//! A Rust object as a Rhai value.

use crate::plain::{plain, plain_mut};
use primop::embed::Callee;
use primop::{Context, Host, Object, Result, Shared, Value};
use rhai::{Array, Dynamic, Map};
use std::ptr;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Rhai tells custom types apart by their Rust type, so objects of all classes are this one type.
pub(crate) struct Handle {
    pub(crate) object: Object,
    constant: Option<Shared<Constant>>,
    /// The address of the slot in which it was last a receiver, and the strongest [`Use`] there.
    trace: AtomicUsize,
}

/// Every read of a constant shares its objects, so builtins get copies of them.
struct Constant {
    callee: Callee,
    /// The indices and keys that lead from the constant's value to the object.
    path: Vec<Value>,
}

impl Constant {
    fn make_anew(&self) -> Result<Value> {
        let whole: Value = self.callee.call(&mut (), &mut Context::new(), &[])?;
        self.path.iter().try_fold(whole, |value, step| match step {
            Value::Int(index) => value.list_get(&mut (), *index as usize),
            key => value.map_get(&mut (), key).map(Option::unwrap_or_default),
        })
    }
}

/// What a builtin may do to an object that it is given.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Use {
    Reads = 0,
    MayChange = 1,
    Changes = 3,
}

const USE_BITS: usize = Use::Changes as usize;

impl Clone for Handle {
    fn clone(&self) -> Self {
        Self { object: self.object.clone(), constant: self.constant.clone(), trace: 0.into() }
    }
}

impl Handle {
    #[inline]
    pub(crate) fn wrap(object: Object) -> Dynamic {
        Dynamic::from(Self { object, constant: None, trace: 0.into() })
    }

    /// The object as it is, for uses that neither change it nor pass it on.
    pub(crate) fn peek(value: &Dynamic) -> Option<Object> {
        Some(value.read_lock::<Self>()?.object.clone())
    }

    /// Marks the objects in the part of a constant's value that is at `path`.
    pub(crate) fn freeze(value: &mut Dynamic, callee: &Callee, path: &mut Vec<Value>) {
        let mut within = |step: Value, part: &mut Dynamic| {
            path.push(step);
            Self::freeze(part, callee, path);
            path.pop();
        };
        if let Some(items) = plain_mut::<Array>(value) {
            items.iter_mut().zip(0_i64..).for_each(|(item, index)| within(index.into(), item));
        } else if let Some(map) = plain_mut::<Map>(value) {
            map.iter_mut().for_each(|(key, item)| within(key.as_str().into(), item));
        } else if let Some(handle) = plain_mut::<Self>(value) {
            let constant = Constant { callee: callee.clone(), path: path.clone() };
            handle.constant = Some(Shared::new(constant));
        }
    }

    #[inline(always)]
    pub(crate) fn is_constant(&self) -> bool {
        self.constant.is_some()
    }

    /// Replaces a constant's object by a copy, which may be changed.
    #[cold]
    pub(crate) fn thaw(&mut self) -> Result<()> {
        let Some(constant) = &self.constant else { return Ok(()) };
        // Making a whole collection anew for each of its items would take quadratic time.
        let copy = if constant.path.is_empty() { None } else { self.object.copy()? };
        let copy = copy.map_or_else(|| constant.make_anew(), |copy| Ok(copy.into()))?;
        if let Value::Object(object) = copy {
            self.object = object;
        }
        self.constant = None;
        Ok(())
    }

    /// Notes that it is the receiver of a call, in the slot at this address.
    #[inline(always)]
    pub(crate) fn note_use(&self, slot: usize, used: Use) {
        self.trace.store(slot | self.trace.load(Relaxed) & USE_BITS | used as usize, Relaxed);
    }

    /// After `a.b.f()`, Rhai hands `b` to its setter, in the very slot where `f` had it. That tells
    /// it from an assignment. This gives the object and what was done to it.
    pub(crate) fn written_back(slot: &Dynamic) -> Option<(&Object, Use)> {
        let handle = plain::<Self>(slot)?;
        let trace = handle.trace.load(Relaxed);
        let used = [Use::Reads, Use::MayChange, Use::Changes].into_iter();
        let mut used = used.filter(|used| trace == ptr::from_ref(slot).addr() | *used as usize);
        Some((&handle.object, used.next()?))
    }
}
