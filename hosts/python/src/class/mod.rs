//! The Python class for each type of Rust object.

mod copy;
mod defaults;
mod instance;
mod members;
mod property;
mod role;

pub(crate) use instance::{object_of, ready_object_of, with_temporary, wrap};
pub(crate) use members::install;
pub(crate) use property::Property;
pub(crate) use role::Role;

use crate::call::{Builtin, Keywords};
use crate::collector;
use crate::error::fail;
use crate::state::{self, State};
use crate::sys::{
    self, Behaviour, Callable, Caller, InstanceType, Instances, Outcome, Special, Val,
};
use primop::Object;
use primop::embed::{Iteration, catch_panic};
use primop::meta::Class;
use pyo3::prelude::*;
use pyo3::{PyTraverseError, PyVisit};

pub(crate) type Instance<'v, 'py> = sys::Instance<'v, 'py, ClassState>;

pub(crate) static INSTANCES: Instances<ClassState> = Instances::new();

/// A class as one install has it.
#[pyclass(frozen, module = "primop")]
pub(crate) struct ClassState {
    state: Py<State>,
    pub(crate) python_type: InstanceType<Self>,
    /// What the slots run, in the order of [`Special::ALL`].
    operators: [Option<Box<Builtin>>; Special::ALL.len()],
}

#[pymethods]
impl ClassState {
    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.state)?;
        visit.call(self.python_type.as_type())?;
        self.operators.iter().flatten().try_for_each(|operator| operator.traverse(&visit))
    }
}

impl Behaviour for ClassState {
    #[inline]
    fn instances() -> &'static Instances<Self> {
        &INSTANCES
    }

    #[inline]
    fn special<'a>(&'a self, py: Python<'a>, which: Special, args: &[Val<'a>]) -> Outcome<'a> {
        let caller = if which == Special::SetItem { Caller::Interpreter } else { Caller::Unknown };
        match &self.operators[which as usize] {
            Some(operator) => operator.call(py, args, caller),
            None => defaults::run(py, self, which, args).map_err(|error| fail(py, error)),
        }
    }

    #[inline]
    fn call<'a>(
        &'a self,
        py: Python<'a>,
        args: &[Val<'a>],
        keywords: Keywords<'_, 'a>,
    ) -> Outcome<'a> {
        match (&self.operators[Special::Call as usize], keywords) {
            (Some(operator), [_, ..]) => operator.call_named(py, args, keywords),
            _ => self.special(py, Special::Call, args),
        }
    }

    #[inline]
    fn next<'a>(&'a self, py: Python<'a>, instance: &Instance<'_, 'a>) -> Option<Outcome<'a>> {
        let items = Iteration::of(instance.object())?;
        let item = state::enter(py, &self.state, false, |vm, context| {
            catch_panic(|| items.next(vm, context))
        });
        item.map_err(|error| fail(py, error)).transpose()
    }

    #[inline]
    fn release(&self, py: Python<'_>, object: Object) {
        if object.class().needs_drop() {
            sys::attached(py, || collector::release(object));
        }
    }
}

/// The class of an object, which has no members if no install has given it any.
#[inline]
pub(crate) fn find_or_add<'py>(
    state: &Bound<'py, State>,
    class: &'static Class,
) -> PyResult<Bound<'py, ClassState>> {
    match state.get().class(state.py(), class) {
        Some(known) => Ok(known),
        None => add_bare(state, class),
    }
}

#[cold]
fn add_bare<'py>(
    state: &Bound<'py, State>,
    class: &'static Class,
) -> PyResult<Bound<'py, ClassState>> {
    state
        .get()
        .equal_class(state.py(), class)
        .map_or_else(|| add(state, class, Vec::new(), false), Ok)
}

fn add<'py>(
    state: &Bound<'py, State>,
    class: &'static Class,
    own: Vec<(Special, Builtin)>,
    has_finalizer: bool,
) -> PyResult<Bound<'py, ClassState>> {
    use Special::*;
    let py = state.py();
    let mut specials: Vec<_> = own.iter().map(|(special, _)| *special).collect();
    if class.contents().is_some() {
        specials.extend([Eq, Reduce]);
    }
    // CPython takes the hash from a class that compares.
    if specials.iter().any(|special| matches!(special, Lt | Le | Eq | Ne | Gt | Ge)) {
        specials.push(Hash);
    }
    if class.has_copy() {
        specials.extend([Copy, DeepCopy]);
    }
    let is_iterator = class == Iteration::class();
    if is_iterator {
        specials.extend([Iter, Next, Close]);
    }
    if class.keeps_values() {
        collector::start(py)?;
    }
    let name = if is_iterator { "Iterator" } else { class.name() };
    let python_type = InstanceType::new(py, name, &specials, has_finalizer)?;
    python_type.as_type().setattr(py, "__doc__", Some(class.doc()).filter(|it| !it.is_empty()))?;
    let mut operators = [const { None }; Special::ALL.len()];
    own.into_iter().for_each(|(special, it)| operators[special as usize] = Some(Box::new(it)));
    let made =
        Bound::new(py, ClassState { state: state.clone().unbind(), python_type, operators })?;
    Ok(state.get().add_class(class, &made))
}
