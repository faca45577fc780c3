//! The conversions that Python's own functions make.

use crate::error::from_exception;
use crate::home::Vm;
use crate::value::Val;
use primop::{Error, Kind, Peek, Result, Type, Value};
use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyInt, PyMemoryView, PyString};

pub(crate) fn coerce(vm: &Vm<'_>, value: &Val<'_>, to: &Type) -> Result<Option<Value>> {
    match (value.look(), to.kind()) {
        (Peek::Bool(truth), Some(Kind::Int)) if vm.counts_bools => {
            Ok(Some(Value::Int(truth.into())))
        }
        (Peek::Bool(truth), Some(Kind::Float)) if vm.counts_bools => {
            Ok(Some(Value::Float(u8::from(truth).into())))
        }
        #[cfg(feature = "decimal")]
        (Peek::Decimal(_), Some(Kind::Float)) => by_protocol(vm, &value.any, Kind::Float),
        (Peek::Opaque(_), Some(kind)) => by_protocol(vm, &value.any, kind),
        _ => Ok(None),
    }
}

fn by_protocol(vm: &Vm<'_>, any: &Bound<'_, PyAny>, to: Kind) -> Result<Option<Value>> {
    let has = |name: &str| any.get_type().hasattr(name).unwrap_or(false);
    let made = match to {
        // Among overloads, a big integer is for one that takes floats.
        Kind::Int if any.is_instance_of::<PyInt>() && !vm.counts_bools => return Ok(None),
        Kind::Int if has("__index__") => any.extract().map(Value::Int),
        Kind::Float if has("__float__") || has("__index__") => any.extract().map(Value::Float),
        Kind::Str if any.is_instance_of::<PyString>() => {
            return Err(Error::value("it holds a lone surrogate, which UTF-8 cannot express"));
        }
        Kind::Str if has("__fspath__") => any
            .call_method0("__fspath__")
            .and_then(|path| path.extract::<String>())
            .map(Value::from),
        Kind::Bytes
            if any.is_instance_of::<PyByteArray>() || any.is_instance_of::<PyMemoryView>() =>
        {
            let copy = vm.py.get_type::<PyBytes>().call1((any,));
            copy.and_then(|copy| Ok(Value::Bytes(copy.cast::<PyBytes>()?.as_bytes().into())))
        }
        #[cfg(feature = "decimal")]
        Kind::Decimal if crate::decimal::read(any).is_some() => {
            return Err(Error::value("a decimal must be finite, with at most 28 digits"));
        }
        _ => return Ok(None),
    };
    match made {
        Ok(value) => Ok(Some(value)),
        Err(error) if error.is_instance_of::<PyTypeError>(vm.py) => Ok(None),
        Err(error) if error.is_instance_of::<PyOverflowError>(vm.py) => {
            let room = if to == Kind::Int { "an integer of 64 bits" } else { "a float" };
            Err(Error::value(format_args!("it is too large for {room}")))
        }
        Err(error) => Err(from_exception(error)),
    }
}
