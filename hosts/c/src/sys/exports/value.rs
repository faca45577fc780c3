use crate::sys::error::primop_error;
use crate::sys::pointer::answer;
use crate::sys::value::{PRIMOP_NIL, primop_value};

/// Makes another reference to a list, map, function or object, or a copy of anything else.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_value_copy(
    value: *const primop_value,
    out: *mut primop_value,
) -> *mut primop_error {
    // SAFETY: the value is lent until this returns. `out` may be that very value, and is written
    // only once the result has an owner of its own.
    unsafe {
        answer(out, || {
            let (value, origin) = primop_value::read_with_origin(value, "value")?;
            Ok(primop_value::new(&value, &origin))
        })
    }
}

/// Frees a value's owner, if it has one, and makes it nil. It does nothing for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_value_free(value: *mut primop_value) {
    // SAFETY: it is NULL or a value that nothing else is using, whose owner C frees once.
    if let Some(value) = unsafe { value.as_mut() } {
        // SAFETY: any owner is from `primop_value::new`. The value is nil before that is dropped, so
        // a `release` that runs then finds nothing to free again.
        unsafe { std::mem::replace(value, primop_value::bare(PRIMOP_NIL)).free() }
    }
}
