//! Rust objects as Python's instances.

use crate::error::to_exception;
use crate::home::lock;
use crate::known::Known;
use crate::{kept, support, thread};
use primop::{Object, Value};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyType};
use pyo3::{PyTraverseError, PyVisit};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Mutex, OnceLock};

pub(crate) static INSTANCES: Known = Known::new();

/// The base of all classes of Rust objects.
#[pyclass(frozen, subclass, weakref, module = "primop", name = "Object")]
#[derive(Default)]
pub(crate) struct Instance {
    /// Set right after Python has made the instance.
    object: OnceLock<Object>,
    /// An instance of a script's subclass holds itself. The collector is told so only when Rust
    /// does not hold the object, so its class and attributes last as long as that does.
    itself: Mutex<Option<Py<PyAny>>>,
}

#[pymethods]
impl Instance {
    #[new]
    fn blank() -> Self {
        Self::default()
    }

    fn __repr__(&self) -> PyResult<String> {
        Ok(Value::Object(self.object()?.clone()).to_string())
    }

    fn __str__(this: &Bound<'_, Self>) -> PyResult<String> {
        let text = this.get().object()?.display().map_err(to_exception)?;
        text.map_or_else(|| this.repr()?.extract(), Ok)
    }

    // A class adopts the next four under their special names if its type can serve them.

    fn _equals(&self, other: &Bound<'_, PyAny>) -> PyResult<Py<PyAny>> {
        let (py, own) = (other.py(), self.object()?);
        let Some(other) = Self::object_of(other).filter(|it| it.class() == own.class()) else {
            return Ok(py.NotImplemented());
        };
        let [own, other] = [own, other].map(|it| it.contents().map_err(to_exception));
        Ok(PyBool::new(py, own? == other?).to_owned().into_any().unbind())
    }

    fn _hash(&self) -> PyResult<isize> {
        let mut hasher = DefaultHasher::new();
        hash(&self.object()?.contents().map_err(to_exception)?.unwrap_or_default(), 3, &mut hasher);
        Ok(hasher.finish() as isize)
    }

    fn _copy<'a>(this: &Bound<'a, Self>) -> PyResult<Bound<'a, PyAny>> {
        Self::copy(this, None)
    }

    #[pyo3(signature = (memo, /))]
    fn _deepcopy<'a>(this: &Bound<'a, Self>, memo: Bound<'a, PyAny>) -> PyResult<Bound<'a, PyAny>> {
        Self::copy(this, Some(memo))
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        let Some(object) = self.object.get().filter(|it| !it.is_shared()) else { return Ok(()) };
        self.itself.try_lock().map_or(Ok(()), |itself| visit.call(&*itself))?;
        kept::traverse(object, visit)
    }

    fn __clear__(&self) {
        let _itself = lock(&self.itself).take();
        self.object.get().into_iter().for_each(kept::clear);
    }
}

impl Instance {
    #[inline]
    pub(crate) fn object_of<'v>(value: &'v Bound<'_, PyAny>) -> Option<&'v Object> {
        value.cast::<Self>().ok()?.get().object.get()
    }

    fn copy<'a>(
        this: &Bound<'a, Self>,
        memo: Option<Bound<'a, PyAny>>,
    ) -> PyResult<Bound<'a, PyAny>> {
        let copy = this.get().object()?.copy().map_err(to_exception)?;
        let copy = copy.ok_or_else(|| PyTypeError::new_err("this object cannot be copied"))?;
        if lock(&this.get().itself).is_none() {
            return make(&this.get_type(), copy);
        }
        let made = make_in_subclass(&this.get_type(), copy)?;
        support::get(this.py(), "copy_attributes")?.call1((this, &made, memo))?;
        Ok(made)
    }

    fn object(&self) -> PyResult<&Object> {
        thread::prepare();
        self.object.get().ok_or_else(|| PyTypeError::new_err("no constructor made this object"))
    }
}

/// Hashes as much of a value as is cheap. Equal values give the same.
fn hash(value: &Value, depth: usize, hasher: &mut DefaultHasher) {
    match value {
        Value::Bool(truth) => truth.hash(hasher),
        Value::Int(int) => int.hash(hasher),
        // The sum makes one zero of the two.
        Value::Float(float) => (float + 0.0).to_bits().hash(hasher),
        Value::Str(text) => text.hash(hasher),
        Value::Bytes(data) => data.hash(hasher),
        Value::List(items) if depth > 0 => items.iter().for_each(|it| hash(&it, depth - 1, hasher)),
        Value::Map(map) if depth > 0 => {
            let entry = |(key, value): &(Value, Value)| {
                let mut hasher = DefaultHasher::new();
                [key, value].into_iter().for_each(|part| hash(part, depth - 1, &mut hasher));
                hasher.finish()
            };
            map.to_vec().iter().map(entry).fold(0, u64::wrapping_add).hash(hasher);
        }
        Value::Object(object) if depth > 0 => match object.contents() {
            Ok(Some(contents)) => hash(&contents, depth - 1, hasher),
            _ => object.identity().hash(hasher),
        },
        _ => {}
    }
}

pub(crate) fn make<'a>(class: &Bound<'a, PyType>, object: Object) -> PyResult<Bound<'a, PyAny>> {
    static NEW: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let py = class.py();
    let new =
        NEW.get_or_try_init(py, || py.get_type::<Instance>().getattr("__new__").map(Bound::unbind));
    fill(new?.bind(py).call1((class,))?, object)
}

pub(crate) fn fill(blank: Bound<'_, PyAny>, object: Object) -> PyResult<Bound<'_, PyAny>> {
    let identity = blank.cast::<Instance>()?.get().object.get_or_init(|| object).identity();
    INSTANCES.insert(identity, &blank).map(|()| blank)
}

pub(crate) fn make_in_subclass<'a>(
    class: &Bound<'a, PyType>,
    object: Object,
) -> PyResult<Bound<'a, PyAny>> {
    let made = make(class, object)?;
    *lock(&made.cast::<Instance>()?.get().itself) = Some(made.clone().unbind());
    Ok(made)
}
