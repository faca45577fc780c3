//! Lists, tuples, sets and other sequences. Only exact lists and tuples skip Python's protocol,
//! since a subclass may override it.

use crate::error::from_exception;
use crate::state::Vm;
use crate::support;
use crate::sys::Val;
use primop::{Peek, Result};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// How one call reads the sequences that are neither lists nor tuples, by their addresses.
///
/// Their items come in the order of iteration, and `[]` may not give that: a set has none, and a
/// pandas Series looks up labels. Such a sequence is read from a copy.
#[derive(Default)]
pub(crate) struct Sequences<'a>(FxHashMap<usize, Sequence<'a>>);

struct Sequence<'a> {
    /// It keeps the address from being reused.
    _source: Bound<'a, PyAny>,
    copy: Option<Bound<'a, PyList>>,
    /// Whether `[]` is known to count places.
    has_places: bool,
}

fn sequence<'v, 'a>(vm: &'v mut Vm<'a>, value: &Val<'a>) -> Result<&'v mut Sequence<'a>> {
    let (py, address) = (vm.py, value.any.as_ptr().addr());
    if !vm.sequences.as_ref().is_some_and(|known| known.0.contains_key(&address)) {
        let access = support::get(py, "access").and_then(|it| it.call1((&value.any,))?.extract());
        let (has_places, wants_copy): (bool, bool) = access.map_err(from_exception)?;
        let copy = wants_copy.then(|| copy(vm, value)).transpose()?;
        let sequence = Sequence { _source: value.any.clone(), copy, has_places };
        vm.sequences.get_or_insert_default().0.insert(address, sequence);
    }
    let known = vm.sequences.get_or_insert_default().0.get_mut(&address);
    let sequence = known.expect("it has just been added");
    // A callback may have changed it.
    if vm.has_called_back && sequence.has_places {
        sequence.copy = None;
    }
    Ok(sequence)
}

fn copy<'a>(vm: &Vm<'a>, value: &Val<'a>) -> Result<Bound<'a, PyList>> {
    let len = value.any.len().map_err(from_exception)?;
    if !value.is_set() {
        vm.state.get().limits().check_items(len)?;
    }
    let read = || {
        let items = value.any.try_iter()?.take(len.saturating_add(1));
        let items = PyList::new(vm.py, items.collect::<PyResult<Vec<_>>>()?)?;
        if items.len() != len {
            let name = value.any.get_type().name()?;
            let message = format!("a loop over this {name} does not give its {len} items");
            return Err(PyValueError::new_err(message));
        }
        Ok(items)
    };
    read().map_err(from_exception)
}

/// Changes a sequence by `[]` or its like, unless that would reach another place.
fn change<'a>(
    vm: &mut Vm<'a>,
    value: &Val<'a>,
    write: impl FnOnce(&Bound<'a, PyAny>) -> PyResult<()>,
) -> Result<()> {
    let sequence = sequence(vm, value)?;
    if let (Some(copy), false) = (&sequence.copy, sequence.has_places) {
        let check = support::get(copy.py(), "check_places");
        check.and_then(|check| check.call1((&value.any, copy))).map_err(from_exception)?;
    }
    (sequence.copy, sequence.has_places) = (None, true);
    write(&value.any).map_err(from_exception)
}

#[inline]
pub(super) fn len(value: &Val<'_>) -> Result<usize> {
    match value.any.cast_exact::<PyList>() {
        Ok(list) => Ok(list.len()),
        Err(_) => value.any.len().map_err(from_exception),
    }
}

#[inline]
pub(super) fn get<'a>(vm: &mut Vm<'a>, value: &Val<'a>, index: usize) -> Result<Val<'a>> {
    let item = value.any.cast_exact().ok().and_then(|list| Val::item(list, index));
    item.map_or_else(|| get_other(vm, value, index), Ok)
}

#[inline(never)]
fn get_other<'a>(vm: &mut Vm<'a>, value: &Val<'a>, index: usize) -> Result<Val<'a>> {
    let item = match value.any.cast_exact::<PyTuple>() {
        Ok(tuple) => tuple.get_item(index),
        Err(_) => match &sequence(vm, value)?.copy {
            Some(copy) => copy.get_item(index),
            None => value.any.get_item(index),
        },
    };
    item.map(Val::new).map_err(from_exception)
}

#[inline]
pub(super) fn each<'a>(
    vm: &mut Vm<'a>,
    value: &Val<'a>,
    range: Range<usize>,
    mut visit: impl FnMut(Peek<'_>) -> bool,
) -> Result<()> {
    if let Ok(list) = value.any.cast_exact::<PyList>() {
        for index in range {
            if !Val::item(list, index).is_some_and(|item| visit(item.look())) {
                break;
            }
        }
        return Ok(());
    }
    each_other(vm, value, range, &mut visit)
}

#[inline(never)]
fn each_other<'a>(
    vm: &mut Vm<'a>,
    value: &Val<'a>,
    range: Range<usize>,
    visit: &mut dyn FnMut(Peek<'_>) -> bool,
) -> Result<()> {
    for index in range {
        if index >= len(value)? || !visit(get_other(vm, value, index)?.look()) {
            break;
        }
    }
    Ok(())
}

#[inline]
pub(super) fn set<'a>(vm: &mut Vm<'a>, value: &Val<'a>, index: usize, item: Val<'a>) -> Result<()> {
    match value.any.cast_exact::<PyList>() {
        Ok(list) => list.set_item(index, item.any).map_err(from_exception),
        Err(_) => change(vm, value, |any| any.set_item(index, item.any)),
    }
}

pub(super) fn insert<'a>(
    vm: &mut Vm<'a>,
    value: &Val<'a>,
    index: usize,
    item: Val<'a>,
) -> Result<()> {
    if let Ok(list) = value.any.cast_exact::<PyList>() {
        return list.insert(index, item.any).map_err(from_exception);
    }
    change(vm, value, |any| {
        let name = intern!(any.py(), "insert");
        if !any.hasattr(name)? {
            let message = format!("this {} cannot grow", any.get_type().name()?);
            return Err(PyTypeError::new_err(message));
        }
        any.call_method1(name, (index, item.any)).map(drop)
    })
}

pub(super) fn remove<'a>(vm: &mut Vm<'a>, value: &Val<'a>, index: usize) -> Result<Val<'a>> {
    let item = get(vm, value, index)?;
    match value.any.cast_exact::<PyList>() {
        Ok(list) => list.del_item(index).map_err(from_exception)?,
        Err(_) => change(vm, value, |any| any.del_item(index))?,
    }
    Ok(item)
}

/// Turns a list into a tuple, and so the lists in it, so that it can be hashed. `room` counts down
/// the items, since a list that is held many times over is copied as often.
pub(super) fn freeze<'a>(
    value: Bound<'a, PyAny>,
    depth: usize,
    room: &mut usize,
) -> PyResult<Bound<'a, PyAny>> {
    const MOST_DEPTH: usize = 256;
    if !value.is_instance_of::<PyList>() && !value.is_exact_instance_of::<PyTuple>() {
        return Ok(value);
    }
    if depth > MOST_DEPTH {
        return Err(PyValueError::new_err("a key is nested too deep, or holds itself"));
    }
    let items = value.try_iter()?.map(|item| {
        let too_many = || PyValueError::new_err("a key has more items than max_items allows");
        *room = room.checked_sub(1).ok_or_else(too_many)?;
        freeze(item?, depth + 1, room)
    });
    Ok(PyTuple::new(value.py(), items.collect::<PyResult<Vec<_>>>()?)?.into_any())
}
