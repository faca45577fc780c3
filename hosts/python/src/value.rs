//! A Python value as primop sees it.

use crate::class;
use crate::state::lock;
use crate::sys::Val;
use primop::{Kind, Peek};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{
    PyBool, PyBytes, PyDict, PyFloat, PyFrozenSet, PyInt, PyList, PyMapping, PySet, PyString,
    PyTuple,
};
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::sync::Mutex;

impl Val<'_> {
    pub(crate) fn is_set(&self) -> bool {
        self.any.is_instance_of::<PySet>() || self.any.is_instance_of::<PyFrozenSet>()
    }

    pub(crate) fn is_dataclass(&self) -> bool {
        self.type_has(intern!(self.any.py(), "__dataclass_fields__"))
    }

    pub(crate) fn type_has(&self, name: &Bound<'_, PyString>) -> bool {
        self.any.get_type().hasattr(name).unwrap_or(false)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn look(&self) -> Peek<'_> {
        if let Ok(float) = self.any.cast_exact::<PyFloat>() {
            Peek::Float(float.value())
        } else if let Ok(int) = self.any.cast_exact::<PyInt>() {
            look_at_int(int)
        } else {
            self.look_past_numbers()
        }
    }

    /// It is kept apart so that `look` is small enough to go into each loop over a list.
    #[inline(never)]
    fn look_past_numbers(&self) -> Peek<'_> {
        class::ready_object_of(&self.any).map_or_else(|| self.look_further(), Peek::Object)
    }

    #[inline(never)]
    fn look_further(&self) -> Peek<'_> {
        let any = &self.any;
        if let Ok(text) = any.cast::<PyString>() {
            Val::text(text).map_or(Peek::Opaque("str with surrogates"), Peek::Str)
        } else if any.is_instance_of::<PyList>() || any.is_instance_of::<PyTuple>() {
            Peek::List
        } else if any.is_instance_of::<PyDict>() {
            Peek::Map
        } else if any.is_none() {
            Peek::Nil
        } else if let Ok(truth) = any.cast_exact::<PyBool>() {
            Peek::Bool(truth.is_true())
        } else if let Ok(bytes) = any.cast::<PyBytes>() {
            Peek::Bytes(bytes.as_bytes())
        } else if let Some(object) = class::object_of(any) {
            Peek::Object(object)
        } else if let Ok(int) = any.cast::<PyInt>() {
            look_at_int(int)
        } else if any.is_callable() {
            Peek::Function
        } else {
            self.look_at_rare()
        }
    }

    #[inline(never)]
    fn look_at_rare(&self) -> Peek<'_> {
        if let Ok(float) = self.any.cast::<PyFloat>() {
            return Peek::Float(float.value());
        }
        if self.is_set() {
            return Peek::List;
        }
        #[cfg(feature = "decimal")]
        if let Some(Some(decimal)) = crate::host::decimal::read(&self.any) {
            return Peek::Decimal(decimal);
        }
        Peek::Opaque(type_name(&self.any).unwrap_or("object"))
    }

    pub(crate) fn also_is(&self, kind: Kind) -> bool {
        let (any, py) = (&self.any, self.any.py());
        match (kind, self.look()) {
            (Kind::Opaque, _) | (Kind::List, Peek::Bytes(_)) => true,
            (Kind::Function, Peek::Object(_)) => any.is_callable(),
            (Kind::Map, Peek::Opaque(_)) => {
                any.is_instance_of::<PyMapping>() || self.is_dataclass()
            }
            // Not every sequence registers as one: NumPy's arrays do not.
            (Kind::List, Peek::Opaque(_)) => {
                self.type_has(intern!(py, "__len__"))
                    && self.type_has(intern!(py, "__getitem__"))
                    && !any.is_instance_of::<PyMapping>()
                    && !any.is_instance_of::<PyString>()
            }
            _ => false,
        }
    }
}

#[inline]
fn look_at_int(int: &Bound<'_, PyInt>) -> Peek<'static> {
    Val::small_int(int).map_or(Peek::Opaque("big int"), Peek::Int)
}

/// A peek cannot borrow the name from the type, which a callback may rename. So the names are kept
/// for good, up to a bound, since scripts can make any number.
fn type_name(value: &Bound<'_, PyAny>) -> Option<&'static str> {
    const MOST_NAMES: usize = 4096;
    const LONGEST: usize = 128;
    static NAMES: Mutex<FxHashSet<&str>> = Mutex::new(FxHashSet::with_hasher(FxBuildHasher));
    let name = value.get_type().name().ok()?;
    let name = name.to_str().ok().filter(|name| name.len() <= LONGEST)?;
    let mut names = lock(&NAMES);
    if !names.contains(name) && names.len() < MOST_NAMES {
        names.insert(Box::leak(name.into()));
    }
    names.get(name).copied()
}
