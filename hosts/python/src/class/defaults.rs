//! What an instance does where its type has no builtin for a special method.

use super::{ClassState, Instance, copy, instance};
use crate::error::from_exception;
use crate::state::{self, Vm};
use crate::support;
use crate::sys::{Special, Val};
use primop::embed::{Iteration, catch_panic, to_host};
use primop::{Context, Error, ErrorKind, Object, Result, Value};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::{IntoPyObjectExt, intern};
use std::hash::{DefaultHasher, Hash, Hasher};

pub(super) fn run<'a>(
    py: Python<'a>,
    class: &'a ClassState,
    which: Special,
    args: &[Val<'a>],
) -> Result<Val<'a>> {
    state::enter(py, &class.state, false, |vm, context| {
        let this = args.first().and_then(|this| Some((&this.any, Instance::of(&this.any)?)));
        let (this, instance) = this.ok_or_else(|| Error::new(ErrorKind::Type, "no object"))?;
        let other = args.get(1).map(|other| &other.any);
        catch_panic(|| answer(vm, context, which, (this, &instance), other))
    })
}

fn answer<'a>(
    vm: &mut Vm<'a>,
    context: &mut Context,
    which: Special,
    (this, instance): (&Bound<'a, PyAny>, &Instance<'_, 'a>),
    other: Option<&Bound<'a, PyAny>>,
) -> Result<Val<'a>> {
    let (py, object) = (vm.py, instance::open(instance));
    let answer = match (which, other) {
        (Special::Repr, _) => object.literal(&context.limits())?.into_bound_py_any(py),
        (Special::Str, _) if object.class().has_display() => {
            object.text(&context.limits())?.into_bound_py_any(py)
        }
        (Special::Str, _) => this.repr().map(Bound::into_any),
        (Special::Hash, _) => hash_of(object)?.into_bound_py_any(py),
        (Special::Eq, Some(other)) => {
            let other = instance::object_of(other).filter(|it| it.class() == object.class());
            match other.filter(|_| object.class().contents().is_some()) {
                Some(other) => object.equals(other, &context.limits())?.into_bound_py_any(py),
                None => Ok(py.NotImplemented().into_bound(py)),
            }
        }
        (Special::Ne, Some(other)) => differs(this, other),
        (Special::Iter, _) => Ok(this.clone()),
        (Special::Close, _) => {
            Iteration::of(object).map_or(Ok(()), Iteration::close)?;
            Ok(py.None().into_bound(py))
        }
        (Special::Copy, _) => return copy::shallow(vm, this, object),
        (Special::DeepCopy, Some(memo)) => return copy::deep(vm, object, memo),
        (Special::Reduce, _) => {
            let contents: Val<'_> = to_host(vm, context, &object.contents()?.unwrap_or_default())?;
            let base = instance.behaviour().get().python_type.as_type();
            support::get(py, "reduce").and_then(|it| it.call1((this, base, contents.any)))
        }
        (Special::SetItem | Special::DelItem, _) => {
            let action = if which == Special::SetItem { "assignment" } else { "deletion" };
            let name = object.class().name();
            Err(PyTypeError::new_err(format!("'{name}' object does not support item {action}")))
        }
        _ => Ok(py.NotImplemented().into_bound(py)),
    };
    answer.map(Val::new).map_err(from_exception)
}

/// It asks `__eq__` by name, since a subclass may have its own.
fn differs<'a>(this: &Bound<'a, PyAny>, other: &Bound<'a, PyAny>) -> PyResult<Bound<'a, PyAny>> {
    let py = this.py();
    let equals = this.get_type().call_method1(intern!(py, "__eq__"), (this, other))?;
    if equals.is(py.NotImplemented()) {
        Ok(equals)
    } else {
        (!equals.is_truthy()?).into_bound_py_any(py)
    }
}

fn hash_of(object: &Object) -> Result<isize> {
    let mut hasher = DefaultHasher::new();
    match object.contents()? {
        Some(contents) => hash(&contents, 3, &mut hasher),
        None => object.identity().hash(&mut hasher),
    }
    Ok(hasher.finish() as isize)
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
