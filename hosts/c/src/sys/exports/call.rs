use crate::call;
use crate::sys::context::primop_context;
use crate::sys::describe::{Described, primop_builtin};
use crate::sys::error::primop_error;
use crate::sys::pointer::{answer, array, text};
use crate::sys::value::primop_value;
use primop::Result;
use primop::embed::Args;
use std::ffi::c_char;
use std::ptr;

/// Calls a builtin, with any receiver as the first argument.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_call(
    context: *mut primop_context,
    builtin: *const primop_builtin,
    args: *const primop_value,
    count: usize,
    out: *mut primop_value,
) -> *mut primop_error {
    // SAFETY: this function's rules for its pointers are that one's, and there are no names to read.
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
    let body = || {
        // SAFETY: a builtin lives as long as its registry, which may not be freed during a call.
        let builtin = unsafe { Described::builtin(builtin) }?;
        call::on_behalf_of(builtin, || {
            // SAFETY: C lends both arrays and their text until this returns, and nothing that is
            // read here is kept longer. The context is retained, so a callback may free it.
            let (args, names, state) = unsafe {
                let args = primop_value::read_all(args, count)?;
                call::check_names(count, name_count)?;
                let names = array(names, name_count, "names")?.iter();
                let names = names.map(|name| text(*name, "names[i]"));
                (args, names.collect::<Result<Args<_>>>()?, primop_context::retain(context)?)
            };
            let result = call::call(&state, builtin, &args, &names)?;
            Ok(primop_value::new(&result, &state.origin()))
        })
    };
    // SAFETY: `out` is NULL or has room for a value. If it is one of `args`, those are done with.
    unsafe { answer(out, body) }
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
    // SAFETY: the function and the arguments are lent until this returns, and are dropped before
    // `out` is written. The context is retained, so a callback may free it.
    unsafe {
        answer(out, || {
            let function = primop_value::read_at(function, "function")?;
            let (state, args) =
                (primop_context::retain(context)?, primop_value::read_all(args, count)?);
            Ok(primop_value::new(&call::invoke(&state, &function, &args)?, &state.origin()))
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
    // SAFETY: reading the iterator makes a reference of its own, and so does retaining the context,
    // so neither pointer is used once a callback can run. `out` is written last.
    unsafe {
        answer(out, || {
            let iterator = primop_value::read_at(iterator, "iterator")?;
            let state = primop_context::retain(context)?;
            Ok(primop_value::new_or_none(call::next(&state, &iterator)?, &state.origin()))
        })
    }
}
