//! What the installs into one module or dict share.

pub(crate) mod thread;

use crate::class::ClassState;
use crate::error::from_exception;
use crate::host::Sequences;
use primop::embed::ContextCell;
use primop::meta::Class;
use primop::{Context, Error, ErrorKind, Limits, Result};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyWeakrefReference};
use pyo3::{PyTraverseError, PyVisit, intern};
use rustc_hash::FxHashMap;
use std::ptr;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

/// The name under which a module or dict holds its [`State`].
pub(crate) const KEY: &str = "__primop__";

#[pyclass(frozen, weakref, module = "primop")]
#[derive(Default)]
pub(crate) struct State {
    pub(crate) context: ContextCell,
    /// By the address of the class, of which each dynamic library has its own.
    classes: Mutex<FxHashMap<usize, Py<ClassState>>>,
    addresses: Mutex<FxHashMap<&'static Class, usize>>,
    /// Kept functions refer to the state weakly, since its context may hold them.
    weak: OnceLock<Py<PyWeakrefReference>>,
}

/// No Python code runs under this crate's mutexes, so they cannot deadlock with the interpreter's.
#[inline]
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[pymethods]
impl State {
    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        lock(&self.classes).values().try_for_each(|class| visit.call(class))
    }

    fn __clear__(&self) {
        let _classes = std::mem::take(&mut *lock(&self.classes));
    }
}

impl State {
    pub(crate) fn of<'py>(place: &Bound<'py, PyAny>) -> Result<Bound<'py, Self>> {
        let names = match place.cast::<PyModule>() {
            Ok(module) => Some(module.dict()),
            Err(_) => place.cast::<PyDict>().ok().cloned(),
        };
        let found = names.map_or(Ok(None), |names| Self::find(&names)).map_err(from_exception)?;
        found.ok_or_else(|| {
            Error::new(ErrorKind::State, "this is no module or dict that builtins are installed in")
        })
    }

    fn find<'py>(names: &Bound<'py, PyDict>) -> PyResult<Option<Bound<'py, Self>>> {
        Ok(names.get_item(intern!(names.py(), KEY))?.and_then(|state| state.cast_into().ok()))
    }

    pub(crate) fn find_or_add<'py>(names: &Bound<'py, PyDict>) -> PyResult<Bound<'py, Self>> {
        if let Some(state) = Self::find(names)? {
            return Ok(state);
        }
        let state = Bound::new(names.py(), Self::default())?;
        let weak = PyWeakrefReference::new(&state)?.unbind();
        state.get().weak.get_or_init(|| weak);
        names.set_item(KEY, &state).map(|()| state)
    }

    pub(crate) fn downgrade(&self, py: Python<'_>) -> Option<Py<PyWeakrefReference>> {
        self.weak.get().map(|weak| weak.clone_ref(py))
    }

    pub(crate) fn limits(&self) -> Limits {
        self.context.limits()
    }

    #[inline]
    pub(crate) fn class<'py>(
        &self,
        py: Python<'py>,
        class: &'static Class,
    ) -> Option<Bound<'py, ClassState>> {
        let classes = lock(&self.classes);
        let known = classes.get(&ptr::from_ref(class).addr());
        known.map(|known| known.bind(py).clone())
    }

    /// Like [`class`](Self::class), where the class may be known from another library.
    pub(crate) fn equal_class<'py>(
        &self,
        py: Python<'py>,
        class: &'static Class,
    ) -> Option<Bound<'py, ClassState>> {
        let address = *lock(&self.addresses).get(class)?;
        let known = lock(&self.classes).get(&address)?.bind(py).clone();
        Some(self.add_class(class, &known))
    }

    /// Gives the class that counts, which is another thread's if that came first.
    pub(crate) fn add_class<'py>(
        &self,
        class: &'static Class,
        made: &Bound<'py, ClassState>,
    ) -> Bound<'py, ClassState> {
        let address = ptr::from_ref(class).addr();
        lock(&self.addresses).entry(class).or_insert(address);
        let mut classes = lock(&self.classes);
        classes.entry(address).or_insert_with(|| made.clone().unbind()).bind(made.py()).clone()
    }
}

/// What the [`Host`](primop::Host) methods need during one call.
pub(crate) struct Vm<'a> {
    pub(crate) py: Python<'a>,
    pub(crate) state: &'a Py<State>,
    /// Whether `True` passes as 1. Among overloads it would choose one by accident.
    pub(crate) counts_bools: bool,
    pub(crate) has_called_back: bool,
    pub(crate) sequences: Option<Box<Sequences<'a>>>,
}

impl<'a> Vm<'a> {
    #[inline]
    pub(crate) fn new(py: Python<'a>, state: &'a Py<State>) -> Self {
        Self { py, state, counts_bools: true, has_called_back: false, sequences: None }
    }
}

/// Runs `user` with the shared context if it `needs_context`, and else with one that holds only the
/// limits. So builtins without state never make other threads wait, even in their callbacks.
#[inline(always)]
pub(crate) fn enter<'a, R>(
    py: Python<'a>,
    state: &'a Py<State>,
    needs_context: bool,
    user: impl FnOnce(&mut Vm<'a>, &mut Context) -> Result<R>,
) -> Result<R> {
    thread::serve(
        py,
        #[inline(always)]
        || {
            let vm = &mut Vm::new(py, state);
            state.get().context.enter(needs_context, |context| user(vm, context))?
        },
    )
}
