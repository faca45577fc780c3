//! A Python value as primop sees it.

use crate::instance::Instance;
use primop::{Kind, Peek};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{
    PyBool, PyBytes, PyDict, PyFloat, PyFrozenSet, PyInt, PyList, PyMapping, PySet, PyString,
    PyTuple,
};
use std::cell::OnceCell;

#[derive(Clone)]
pub(crate) struct Val<'a> {
    pub(crate) any: Bound<'a, PyAny>,
    /// Made on demand, for primop to borrow: the name of an opaque value's type, or a set's items.
    pub(crate) note: OnceCell<Bound<'a, PyAny>>,
}

impl<'a> Val<'a> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn new<T>(value: Bound<'a, T>) -> Self {
        Self { any: value.into_any(), note: OnceCell::new() }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn unbind(self) -> Py<PyAny> {
        self.any.unbind()
    }

    pub(crate) fn is_set(&self) -> bool {
        self.any.is_instance_of::<PySet>() || self.any.is_instance_of::<PyFrozenSet>()
    }

    /// It runs no Python code.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn look(&self) -> Peek<'_> {
        let any = &self.any;
        if let Ok(float) = any.cast_exact::<PyFloat>() {
            Peek::Float(float.value())
        } else if any.is_exact_instance_of::<PyInt>() {
            self.look_at_int()
        } else {
            self.look_further()
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn look_at_int(&self) -> Peek<'_> {
        self.any.extract().map_or(Peek::Opaque("big int"), Peek::Int)
    }

    #[inline(never)]
    fn look_further(&self) -> Peek<'_> {
        let any = &self.any;
        if let Ok(text) = any.cast::<PyString>() {
            text.to_str().map_or(Peek::Opaque("str with surrogates"), Peek::Str)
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
        } else if let Some(object) = Instance::object_of(any) {
            Peek::Object(object)
        } else if any.is_instance_of::<PyInt>() {
            self.look_at_int()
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
        if let Some(Some(decimal)) = crate::decimal::read(&self.any) {
            return Peek::Decimal(decimal);
        }
        let name = self.note.get_or_init(|| match self.any.get_type().name() {
            Ok(name) => name.into_any(),
            Err(_) => self.any.py().None().into_bound(self.any.py()),
        });
        let name = name.cast::<PyString>().ok().and_then(|name| name.to_str().ok());
        Peek::Opaque(name.unwrap_or("object"))
    }

    pub(crate) fn also_is(&self, kind: Kind) -> bool {
        let (any, py) = (&self.any, self.any.py());
        let has = |name| any.get_type().hasattr(name).unwrap_or(false);
        match (kind, self.look()) {
            (Kind::Opaque, _) | (Kind::List, Peek::Bytes(_)) => true,
            (Kind::Function, Peek::Object(_)) => any.is_callable(),
            (Kind::Map, Peek::Opaque(_)) => any.is_instance_of::<PyMapping>(),
            // Not every sequence registers as one: NumPy's arrays do not.
            (Kind::List, Peek::Opaque(_)) => {
                has(intern!(py, "__len__"))
                    && has(intern!(py, "__getitem__"))
                    && !any.is_instance_of::<PyMapping>()
                    && !any.is_instance_of::<PyString>()
            }
            _ => false,
        }
    }
}
