//! Numbers, text, options and signatures.

use super::refused;
use primop_bench_shared::builtins::{self as shared, Align, Dice, Key};
use primop_bench_shared::extras;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::{PyBytes, PyFloat, PyInt, PyNone, PyString, PyTuple};
use pyo3::{IntoPyObjectExt, intern};
use std::borrow::Cow;
use std::path::Path;
use std::sync::Mutex;
use std::time::Duration;

static DICE: Mutex<Dice> = Mutex::new(Dice(0));

functions! {
    fn answer() -> i64 { shared::answer() }
    fn wrapi(value: i64, min: i64, max: i64) -> i64 { shared::wrapi(value, min, max) }
    fn lerp(from: f64, to: f64, weight: f64) -> f64 { shared::lerp(from, to, weight) }
    fn rgb(red: u8, green: u8, blue: u8) -> u32 { shared::rgb(red, green, blue) }
    fn repeated(value: i64, times: u32) -> PyResult<i64> {
        shared::repeated(value, times).map_err(refused)
    }
    fn halve(value: f32) -> f32 { shared::halve(value) }
    fn exceeds(inclusive: bool, count: i64, limit: f64) -> bool {
        shared::exceeds(inclusive, count, limit)
    }
    fn nothing(_nil: &Bound<'_, PyNone>) -> () { shared::nothing(()) }
    fn sum7(a: i64, b: i64, c: i64, d: i64, e: i64, f: i64, g: i64) -> i64 {
        shared::sum7(a, b, c, d, e, f, g)
    }
    fn twice_as_long(span: f64) -> PyResult<f64> {
        Ok(extras::twice_as_long(Duration::try_from_secs_f64(span).map_err(refused)?).as_secs_f64())
    }

    fn byte_at(text: &str, index: usize) -> Option<u8> { shared::byte_at(text, index) }
    fn trimmed(text: &str) -> &str { shared::trimmed(text) }
    fn shout(text: String) -> String { shared::shout(text) }
    fn untab(text: Cow<'_, str>) -> Cow<'_, str> { shared::untab(text) }
    fn capital(letter: char) -> char { shared::capital(letter) }
    fn checksum(bytes: &[u8]) -> u8 { shared::checksum(bytes) }
    fn backwards<'py>(py: Python<'py>, bytes: &[u8]) -> Bound<'py, PyBytes> {
        PyBytes::new(py, &shared::backwards(bytes.into()))
    }
    fn terminated(bytes: Cow<'_, [u8]>) -> Cow<'_, [u8]> { shared::terminated(bytes) }
    fn is_rooted(path: &str) -> bool { extras::is_rooted(Path::new(path)) }
    fn is_loopback(address: &str) -> PyResult<bool> {
        Ok(extras::is_loopback(primop::Parsed(address.parse().map_err(refused)?)))
    }

    fn or_zero(value: Option<i64>) -> i64 { shared::or_zero(value) }
    fn indent(align: &str, room: i64) -> PyResult<i64> {
        let align = match align {
            "left" => Align::Left,
            "centre" => Align::Centre,
            "right" => Align::Right,
            _ => return Err(refused("no such side")),
        };
        Ok(shared::indent(align, room))
    }
    fn side_of(py: Python<'_>, offset: i64) -> &Bound<'_, PyString> {
        match shared::side_of(offset) {
            Align::Left => intern!(py, "left"),
            Align::Centre => intern!(py, "centre"),
            Align::Right => intern!(py, "right"),
        }
    }
    fn key_size(key: &Bound<'_, PyAny>) -> PyResult<i64> {
        Ok(shared::key_size(match key.cast::<PyString>() {
            Ok(name) => Key::Name(name.to_str()?),
            Err(_) => Key::Index(key.extract()?),
        }))
    }
    fn parse_key(py: Python<'_>, text: &str) -> PyResult<Py<PyAny>> {
        match shared::parse_key(text) {
            Key::Index(index) => index.into_py_any(py),
            Key::Name(name) => name.into_py_any(py),
        }
    }

    #[pyo3(signature = (value, by = 360))]
    fn modulo(value: i64, by: i64) -> Option<i64> { shared::modulo(value, by) }
    #[pyo3(signature = (*values))]
    fn largest(values: &Bound<'_, PyTuple>) -> PyResult<Option<i64>> {
        values.iter_borrowed().try_fold(None, |most, value| Ok(most.max(Some(value.extract()?))))
    }
    #[pyo3(signature = (*parts))]
    fn joined(parts: Vec<PyBackedStr>) -> String {
        parts.iter().map(|part| &**part).collect()
    }
    #[pyo3(signature = (width, *, left = 0, right = 0))]
    fn padded(width: i64, left: i64, right: i64) -> i64 { shared::padded(width, left, right) }
    fn roll(sides: u32) -> Option<u32> { shared::roll(&mut DICE.lock().unwrap(), sides) }
    fn bigger(a: &Bound<'_, PyAny>, b: &Bound<'_, PyAny>) -> PyResult<Py<PyAny>> {
        if a.is_instance_of::<PyInt>() && b.is_instance_of::<PyInt>() {
            shared::bigger_int(a.extract()?, b.extract()?).into_py_any(a.py())
        } else if a.is_exact_instance_of::<PyFloat>() || a.is_instance_of::<PyInt>() {
            shared::bigger_float(a.extract()?, b.extract()?).into_py_any(a.py())
        } else {
            shared::bigger_text(a.extract()?, b.extract()?).into_py_any(a.py())
        }
    }
    fn div_rem(a: i64, b: i64) -> (Option<i64>, Option<i64>) { extras::div_rem(a, b).0 }
}
