//! The choices of an install.

mod items;
mod place;

use crate::state::{self, State};
use place::{Place, importable};
use primop::embed::{Language, Layout, Setup, setup_methods};
use primop::{Context, Error, ErrorKind, Registry, Result};
use pyo3::prelude::*;
use pyo3::types::PyDict;

/// Chooses what to install, where, and with which context.
///
/// The installs into one module or dict share their context and classes, also among threads. A
/// namespace is a submodule.
///
/// ```
/// use primop::{Context, Registry, builtin};
/// use primop_python::{Install, with_context};
/// use pyo3::prelude::*;
///
/// struct Score(i64);
///
/// #[builtin(dialect = "game")]
/// fn award(#[state] score: &mut Score, points: u8) {
///     score.0 += i64::from(points);
/// }
///
/// Python::initialize();
/// Python::attach(|py| {
///     let app = Install::new(&Registry::collect()?)
///         .dialect("game")
///         .namespace("game")
///         .context(Context::new().with(Score(10)))
///         .into_python(py, "app")?;
///     py.run(c"from app.game import award; award(5)", None, None)?;
///     assert_eq!(with_context(&app, |context| context.get::<Score>().map(|it| it.0))?, Some(15));
///     Ok::<(), Box<dyn std::error::Error>>(())
/// })?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[must_use = "nothing is installed until `into_module`, `into_python` or `into_globals`"]
pub struct Install {
    setup: Setup,
}

impl Install {
    /// Starts with every dialect of `registry`, in no namespace.
    pub fn new(registry: &Registry) -> Self {
        Self { setup: Setup::new(registry) }
    }

    setup_methods!(setup);

    /// Installs into a module, such as that of a `#[pymodule]`. For an unknown dialect, or a name
    /// that two dialects share, it fails and changes nothing.
    pub fn into_module(self, module: &Bound<'_, PyModule>) -> Result<()> {
        let (layout, context) = self.setup.finish_for(&Language::PYTHON)?;
        install(&layout, context, Place::module(module).map_err(failed)?)
    }

    /// Installs into the module that scripts get by `import name`, and returns it. It is a new one
    /// unless `sys.modules` has that name.
    pub fn into_python<'py>(self, py: Python<'py>, name: &str) -> Result<Bound<'py, PyModule>> {
        let (layout, context) = self.setup.finish_for(&Language::PYTHON)?;
        let module = importable(py, name).map_err(failed)?;
        install(&layout, context, Place::module(&module).map_err(failed)?)?;
        Ok(module)
    }

    /// Installs into the globals of a script, which then needs no `import`.
    pub fn into_globals(self, globals: &Bound<'_, PyDict>) -> Result<()> {
        let (layout, context) = self.setup.finish_for(&Language::PYTHON)?;
        install(&layout, context, Place::globals(globals))
    }
}

fn install(layout: &Layout, context: Option<Context>, root: Place<'_>) -> Result<()> {
    let py = root.names.py();
    #[cfg(feature = "decimal")]
    crate::host::decimal::class(py).map_err(failed)?;
    state::thread::follow_forks(py).map_err(failed)?;
    let state = &State::find_or_add(&root.names).map_err(failed)?;
    if let Some(new) = context {
        let replace = |_: &mut _, context: &mut Context| Ok(std::mem::replace(context, new));
        // Its destructors may come back to the context.
        drop(state::enter(py, state.as_unbound(), true, replace)?);
    }
    items::add_all(state, layout, &root).map_err(failed)
}

fn failed(cause: PyErr) -> Error {
    Error::new(ErrorKind::State, "cannot install").with_source(cause)
}
