//! What the installs into one module or dict share.

use crate::error::from_exception;
use crate::thread;
use primop::embed::ContextCell;
use primop::meta::Class;
use primop::{Context, Error, ErrorKind, Lend, Limits, Result};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyType, PyWeakrefReference};
use pyo3::{PyTraverseError, PyVisit, intern};
use std::collections::BTreeMap;
use std::ptr;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

/// The name under which a module or dict holds its [`Home`].
pub(crate) const KEY: &str = "__primop__";

#[pyclass(frozen, weakref, module = "primop")]
#[derive(Default)]
pub(crate) struct Home {
    pub(crate) context: ContextCell,
    /// A copy of the context's limits, for the builtins that run without it.
    limits: Mutex<Limits>,
    has_own_limits: AtomicBool,
    /// By the address of the class. A class may have several.
    classes: Mutex<BTreeMap<usize, (&'static Class, Py<PyType>)>>,
    /// Kept functions refer to their home weakly, since its context may hold them.
    weak: OnceLock<Py<PyWeakrefReference>>,
}

/// No Python code runs under this crate's mutexes, so they cannot deadlock with the interpreter's.
#[inline]
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[pymethods]
impl Home {
    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        let Ok(classes) = self.classes.try_lock() else { return Ok(()) };
        classes.values().try_for_each(|(_, class)| visit.call(class))
    }
}

impl Home {
    pub(crate) fn of(place: &Bound<'_, PyAny>) -> Result<Py<Self>> {
        let names = match place.cast::<PyModule>() {
            Ok(module) => Some(module.dict()),
            Err(_) => place.cast::<PyDict>().ok().cloned(),
        };
        let found = names.map_or(Ok(None), |names| Self::find(&names)).map_err(from_exception)?;
        found.ok_or_else(|| {
            Error::new(ErrorKind::State, "this is no module or dict that builtins are installed in")
        })
    }

    fn find(names: &Bound<'_, PyDict>) -> PyResult<Option<Py<Self>>> {
        let found = names.get_item(intern!(names.py(), KEY))?;
        Ok(found.and_then(|home| home.cast_into().ok()).map(Bound::unbind))
    }

    pub(crate) fn find_or_add(names: &Bound<'_, PyDict>) -> PyResult<Py<Self>> {
        if let Some(home) = Self::find(names)? {
            return Ok(home);
        }
        let home = Bound::new(names.py(), Self::default())?;
        let weak = PyWeakrefReference::new(&home)?.unbind();
        home.get().weak.get_or_init(|| weak);
        names.set_item(KEY, &home).map(|()| home.unbind())
    }

    pub(crate) fn downgrade(&self, py: Python<'_>) -> Option<Py<PyWeakrefReference>> {
        self.weak.get().map(|weak| weak.clone_ref(py))
    }

    #[inline]
    pub(crate) fn class<'py>(
        &self,
        py: Python<'py>,
        class: &'static Class,
    ) -> Option<Bound<'py, PyType>> {
        let classes = lock(&self.classes);
        let known = classes.get(&ptr::from_ref(class).addr());
        let known = known.or_else(|| classes.values().find(|(known, _)| *known == class));
        known.map(|(_, made)| made.bind(py).clone())
    }

    /// Gives the class that counts, which is another thread's if that came first.
    pub(crate) fn add_class<'py>(
        &self,
        class: &'static Class,
        made: &Bound<'py, PyType>,
    ) -> Bound<'py, PyType> {
        let mut classes = lock(&self.classes);
        let entry = classes.entry(ptr::from_ref(class).addr());
        entry.or_insert_with(|| (class, made.clone().unbind())).1.bind(made.py()).clone()
    }

    pub(crate) fn lend<R>(&self, state: impl Lend, run: impl FnOnce() -> R) -> Result<R> {
        // What is lent may be the limits.
        let note = || drop(self.context.with(|context| self.note_limits(context)));
        let result = self.context.with_loan(state, || {
            note();
            run()
        });
        note();
        result
    }

    #[inline]
    fn note_limits(&self, context: &Context) {
        let limits = context.limits();
        let is_own = limits != Limits::new();
        if is_own || self.has_own_limits.load(Relaxed) {
            *lock(&self.limits) = limits;
            self.has_own_limits.store(is_own, Relaxed);
        }
    }

    #[inline(never)]
    fn with_context<R>(
        &self,
        has_state: bool,
        user: impl FnOnce(&mut Context) -> Result<R>,
    ) -> Result<R> {
        if has_state {
            return self.context.with(|context| {
                let result = user(context);
                self.note_limits(context);
                result
            })?;
        }
        let mut bare = Context::new();
        if self.has_own_limits.load(Relaxed) {
            bare.insert(lock(&self.limits).clone());
        }
        user(&mut bare)
    }
}

/// What the [`Host`](primop::Host) methods need during one call.
pub(crate) struct Vm<'a> {
    pub(crate) py: Python<'a>,
    pub(crate) home: &'a Py<Home>,
    /// Whether the call's context is one that scripts should have in turn.
    pub(crate) has_state: bool,
    /// Whether `True` passes as 1. Among overloads it would choose one by accident.
    pub(crate) counts_bools: bool,
    /// The address of the last instance that was made for a Rust object.
    pub(crate) newest: usize,
}

impl<'a> Vm<'a> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn new(py: Python<'a>, home: &'a Py<Home>, has_state: bool) -> Self {
        Self { py, home, has_state, counts_bools: true, newest: 0 }
    }

    /// Runs something that may set off Python code.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn lending<R>(
        &mut self,
        context: &mut Context,
        run: impl FnOnce(&mut Self) -> R,
    ) -> R {
        let home = self.home.get();
        if self.has_state { home.context.lend(context, || run(self)) } else { run(self) }
    }
}

/// Runs `user` with the shared context if it `has_state`, and else with one that holds only the
/// limits. So builtins without state never make other threads wait, even in their callbacks.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn enter<'a, R>(
    py: Python<'a>,
    home: &'a Py<Home>,
    has_state: bool,
    user: impl FnOnce(&mut Vm<'a>, &mut Context) -> Result<R>,
) -> Result<R> {
    thread::serve(
        #[inline(always)]
        |thread| {
            let (vm, home) = (&mut Vm::new(py, home, has_state), home.get());
            match thread.spare().filter(|_| !has_state && !home.has_own_limits.load(Relaxed)) {
                Some(mut spare) => user(vm, &mut spare),
                None => home.with_context(has_state, |context| user(vm, context)),
            }
        },
    )
}
