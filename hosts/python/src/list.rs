//! Lists, tuples, sets and other sequences. Only exact lists and tuples skip Python's protocol,
//! since a subclass may override it.

use crate::value::Val;
use primop::Peek;
use pyo3::exceptions::PyValueError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};
use std::ops::Range;

/// What can be indexed for the items: the value itself, or a copy of a set.
fn indexed<'v, 'a>(value: &'v Val<'a>) -> PyResult<&'v Bound<'a, PyAny>> {
    if !value.is_set() {
        return Ok(&value.any);
    }
    if let Some(items) = value.note.get() {
        return Ok(items);
    }
    let items = value.any.py().get_type::<PyTuple>().call1((&value.any,))?;
    Ok(value.note.get_or_init(|| items))
}

#[inline]
pub(crate) fn len(value: &Val<'_>) -> PyResult<usize> {
    match value.any.cast_exact::<PyList>() {
        Ok(list) => Ok(list.len()),
        Err(_) => value.any.len(),
    }
}

#[inline]
pub(crate) fn get<'a>(value: &Val<'a>, index: usize) -> PyResult<Val<'a>> {
    let item = if let Ok(list) = value.any.cast_exact::<PyList>() {
        list.get_item(index)
    } else if let Ok(tuple) = value.any.cast_exact::<PyTuple>() {
        tuple.get_item(index)
    } else {
        indexed(value)?.get_item(index)
    };
    item.map(Val::new)
}

#[inline]
pub(crate) fn each(
    value: &Val<'_>,
    range: Range<usize>,
    mut visit: impl FnMut(Peek<'_>) -> bool,
) -> PyResult<()> {
    if let Ok(list) = value.any.cast_exact::<PyList>() {
        let mut items = list.iter();
        let mut skipped = range.start;
        for _ in range {
            let item =
                if skipped > 0 { items.nth(std::mem::take(&mut skipped)) } else { items.next() };
            if !item.is_some_and(|item| visit(Val::new(item).look())) {
                break;
            }
        }
        return Ok(());
    }
    for index in range {
        if index >= len(value)? || !visit(get(value, index)?.look()) {
            break;
        }
    }
    Ok(())
}

#[inline]
pub(crate) fn set(value: &Val<'_>, index: usize, item: Val<'_>) -> PyResult<()> {
    match value.any.cast_exact::<PyList>() {
        Ok(list) => list.set_item(index, item.unbind()),
        Err(_) => value.any.set_item(index, item.unbind()),
    }
}

pub(crate) fn insert(value: &Val<'_>, index: usize, item: Val<'_>) -> PyResult<()> {
    match value.any.cast_exact::<PyList>() {
        Ok(list) => list.insert(index, item.unbind()),
        Err(_) => {
            let name = intern!(value.any.py(), "insert");
            if !value.any.hasattr(name)? {
                let message = format!("this {} cannot grow", value.any.get_type().name()?);
                return Err(pyo3::exceptions::PyTypeError::new_err(message));
            }
            value.any.call_method1(name, (index, item.unbind())).map(drop)
        }
    }
}

pub(crate) fn remove<'a>(value: &Val<'a>, index: usize) -> PyResult<Val<'a>> {
    let item = get(value, index)?;
    value.any.del_item(index).map(|()| item)
}

/// Turns a list into a tuple, and so the lists in it, so that it can be hashed.
pub(crate) fn freeze(value: Bound<'_, PyAny>, depth: usize) -> PyResult<Bound<'_, PyAny>> {
    const MOST_DEPTH: usize = 256;
    if !value.is_instance_of::<PyList>() && !value.is_exact_instance_of::<PyTuple>() {
        return Ok(value);
    }
    if depth > MOST_DEPTH {
        return Err(PyValueError::new_err("a key is nested too deep, or holds itself"));
    }
    let items = value.try_iter()?.map(|item| freeze(item?, depth + 1));
    Ok(PyTuple::new(value.py(), items.collect::<PyResult<Vec<_>>>()?)?.into_any())
}
