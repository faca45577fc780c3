//! Rust objects, and what works on any value.

use super::call::with_arguments;
use super::collection::wrong_kind;
use super::error::primop_error;
use super::host::{Word, detached};
use super::pointer::{answer, deref, text};
use super::registry::primop_registry;
use super::value::primop_value;
use primop::embed::from_host;
use primop::{Host, Peek, Result, Value};
use std::ffi::c_char;

/// A deep copy, within the default limits.
fn copy(word: &Word<'_>) -> Result<Value> {
    detached(|vm, context| from_host(vm, context, word))
}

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
    // SAFETY: each pointer is NULL or as the header says.
    unsafe {
        answer(out, || {
            let registry = &deref(registry, "registry")?.registry;
            let class = registry.class(text(dialect, "dialect")?, text(type_name, "type_name")?)?;
            let copy_all = |args: &[Word<'_>]| args.iter().map(copy).collect::<Result<Vec<_>>>();
            let object = class.construct(&with_arguments(args, count, copy_all)?)?;
            Ok(primop_value::new(&Word::Plain(object.into())))
        })
    }
}

/// The contents of an object as plain values, or nil if its type shows none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_contents(
    object: *const primop_value,
    out: *mut primop_value,
) -> *mut primop_error {
    // SAFETY: each pointer is NULL or as the header says.
    unsafe {
        answer(out, || {
            let word = primop_value::read_at(object, "object")?;
            let Peek::Object(object) = word.peek() else {
                return Err(wrong_kind("object", "object", &word));
            };
            Ok(primop_value::new(&Word::new(object.contents()?.unwrap_or_default())))
        })
    }
}

/// The name of an object's type, by which its members are looked up, or else of the value's kind.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_type_name(
    value: *const primop_value,
    out: *mut primop_value,
) -> *mut primop_error {
    // SAFETY: each pointer is NULL or as the header says.
    unsafe {
        answer(out, || {
            Ok(primop_value::new(&Word::Str(match primop_value::read_at(value, "value")?.peek() {
                Peek::Object(object) => object.class().name(),
                other => other.kind().name(),
            })))
        })
    }
}

/// Writes a value as a literal, such as `[1, "two", Vec2(1.0, 2.0)]`. A cycle is an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_format(
    value: *const primop_value,
    out: *mut primop_value,
) -> *mut primop_error {
    // SAFETY: each pointer is NULL or as the header says.
    unsafe {
        answer(out, || {
            let literal = copy(&primop_value::read_at(value, "value")?)?.to_string();
            Ok(primop_value::new(&Word::Str(&literal)))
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
    // SAFETY: each pointer is NULL or as the header says.
    unsafe {
        answer(out, || {
            let (a, b) = (primop_value::read_at(a, "a")?, primop_value::read_at(b, "b")?);
            Ok(a.stored() == b.stored() || copy(&a)? == copy(&b)?)
        })
    }
}
