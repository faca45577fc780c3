//! The values and classes that an application already has in PyO3, as parameters and results.

use crate::error::from_exception;
use crate::state::thread;
use crate::sys::Val;
use primop::meta::NativeType;
use primop::{Error, ErrorKind, FromValue, IntoValue, Result, Scope, Type, ValueView};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use std::any::Any;
use std::ops::{Deref, DerefMut};

/// A parameter or result that PyO3 converts, by its `FromPyObject` or `IntoPyObject`.
///
/// `Native<Py<T>>` is an instance of a `#[pyclass]` itself, and `Native<Py<PyAny>>` is any value.
/// A builtin that has one works only in Python.
///
/// ```
/// use primop::{Registry, builtin};
/// use primop_python::{Install, Native};
/// use pyo3::prelude::*;
///
/// #[pyclass]
/// struct Sprite { #[pyo3(get)] x: f64 }
///
/// #[builtin]
/// fn spawn() -> Native<Sprite> {
///     Native(Sprite { x: 0.0 })
/// }
///
/// #[builtin]
/// fn shift(sprite: Native<Py<Sprite>>, by: f64) -> PyResult<()> {
///     Python::attach(|py| Ok(sprite.try_borrow_mut(py)?.x += by))
/// }
///
/// Python::initialize();
/// Python::attach(|py| {
///     Install::new(&Registry::collect()?).into_python(py, "game")?;
///     let script = c"import game; s = game.spawn(); game.shift(s, 2); assert s.x == 2";
///     Ok::<_, Box<dyn std::error::Error>>(py.run(script, None, None)?)
/// })?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Native<T>(pub T);

impl<T> Deref for Native<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for Native<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

impl<'a, T: for<'py> FromPyObjectOwned<'py> + 'static> FromValue<'a> for Native<T> {
    const TYPE: Type = Type::Native(&NativeType::of::<T>());

    fn from_value(view: ValueView<'a>) -> Result<Self> {
        let converted =
            with_native(&view, |value| match value.extract::<T>().map_err(Into::into) {
                Err(error) if error.is_instance_of::<PyTypeError>(value.py()) => {
                    let refusal = Error::new(ErrorKind::Type, error.value(value.py()));
                    Ok(Err(refusal.expecting(Type::of::<Self>())))
                }
                other => other.map(Ok),
            });
        converted?.map(Self)
    }
}

impl<T: for<'py> IntoPyObject<'py> + 'static> IntoValue for Native<T> {
    const TYPE: Type = Type::Native(&NativeType::of::<T>());

    fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
        let made = Python::try_attach(|py| self.0.into_py_any(py)).ok_or_else(elsewhere)?;
        scope.native(made.map_err(from_exception)?)
    }
}

/// Runs `user` on the value behind a view, as PyO3 has it. That reaches `PyRef`, buffers and other
/// types with a lifetime, which [`Native`] cannot name. It fails in another language.
///
/// ```
/// use primop::{Result, ValueView, builtin};
/// use pyo3::prelude::*;
///
/// #[builtin]
/// fn is_truthy(value: ValueView<'_>) -> Result<bool> {
///     primop_python::with_native(&value, |value| value.is_truthy())
/// }
/// ```
pub fn with_native<R>(
    view: &ValueView<'_>,
    user: impl for<'py> FnOnce(&Bound<'py, PyAny>) -> PyResult<R>,
) -> Result<R> {
    let value: Py<PyAny> = view.native()?.ok_or_else(elsewhere)?;
    Python::attach(|py| user(&value.into_bound(py))).map_err(from_exception)
}

#[cold]
fn elsewhere() -> Error {
    Error::new(ErrorKind::Unsupported, "only Python has such values")
}

/// Serves [`ValueView::native`].
#[inline]
pub(crate) fn give(value: &Val<'_>, place: &mut dyn Any) {
    if let Some(place) = place.downcast_mut() {
        *place = Some(value.any.clone().unbind());
        thread::ask_pyo3_later();
    } else if let Some(place) = place.downcast_mut::<Option<i128>>() {
        *place = value.any.extract().ok();
    } else if let Some(place) = place.downcast_mut::<Option<u128>>() {
        *place = value.any.extract().ok();
    }
}

/// Serves [`Scope::native`].
#[inline]
pub(crate) fn take<'a>(py: Python<'a>, place: &mut dyn Any) -> Option<Val<'a>> {
    if let Some(int) = place.downcast_mut::<Option<i128>>() {
        return int.take()?.into_pyobject(py).ok().map(Val::new);
    }
    if let Some(int) = place.downcast_mut::<Option<u128>>() {
        return int.take()?.into_pyobject(py).ok().map(Val::new);
    }
    place.downcast_mut::<Option<Py<PyAny>>>()?.take().map(|value| Val::new(value.into_bound(py)))
}
