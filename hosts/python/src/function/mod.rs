//! One call from Python to a builtin.

#[cfg(feature = "vectorcall")]
mod vectorcall;

use crate::error::{from_exception, raise_as, to_exception, without_panic};
use crate::home::{self, Home, Vm};
use crate::instance::{self, Instance};
use crate::value::Val;
use crate::{signature, support, task};
use primop::embed::{Args, Callee};
use primop::{Context, Entry, Error, ErrorKind, Object, Result};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PyString, PyTuple, PyType};
use pyo3::{PyTraverseError, PyVisit, intern};

type Keywords<'k, 'a> = &'k [(&'k str, Val<'a>)];

/// A [`Callee`], with what each call would otherwise have to work out.
pub(crate) struct Body {
    pub(crate) callee: Callee,
    has_state: bool,
    /// A call with fewer arguments than this, and no keywords, goes to the builtin as it is.
    plain_below: usize,
    is_async: bool,
    has_overloads: bool,
    /// The keywords that Python spells in its own way, with their parameters' names.
    respelt: Vec<(String, &'static str)>,
}

impl Body {
    pub(crate) fn new(callee: &Callee) -> Self {
        let entries = callee.entries();
        let is_async = entries.iter().any(Entry::is_async);
        let too_many = |it: &Entry| it.signature().max_args().map_or(usize::MAX, |most| most + 1);
        Self {
            has_state: callee.function().is_some() || entries.iter().any(Entry::has_state),
            plain_below: if is_async { 0 } else { entries.iter().map(too_many).max().unwrap_or(0) },
            is_async,
            has_overloads: entries.len() > 1,
            respelt: entries.iter().flat_map(signature::respelt).collect(),
            callee: callee.clone(),
        }
    }

    #[inline(never)]
    pub(crate) fn run<'a>(
        &self,
        py: Python<'a>,
        home: &'a Py<Home>,
        args: &[Val<'a>],
        keywords: Keywords<'_, 'a>,
    ) -> Result<Py<PyAny>> {
        home::enter(
            py,
            home,
            self.has_state,
            #[inline(always)]
            |vm, context| self.call(vm, context, args, keywords),
        )
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn call<'a>(
        &self,
        vm: &mut Vm<'a>,
        context: &mut Context,
        args: &[Val<'a>],
        keywords: Keywords<'_, 'a>,
    ) -> Result<Py<PyAny>> {
        vm.counts_bools = !self.has_overloads;
        without_panic(
            #[inline(always)]
            || match (self.callee.builtin(), keywords) {
                (Some(builtin), []) if args.len() < self.plain_below => {
                    builtin.call_with(vm, context, args).map(Val::unbind)
                }
                _ if self.is_async => task::start(vm, context, &self.callee, args, keywords),
                _ => self.callee.call_named(vm, context, args, keywords).map(Val::unbind),
            },
            |panic| Some(self.callee.panicked(panic)),
        )
        .or_else(|error| self.retry(vm, context, (args, keywords), error))
    }

    /// Makes a refused call again if it would change a copy that the script has stored.
    #[cold]
    #[inline(never)]
    fn retry<'a>(
        &self,
        vm: &mut Vm<'a>,
        context: &mut Context,
        (args, keywords): (&[Val<'a>], Keywords<'_, 'a>),
        error: Error,
    ) -> Result<Py<PyAny>> {
        let is_stored = |index: usize| {
            let search =
                |py| support::get(py, "is_stored")?.call1((&args[index].any,))?.is_truthy();
            Instance::object_of(&args[index].any).is_some_and(Object::is_shared)
                || vm.lending(context, |vm| search(vm.py).unwrap_or(false))
        };
        match self.callee.unlock_stored_copy(&error, args, is_stored) {
            true => self.call(vm, context, args, keywords),
            false => Err(error),
        }
    }

    /// Whether a call failed because no overload is for the types of its arguments.
    fn is_misfit(&self, error: &Error) -> bool {
        error.kind() == ErrorKind::Type
            && error.path().is_empty()
            && (error.expected().is_some() || error.detail().starts_with("no overload takes"))
    }
}

pub(crate) enum Role {
    Function,
    /// An operator with two operands, which gives way to the other's if their types do not fit.
    Operator {
        is_swapped: bool,
        /// A comparison that means the same with the operands swapped.
        mirror: Option<Box<Body>>,
    },
    /// `__getitem__` or `__setitem__`.
    Index,
    /// The `__new__` of this class, which takes a class first.
    Constructor(Py<PyType>),
}

// A function, method or operator. A doc comment here would become its class's `__doc__`. It has no
// `dict`: on CPython 3.11 making that can start a collection, which meets fields not yet written.
#[pyclass(frozen, weakref, module = "primop", name = "builtin")]
pub(crate) struct Builtin {
    #[cfg(feature = "vectorcall")]
    entry: vectorcall::Entry,
    home: Py<Home>,
    body: Body,
    role: Role,
    module: Option<String>,
    path: String,
}

impl Builtin {
    pub(crate) fn new(py: Python<'_>, home: &Py<Home>, callee: &Callee) -> Self {
        Self {
            #[cfg(feature = "vectorcall")]
            entry: vectorcall::ENTRY,
            home: home.clone_ref(py),
            body: Body::new(callee),
            role: Role::Function,
            module: None,
            path: String::new(),
        }
    }

    pub(crate) fn with_role(self, role: Role) -> Self {
        Self { role, ..self }
    }

    pub(crate) fn callee(&self) -> &Callee {
        &self.body.callee
    }

    /// Makes the function that a module has under the dotted name `path`.
    pub(crate) fn named<'a>(
        self,
        module: &Bound<'a, PyAny>,
        path: &str,
    ) -> PyResult<Bound<'a, PyAny>> {
        let (py, module) = (module.py(), module.extract()?);
        let made = Bound::new(py, Self { module, path: path.into(), ..self })?;
        #[cfg(feature = "vectorcall")]
        vectorcall::enable(&made);
        Ok(made.into_any())
    }

    pub(crate) fn anonymous(self, py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
        self.named(py.None().bind(py), "<function>")
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn invoke<'a>(
        &'a self,
        py: Python<'a>,
        args: &[Val<'a>],
        keywords: Keywords<'_, 'a>,
    ) -> PyResult<Py<PyAny>> {
        match self.role {
            Role::Function => self.body.run(py, &self.home, args, keywords).map_err(to_exception),
            _ => self.invoke_special(py, args, keywords),
        }
    }

    /// Like [`invoke`](Self::invoke), with keywords as Python has them.
    #[inline(never)]
    pub(crate) fn invoke_named<'a>(
        &'a self,
        py: Python<'a>,
        args: &[Val<'a>],
        keywords: &[(Bound<'a, PyAny>, Bound<'a, PyAny>)],
    ) -> PyResult<Py<PyAny>> {
        let mut named = Args::new();
        for (name, value) in keywords {
            let name = name.cast::<PyString>()?.to_str()?;
            let own = self.body.respelt.iter().find(|(spelling, _)| spelling == name);
            named.push((own.map_or(name, |(_, own)| own), Val::new(value.clone())));
        }
        self.invoke(py, args, &named)
    }

    #[inline(never)]
    fn invoke_special<'a>(
        &'a self,
        py: Python<'a>,
        args: &[Val<'a>],
        keywords: Keywords<'_, 'a>,
    ) -> PyResult<Py<PyAny>> {
        let run = |body: &Body, args: &[Val<'a>]| body.run(py, &self.home, args, keywords);
        match (&self.role, args) {
            (Role::Operator { is_swapped, mirror }, [own, other]) => {
                let swapped = |body| run(body, &[other.clone(), own.clone()]);
                let is_misfit =
                    |it: &Result<_>| it.as_ref().is_err_and(|it| self.body.is_misfit(it));
                let result = if *is_swapped { swapped(&self.body) } else { run(&self.body, args) };
                let result =
                    mirror.as_deref().filter(|_| is_misfit(&result)).map_or(result, swapped);
                if is_misfit(&result) {
                    Ok(py.NotImplemented())
                } else {
                    result.map_err(to_exception)
                }
            }
            (Role::Index, [_, key, ..]) => run(&self.body, args).map_err(|it| refuse_key(key, it)),
            (Role::Constructor(own), [class, args @ ..]) if class.any.is(own) => {
                run(&self.body, args).map_err(to_exception)
            }
            (Role::Constructor(own), [class, args @ ..]) => {
                let class = class.any.cast::<PyType>()?;
                if !class.is_subclass(own.bind(py))? {
                    return Err(PyTypeError::new_err(format!("{class} is no subclass of {own}")));
                }
                self.construct_in(class, own.bind(py), args, keywords).map_err(to_exception)
            }
            _ => run(&self.body, args).map_err(to_exception),
        }
    }

    fn construct_in<'a>(
        &'a self,
        subclass: &Bound<'a, PyType>,
        own: &Bound<'a, PyType>,
        args: &[Val<'a>],
        keywords: Keywords<'_, 'a>,
    ) -> Result<Py<PyAny>> {
        home::enter(own.py(), &self.home, self.body.has_state, |vm, context| {
            let made = self.body.call(vm, context, args, keywords)?.into_bound(vm.py);
            let is_new = made.as_ptr().addr() == vm.newest && made.is_exact_instance(own);
            let object = Instance::object_of(&made).filter(|_| is_new).ok_or_else(|| {
                let error = Error::new(ErrorKind::Type, "made no new object for the subclass");
                self.callee().raise(error)
            })?;
            let made = instance::make_in_subclass(subclass, object.clone());
            made.map(Bound::unbind).map_err(from_exception)
        })
    }
}

/// A refused key is also what Python's own containers would raise.
#[cold]
fn refuse_key(key: &Val<'_>, error: Error) -> PyErr {
    if error.kind() != ErrorKind::Value || error.position().is_some_and(|position| position > 2) {
        return to_exception(error);
    }
    let name = if key.any.is_instance_of::<PyInt>() { "BadIndex" } else { "BadKey" };
    let class = support::get(key.any.py(), name).and_then(|it| Ok(it.cast_into::<PyType>()?));
    class.map_or_else(|failed| failed, |class| raise_as(&class, &error))
}

#[pymethods]
impl Builtin {
    #[pyo3(signature = (*args, **keywords))]
    fn __call__<'a>(
        this: &'a Bound<'a, Self>,
        args: &Bound<'a, PyTuple>,
        keywords: Option<&Bound<'a, PyDict>>,
    ) -> PyResult<Py<PyAny>> {
        let py = args.py();
        let run = |args: &[Val<'a>]| match keywords {
            None => this.get().invoke(py, args, &[]),
            Some(named) => this.get().invoke_named(py, args, &named.iter().collect::<Args<_>>()),
        };
        let nth = |index| args.get_item(index).map(Val::new);
        match args.len() {
            0 => run(&[]),
            1 => run(&[nth(0)?]),
            2 => run(&[nth(0)?, nth(1)?]),
            3 => run(&[nth(0)?, nth(1)?, nth(2)?]),
            _ => run(&args.iter().map(Val::new).collect::<Vec<_>>()),
        }
    }

    /// It binds as a function written in Python does.
    fn __get__<'a>(
        this: Bound<'a, Self>,
        instance: &Bound<'a, PyAny>,
        _owner: &Bound<'a, PyAny>,
    ) -> PyResult<Bound<'a, PyAny>> {
        if instance.is_none() {
            return Ok(this.into_any());
        }
        support::method_type(this.py())?.call1((this, instance))
    }

    #[getter]
    fn __signature__<'a>(&self, py: Python<'a>) -> PyResult<Bound<'a, PyAny>> {
        let form = match self.role {
            Role::Constructor(_) => signature::Form::Constructor,
            Role::Operator { .. } => signature::Form::Operator,
            Role::Function | Role::Index => signature::Form::Plain,
        };
        signature::of(py, &self.home, self.callee(), form)
    }

    #[getter]
    fn __name__(&self) -> Option<&str> {
        self.path.rsplit('.').next()
    }

    #[getter]
    fn __qualname__(&self) -> &str {
        &self.path
    }

    #[getter]
    fn __doc__(&self) -> Option<String> {
        signature::doc(self.callee())
    }

    /// A getter for `__module__` would replace that of the class.
    fn __getattribute__<'a>(
        this: &Bound<'a, Self>,
        name: &Bound<'a, PyString>,
    ) -> PyResult<Bound<'a, PyAny>> {
        let py = this.py();
        if name == "__module__" {
            return Ok(this.get().module.as_deref().into_pyobject(py)?);
        }
        py.get_type::<PyAny>().call_method1(intern!(py, "__getattribute__"), (this, name))
    }

    fn __repr__(&self) -> String {
        format!("<built-in function {}>", self.path)
    }

    /// It is pickled by name, and copied as itself.
    fn __reduce__(&self) -> &str {
        &self.path
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.home)?;
        if let Role::Constructor(class) = &self.role { visit.call(class) } else { Ok(()) }
    }
}
