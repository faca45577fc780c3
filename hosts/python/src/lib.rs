//! Installs [primop](https://docs.rs/primop) builtins into Python, by way of [`pyo3`].
//!
//! ```
//! use primop::{Registry, builtin};
//! use pyo3::prelude::*;
//!
//! #[builtin]
//! fn greet(name: &str, #[default("hello")] greeting: &str) -> String {
//!     format!("{greeting}, {name}")
//! }
//!
//! Python::initialize();
//! Python::attach(|py| {
//!     primop_python::Install::new(&Registry::collect()?).into_python(py, "app")?;
//!     let script = c"import app; assert app.greet('Ann', greeting='hi') == 'hi, Ann'";
//!     Ok::<_, Box<dyn std::error::Error>>(py.run(script, None, None)?)
//! })?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! In an extension, call [`install`] from the `#[pymodule]`. [`Install`] chooses dialects, a
//! namespace and the context.
//!
//! Any Python thread can use or free any object, so this crate turns on primop's `send` feature.
//!
//! | feature | what it adds |
//! | --- | --- |
//! | `decimal` | Decimals pass as `decimal.Decimal`. |
//! | `vectorcall` | Nothing: vectorcall is used wherever the ABI has it. |

mod call;
mod class;
mod collector;
mod error;
mod function;
mod host;
mod install;
mod native;
mod signature;
mod state;
mod support;
mod sys;
mod task;
mod value;

pub use error::{from_exception, to_exception};
pub use install::Install;
pub use native::{Native, with_native};
pub use pyo3;

use primop::embed::{from_host, to_host};
use primop::{Context, Lend, Registry, Result, Value};
use pyo3::prelude::*;
use state::State;
use sys::Val;

/// Installs every dialect of `registry` into a module. See [`Install`] for the choices.
///
/// ```
/// use primop::Registry;
/// use primop_python::to_exception;
/// use pyo3::prelude::*;
///
/// #[pymodule]
/// fn geometry(module: &Bound<'_, PyModule>) -> PyResult<()> {
///     let registry = Registry::collect().map_err(to_exception)?;
///     primop_python::install(module, &registry).map_err(to_exception)
/// }
/// ```
pub fn install(module: &Bound<'_, PyModule>, registry: &Registry) -> Result<()> {
    Install::new(registry).into_module(module)
}

/// Runs `user` on the context of `place`, which is a module or a dict that has an install. Python
/// functions that builtins kept can be called in it.
///
/// It waits while another thread has the context, and fails if a builtin of this thread holds it.
pub fn with_context<R>(
    place: &Bound<'_, PyAny>,
    user: impl FnOnce(&mut Context) -> R,
) -> Result<R> {
    state::enter(place.py(), State::of(place)?.as_unbound(), true, |_, context| Ok(user(context)))
}

/// Lends `state` to the builtins of `place` that this thread calls while `run` runs.
///
/// ```
/// use primop::{Registry, builtin};
/// use pyo3::prelude::*;
/// use pyo3::types::PyDict;
///
/// struct World { gravity: f64 }
///
/// #[builtin]
/// fn flip(#[state] world: &mut World) {
///     world.gravity = -world.gravity;
/// }
///
/// let mut world = World { gravity: 9.8 };
/// Python::initialize();
/// Python::attach(|py| {
///     let globals = PyDict::new(py);
///     primop_python::Install::new(&Registry::collect()?).into_globals(&globals)?;
///     primop_python::lend(&globals, &mut world, || py.run(c"flip()", Some(&globals), None))??;
///     assert!(py.run(c"flip()", Some(&globals), None).is_err());
///     Ok::<(), Box<dyn std::error::Error>>(())
/// })?;
/// assert_eq!(world.gravity, -9.8);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn lend<R>(place: &Bound<'_, PyAny>, state: impl Lend, run: impl FnOnce() -> R) -> Result<R> {
    state::thread::prepare();
    State::of(place)?.get().context.with_loan(state, run)
}

/// Copies a Python value into a [`Value`], for the install in `place`. Objects and functions stay
/// shared.
pub fn from_python(place: &Bound<'_, PyAny>, value: &Bound<'_, PyAny>) -> Result<Value> {
    state::enter(place.py(), State::of(place)?.as_unbound(), false, |vm, context| {
        from_host(vm, context, &Val::new(value.clone()))
    })
}

/// Copies a [`Value`] into Python, with the classes of the install in `place`.
pub fn to_python<'py>(place: &Bound<'py, PyAny>, value: &Value) -> Result<Bound<'py, PyAny>> {
    let made = state::enter(place.py(), State::of(place)?.as_unbound(), false, |vm, context| {
        to_host(vm, context, value).map(|made: Val<'_>| made.any.unbind())
    });
    made.map(|made| made.into_bound(place.py()))
}

#[cfg(doctest)]
#[doc = include_str!(concat!("../", env!("CARGO_PKG_README")))]
mod manual {}
