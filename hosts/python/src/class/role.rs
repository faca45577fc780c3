//! What Python expects of an operator or constructor beyond a plain call.

use super::{Instance, find_or_add, instance};
use crate::call::{Body, Keywords};
use crate::error::{fail, from_exception, raise_as};
use crate::state;
use crate::support;
use crate::sys::{self, Caller, Outcome, Raised, Val};
use primop::embed::{Side, catch_panic, from_host};
use primop::meta::Class;
use primop::{Error, ErrorKind, Kind, Result};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PySlice, PyType};

/// The keyword by which `pickle` hands an object's contents to `__new__`. `support.py` has it too.
const CONTENTS: &str = "__contents__";

pub(crate) enum Role {
    /// An operator with two operands, which gives way to the other's if their types do not fit.
    Operator {
        side: Side,
        /// A comparison that means the same with the operands swapped.
        mirror: Option<Box<Body>>,
    },
    /// `__getitem__` or `__setitem__`.
    Index { has_length: bool },
    /// The `__new__` of this class, which takes a class first.
    Constructor(&'static Class),
}

impl Role {
    #[inline(never)]
    pub(crate) fn call<'a>(
        &'a self,
        py: Python<'a>,
        body: &'a Body,
        args: &[Val<'a>],
        keywords: Keywords<'_, 'a>,
        caller: Caller,
    ) -> Outcome<'a> {
        match (self, args, keywords) {
            (Self::Operator { side, mirror }, [own, other], []) => {
                let swapped = |it: &'a Body| it.call(py, &[other.clone(), own.clone()], caller);
                let result =
                    if *side == Side::Left { body.call(py, args, caller) } else { swapped(body) };
                let result = match (result, mirror) {
                    (Err(error), Some(mirror)) if error.is_mismatch() => swapped(mirror),
                    (result, _) => result,
                };
                result.or_else(|error| match error.is_mismatch() {
                    true => Ok(Val::new(py.NotImplemented().into_bound(py))),
                    false => Err(fail(py, error)),
                })
            }
            (Self::Index { has_length }, [_, _, ..], []) => body
                .call(py, args, caller)
                .or_else(|error| index_otherwise(body, args, *has_length, error)),
            (Self::Constructor(own), [class, args @ ..], _) => {
                construct(body, own, &class.any, args, keywords).map_err(|error| fail(py, error))
            }
            _ => body.call_named(py, args, keywords).map_err(|error| fail(py, error)),
        }
    }
}

/// Serves a negative index or a slice where the builtin's parameter has refused it.
#[cold]
fn index_otherwise<'a>(
    body: &'a Body,
    args: &[Val<'a>],
    has_length: bool,
    error: Error,
) -> Outcome<'a> {
    let (object, key, py) = (&args[0].any, &args[1].any, args[0].any.py());
    let wants_int = error.expected().is_some_and(|ty| ty.kind() == Some(Kind::Int));
    if !has_length || !wants_int || error.position() != Some(2) {
        return Err(refuse_key(key, error));
    }
    let raise = |exception| sys::raise(py, exception);
    if key.is_instance_of::<PySlice>() && args.len() == 2 {
        let items = support::get(py, "items_in").and_then(|it| it.call1((object, key)));
        return items.map(Val::new).map_err(raise);
    }
    let from_end = key.extract::<isize>().ok().filter(|index| *index < 0);
    let len = if from_end.is_some() { object.len().map_err(raise)? } else { 0 };
    let Some(index) = from_end.and_then(|index| len.checked_add_signed(index)) else {
        return Err(refuse_key(key, error));
    };
    let mut args = args.to_vec();
    args[1] = Val::new(PyInt::new(py, index));
    body.call_named(py, &args, &[]).map_err(|error| refuse_key(key, error))
}

/// A refused key is also what Python's own containers would raise.
fn refuse_key(key: &Bound<'_, PyAny>, error: Error) -> Raised {
    let py = key.py();
    if error.kind() != ErrorKind::Value || error.position().is_some_and(|position| position > 2) {
        return fail(py, error);
    }
    let name = if key.is_instance_of::<PyInt>() { "BadIndex" } else { "BadKey" };
    sys::attached(py, move || {
        let class = support::get(py, name).and_then(|it| Ok(it.cast_into::<PyType>()?));
        sys::raise(py, class.map_or_else(|failed| failed, |class| raise_as(&class, &error)))
    })
}

fn construct<'a>(
    body: &'a Body,
    own: &'static Class,
    class: &Bound<'a, PyAny>,
    args: &[Val<'a>],
    keywords: Keywords<'_, 'a>,
) -> Result<Val<'a>> {
    let py = class.py();
    let base = find_or_add(body.state().bind(py), own).map_err(from_exception)?;
    if class.is(base.get().python_type.as_type()) {
        return make(py, body, own, args, keywords);
    }
    sys::attached(py, || {
        let Some(subclass) = base.get().python_type.subclass(class) else {
            let message = format!("{class} is no subclass of {}", own.name());
            return Err(from_exception(PyTypeError::new_err(message)));
        };
        let made = make(py, body, own, args, keywords)?;
        // No script can tell that an instance which nothing else holds has been replaced.
        let object = Instance::of(&made.any).map(|it| it.object());
        let object = object.filter(|it| it.class() == own && made.reference_count() == 1);
        let object = object.ok_or_else(|| {
            body.callee.raise(Error::new(ErrorKind::Type, "made no new object for the subclass"))
        })?;
        instance::make_in_subclass(&subclass, base.clone(), object.clone()).map_err(from_exception)
    })
}

fn make<'a>(
    py: Python<'a>,
    body: &'a Body,
    own: &'static Class,
    args: &[Val<'a>],
    keywords: Keywords<'_, 'a>,
) -> Result<Val<'a>> {
    let takes_fields = || {
        body.callee.builtin().is_none()
            && own.contents().and_then(|it| it.kind()) == Some(Kind::Map)
    };
    match (args, keywords) {
        ([], [(CONTENTS, contents)]) => state::enter(py, body.state(), false, |vm, context| {
            let object = catch_panic(|| own.from_contents(&from_host(vm, context, contents)?))?;
            instance::wrap(vm, object).map_err(from_exception)
        }),
        ([], [_, ..]) if takes_fields() => {
            let fields = PyDict::new(py);
            for (name, value) in keywords {
                fields.set_item(name, &value.any).map_err(from_exception)?;
            }
            body.call_named(py, &[Val::new(fields)], &[])
        }
        (_, []) => body.call(py, args, Caller::Unknown),
        _ => body.call_named(py, args, keywords),
    }
}
