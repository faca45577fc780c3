use super::registry::primop_registry;
use crate::class;
use crate::state::Origin;
use crate::sys::error::primop_error;
use crate::sys::pointer::{answer, deref, text};
use crate::sys::value::primop_value;
use crate::value::Val;
use std::ffi::c_char;

/// Makes an object of a type that shows its contents, as the literal `Vec2(1.0, 2.0)` would.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_construct(
    registry: *const primop_registry,
    dialect: *const c_char,
    type_name: *const c_char,
    args: *const primop_value,
    count: usize,
    out: *mut primop_value,
) -> *mut primop_error {
    // SAFETY: the registry, the names and the arguments are lent until this returns, and the
    // object is made of copies. `out` may be one of `args`, and is written last.
    unsafe {
        answer(out, || {
            let registry = deref(registry, "registry")?.catalog.registry();
            let class = registry.class(text(dialect, "dialect")?, text(type_name, "type_name")?)?;
            let object = class::construct(class, &primop_value::read_all(args, count)?)?;
            Ok(primop_value::new(&object, &Origin::default()))
        })
    }
}

/// The contents of an object as plain values, or nil if its type shows none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_contents(
    object: *const primop_value,
    out: *mut primop_value,
) -> *mut primop_error {
    // SAFETY: the object is lent until this returns. `out` may be that very value, and is written
    // only once the result has an owner of its own.
    unsafe {
        answer(out, || {
            let (object, origin) = primop_value::read_with_origin(object, "object")?;
            Ok(primop_value::new(&class::contents(&object)?, &origin))
        })
    }
}

/// The name of an object's type, by which its members are looked up, or else of the value's kind.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_type_name(
    value: *const primop_value,
    out: *mut primop_value,
) -> *mut primop_error {
    // SAFETY: the value is lent until this returns. `out` may be that very value, and is written
    // only once the result has an owner of its own.
    unsafe {
        answer(out, || {
            let (value, origin) = primop_value::read_with_origin(value, "value")?;
            Ok(primop_value::new(&Val::Str(class::type_name(&value)), &origin))
        })
    }
}

/// Writes a value as a literal, such as `[1, "two", Vec2(1.0, 2.0)]`. A cycle is an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_format(
    value: *const primop_value,
    out: *mut primop_value,
) -> *mut primop_error {
    // SAFETY: the value is lent until this returns. `out` may be that very value, and is written
    // only once the result has an owner of its own.
    unsafe {
        answer(out, || {
            let (value, origin) = primop_value::read_with_origin(value, "value")?;
            Ok(primop_value::new(&Val::Str(&class::literal(&value, origin.limits())?), &origin))
        })
    }
}

/// Writes a value as a script would print it: a string as it is, an object whose type has a text
/// of its own as that, and anything else as a literal.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_display(
    value: *const primop_value,
    out: *mut primop_value,
) -> *mut primop_error {
    // SAFETY: the value is lent until this returns. `out` may be that very value, and is written
    // only once the result has an owner of its own.
    unsafe {
        answer(out, || {
            let (value, origin) = primop_value::read_with_origin(value, "value")?;
            Ok(primop_value::new(&Val::Str(&class::text(&value, origin.limits())?), &origin))
        })
    }
}

/// Whether two values are the very same, or have the same kind and contents. 1 is not 1.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_equal(
    a: *const primop_value,
    b: *const primop_value,
    out: *mut bool,
) -> *mut primop_error {
    // SAFETY: both values are lent until this returns, and `out` is NULL or has room for a bool.
    unsafe {
        answer(out, || {
            let (a, origin) = primop_value::read_with_origin(a, "a")?;
            class::are_equal(&a, &primop_value::read_at(b, "b")?, origin.limits())
        })
    }
}
