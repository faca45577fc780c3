//! `decimal.Decimal`.

use primop::Decimal;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyType;

static CLASS: PyOnceLock<Py<PyType>> = PyOnceLock::new();

pub(crate) fn class(py: Python<'_>) -> PyResult<&Bound<'_, PyType>> {
    CLASS.import(py, "decimal", "Decimal")
}

/// `None` if it is no `decimal.Decimal`, and `Some(None)` if ours cannot hold it exactly.
pub(crate) fn read(any: &Bound<'_, PyAny>) -> Option<Option<Decimal>> {
    let is_decimal = any.is_exact_instance(CLASS.get(any.py())?.bind(any.py()));
    is_decimal.then(|| parse(any.str().ok()?.to_str().ok()?))
}

fn parse(text: &str) -> Option<Decimal> {
    let (digits, exponent) = text.split_once(['E', 'e']).unwrap_or((text, "0"));
    let digits = Decimal::from_str_exact(digits).ok()?;
    let scale = i64::from(digits.scale()).checked_sub(exponent.parse().ok()?)?;
    let shift = 10_i128.checked_pow(scale.min(0).unsigned_abs().try_into().ok()?)?;
    let mantissa = digits.mantissa().checked_mul(shift)?;
    Decimal::try_from_i128_with_scale(mantissa, scale.max(0).try_into().ok()?).ok()
}
