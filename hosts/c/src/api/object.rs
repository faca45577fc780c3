//! Rust objects, and what works on any value.

use super::call::{with_arguments, with_stack};
use super::error::primop_error;
use super::pointer::{answer, deref, text};
use super::registry::primop_registry;
use super::stack::with_room;
use super::value::primop_value;
use super::word::{Word, wrong_kind};
use primop::embed::from_host;
use primop::{Context, Peek, Result, Value};
use std::ffi::c_char;
use std::slice;

/// A deep copy, within the default limits.
fn copy(word: &Word<'_>) -> Result<Value> {
    with_stack(slice::from_ref(word), || from_host(&mut None, &mut Context::new(), word))
}

fn literal(word: &Word<'_>) -> Result<String> {
    let copy = copy(word)?;
    let is_flat = !matches!(copy, Value::List(_) | Value::Map(_) | Value::Object(_));
    Ok(if is_flat { copy.to_string() } else { with_room(|| copy.to_string()) })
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
            let args = with_arguments(args, count, copy_all)?;
            let object = with_room(|| class.construct(&args))?;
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
            Ok(primop_value::new(&Word::new(with_room(|| object.contents())?.unwrap_or_default())))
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
            Ok(primop_value::new(&Word::Str(&literal(&primop_value::read_at(value, "value")?)?)))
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
    // SAFETY: each pointer is NULL or as the header says.
    unsafe {
        answer(out, || {
            let word = primop_value::read_at(value, "value")?;
            let own = match word.peek() {
                Peek::Str(text) => Some(text.into()),
                Peek::Object(object) => object.display()?,
                _ => None,
            };
            Ok(primop_value::new(&Word::Str(&own.map_or_else(|| literal(&word), Ok)?)))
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
            let are_equal = |a: Value, b: Value| match a {
                Value::List(_) | Value::Map(_) | Value::Object(_) => with_room(|| a == b),
                _ => a == b,
            };
            Ok(are_equal(a.stored(), b.stored()) || are_equal(copy(&a)?, copy(&b)?))
        })
    }
}
