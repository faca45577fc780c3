//! The conversions that Python's own functions make, and those of the standard library's types.

use crate::error::from_exception;
use crate::state::{Vm, thread};
use crate::support;
use crate::sys::Val;
use primop::{Error, Kind, Peek, Result, Type, Value};
use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyInt, PyMemoryView, PyString};

pub(super) fn coerce(vm: &Vm<'_>, value: &Val<'_>, to: &Type) -> Result<Option<Value>> {
    // Python refuses by exceptions, which are dropped here.
    thread::ask_pyo3_later();
    match (value.look(), to.kind()) {
        (Peek::Bool(truth), Some(Kind::Int)) if vm.counts_bools => {
            Ok(Some(Value::Int(truth.into())))
        }
        (Peek::Bool(truth), Some(Kind::Float)) if vm.counts_bools => {
            Ok(Some(Value::Float(u8::from(truth).into())))
        }
        // A smaller one is exact, and so is for the dialect to allow or refuse.
        (Peek::Int(int), Some(Kind::Float)) if int.unsigned_abs() > 1 << f64::MANTISSA_DIGITS => {
            Ok(Some(Value::Float(int as f64)))
        }
        #[cfg(feature = "decimal")]
        (Peek::Decimal(_), Some(Kind::Float)) => by_protocol(vm, value, Kind::Float),
        (Peek::Opaque(_), Some(Kind::Bytes)) => bytes(vm, value),
        (Peek::Opaque(_), Some(kind)) => by_protocol(vm, value, kind),
        _ => Ok(None),
    }
}

/// Copies any buffer whose items are bytes.
fn bytes(vm: &Vm<'_>, value: &Val<'_>) -> Result<Option<Value>> {
    let py = vm.py;
    let Ok(view) = PyMemoryView::from(&value.any) else { return Ok(None) };
    let size = |name| view.getattr(name)?.extract::<usize>();
    let is_view = value.any.is_instance_of::<PyMemoryView>();
    // One of NumPy's scalars is a buffer with no dimensions.
    if !is_view && (size("itemsize").ok() != Some(1) || size("ndim").ok() == Some(0)) {
        return Ok(None);
    }
    vm.state.get().limits().check_bytes(size("nbytes").map_err(from_exception)?)?;
    let copy = view.call_method0(intern!(py, "tobytes"));
    let copy = copy.and_then(|copy| Ok(Value::Bytes(copy.cast::<PyBytes>()?.as_bytes().into())));
    copy.map(Some).map_err(from_exception)
}

fn by_protocol(vm: &Vm<'_>, value: &Val<'_>, to: Kind) -> Result<Option<Value>> {
    let (any, py) = (&value.any, vm.py);
    let has_index = || value.type_has(intern!(py, "__index__"));
    let ask = |name| support::get(py, name)?.call1((any,));
    let made = match to {
        // Among overloads, a big integer is for one that takes floats.
        Kind::Int if any.is_instance_of::<PyInt>() && !vm.counts_bools => return Ok(None),
        Kind::Int if has_index() => any.extract().map(Value::Int),
        Kind::Float if value.type_has(intern!(py, "__float__")) || has_index() => {
            any.extract().map(Value::Float)
        }
        Kind::Float => ask("seconds_of").and_then(|it| it.extract()).map(Value::Float),
        Kind::Bool => any.extract().map(Value::Bool),
        Kind::Str if any.is_instance_of::<PyString>() => {
            return Err(Error::value("it holds a lone surrogate, which UTF-8 cannot express"));
        }
        Kind::Str => ask("text_of").and_then(|it| it.extract::<String>()).map(Value::from),
        #[cfg(feature = "decimal")]
        Kind::Decimal if super::decimal::read(any).is_some() => {
            return Err(Error::value("a decimal must be finite, with at most 28 digits"));
        }
        _ => return Ok(None),
    };
    match made {
        Ok(value) => Ok(Some(value)),
        Err(error) if error.is_instance_of::<PyTypeError>(py) => Ok(None),
        Err(error) if error.is_instance_of::<PyOverflowError>(py) => {
            let room = if to == Kind::Int { "an integer of 64 bits" } else { "a float" };
            Err(Error::value(format_args!("it is too large for {room}")))
        }
        Err(error) => Err(from_exception(error)),
    }
}
