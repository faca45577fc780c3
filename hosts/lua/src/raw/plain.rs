//! Plain functions of numbers, which need no context and are called by their typed pointers.
//! Any call that does not fit goes the usual way, which converts or explains.

use super::entry::{guard, run, upvalue};
use super::shared::Bound;
use super::word::is_unrounded;
use super::{HAS_INTEGERS, State};
use mlua::ffi;
use primop::embed::Callee;
use std::ffi::c_int;
use std::hint::cold_path;
use std::mem::transmute;

/// A builtin's Rust function, with the C function that knows its type.
#[derive(Clone, Copy)]
pub(super) struct Plain {
    pub(super) c_function: ffi::lua_CFunction,
    function: fn(),
}

/// # Safety
///
/// For both methods, `state` must be running a C function with a free slot.
trait Scalar: Sized + 'static {
    /// Whether `read` gives what primop would for this argument.
    fn is_readable(_callee: &Callee, _index: usize) -> bool {
        false
    }

    unsafe fn read(_state: State, _index: c_int) -> Option<Self> {
        None
    }

    unsafe fn push(self, state: State);
}

impl Scalar for i64 {
    fn is_readable(_: &Callee, _: usize) -> bool {
        HAS_INTEGERS
    }

    #[inline(always)]
    #[allow(clippy::useless_conversion)]
    unsafe fn read(state: State, index: c_int) -> Option<Self> {
        // SAFETY: these only read.
        unsafe {
            (ffi::lua_isinteger(state, index) != 0).then(|| ffi::lua_tointeger(state, index).into())
        }
    }

    #[inline(always)]
    unsafe fn push(self, state: State) {
        // SAFETY: there is a free slot.
        unsafe { ffi::lua_pushinteger(state, self as ffi::lua_Integer) }
    }
}

impl Scalar for f64 {
    fn is_readable(callee: &Callee, index: usize) -> bool {
        callee.makes_float(index)
    }

    #[inline(always)]
    unsafe fn read(state: State, index: c_int) -> Option<Self> {
        // SAFETY: these only read.
        unsafe {
            if ffi::lua_type(state, index) == ffi::LUA_TNUMBER {
                let number = ffi::lua_tonumber(state, index);
                if is_unrounded(number) {
                    return Some(number);
                }
            }
        }
        cold_path();
        None
    }

    #[inline(always)]
    unsafe fn push(self, state: State) {
        // SAFETY: there is a free slot.
        unsafe { ffi::lua_pushnumber(state, self) }
    }
}

impl Scalar for bool {
    #[inline(always)]
    unsafe fn push(self, state: State) {
        // SAFETY: there is a free slot.
        unsafe { ffi::lua_pushboolean(state, self.into()) }
    }
}

#[inline(never)]
unsafe fn run_outlined(state: State, bound: &Bound) -> c_int {
    // SAFETY: as the caller promises.
    unsafe { run(state, bound) }
}

/// Defines a function that finds the `Plain` of a callee with one count of arguments.
macro_rules! arity {
    ($find:ident, $count:literal: $($arg:ident: $ty:ident $index:literal),+) => {
        fn $find<A: Scalar, R: Scalar>(callee: &Callee) -> Option<Plain> {
            unsafe extern "C-unwind" fn call<A: Scalar, R: Scalar>(state: State) -> c_int {
                // SAFETY: the upvalue is the `Bound` whose `Plain` was made below, from a function
                // of this very type. Nothing here has a destructor.
                unsafe {
                    let bound = &*upvalue::<Bound>(state);
                    if ffi::lua_gettop(state) == $count
                        $(&& let Some($arg) = $ty::read(state, $index))+
                    {
                        let function = bound.plain.unwrap_unchecked().function;
                        let function = transmute::<fn(), fn($($ty),+) -> R>(function);
                        return guard(state, || bound.culprit(), || {
                            function($($arg),+).push(state);
                            Ok(())
                        });
                    }
                    cold_path();
                    run_outlined(state, bound)
                }
            }

            let [entry] = callee.entries() else { return None };
            let function = entry.typed::<fn($($ty),+) -> R>()?;
            let fits = entry.signature().max_args() == Some($count)
                && (0..$count).all(|index| A::is_readable(callee, index));
            // SAFETY: function pointers are all alike, and `call` turns this one back.
            let function = unsafe { transmute::<fn($($ty),+) -> R, fn()>(function) };
            fits.then_some(Plain { c_function: call::<A, R>, function })
        }
    };
}

arity!(of_one, 1: a: A 1);
arity!(of_two, 2: a: A 1, b: A 2);
arity!(of_three, 3: a: A 1, b: A 2, c: A 3);
arity!(of_four, 4: a: A 1, b: A 2, c: A 3, d: A 4);
arity!(of_five, 5: a: A 1, b: A 2, c: A 3, d: A 4, e: A 5);

fn of_types<A: Scalar, R: Scalar>(callee: &Callee) -> Option<Plain> {
    [of_one::<A, R>, of_two::<A, R>, of_three::<A, R>, of_four::<A, R>, of_five::<A, R>]
        .iter()
        .find_map(|find| find(callee))
}

impl Plain {
    pub(super) fn of(callee: &Callee) -> Option<Self> {
        [of_types::<i64, i64>, of_types::<i64, bool>, of_types::<f64, f64>, of_types::<f64, bool>]
            .iter()
            .find_map(|find| find(callee))
    }
}
