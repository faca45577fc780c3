//! Plain functions of numbers, which need no context and are called by their typed pointers.
//! Any call that does not fit goes the usual way, which converts or explains.

use super::entry::{guard, run, upvalue};
use super::shared::Bound;
use super::word::is_unrounded;
use super::{HAS_INTEGERS, State};
use mlua::ffi;
use primop::Type;
use primop::embed::Callee;
use std::ffi::c_int;
use std::hint::cold_path;
use std::mem::transmute;

/// One overload's Rust function, with the C function that knows its type.
#[derive(Clone, Copy)]
pub(super) struct Plain {
    pub(super) c_function: ffi::lua_CFunction,
    function: fn(),
}

/// A way to read arguments, none of which raises.
trait Reader {
    type Number: Pushed;
    const TYPE: Type;

    /// Whether all that it reads at `index` does what a value of `TYPE` would.
    fn suits(_callee: &Callee, _index: usize) -> bool {
        HAS_INTEGERS
    }

    /// # Safety
    ///
    /// `index` must be on the stack of a running C function.
    unsafe fn read(state: State, index: c_int) -> Option<Self::Number>;
}

struct Integers;
struct Floats;
/// Reads integers as floats too, which spares a call to tell them apart.
struct Numbers;

impl Reader for Integers {
    type Number = i64;
    const TYPE: Type = Type::INT;

    #[inline(always)]
    #[allow(clippy::useless_conversion)]
    unsafe fn read(state: State, index: c_int) -> Option<i64> {
        // SAFETY: as the caller promises.
        unsafe {
            (ffi::lua_isinteger(state, index) != 0).then(|| ffi::lua_tointeger(state, index).into())
        }
    }
}

impl Reader for Floats {
    type Number = f64;
    const TYPE: Type = Type::Float;

    #[inline(always)]
    unsafe fn read(state: State, index: c_int) -> Option<f64> {
        // SAFETY: as the caller promises.
        unsafe {
            (ffi::lua_type(state, index) == ffi::LUA_TNUMBER
                && ffi::lua_isinteger(state, index) == 0)
                .then(|| ffi::lua_tonumber(state, index))
        }
    }
}

impl Reader for Numbers {
    type Number = f64;
    const TYPE: Type = Type::Float;

    fn suits(callee: &Callee, index: usize) -> bool {
        callee.makes_float(index)
    }

    #[inline(always)]
    unsafe fn read(state: State, index: c_int) -> Option<f64> {
        // SAFETY: as the caller promises.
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
}

trait Pushed: 'static {
    /// # Safety
    ///
    /// `state` must be running a C function with a free slot.
    unsafe fn push(self, state: State);
}

macro_rules! pushed {
    ($($ty:ty: $push:ident),*) => {$(
        impl Pushed for $ty {
            #[inline(always)]
            unsafe fn push(self, state: State) {
                // SAFETY: as the caller promises.
                unsafe { ffi::$push(state, self as _) }
            }
        }
    )*};
}

pushed!(i64: lua_pushinteger, f64: lua_pushnumber, bool: lua_pushboolean);

#[inline(never)]
unsafe fn run_outlined(state: State, bound: &Bound) -> c_int {
    // SAFETY: as the caller promises.
    unsafe { run(state, bound) }
}

/// Defines a function that finds the `Plain` of a callee with one count of arguments.
macro_rules! arity {
    ($find:ident, $count:literal: $($arg:ident: $by:ident $index:literal),+) => {
        fn $find<A: Reader, R: Pushed>(callee: &Callee) -> Option<Plain> {
            unsafe extern "C-unwind" fn call<A: Reader, R: Pushed>(state: State) -> c_int {
                // SAFETY: the upvalue is the `Bound` whose `Plain` was made below, from a function
                // of this very type. Nothing here has a destructor.
                unsafe {
                    let bound = &*upvalue::<Bound>(state);
                    if ffi::lua_gettop(state) == $count
                        $(&& let Some($arg) = $by::read(state, $index))+
                    {
                        let function = bound.plain.unwrap_unchecked().function;
                        let function = transmute::<fn(), fn($($by::Number),+) -> R>(function);
                        return guard(state, || bound.culprit(), || {
                            function($($arg),+).push(state);
                            Ok(())
                        });
                    }
                    cold_path();
                    run_outlined(state, bound)
                }
            }

            let typed = primop::Entry::typed::<fn($($by::Number),+) -> R>;
            // Resolving is the slow test, above all when it fails, so it comes last.
            let may_fit = callee.entries().iter().any(|entry| typed(entry).is_some())
                && (0..$count).all(|index| A::suits(callee, index));
            let resolved = callee.builtin().filter(|_| may_fit)?.resolve(&[A::TYPE; $count]).ok()?;
            let function = typed(resolved.entry()?)?;
            // SAFETY: function pointers are all alike, and `call` turns this one back.
            let function = unsafe { transmute::<fn($($by::Number),+) -> R, fn()>(function) };
            Some(Plain { c_function: call::<A, R>, function })
        }
    };
}

arity!(of_one, 1: a: A 1);
arity!(of_two, 2: a: A 1, b: A 2);
arity!(of_three, 3: a: A 1, b: A 2, c: A 3);
arity!(of_four, 4: a: A 1, b: A 2, c: A 3, d: A 4);
arity!(of_five, 5: a: A 1, b: A 2, c: A 3, d: A 4, e: A 5);

fn of_types<A: Reader, R: Pushed>(callee: &Callee) -> Option<Plain> {
    [of_one::<A, R>, of_two::<A, R>, of_three::<A, R>, of_four::<A, R>, of_five::<A, R>]
        .iter()
        .find_map(|find| find(callee))
}

fn read_by<A: Reader>(callee: &Callee) -> Option<Plain> {
    of_types::<A, A::Number>(callee).or_else(|| of_types::<A, bool>(callee))
}

impl Plain {
    /// The first overload of a callee that is a plain function of numbers.
    pub(super) fn of(callee: &Callee) -> Option<Self> {
        [read_by::<Numbers>, read_by::<Floats>, read_by::<Integers>]
            .iter()
            .find_map(|it| it(callee))
    }
}
