use crate::state::Origin;
use crate::sys::error::primop_error;
use crate::sys::foreign::{Foreign, primop_ops};
use crate::sys::pointer::answer;
use crate::sys::value::{PRIMOP_FUNCTION, PRIMOP_LIST, PRIMOP_MAP, PRIMOP_OPAQUE, primop_value};
use crate::value::Val;
use primop::{Error, Kind};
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
    let kind = match kind {
        PRIMOP_LIST => Ok(Kind::List),
        PRIMOP_MAP => Ok(Kind::Map),
        PRIMOP_FUNCTION => Ok(Kind::Function),
        PRIMOP_OPAQUE => Ok(Kind::Opaque),
        _ => Err(Error::value(format_args!("a value of kind {kind} cannot be wrapped"))),
    };
    // SAFETY: `ops` holds C's callbacks for `data`, which is valid until `release` has run. `out`
    // is NULL or has room for a value.
    unsafe {
        answer(out, || {
            let foreign = Foreign::new(kind?, data, ops)?;
            Ok(primop_value::new(&Val::of_foreign(foreign), &Origin::default()))
        })
    }
}

/// The `data` of a value that was wrapped with these very `ops`, and otherwise NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_unwrap(
    value: *const primop_value,
    ops: *const primop_ops,
) -> *mut c_void {
    // SAFETY: the value is lent until this returns. `ops` is only compared.
    match unsafe { primop_value::read_at(value, "value") } {
        Ok(Val::Foreign(foreign, _)) if foreign.ops_address() == ops.cast() => foreign.data(),
        _ => ptr::null_mut(),
    }
}
