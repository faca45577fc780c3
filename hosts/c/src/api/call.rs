use super::context::primop_context;
use super::describe::{Described, primop_builtin};
use super::error::{dispose, primop_error};
use super::pointer::{answer, array, text};
use super::stack;
use super::value::{PRIMOP_NONE, primop_value};
use super::word::{Word, wrong_kind};
use primop::embed::{Callee, Iteration};
use primop::{Error, Host, Peek, Result};
use std::ffi::c_char;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;

/// How many arguments fit without an allocation.
const INLINE: usize = 6;

/// Checks the arguments, and runs `body` on them.
#[inline]
pub(super) unsafe fn with_arguments<'a, R>(
    args: *const primop_value,
    count: usize,
    body: impl FnOnce(&[Word<'a>]) -> Result<R>,
) -> Result<R> {
    // SAFETY: it is NULL or points to this many values.
    let args = unsafe { array(args, count, "args") }?;
    let (mut few, mut many) = (<[Word<'a>; INLINE]>::default(), Vec::new());
    let words = few.get_mut(..count).unwrap_or_else(|| {
        many.resize(count, Word::default());
        &mut many
    });
    for (index, (word, arg)) in words.iter_mut().zip(args).enumerate() {
        // SAFETY: it is a value.
        *word = unsafe { arg.read() }.map_err(|error| error.at(index + 1))?;
    }
    body(words)
}

/// Runs work on these values, on a new stack if it may go deep and cannot be the VM's concern.
#[inline]
pub(super) fn with_stack<R>(words: &[Word<'_>], work: impl FnOnce() -> Result<R>) -> Result<R> {
    let is_flat = |word: &Word<'_>| {
        matches!(word.peek(), Peek::Nil | Peek::Bool(_) | Peek::Int(_) | Peek::Float(_))
    };
    let may_call_back = |word: &Word<'_>| {
        matches!(word, Word::Foreign(..)) || matches!(word.peek(), Peek::Function)
    };
    if words.iter().all(is_flat) || words.iter().any(may_call_back) {
        work()
    } else {
        stack::with_room(work)
    }
}

/// Calls a builtin, with any receiver as the first argument.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_call(
    context: *mut primop_context,
    builtin: *const primop_builtin,
    args: *const primop_value,
    count: usize,
    out: *mut primop_value,
) -> *mut primop_error {
    // SAFETY: each pointer is NULL or as the header says.
    unsafe { primop_call_named(context, builtin, args, count, ptr::null(), 0, out) }
}

/// Like `primop_call`. The last `name_count` of the arguments are given by these names.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_call_named(
    context: *mut primop_context,
    builtin: *const primop_builtin,
    args: *const primop_value,
    count: usize,
    names: *const *const c_char,
    name_count: usize,
    out: *mut primop_value,
) -> *mut primop_error {
    // SAFETY: each pointer is NULL or as the header says.
    unsafe {
        answer(out, || {
            let builtin = Described::builtin(builtin)?;
            let call = |all: &[Word<'_>]| {
                let too_many = || Error::value("there are more names than arguments");
                let (args, named) =
                    all.split_at(count.checked_sub(name_count).ok_or_else(too_many)?);
                let mut keywords = Vec::new();
                for (name, value) in array(names, name_count, "names")?.iter().zip(named) {
                    keywords.push((text(*name, "names[i]")?, value.clone()));
                }
                let held = primop_context::hold(context)?;
                let result = held.with(|context| {
                    let vm = &mut Some(held.clone());
                    with_stack(all, || builtin.call_named(vm, context, args, &keywords))
                });
                result.map(|result| primop_value::new(&result))
            };
            match catch_unwind(AssertUnwindSafe(|| with_arguments(args, count, call))) {
                Ok(result) => result.map_err(|error| Callee::new(builtin).raise(error)),
                Err(payload) => {
                    let error = Callee::new(builtin).panicked(&*payload);
                    dispose(payload);
                    Err(error)
                }
            }
        })
    }
}

/// Calls a `PRIMOP_FUNCTION`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_invoke(
    context: *mut primop_context,
    function: *const primop_value,
    args: *const primop_value,
    count: usize,
    out: *mut primop_value,
) -> *mut primop_error {
    // SAFETY: each pointer is NULL or as the header says.
    unsafe {
        answer(out, || {
            let function = primop_value::read_at(function, "function")?;
            let Peek::Function = function.peek() else {
                return Err(wrong_kind("function", "function", &function));
            };
            let held = primop_context::hold(context)?;
            with_arguments(args, count, |args| {
                let result =
                    held.with(|context| function.call(&mut Some(held.clone()), context, args));
                result.map(|result| primop_value::new(&result))
            })
        })
    }
}

/// Writes the next item of an iterator that a builtin returned, or `PRIMOP_NONE` after the last.
/// An iterator ends at its first error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_next(
    context: *mut primop_context,
    iterator: *const primop_value,
    out: *mut primop_value,
) -> *mut primop_error {
    // SAFETY: each pointer is NULL or as the header says.
    unsafe {
        answer(out, || {
            let word = primop_value::read_at(iterator, "iterator")?;
            let items = if let Peek::Object(it) = word.peek() { Iteration::of(it) } else { None };
            let items = items.ok_or_else(|| wrong_kind("iterator", "an iterator", &word))?;
            let held = primop_context::hold(context)?;
            let item = held.with(|context| items.next(&mut Some(held.clone()), context))?;
            Ok(item.as_ref().map_or(primop_value::bare(PRIMOP_NONE), primop_value::new))
        })
    }
}
