//! Making values of a VM's own data, and getting that back.

use super::error::primop_error;
use super::foreign::{Foreign, Wrapped, primop_ops};
use super::home::Home;
use super::pointer::{answer, deref};
use super::value::{PRIMOP_FUNCTION, PRIMOP_LIST, PRIMOP_MAP, PRIMOP_OPAQUE, primop_value};
use super::word::Word;
use primop::{Error, Kind, Shared};
use std::ffi::c_void;
use std::ptr;

/// Makes a `PRIMOP_LIST`, `PRIMOP_MAP`, `PRIMOP_FUNCTION` or `PRIMOP_OPAQUE` of your own `data`.
/// It copies `ops`. If it fails, it does not call `release`. Two functions are the same if their
/// `data` and `call` are.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_wrap(
    kind: u32,
    data: *mut c_void,
    ops: *const primop_ops,
    out: *mut primop_value,
) -> *mut primop_error {
    let wrap = || {
        let kind = match kind {
            PRIMOP_LIST => Kind::List,
            PRIMOP_MAP => Kind::Map,
            PRIMOP_FUNCTION => Kind::Function,
            PRIMOP_OPAQUE => Kind::Opaque,
            _ => {
                return Err(Error::value(format_args!("a value of kind {kind} cannot be wrapped")));
            }
        };
        // SAFETY: it is NULL or starts with its size, which covers what is then read.
        let copied = unsafe {
            if *deref(ops.cast::<usize>(), "ops")? < size_of::<primop_ops>() {
                return Err(Error::value("`ops->size` must be sizeof(primop_ops)"));
            }
            *ops
        };
        let foreign = Foreign { kind, data, ops: copied, ops_address: ops, home: Home::here() };
        Ok(primop_value::new(&Word::new(Wrapped(Shared::new(foreign)).into())))
    };
    // SAFETY: it is NULL or a place for a value.
    unsafe { answer(out, wrap) }
}

/// The `data` of a value that was wrapped with these very `ops`, and otherwise NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_unwrap(
    value: *const primop_value,
    ops: *const primop_ops,
) -> *mut c_void {
    // SAFETY: it is NULL or a value.
    match unsafe { primop_value::read_at(value, "value") } {
        Ok(Word::Foreign(foreign, _)) if foreign.ops_address == ops => foreign.data,
        _ => ptr::null_mut(),
    }
}
