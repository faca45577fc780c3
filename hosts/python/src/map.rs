//! Dicts and other mappings. Only exact dicts skip Python's protocol: an `OrderedDict`, for one,
//! keeps more than its base does.

use crate::home::lock;
use crate::value::Val;
use primop::meta::Field;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyTuple};
use std::collections::BTreeMap;
use std::sync::Mutex;

/// The keys of each record type, by the address of its fields.
static KEYS: Mutex<BTreeMap<usize, Py<PyTuple>>> = Mutex::new(BTreeMap::new());

fn keys<'a>(py: Python<'a>, fields: &'static [Field]) -> PyResult<Bound<'a, PyTuple>> {
    let address = fields.as_ptr().addr();
    let known = lock(&KEYS).get(&address).map(|keys| keys.bind(py).clone());
    // A record without fields may share its address.
    if let Some(keys) = known.filter(|keys| keys.len() == fields.len()) {
        return Ok(keys);
    }
    let keys = PyTuple::new(py, fields.iter().map(|field| PyString::intern(py, field.name())))?;
    lock(&KEYS).insert(address, keys.clone().unbind());
    Ok(keys)
}

#[inline]
pub(crate) fn record<'a>(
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

pub(crate) fn entries<'a>(map: &Val<'a>) -> PyResult<Vec<(Val<'a>, Val<'a>)>> {
    let pair = |(key, value)| (Val::new(key), Val::new(value));
    if let Ok(dict) = map.any.cast_exact::<PyDict>() {
        return Ok(dict.iter().map(pair).collect());
    }
    let items = map.any.call_method0(intern!(map.any.py(), "items"))?.try_iter()?;
    // The length is what the limits were checked against.
    items.take(map.any.len()?).map(|item| item?.extract().map(pair)).collect()
}

#[inline]
pub(crate) fn fields<'a>(
    map: &Val<'a>,
    fields: &[Field],
    mut found: impl FnMut(usize, Val<'a>),
) -> PyResult<bool> {
    let mut take = |key: &Bound<'a, PyAny>, value| {
        let name = key.cast::<PyString>().ok().and_then(|name| name.to_str().ok());
        let index = name.and_then(|name| fields.iter().position(|field| field.name() == name));
        index.map(|index| found(index, value)).is_some()
    };
    Ok(match map.any.cast_exact::<PyDict>() {
        Ok(dict) => dict.iter().all(|(key, value)| take(&key, Val::new(value))),
        Err(_) => entries(map)?.into_iter().all(|(key, value)| take(&key.any, value)),
    })
}

#[inline]
pub(crate) fn get<'a>(map: &Val<'a>, key: &Val<'a>) -> PyResult<Option<Val<'a>>> {
    let found = match map.any.cast_exact::<PyDict>() {
        Ok(dict) => dict.get_item(&key.any)?,
        // Asking first keeps a `defaultdict` from growing.
        Err(_) => map.any.contains(&key.any)?.then(|| map.any.get_item(&key.any)).transpose()?,
    };
    Ok(found.map(Val::new))
}

pub(crate) fn remove<'a>(map: &Val<'a>, key: &Val<'a>) -> PyResult<Option<Val<'a>>> {
    get(map, key)?.map(|old| map.any.del_item(&key.any).map(|()| old)).transpose()
}
