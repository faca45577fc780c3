//! A Rust object as a Rhai value.

use crate::call::Call;
use crate::state::Installed;
use crate::sys::{plain, plain_mut};
use primop::embed::{Callee, Cycles, Iteration};
use primop::meta::Class;
use primop::{Context, Host, Object, Result, Shared, Value};
use rhai::{Array, Dynamic, Map};
use std::ptr;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Rhai tells custom types apart by their Rust type, so objects of all classes are this one type.
pub(crate) struct Instance {
    pub(crate) object: Object,
    /// The id of the state that has the members of its class, for the script that was given it.
    /// A `for` loop goes by this, since Rhai does not tell it which engine it runs in.
    pub(crate) origin: u64,
    constant: Option<Shared<Constant>>,
    /// Where it lay when it was last a builtin's first argument.
    receiver_address: AtomicUsize,
    /// The object's count when the script got this value.
    change_count: u32,
    /// It comes after the object, so that the last instance frees the cycles that it held.
    cycles: Option<Shared<Cycles>>,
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

impl Clone for Instance {
    fn clone(&self) -> Self {
        Self {
            object: self.object.clone(),
            origin: self.origin,
            constant: self.constant.clone(),
            receiver_address: 0.into(),
            change_count: self.object.change_count(),
            cycles: self.cycles.clone(),
        }
    }
}

fn origin(call: &Call<'_>, class: &'static Class) -> u64 {
    let may_be_anothers = Installed::are_any_in_modules()
        && class != Iteration::class()
        && !call.state.has_class(class);
    let native = call.native().filter(|_| may_be_anothers);
    let other = native.and_then(|native| Installed::of_class(native, class));
    other.map_or(call.state.id, |other| other.state.id)
}

impl Instance {
    pub(crate) fn wrap(call: &Call<'_>, object: Object) -> Dynamic {
        let cycles = object.class().keeps_values().then(|| call.state.cycles.clone());
        cycles.iter().for_each(|cycles| cycles.watch(&object));
        Dynamic::from(Self {
            origin: origin(call, object.class()),
            constant: None,
            receiver_address: 0.into(),
            change_count: object.change_count(),
            cycles,
            object,
        })
    }

    /// The object as it is, for uses that neither change it nor pass it on.
    pub(crate) fn peek(value: &Dynamic) -> Option<Object> {
        Some(value.read_lock::<Self>()?.object.clone())
    }

    #[inline]
    pub(crate) fn class_of(value: &Dynamic) -> Option<&'static Class> {
        Some(value.read_lock::<Self>()?.object.class())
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
        } else if let Some(instance) = plain_mut::<Self>(value) {
            let constant = Constant { callee: callee.clone(), path: path.clone() };
            instance.constant = Some(Shared::new(constant));
        }
    }

    #[inline]
    pub(crate) fn is_constant(&self) -> bool {
        self.constant.is_some()
    }

    /// Replaces a constant's object by a copy, which may be changed.
    pub(crate) fn thaw(&mut self) -> Result<()> {
        let Some(constant) = &self.constant else { return Ok(()) };
        // Making a whole collection anew for each of its items would take quadratic time.
        let copy = if constant.path.is_empty() { None } else { self.object.copy()? };
        let copy = copy.map_or_else(|| constant.make_anew(), |copy| Ok(copy.into()))?;
        if let Value::Object(object) = copy {
            self.cycles.iter().for_each(|cycles| cycles.watch(&object));
            (self.change_count, self.object) = (object.change_count(), object);
        }
        self.constant = None;
        Ok(())
    }

    #[inline]
    pub(crate) fn note_receiver(&self, address: *const Dynamic) {
        self.receiver_address.store(address.addr(), Relaxed);
    }

    /// After `a.b.f()`, Rhai hands `b` to its setter, at the very address where `f` had it. That
    /// tells it from an assignment.
    pub(crate) fn written_back(value: &Dynamic) -> Option<&Self> {
        let address = ptr::from_ref(value).addr();
        plain::<Self>(value).filter(|it| it.receiver_address.load(Relaxed) == address)
    }

    /// Whether the object has been changed since the script got this value.
    pub(crate) fn is_changed(&self) -> bool {
        self.object.change_count() != self.change_count
    }
}
