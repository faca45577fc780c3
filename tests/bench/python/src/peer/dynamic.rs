//! Values of any type, views and callbacks. Where a builtin has a copy, so has its peer.

use super::refused;
use primop::Value;
use primop_bench_shared::builtins as shared;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString};
use pyo3::{IntoPyObjectExt, intern};

type Any<'py> = Bound<'py, PyAny>;

fn copy_in(value: &Any<'_>) -> PyResult<Value> {
    Ok(if value.is_exact_instance_of::<PyInt>() {
        value.extract::<i64>()?.into()
    } else if let Ok(text) = value.cast::<PyString>() {
        text.to_str()?.into()
    } else if let Ok(float) = value.cast::<PyFloat>() {
        float.value().into()
    } else if let Ok(truth) = value.cast::<PyBool>() {
        truth.is_true().into()
    } else {
        Value::Nil
    })
}

fn copy_out(py: Python<'_>, value: &Value) -> PyResult<Py<PyAny>> {
    match value {
        Value::Bool(value) => value.into_py_any(py),
        Value::Int(value) => value.into_py_any(py),
        Value::Float(value) => value.into_py_any(py),
        Value::Str(text) => (**text).into_py_any(py),
        _ => Ok(py.None()),
    }
}

fn callable(f: Any<'_>) -> PyResult<Py<PyAny>> {
    if f.is_callable() { Ok(f.unbind()) } else { Err(refused("it must be callable")) }
}

functions! {
    fn same_value(value: &Any<'_>) -> PyResult<Py<PyAny>> {
        copy_out(value.py(), &shared::same_value(copy_in(value)?))
    }
    fn is_text(value: &Any<'_>) -> PyResult<bool> { Ok(shared::is_text(&copy_in(value)?)) }
    fn list_size(list: &Bound<'_, PyList>) -> PyResult<usize> {
        list.iter().map(|item| copy_in(&item)).collect::<PyResult<_>>().map(shared::list_size)
    }
    fn pair_of(py: Python<'_>, item: i64) -> PyResult<Vec<Py<PyAny>>> {
        shared::pair_of(item).iter().map(|it| copy_out(py, &it)).collect()
    }
    fn map_size(map: &Bound<'_, PyDict>) -> PyResult<usize> {
        let entries = map.iter().map(|(key, value)| Ok((copy_in(&key)?, copy_in(&value)?)));
        entries.collect::<PyResult<_>>().map(shared::map_size)
    }
    fn labelled(py: Python<'_>, id: i64) -> PyResult<Bound<'_, PyDict>> {
        let dict = PyDict::new(py);
        for (key, value) in shared::labelled(id).to_vec() {
            dict.set_item(copy_out(py, &key)?, copy_out(py, &value)?)?;
        }
        Ok(dict)
    }
    fn same_function(function: Any<'_>) -> PyResult<Py<PyAny>> { callable(function) }

    fn is_nil(value: &Any<'_>) -> bool { value.is_none() }
    fn either<'py>(first: bool, a: Any<'py>, b: Any<'py>) -> Any<'py> { if first { a } else { b } }
    fn first(list: &Bound<'_, PyList>) -> PyResult<i64> { list.get_item(0)?.extract() }
    fn view_total(list: &Bound<'_, PyList>) -> PyResult<f64> {
        list.iter().map(|item| item.extract::<f64>()).sum()
    }
    fn put_first(list: &Bound<'_, PyList>, item: i64) -> PyResult<()> { list.set_item(0, item) }
    fn longer<'py>(a: Bound<'py, PyList>, b: Bound<'py, PyList>) -> Bound<'py, PyList> {
        if a.len() >= b.len() { a } else { b }
    }
    fn width_of(map: &Bound<'_, PyDict>) -> PyResult<Option<f64>> {
        map.get_item(intern!(map.py(), "width"))?.map(|width| width.extract()).transpose()
    }
    fn put_width(map: &Bound<'_, PyDict>, width: f64) -> PyResult<()> {
        map.set_item(intern!(map.py(), "width"), width)
    }

    fn apply(f: &Any<'_>, value: i64) -> PyResult<i64> { f.call1((value,))?.extract() }
    fn apply_typed(f: &Any<'_>, value: i64) -> PyResult<i64> { f.call1((value,))?.extract() }
    fn apply_kept(py: Python<'_>, f: Any<'_>, value: i64) -> PyResult<i64> {
        callable(f)?.call1(py, (value,))?.extract(py)
    }
    fn sum_of(f: &Any<'_>, count: i64) -> PyResult<i64> {
        (0..count).map(|index| f.call1((index,))?.extract::<i64>()).sum()
    }
    fn mapped(list: &Bound<'_, PyList>, f: &Any<'_>) -> PyResult<Vec<i64>> {
        list.iter().map(|item| f.call1((item.extract::<i64>()?,))?.extract()).collect()
    }
}
