//! One call from Python to a builtin.

use crate::class::{self, Role};
use crate::error::fail;
use crate::state::{self, State};
use crate::sys::{self, Attributes, Callable, Caller, Holder, Outcome, Val};
use crate::{signature, task};
use primop::embed::{Args, Callee};
use primop::meta::Param;
use primop::{Result, Type};
use pyo3::prelude::*;
use pyo3::{IntoPyObjectExt, PyTraverseError, PyVisit};

pub(crate) type Keywords<'k, 'a> = &'k [(&'k str, Val<'a>)];

/// A [`Callee`], with what each call would otherwise have to work out.
pub(crate) struct Body {
    pub(crate) callee: Callee,
    state: Py<State>,
    needs_context: bool,
    /// Whether it can reach what outlives the call, and so may drop a `Py` that the user has stored.
    may_release: bool,
    /// The builtin, if a call without keywords needs nothing but to go straight to it.
    plain: Option<primop::Builtin>,
    is_async: bool,
    has_overloads: bool,
    /// A bit for each of the first arguments whose change would be lost with a temporary.
    loses_changes: u8,
}

impl Body {
    pub(crate) fn new(state: &Bound<'_, State>, callee: &Callee) -> Self {
        let (entries, is_async) = (callee.entries(), callee.is_async());
        let params = || entries.iter().flat_map(|entry| entry.signature().params());
        let changes = |param: &&Param| param.is_mut() || param.uses_up();
        let may_drop = |param: &Param| !matches!(param.ty(), Type::Object(it) if !it.needs_drop());
        let loses_change = |index: &u32| callee.loses_change(*index as usize);
        let count = if params().any(|param| changes(&param)) { u8::BITS } else { 0 };
        let may_release = callee.needs_context() || params().filter(changes).any(may_drop);
        let is_plain = !may_release && !is_async && !callee.ignores_extra_arguments();
        Self {
            state: state.clone().unbind(),
            needs_context: callee.needs_context(),
            may_release,
            plain: callee.builtin().filter(|_| is_plain).cloned(),
            is_async,
            has_overloads: entries.len() > 1,
            loses_changes: (0..count).filter(loses_change).map(|index| 1 << index).sum(),
            callee: callee.clone(),
        }
    }

    pub(crate) fn state(&self) -> &Py<State> {
        &self.state
    }

    #[inline]
    pub(crate) fn call<'a>(
        &'a self,
        py: Python<'a>,
        args: &[Val<'a>],
        caller: Caller,
    ) -> Result<Val<'a>> {
        if self.loses_changes != 0 && caller == Caller::Interpreter {
            return self.call_changing(py, args);
        }
        self.call_by_position(py, args)
    }

    #[inline]
    fn call_by_position<'a>(&'a self, py: Python<'a>, args: &[Val<'a>]) -> Result<Val<'a>> {
        match &self.plain {
            Some(builtin) => self.run_plain(py, builtin, args),
            None => self.call_named(py, args, &[]),
        }
    }

    #[inline(never)]
    fn run_plain<'a>(
        &'a self,
        py: Python<'a>,
        builtin: &primop::Builtin,
        args: &[Val<'a>],
    ) -> Result<Val<'a>> {
        state::enter(py, &self.state, false, |vm, context| {
            vm.counts_bools = !self.has_overloads;
            self.callee.catch_panic(|| builtin.call_with(vm, context, args))
        })
    }

    #[inline(never)]
    fn call_changing<'a>(&'a self, py: Python<'a>, args: &[Val<'a>]) -> Result<Val<'a>> {
        let mut changed =
            args.iter().zip(0..u8::BITS).filter(|it| self.loses_changes >> it.1 & 1 == 1);
        match changed.find(|(arg, _)| arg.reference_count() == 1) {
            Some((arg, _)) => class::with_temporary(arg, || self.call_by_position(py, args)),
            None => self.call_by_position(py, args),
        }
    }

    #[inline(never)]
    pub(crate) fn call_named<'a>(
        &'a self,
        py: Python<'a>,
        args: &[Val<'a>],
        keywords: Keywords<'_, 'a>,
    ) -> Result<Val<'a>> {
        match self.may_release {
            true => sys::attached(py, || self.run(py, args, keywords)),
            false => self.run(py, args, keywords),
        }
    }

    #[inline(never)]
    fn run<'a>(
        &'a self,
        py: Python<'a>,
        args: &[Val<'a>],
        keywords: Keywords<'_, 'a>,
    ) -> Result<Val<'a>> {
        state::enter(py, &self.state, self.needs_context, |vm, context| {
            vm.counts_bools = !self.has_overloads;
            self.callee.catch_panic(|| match self.is_async {
                true => task::start(vm, context, &self.callee, args, keywords),
                false => self.callee.call_named(vm, context, args, keywords),
            })
        })
    }
}

/// A function, method, operator or constructor.
#[pyclass(frozen, module = "primop")]
pub(crate) struct Builtin {
    pub(crate) body: Body,
    /// `None` for a plain function or method.
    role: Option<Role>,
    /// The keywords that Python spells in its own way, with their parameters' names.
    respelt: Vec<(String, &'static str)>,
    module: Option<Py<PyAny>>,
    path: String,
}

static METHODS: Holder<Builtin> = Holder::new();

impl Builtin {
    pub(crate) fn new(state: &Bound<'_, State>, callee: &Callee) -> Self {
        Self {
            body: Body::new(state, callee),
            role: None,
            respelt: callee.entries().iter().flat_map(signature::respelt).collect(),
            module: None,
            path: "<function>".into(),
        }
    }

    pub(crate) fn with_role(self, role: Option<Role>) -> Self {
        Self { role, ..self }
    }

    /// Says that the module of this name has it under the dotted name `path`.
    pub(crate) fn named(self, module: &Bound<'_, PyAny>, path: &str) -> Self {
        Self { module: Some(module.clone().unbind()), path: path.into(), ..self }
    }

    /// The builtin behind a value that [`into_method`](Self::into_method) made.
    pub(crate) fn of<'v>(value: &'v Bound<'_, PyAny>) -> Option<&'v Self> {
        METHODS.target(value)
    }

    /// Makes a function that binds to instances.
    pub(crate) fn into_method(self, py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
        METHODS.method(Bound::new(py, self)?)
    }

    /// Makes one of CPython's own built-in functions, where one will do. It has no dotted name, and
    /// cannot tell who holds its arguments.
    pub(crate) fn into_function(self, py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
        let is_simple = !self.path.contains('.') && self.body.loses_changes == 0;
        let Some(module) = self.module.as_ref().filter(|_| is_simple) else {
            return self.into_method(py);
        };
        let (module, name, callee) =
            (module.bind(py).clone(), self.path.clone(), &self.body.callee);
        let params = signature::text(py, &self.body.state, callee)?;
        let doc = format!("{name}({params})\n--\n\n{}", signature::doc(callee).unwrap_or_default());
        sys::function(Bound::new(py, self)?, &module, &name, &doc)
    }
}

impl Callable for Builtin {
    #[inline]
    fn call<'a>(&'a self, py: Python<'a>, args: &[Val<'a>], caller: Caller) -> Outcome<'a> {
        match &self.role {
            None => self.body.call(py, args, caller).map_err(|error| fail(py, error)),
            Some(role) => role.call(py, &self.body, args, &[], caller),
        }
    }

    fn call_named<'a>(
        &'a self,
        py: Python<'a>,
        args: &[Val<'a>],
        keywords: Keywords<'_, 'a>,
    ) -> Outcome<'a> {
        let run = |keywords: Keywords<'_, 'a>| match &self.role {
            None => self.body.call_named(py, args, keywords).map_err(|error| fail(py, error)),
            Some(role) => role.call(py, &self.body, args, keywords, Caller::Unknown),
        };
        if self.respelt.is_empty() {
            return run(keywords);
        }
        let own = |name| self.respelt.iter().find(|it| it.0 == name).map_or(name, |it| it.1);
        run(&keywords.iter().map(|(name, value)| (own(*name), value.clone())).collect::<Args<_>>())
    }
}

impl Attributes for Builtin {
    fn attribute<'py>(&self, py: Python<'py>, name: &str) -> Option<PyResult<Bound<'py, PyAny>>> {
        let form = match self.role {
            Some(Role::Constructor(_)) => signature::Form::Constructor,
            Some(Role::Operator { .. }) => signature::Form::Operator,
            _ => signature::Form::Plain,
        };
        Some(match name {
            "__name__" => self.path.rsplit('.').next().into_bound_py_any(py),
            "__qualname__" => self.path.as_str().into_bound_py_any(py),
            "__module__" => self.module.as_ref().into_bound_py_any(py),
            "__doc__" => signature::doc(&self.body.callee).into_bound_py_any(py),
            "__signature__" => signature::object(py, &self.body.state, &self.body.callee, form),
            _ => return None,
        })
    }

    fn qualified_name(&self) -> &str {
        &self.path
    }

    fn describe(&self) -> String {
        format!("<built-in function {}>", self.path)
    }
}

#[pymethods]
impl Builtin {
    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.traverse(&visit)
    }
}

impl Builtin {
    pub(crate) fn traverse(&self, visit: &PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.body.state)?;
        match &self.role {
            Some(Role::Operator { mirror: Some(mirror), .. }) => visit.call(&mirror.state),
            _ => Ok(()),
        }
    }
}
