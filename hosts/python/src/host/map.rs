//! Dicts, other mappings and dataclasses. Only exact dicts skip Python's protocol: an
//! `OrderedDict`, for one, keeps more than its base does.

use crate::state::lock;
use crate::support;
use crate::sys::Val;
use primop::meta::Field;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyMapping, PyString, PyTuple};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;
use std::sync::Mutex;

/// The keys of each record type, by the address and count of its fields.
static KEYS: Mutex<FxHashMap<(usize, usize), Py<PyTuple>>> =
    Mutex::new(FxHashMap::with_hasher(FxBuildHasher));

fn keys<'a>(py: Python<'a>, fields: &'static [Field]) -> PyResult<Bound<'a, PyTuple>> {
    let record = (fields.as_ptr().addr(), fields.len());
    if let Some(keys) = lock(&KEYS).get(&record) {
        return Ok(keys.bind(py).clone());
    }
    let keys = PyTuple::new(py, fields.iter().map(|field| PyString::intern(py, field.name())))?;
    let _replaced = lock(&KEYS).insert(record, keys.clone().unbind());
    Ok(keys)
}

#[inline]
pub(super) fn record<'a>(
    py: Python<'a>,
    fields: &'static [Field],
    values: impl Iterator<Item = Val<'a>>,
) -> PyResult<Val<'a>> {
    let dict = PyDict::new(py);
    for (key, value) in keys(py, fields)?.iter_borrowed().zip(values) {
        dict.set_item(key, value.any)?;
    }
    Ok(Val::new(dict))
}

/// What to read a map from that is no exact dict: itself, or a dict of its fields.
fn mapping<'a>(map: &Val<'a>) -> PyResult<Bound<'a, PyAny>> {
    match map.any.is_instance_of::<PyMapping>() || !map.is_dataclass() {
        true => Ok(map.any.clone()),
        false => support::get(map.any.py(), "fields_of")?.call1((&map.any,)),
    }
}

#[inline]
pub(super) fn len(map: &Val<'_>) -> PyResult<usize> {
    match map.any.cast_exact::<PyDict>() {
        Ok(dict) => Ok(dict.len()),
        Err(_) => mapping(map)?.len(),
    }
}

pub(super) fn entries<'a>(map: &Val<'a>) -> PyResult<Vec<(Val<'a>, Val<'a>)>> {
    let pair = |(key, value)| (Val::new(key), Val::new(value));
    if let Ok(dict) = map.any.cast_exact::<PyDict>() {
        return Ok(dict.iter().map(pair).collect());
    }
    let map = mapping(map)?;
    let items = map.call_method0(intern!(map.py(), "items"))?.try_iter()?;
    // The length is what the limits were checked against.
    items.take(map.len()?).map(|item| item?.extract().map(pair)).collect()
}

#[inline]
pub(super) fn fields<'a>(
    map: &Val<'a>,
    fields: &'static [Field],
    mut found: impl FnMut(usize, Val<'a>),
) -> PyResult<bool> {
    let Ok(dict) = map.any.cast_exact::<PyDict>() else {
        return other_fields(map, fields, &mut found);
    };
    let mut left = dict.len();
    for (index, key) in keys(dict.py(), fields)?.iter_borrowed().enumerate() {
        if left == 0 {
            break;
        }
        if let Some(value) = dict.get_item(key)? {
            found(index, Val::new(value));
            left -= 1;
        }
    }
    Ok(left == 0)
}

fn other_fields<'a>(
    map: &Val<'a>,
    fields: &[Field],
    found: &mut dyn FnMut(usize, Val<'a>),
) -> PyResult<bool> {
    let take = |(key, value): (Val<'a>, Val<'a>)| {
        let name = key.any.cast().ok().and_then(Val::text);
        let index = name.and_then(|name| fields.iter().position(|field| field.name() == name));
        index.map(|index| found(index, value)).is_some()
    };
    // Nothing has checked the length yet, and a mapping may claim any.
    Ok(len(map)? <= fields.len() && entries(map)?.into_iter().all(take))
}

/// The `str` for a key that a builtin names. Short ones are remembered, each in one of a few places,
/// since making and hashing a `str` costs more than the look-up that it serves.
pub(super) fn key<'a>(py: Python<'a>, name: &str) -> Val<'a> {
    const PLACES: usize = 256;
    const LONGEST: usize = 32;
    static RECENT: Mutex<[Option<Py<PyString>>; PLACES]> = Mutex::new([const { None }; PLACES]);
    if name.len() > LONGEST {
        return Val::new(PyString::new(py, name));
    }
    let place = FxBuildHasher.hash_one(name) as usize % PLACES;
    let known = lock(&RECENT)[place].as_ref().map(|key| key.bind(py).clone());
    Val::new(known.filter(|key| Val::text(key) == Some(name)).unwrap_or_else(|| {
        let key = PyString::new(py, name);
        let old = lock(&RECENT)[place].replace(key.clone().unbind());
        old.into_iter().for_each(|old| old.drop_ref(py));
        key
    }))
}

#[inline]
pub(super) fn get<'a>(map: &Val<'a>, key: &Val<'a>) -> PyResult<Option<Val<'a>>> {
    if let Ok(dict) = map.any.cast_exact::<PyDict>() {
        return Ok(dict.get_item(&key.any)?.map(Val::new));
    }
    // Asking first keeps a `defaultdict` from growing.
    let map = mapping(map)?;
    map.contains(&key.any)?.then(|| map.get_item(&key.any).map(Val::new)).transpose()
}

pub(super) fn remove<'a>(map: &Val<'a>, key: &Val<'a>) -> PyResult<Option<Val<'a>>> {
    get(map, key)?.map(|old| map.any.del_item(&key.any).map(|()| old)).transpose()
}
